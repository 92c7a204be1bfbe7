"""Time this package, each case in a process of its own so that its peak memory can be read."""

import multiprocessing
import resource
import sys
import time
from typing import Any, NamedTuple

from reference import build

from sage_gehrhart._engines.interface import Unsuitable

THREADS = 2


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    answer: Any


def forget():
    """Empty every cache of the package."""
    for name, module in list(sys.modules.items()):
        if name.startswith("sage_gehrhart"):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def solve(case, algorithm=None, threads=THREADS, polyhedron=False):
    """Go from a case's raw data to the Sage result."""
    method = getattr(build(case, polyhedron), case["goal"])
    return method(algorithm=algorithm or case.get("algorithm", "auto"), threads=threads)


def best_of(work, runs=5, budget=3.0, before=None):
    """Return the least time of a few runs, and the result; a long run is not repeated."""
    best, total = (float("inf"), None), 0.0
    for _ in range(runs):
        if before:
            before()
        start = time.perf_counter()
        result = work()
        seconds = time.perf_counter() - start
        best = min(best, (seconds, result), key=lambda run: run[0])
        if (total := total + seconds) > budget:
            break
    return best


def _measure(connection, work, budget):
    try:
        seconds, answer = best_of(work, budget=budget, before=forget)
    except (MemoryError, OverflowError, Unsuitable):
        connection.send(None)
    else:
        connection.send(Timing(seconds, peak_megabytes(), answer))


def peak_megabytes():
    """Return this process's peak memory. A fork does not count libraries that it never uses."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def in_a_process(work, limit=None, budget=3.0):
    """Return the timing of a function, or None if it runs out of time or memory, or declines."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_measure, args=(sender, work, budget))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(limit) else None
    finally:
        process.kill()
        process.join()


def show(seconds):
    return (
        f"{seconds * 1000:.3g} ms"
        if seconds < 0.9995
        else f"{seconds:.3g} s"
        if seconds < 999
        else f"{seconds:.0f} s"
    )
