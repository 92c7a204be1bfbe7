"""Signed sums of cones, and the merging of their terms."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import groupby
from math import inf

from .cones import Cone, meet
from .forms import Bound, Condition, Form

#: Cones with nonzero coefficients; their indicator functions add up to that of an event.
Terms = dict[Cone, int]
_Interval = tuple[Bound, Bound]


def collected(terms: Iterable[tuple[Cone | None, int]]) -> Terms:
    """Add up the coefficients of equal cones; ``None`` is the empty one."""
    total: Counter[Cone] = Counter()
    for cone, coefficient in terms:
        if cone is not None:
            total[cone] += coefficient
    return {cone: coefficient for cone, coefficient in total.items() if coefficient}


def merged(terms: Terms, ties: bool) -> Terms:
    """
    Replace cones that differ in one form alone by fewer, as long as there are such.

    Without ``ties``, all conditions are strict signs, and the sum may change where a form is 0.
    """
    while len(terms) > 1:
        count = len(terms)
        for form in sorted({condition.form for cone in terms for condition in cone}):
            terms = _merged_along(terms, form, ties)
        if len(terms) == count:
            break
    return terms


def _merged_along(terms: Terms, form: Form, ties: bool) -> Terms:
    groups: defaultdict[Cone, dict[Cone, _Interval]] = defaultdict(dict)
    for cone in terms:
        rest = tuple([condition for condition in cone if condition.form != form])
        groups[rest][cone] = next(((c.low, c.high) for c in cone if c.form == form), (-inf, inf))
    if len(groups) == len(terms):
        return terms
    result: list[tuple[Cone | None, int]] = []
    for rest, members in groups.items():
        if len(members) > 1:
            value = {
                (low, high): sum(terms[c] for c, (a, b) in members.items() if a <= low <= high <= b)
                for low, high in (_pieces(members.values()) if ties else [(-inf, -1), (1, inf)])
            }
            steps = min((_steps(form, value, base) for base in (0, *value.values())), key=len)
            if len(steps) < len(members):
                result += [(meet(rest, conditions), c) for conditions, c in steps]
                continue
        result += [(cone, terms[cone]) for cone in members]
    return collected(result)


def _pieces(intervals: Iterable[_Interval]) -> list[_Interval]:
    """Cut the integers at the ends of these intervals."""
    starts = sorted({end for low, high in intervals for end in (low, high + 1)} | {-inf, inf})
    return [(low, following - 1) for low, following in zip(starts, starts[1:], strict=False)]


def _steps(form: Form, value: dict[_Interval, int], base: int) -> list[tuple[list[Condition], int]]:
    """Write a step function of a form as the constant ``base`` plus constants on intervals."""
    runs = [(list(run), height) for height, run in groupby(value, value.__getitem__)]
    steps: list[tuple[list[Condition], int]] = [([], base)]
    for run, height in runs:
        steps.append(([Condition(form, run[0][0], run[-1][1])] * (len(runs) > 1), height - base))
    return [step for step in steps if step[1]]
