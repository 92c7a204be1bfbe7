"""Work that cannot fit is refused under a memory cap, and each phase can be interrupted."""

import gc
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from random import Random

import pytest
from cysignals.alarm import AlarmInterrupt, alarm
from reference import build, cases, rational, t

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._geometry.normaliz import Query

UNDER_A_CAP = """
import resource
from sage_gehrhart import GeneralizedEhrhart as G
from sage_gehrhart._base.vectors import unit

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, used + 2**30))
orthant = [[0, *unit(i, 4)] for i in range(4)]
coins = G.from_constraints(orthant, grading=[101, 103, 107, 109])
simplex = [[0] * 12, *(unit(i, 12) for i in range(12))]
wide = G.from_vertices(simplex, "*".join(f"(x{i}^2 + 1)^9" for i in range(1, 13)))
huge = G.from_vertices([[0, 0], [10**6, 1], [1, 10**6]])
pairs = [f"(x{i} - x{j})^2" for i in range(1, 13) for j in range(1, i)]
large = [[10**6 * c for c in v] for v in simplex]
tangled = G.from_vertices(large, "(x1^2 + 1)*" + "*".join(pairs))
cube = [[1, *(sign * c for c in unit(i, 13))] for i in range(13) for sign in (1, -1)]
for work in (
    lambda: tangled.series(algorithm="moments"),
    lambda: G.from_constraints(cube).integral(algorithm="moments"),
    lambda: wide.integral(algorithm="moments"),
    lambda: wide.integral(algorithm="vertices"),
    lambda: wide.series(algorithm="moments"),
    lambda: wide.series(algorithm="vertices"),
    lambda: wide.series(algorithm="reduct"),
    lambda: wide.integral(algorithm="reduct"),
    lambda: wide.moments(30),
    lambda: coins.quasipolynomial().constituents(),
    coins.h_star_polynomial,
    lambda: coins.coefficients(10**10),
    G.from_constraints(orthant, grading=[1, 2, 3, 10**8 + 7]).series,
    G.from_constraints(orthant, grading=[1, 2, 3, 10**400]).series,
    huge.stanley_decomposition,
    lambda: huge.series(algorithm="reduct"),
    lambda: G.from_vertices([[0], [1]], "x1^1000000000"),
):
    try:
        work()
    except (MemoryError, ValueError) as error:
        print(error)
print(coins(208))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_refusals_under_a_memory_cap():
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP],
        capture_output=True,
        text=True,
        timeout=300,
        cwd=Path(__file__).parents[1],
    )
    *refusals, exponent, value = done.stdout.splitlines() or [done.stderr] * 2
    assert (done.returncode, len(refusals)) == (0, 16), done.stdout + done.stderr
    assert all("needs about" in line and "is available; " in line for line in refusals)
    assert "limit of 10,000" in exponent
    # 208 = 101 + 107 only.
    assert value == "1"


def endless_hull():
    random = Random(0)
    points = [[random.randint(-9, 9) for _ in range(16)] for _ in range(200)]
    return GeneralizedEhrhart.from_vertices(points).stanley_decomposition()


def endless_reduction():
    return build(cases("heavy")["condorcet-efficiency"]).series(algorithm="reduct")


def endless_offsets():
    return build(cases("heavy")["huge-tetrahedron"]).series(algorithm="moments")


def endless_cones():
    return build(cases("heavy")["condorcet-5"]).series()


@pytest.mark.parametrize("work", [endless_hull, endless_reduction, endless_offsets, endless_cones])
@pytest.mark.parametrize("by_alarm", [True, False])
def test_interruption(work, by_alarm):
    number = signal.SIGALRM if by_alarm else signal.SIGINT
    # Python swallows a signal that comes while other tests' garbage is finalized.
    gc.collect()
    signal.signal(signal.SIGUSR2, lambda *_: pytest.fail("one signal was not enough"))
    script = f"sleep 1; kill -{number:d} {os.getpid()}; sleep 60; kill -USR2 {os.getpid()}"
    sender = subprocess.Popen(["sh", "-c", script], start_new_session=True)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            work()
    finally:
        os.killpg(sender.pid, signal.SIGKILL)
        sender.wait()
    assert isinstance(caught.value, AlarmInterrupt) == by_alarm
    assert not any(thread.name == "sage_gehrhart" for thread in threading.enumerate())
    assert GeneralizedEhrhart.from_vertices([[0], [1]]).series() == 1 / (1 - t) ** 2


def test_an_object_survives_an_interruption_of_normaliz(monkeypatch):
    case = cases("heavy")["strict-borda"]
    ehrhart, result = build(case), Query.result

    def interrupted(*arguments):
        alarm(0.02)
        return result(*arguments)

    with monkeypatch.context() as patch, pytest.raises(AlarmInterrupt):
        patch.setattr(Query, "result", interrupted)
        ehrhart.virtual_multiplicity(algorithm="vertices")
    assert ehrhart.virtual_multiplicity(algorithm="vertices") == rational(
        case["virtual_multiplicity"]
    )
