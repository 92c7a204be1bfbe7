"""Real computations that are killed, interrupted, watched and handed to other processes."""

import fcntl
import os
import pty
import random
import signal
import struct
import sys
import termios
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle

import pytest
from cysignals.alarm import AlarmInterrupt, alarm
from reference import COMPILED, build, cases, stored_series
from runtime_support import (
    FORK,
    Immediate,
    MockJob,
    in_child,
    save_eagerly,
    solve,
    succeeded,
    wait_until,
)
from sage.parallel.decorate import parallel

from sage_gehrhart._kernels import _native
from sage_gehrhart._runtime import progress
from sage_gehrhart._runtime.ledger import Ledger

#: Both engines cut its series into many units.
CASE = cases("workloads")["large-volume"]
SERIES = stored_series(CASE)
HEAVY = cases("heavy")["condorcet-efficiency"]

each_engine = pytest.mark.parametrize("algorithm", COMPILED)


@pytest.fixture
def finished(monkeypatch):
    """The units done so far. Each takes a while longer, so that a fast machine can be caught."""
    units = []
    add = Ledger.add

    def slowly(self, batch, block):
        add(self, batch, block)
        units.extend(batch)
        time.sleep(0.03)

    monkeypatch.setattr(Ledger, "add", slowly)
    return units


def once(condition, action):
    """Do something in the background as soon as the condition holds."""
    thread = threading.Thread(target=lambda: (wait_until(condition), action()), daemon=True)
    thread.start()
    return thread


@each_engine
def test_resuming_after_a_kill(algorithm, tmp_path, monkeypatch, finished):
    path = tmp_path / "run"
    save_eagerly(monkeypatch)

    def doomed():
        os.environ["SAGE_GEHRHART_ISA"] = "portable"
        once(
            lambda: len(finished) >= 3 and path.stat().st_size > 80,
            lambda: signal.raise_signal(signal.SIGKILL),
        )
        build(CASE).series(algorithm=algorithm, checkpoint=path, threads=1)

    child = in_child(doomed)
    child.join()
    assert child.exitcode == -signal.SIGKILL
    assert build(CASE).series(algorithm=algorithm, checkpoint=path, threads=3) == SERIES
    assert 0 not in finished and finished


@pytest.mark.slow
@each_engine
def test_condorcet_efficiency_survives_many_kills(algorithm, tmp_path):
    rng = random.Random(1)

    def attempt():
        os.environ["SAGE_GEHRHART_ISA"] = instructions
        series = build(HEAVY).series(
            algorithm=algorithm, checkpoint=tmp_path / "run", threads=threads
        )
        assert series == stored_series(HEAVY)

    for kills, instructions in enumerate(cycle(_native.instruction_sets())):  # noqa: B007
        threads = rng.randint(1, 3)
        child = in_child(attempt)
        child.join(rng.uniform(0.2, 0.5) * (kills + 1))
        child.kill()
        child.join()
        if child.exitcode != -signal.SIGKILL:
            break
    assert child.exitcode == 0


def test_one_file_serves_one_problem(tmp_path, finished):
    path = tmp_path / "run"

    def results():
        return [
            (
                build(CASE).series(algorithm=a, checkpoint=path),
                build(CASE).integral(algorithm=a, checkpoint=path),
            )
            for a in COMPILED
        ]

    first, second = results()
    assert first == second and first[0] == SERIES
    finished.clear()
    assert results() == [first, second] and not finished
    saved = path.read_bytes()
    with pytest.raises(ValueError, match="another problem"):
        build({**CASE, "weight": "x1"}).series(checkpoint=path)
    assert path.read_bytes() == saved


@each_engine
@pytest.mark.parametrize("method", ["series", "integral"])
@pytest.mark.parametrize("seed", range(3))
def test_a_faulty_worker_gives_an_error_and_no_lasting_harm(algorithm, method, seed, tmp_path):
    rng, spoiled = random.Random(seed), []

    def spoil(batch):
        if not spoiled:
            spoiled.append(tuple(map(rng.randrange, batch.block.values.shape)))
            batch.block.values[spoiled[0]] ^= 1
        return batch

    compute = getattr(build(CASE), method)
    options = {"algorithm": algorithm, "checkpoint": tmp_path / "run"}
    with pytest.raises(ArithmeticError, match="self-check"):
        compute(executor=Immediate(spoil), **options)
    assert compute(**options) == getattr(build(CASE), method)(
        algorithm="reduct" if method == "integral" else algorithm
    )


@each_engine
def test_an_alarm_leaves_the_object_usable(algorithm, finished):
    problem, before = build(CASE), set(threading.enumerate())
    ringer = once(lambda: finished, lambda: alarm(0.001))
    with pytest.raises(AlarmInterrupt):
        problem.series(algorithm=algorithm, threads=1)
    ringer.join()
    assert set(threading.enumerate()) <= before
    assert problem.series(algorithm=algorithm) == SERIES


@each_engine
def test_forking_after_a_threaded_run(algorithm):
    def is_right(threads):
        return build(CASE).series(algorithm=algorithm, threads=threads) == SERIES

    assert is_right(2)
    assert [result for _, result in parallel(ncpus=2, timeout=60)(is_right)([2, 3])] == [True, True]


@each_engine
def test_a_process_pool(algorithm):
    with ProcessPoolExecutor(2, FORK) as pool:
        assert build(CASE).series(algorithm=algorithm, executor=pool) == SERIES


@pytest.mark.parametrize("terminal", [True, False])
def test_the_bar_shows_in_a_terminal_only(terminal, monkeypatch, finished):
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    reader, writer = pty.openpty() if terminal else os.pipe()
    if terminal:
        fcntl.ioctl(writer, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))

    def watched():
        sys.stderr = open(writer, "w")
        build(CASE).series(algorithm="vertices", threads=1)
        print("end", file=sys.stderr, flush=True)

    assert succeeded(in_child(watched))
    text = b""
    while not text.strip().endswith(b"end"):
        text += os.read(reader, 2**16)
    os.close(reader), os.close(writer)
    assert (b"series:" in text and b"left" in text) if terminal else text == b"end\n"


@pytest.fixture(scope="class")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


class TestDask:
    def test_an_exception_propagates(self, client):
        with pytest.raises(ZeroDivisionError, match="unit 7"):
            solve(MockJob(failing=7), executor=client)

    def test_interruption_stops_the_workers(self, client, tmp_path):
        job = MockJob(pause=600, log=str(tmp_path / "log"))
        once(lambda: len(job.logged("unit")) == 2, lambda: os.kill(os.getpid(), signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            solve(job, executor=client)
        wait_until(lambda: len(job.logged("stopped")) == 2)
        assert not any("gehrhart" in name for name in client.cluster.scheduler.worker_plugins)

    def test_each_worker_gets_the_job_once(self, client, tmp_path):
        job = MockJob(100, pause=0.005, log=str(tmp_path / "log"))
        assert solve(job, executor=client) == job.expected()
        assert sorted(job.logged("unpickled")) == sorted(client.run(os.getpid).values())

    @each_engine
    def test_a_worker_is_killed_midway(self, client, algorithm, finished):
        victim = min(client.run(os.getpid).values())
        left = []

        def kill():
            os.kill(victim, signal.SIGKILL)
            left.append(len(finished))

        once(lambda: len(finished) >= 2, kill)
        assert build(CASE).series(algorithm=algorithm, executor=client) == SERIES
        assert left[0] < len(finished)
        wait_until(
            lambda: (
                len(client.nthreads()) == 2
                and victim not in client.run(os.getpid, on_error="ignore").values()
            )
        )
