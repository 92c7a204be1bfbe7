"""Polytopes with too many vertices: the stored cases against their targets, and their families."""

from fractions import Fraction
from functools import partial
from math import comb, factorial, prod
from random import Random

import families
from reference import build, cases, rational, stored_series
from timing import THREADS, in_a_process, show

#: The numbers of 7 x 7 squares with line sums 0, 1 and 2 (OEIS A000681), and the volume.
_BIRKHOFF_7 = {"first": [1, 5040, 9135630], "integral": families.BIRKHOFF_VOLUMES[7]}


def _is_right(case):
    """Compute a case's goal from its raw data, and compare what is known of it."""
    ehrhart = build(case)
    if case["goal"] == "value":
        return ehrhart(int(case["k"]), threads=THREADS) == rational(case["value"])
    if case["goal"] == "integral":
        return ehrhart.integral(threads=THREADS) == rational(case["integral"])
    series = ehrhart.series(threads=THREADS)
    if "integral" in case:
        polynomial = ehrhart.quasipolynomial()
        if polynomial.coefficient(ehrhart.expected_degree()) != rational(case["integral"]):
            return False
    if "series" in case:
        return series == stored_series(case)
    return ehrhart.coefficients(len(case["first"])) == list(map(rational, case["first"]))


def _report(name, case, options):
    if options.only not in name:
        return
    timing = in_a_process(partial(_is_right, case), options.limit)
    assert timing is None or timing.answer, f"{name}: wrong answer"
    shown = f"{show(timing.seconds)}, {timing.megabytes:.0f} MB" if timing else "out of reach"
    target = f" (target {case['target_seconds']} s)" if "target_seconds" in case else ""
    print(f"{name}: {shown}{target}", flush=True)


def reach(options):
    for name, case in cases("reach").items():
        _report(name, case, options)
        if "ieqs" in case:
            _report(f"{name}, shuffled", families.shuffled(case, 0), options)


def _series(case, value, count):
    return {**case, "goal": "series", "first": [value(k) for k in range(count)]}


def _integral(case, value):
    return {**case, "goal": "integral", "integral": str(value)}


def _below(sizes, total):
    """Return the coefficients of the product of 1 + t^size, and of 1 - t^size, up to t^total."""
    for sign in (1, -1):
        counts = [1] + [0] * total
        for size in sizes:
            counts[size:] = [a + sign * b for a, b in zip(counts[size:], counts, strict=False)]
        yield counts


def _zigzag_points(size, k):
    counts = [1] * (k + 1)
    for _ in range(size - 1):
        counts = [sum(counts[: k + 1 - x]) for x in range(k + 1)]
    return sum(counts)


def _members():
    case = families.order_polytope(*families.grid(2, 2, 2, 2, 2))
    # Its linear extensions are counted in OEIS A046873.
    yield "Boolean lattice of 32", _integral(case, Fraction(14807804035657359360, factorial(32)))
    for a, b in ((6, 6), (4, 12), (6, 8), (10, 10)):
        count = partial(families.plane_partitions, a, b)
        case = families.order_polytope(*families.grid(a, b))
        yield f"order polytope of a {a} x {b} grid", _series(case, count, a * b + 1)
    case = families.chain_polytope(*families.grid(5, 5))
    yield (
        "chain polytope of a 5 x 5 grid",
        _series(case, partial(families.plane_partitions, 5, 5), 26),
    )
    case = families.order_polytope(*families.zigzag(100))
    yield "zigzag poset of 100", _series(case, partial(_zigzag_points, 100), 101)
    for n in (6, 7):
        yield f"Birkhoff {n}", _integral(families.birkhoff(n), families.BIRKHOFF_VOLUMES[n])
    yield "Birkhoff 7, polynomial", {**families.birkhoff(7), "goal": "series", **_BIRKHOFF_7}
    case = families.tables([100] * 6, [100] * 6)
    volume = Fraction(families.BIRKHOFF_VOLUMES[6]) * 100**25
    yield "6 x 6 tables with margins 100", _integral(case, volume)
    rows = families.order_polytope(*families.grid(8, 8))["ieqs"]
    case = {"ieqs": families.dilated(rows, 100), "goal": "value", "k": 1}
    yield "8 x 8 x 100 box", {**case, "value": families.plane_partitions(8, 8, 100)}
    top = range(6, -1, -1)
    case = families.gelfand_tsetlin(top)
    yield "Gelfand-Tsetlin, 7 rows", _series(case, lambda k: (k + 1) ** 21, 22)
    catalan = prod(comb(2 * i, i) // (i + 1) for i in range(1, 9))
    case = families.flows([1] + [0] * 9)
    yield "flows on 11 nodes", _integral(case, Fraction(catalan, factorial(45)))

    random = Random(0)
    sizes = [random.randint(1, 12) for _ in range(30)]
    _, signed = _below(sizes, 80)
    volume = Fraction(
        sum(c * (80 - i) ** 30 for i, c in enumerate(signed)), factorial(30) * prod(sizes)
    )
    yield "cut cube of dimension 30", _integral(families.cut_cube(sizes, 80), volume)
    sizes = [random.randint(1, 5000) for _ in range(100)]
    value = sum(next(_below(sizes, 10**5)))
    yield (
        "knapsack of 100",
        {**families.cut_cube(sizes, 10**5), "goal": "value", "k": 1, "value": value},
    )


def members(options):
    for name, case in _members():
        _report(name, families.shuffled(case, 0), options)


SECTIONS = {"reach": reach, "families": members}
