"""Normaliz can be paused, interrupted and starved, and leaves nothing behind."""

import gc
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from math import comb
from pathlib import Path
from random import Random

import pytest
from cysignals.alarm import AlarmInterrupt, alarm
from runtime_support import FORK, runner, succeeded, wait_until

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.budget import OverBudget
from sage_gehrhart._base.vectors import unit
from sage_gehrhart._geometry import normaliz, normaliz_inline
from sage_gehrhart._geometry.normaliz import Query, query
from sage_gehrhart._runtime import child

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

HULL = ["ExtremeRays", "SupportHyperplanes", "MaximalSubspace", "Sublattice"]


def cube(size):
    rows = [(*(s * c for c in unit(i, size)), 1) for i in range(size) for s in (1, -1)]
    return {"inequalities": rows}


def corners(size):
    return sorted([*signs, 1] for signs in product((-1, 1), repeat=size))


def endless():
    random = Random(0)
    points = [[random.randint(-9, 9) for _ in range(16)] + [1] for _ in range(200)]
    return Query({"cone": points}, HULL)


def started():
    """Return a paused query and the session of its processes."""
    hull = endless()
    with pytest.raises(OverBudget):
        hull.result(0.01)
    session = hull._child._process.pid
    wait_until(lambda: "T" in members(session).values())
    return hull, session


def members(session):
    """Return the state of each process in a session, zombies included."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, its_session, *_ = path.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        if int(its_session) == session:
            found[int(path.parent.name)] = state
    return found


def python(script, **environment):
    done = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        timeout=300,
        env={**os.environ, **environment},
        cwd=Path(__file__).parents[2],
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.fixture
def always_in_a_child(monkeypatch):
    monkeypatch.setattr(normaliz, "is_small", lambda *_: False)


def test_small_queries_start_no_process(monkeypatch):
    monkeypatch.setattr(normaliz, "Child", None)
    assert sorted(Query(cube(5), ["ExtremeRays"]).result(0)[0]) == corners(5)
    assert len(query({"cone": corners(3)}, ["Triangulation"])[0][0]) in (5, 6)


@pytest.mark.parametrize(("rays", "rank"), [(9, 3), (9, 4), (10, 5), (11, 6), (11, 7)])
def test_the_bound_on_facets_is_that_of_cyclic_polytopes(rays, rank):
    (facets,) = query({"cone": [[i**j for j in range(rank)] for i in range(rays)]}, HULL[1:2])
    assert normaliz_inline.most_facets(rays, rank) == len(facets) <= comb(rays, rank - 1)


def test_a_query_goes_on_where_it_was_paused(always_in_a_child):
    hull, processes = Query(cube(10), ["ExtremeRays"]), set()
    while True:
        try:
            (rays,) = hull.result(0.005)
            break
        except OverBudget:
            processes.add(hull._child._process.pid)
    assert sorted(rays) == corners(10)
    assert len(processes) == 1 and not members(processes.pop())
    assert hull.result(0) == [rays]


@pytest.mark.parametrize("options", [[], ["KeepOrder"]])
@pytest.mark.parametrize("kind", ["cone", "inequalities"])
def test_threads_do_not_change_a_hull(kind, options, always_in_a_child):
    random = Random(1)
    rows = [[random.randint(-3, 3) for _ in range(7)] + [4] for _ in range(28)]
    with runner(threads=3):
        found = query({kind: rows}, HULL, options)
    assert found == normaliz_inline.compute_inline({kind: rows}, HULL, options)


def test_closing_and_collecting_leave_no_process():
    hull, session = started()
    hull.close()
    assert not members(session)
    hull, session = started()
    del hull
    gc.collect()
    assert not members(session)


def test_one_signal_ends_the_child():
    hull, session = started()
    with pytest.raises(AlarmInterrupt):
        alarm(0.05)
        hull.result()
    assert not members(session)


def test_the_child_dies_with_a_killed_parent_whose_fork_lives_on():
    reading, writing = FORK.Pipe(duplex=False)

    def parent():
        hull, session = started()
        if not (sibling := os.fork()):
            signal.pause()
        writing.send((session, sibling))
        signal.pause()

    process = FORK.Process(target=parent)
    process.start()
    session, sibling = reading.recv()
    try:
        process.kill()
        # It is for the system's first process to collect an orphan.
        wait_until(lambda: set(members(session).values()) <= {"Z"})
    finally:
        os.kill(sibling, signal.SIGKILL)
        process.join()


def test_daemonic_forks_and_threads_have_children_of_their_own(always_in_a_child):
    hull, session = started()

    def work():
        hull.close()
        with ThreadPoolExecutor(3) as pool:
            found = pool.map(lambda n: sorted(query(cube(n), HULL)[0]), (2, 3, 4))
            assert list(found) == [corners(n) for n in (2, 3, 4)]

    process = FORK.Process(target=work, daemon=True)
    process.start()
    assert succeeded(process)
    assert len(members(session)) == 2
    hull.close()


@pytest.mark.parametrize(
    ("number", "error"), [(signal.SIGKILL, MemoryError), (signal.SIGILL, RuntimeError)]
)
@pytest.mark.parametrize("victim", [0, 1])
def test_a_crash_is_an_exception(number, error, victim):
    hull, session = started()
    os.kill(sorted(members(session), key=lambda pid: pid != session)[victim], number)
    with pytest.raises(error, match="Normaliz's convex hull"):
        hull.result()
    wait_until(lambda: set(members(session).values()) <= {"Z"})


@pytest.mark.parametrize("threads", [1, 2])
def test_running_out_of_memory(threads, monkeypatch):
    monkeypatch.setattr(child, "available_memory", lambda: 50 * 10**6)
    with runner(threads=threads), pytest.raises(MemoryError, match="45 MB"):
        query(cube(23), HULL)


def test_errors_of_normaliz_keep_their_text():
    with pytest.raises(RuntimeError, match="Nonsense"):
        query(cube(2), ["Nonsense"])


def test_integers_beyond_the_limit_on_digits():
    assert GeneralizedEhrhart.from_vertices([[0], [10**4300]]).integral() == 10**4300
    (rays,) = query({"inequalities": [(1, 0), (-1, 10**5000)]}, ["ExtremeRays"])
    assert sorted(rays) == [[0, 1], [10**5000, 1]]


def test_an_overflow_that_normaliz_would_not_notice():
    # With machine integers it drops the second row.
    n = 2**31 + 1
    rows = [(2 * n, 2, n - 2), (-2 * n, 4 * n - 8, 3 * n - 4), (-2, 0, 1), (-2, -2, 1)]
    rays = [[4 - n, -2 * n, 2 * n], [-1, 2, 2], [1, -1, 2], [1, 0, 2]]
    assert query({"inequalities": rows}, ["ExtremeRays"]) == [rays]


def test_a_long_hull_shows_on_the_progress_line(capsys):
    with runner(progress=True), pytest.raises(OverBudget):
        endless().result(0.3)
    assert "convex hull: 00:00 spent" in capsys.readouterr().err


def test_the_users_normaliz_still_heeds_its_environment():
    script = """
import ctypes, PyNormaliz_cpp as backend
from sage_gehrhart._geometry.normaliz import query
threads = ctypes.CDLL(backend.__file__).omp_get_max_threads
query({"cone": [[1, 0], [1, 1]]}, ["SupportHyperplanes"])
backend.NmzCompute(backend.NmzCone(cone=[[1, 0], [1, 1]]), ["SupportHyperplanes"])
print(threads())
backend.NmzSetNumberOfNormalizThreads(5)
query({"cone": [[1, 0], [1, 1]]}, ["SupportHyperplanes"])
backend.NmzCone(cone=[[1, 0], [1, 1]])
print(threads())
"""
    assert python(script, OMP_NUM_THREADS="3") == ["3", "5"]
