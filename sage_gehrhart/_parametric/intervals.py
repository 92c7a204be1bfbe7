"""Families with one parameter k: their pieces are intervals, and their series is a ``Series``."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from .._base.numbers import to_sage
from .._base.primes import divisors
from .._results.cyclotomic import totient_sum
from .._results.polynomials import from_rationals
from .._results.series import Series
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .family import Family
from .formula import Formula
from .pieces import find_pieces

#: A series lists a whole period anyway, so waves are worth their tables up to this length.
_LONGEST_WAVE = 20_000


class Interval(NamedTuple):
    """The sum is ``formula((k,))`` for ``low <= k <= high``. None stands for no end."""

    low: int | None
    high: int | None
    formula: Formula


def find_intervals(family: Family, runner: Runner) -> list[Interval]:
    """Return disjoint intervals in increasing order, outside which the sum is 0."""
    found = find_pieces(family, runner, waves_up_to=_LONGEST_WAVE)
    fixed = [(sign * a, sign * b) for a, b in found.equations for sign in (1, -1)]
    intervals = []
    for walls, formula in found.pieces:
        lows = [-(b // a) for a, b in (*walls, *fixed) if a > 0]
        highs = [b // -a for a, b in (*walls, *fixed) if a < 0]
        intervals.append(Interval(max(lows, default=None), min(highs, default=None), formula))
    intervals.sort(key=lambda i: (i.low is not None, i.low, i.high is None, i.high))
    disjoint: list[Interval] = []
    # A shared end goes to the later interval, so that the last one is as long as can be.
    for low, high, formula in reversed(intervals):
        if disjoint and (taken := disjoint[-1].low) is not None:
            high = taken - 1 if high is None else min(high, taken - 1)
        if low is None or high is None or low <= high:
            disjoint.append(Interval(low, high, formula))
    return disjoint[::-1]


def poles_of_formula(formula: Formula) -> dict[int, int]:
    """Return bounds on the orders of the poles of a formula's series."""
    step = lcm(*[divisor for _, divisor in formula.congruences])
    poles: dict[int, int] = {}
    orders: dict[int, int] = {}
    for (modulus, _, floors), table in formula.terms:
        period = lcm(step * modulus, *[floor.divisor for floor, _ in floors])
        order = max(map(len, table.rows)) + sum([power for _, power in floors])
        orders[period] = max(order, orders.get(period, 0))
    _require_terms(max([period * order for period, order in orders.items()], default=0))
    for period, order in orders.items():
        for e in divisors(period):
            poles[e] = max(order, poles.get(e, 0))
    return poles


def series_of(intervals: Sequence[Interval]) -> Series:
    """
    Return the sum of the values times t^k, for intervals of which the first has a lower end.

    For the quasipolynomial of one formula, pass ``[Interval(0, None, formula)]``.
    """
    if not intervals:
        return Series.zero()
    first, (start, end, last) = intervals[0].low, intervals[-1]
    assert first is not None and start is not None
    poles = poles_of_formula(last) if end is None else {}
    stop = start + totient_sum(poles) if end is None else end + 1
    _require_terms(stop - first)
    values = [Fraction(0)] * (stop - first)
    for low, high, formula in intervals:
        assert low is not None
        for k in range(low, stop if high is None else high + 1):
            values[k - first] = formula((k,))
    head = from_rationals(list(map(to_sage, values)))
    if not poles:
        return Series(head, {}, shift=first)
    # Beyond `stop`, the product with the denominator has no terms.
    return Series.from_expansion(head, stop - first, poles, shift=first)


def _require_terms(count: int) -> None:
    require_memory(
        500 * count,
        f"the series, with about 10^{len(str(min(count, 10**999))) - 1} coefficients,",
        "single values need no series",
    )
