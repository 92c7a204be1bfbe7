"""The package against itself: threads, the planner's choices, and growth with the input."""

import re
from functools import partial
from itertools import accumulate
from math import atan2, gcd, hypot
from pathlib import Path
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

import problems
from reference import build, cases
from timing import best_of, in_a_process, show, solve

from sage_gehrhart._base.vectors import unit
from sage_gehrhart._engines.interface import SERIES
from sage_gehrhart._engines.tree import TreeJob
from sage_gehrhart._runtime.runner import Runner


class Units(NamedTuple):
    """What became of a case's units; ``shared`` is the time during which they ran."""

    answer: Any
    times: list[float]
    shared: float
    work: tuple[int, int] | None

    def summary(self, seconds):
        serial, total, longest = seconds - self.shared, sum(self.times), max(self.times)
        gain = (serial + total) / (serial + max(total / 100, longest))
        return (
            f"serial {show(serial)} ({serial / (serial + total):.2%}), {len(self.times)} units, "
            f"the longest {show(longest)}; predicted for 100 cores {gain:.0f}x"
        )


def with_units_timed(case, threads):
    """Solve a case of one job, with a clock on each of its units."""
    times, found, run = [], [], Runner.run

    def timed_run(self, job, label):
        run_unit = job.run

        def timed_unit(*arguments):
            seconds, block = best_of(partial(run_unit, *arguments), runs=1)
            times.append(seconds)
            return block

        job.run = timed_unit
        seconds, table = best_of(partial(run, self, job, label), runs=1)
        found.extend([seconds, job.kernel.work() if isinstance(job, TreeJob) else None])
        return table

    with patch.object(Runner, "run", timed_run):
        return Units(solve(case, threads=threads), times, *found)


def _print_throughput(work, seconds):
    info = Path("/proc/cpuinfo")
    if work and info.exists() and (clock := re.search(r"cpu MHz\s*: (\S+)", info.read_text())):
        products, reductions = (count / (seconds * 1e6 * float(clock[1])) for count in work)
        print(
            f"  per cycle at {clock[1]} MHz: {products:.2f} products, {reductions:.2f} reductions"
        )


def threads(options):
    names = (
        "condorcet-efficiency series by moments",
        "strict-borda series",
        "condorcet-5 virtual_multiplicity",
    )
    for case in problems.heavy():
        if case["name"] in names and options.only in case["name"]:
            one = in_a_process(partial(with_units_timed, case, 1), budget=20)
            two = in_a_process(partial(solve, case), budget=12)
            print(
                f"{case['name']}: {show(one.seconds)} on one thread, {show(two.seconds)} on two, "
                f"{one.seconds / two.seconds:.2f}x; {one.answer.summary(one.seconds)}",
                flush=True,
            )
            _print_throughput(one.answer.work, one.answer.shared)


def planner(options):
    for group in ("stored", "harder", "unweighted", "heavy"):
        for case in problems.GROUPS[group]():
            if case.get("algorithm", "auto") != "auto" or options.only not in case["name"]:
                continue
            auto = in_a_process(partial(solve, case)).seconds
            # An engine that needs much longer than `auto` cannot be the best.
            limit = min(6 * auto + 1, 1.2 * auto + 3)
            forced = {
                name: in_a_process(partial(solve, case, name), limit)
                for name in ("moments", "vertices", "residues", "transfer")
            }
            best = min((timing.seconds for timing in forced.values() if timing), default=auto)
            others = ", ".join(
                f"{name} {show(f.seconds) if f else 'slower'}" for name, f in forced.items()
            )
            verdict = "within" if auto <= 1.5 * best + 0.02 else "OUTSIDE"
            print(
                f"{case['name']:44} auto {show(auto)}; {others}: {verdict} 1.5x + 20 ms", flush=True
            )


def _families():
    """Yield a quantity, an engine, and two cases in which it differs about tenfold."""
    tetrahedron = {"weight": "(x1+1)*(x2+1)*(x3+1)"}
    yield (
        "determinant sum",
        "moments",
        *(
            {**tetrahedron, "vertices": [[0, 0, 0], [a, 1, 2], [3, 101, 1], [1, 2, 103]]}
            for a in (200, 2000)
        ),
    )
    yield "polygon", "auto", *({"vertices": _polygon(n), "weight": "x1*x2"} for n in (300, 3000))
    random = Random(0)
    corners = [[random.randint(0, 1) for _ in range(9)] for _ in range(60)]
    yield (
        "cones",
        "moments",
        *({"vertices": corners[:n], "weight": "(x1*x2*x3*x4)^2"} for n in (24, 43)),
    )
    efficiency = cases("workloads")["condorcet"]
    yield (
        "size of D",
        "moments",
        *(
            {**efficiency, "weight": efficiency["weight"] + extra}
            for extra in ("*x2*x3", "*x2^3*x3^4*x5^2*x6")
        ),
    )
    for algorithm in ("moments", "vertices"):
        yield (
            "period",
            algorithm,
            *(
                {
                    "ieqs": [[0, *unit(i, 3)] for i in range(3)],
                    "grading": [2, 3, q],
                    "weight": "x1*x2*x3",
                }
                for q in (5003, 50021)
            ),
        )
    yield (
        "determinant sum",
        "vertices",
        *(
            {
                **tetrahedron,
                "vertices": [
                    [c * a + i for i, c in enumerate(v)]
                    for v in cases("heavy")["huge-tetrahedron"]["vertices"][:3]
                ]
                + [[1, 7, 3]],
            }
            for a in (100, 1000)
        ),
    )


def _polygon(count):
    """Return the lattice polygon whose edges are the shortest primitive vectors."""
    half = [(a, b) for a in range(-50, 51) for b in range(51) if gcd(a, b) == 1 and (b or a > 0)]
    half = sorted(
        sorted(half, key=lambda e: hypot(*e))[: count // 2], key=lambda e: atan2(*e[::-1])
    )
    edges = half + [(-a, -b) for a, b in half]
    return list(accumulate(edges, lambda p, e: (p[0] + e[0], p[1] + e[1])))


def growth(options):
    for quantity, algorithm, *pair in _families():
        print(f"{quantity}, by {algorithm}:")
        for case in pair:
            timing = in_a_process(partial(solve, {**case, "goal": "series"}, algorithm))
            problem = build(case)._problem
            work = problem.planner(problem.description.weight, SERIES, algorithm).best().offer
            work.refine()
            degree = timing.answer.denominator().degree()
            print(
                f"  {show(timing.seconds):>8} {timing.megabytes:5.0f} MB; "
                f"{work.details}, denominator {degree}",
                flush=True,
            )


SECTIONS = {section.__name__: section for section in (threads, planner, growth)}
