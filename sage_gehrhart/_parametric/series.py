"""
The series in several variables, from a Stanley decomposition of the whole family.

The points (x, p) are a disjoint union of sets o + N v_1 + ... + N v_R. On each, the weight is a sum
of differences times binomials C(k, a) in the coordinates k, and the sum of C(k, a) T^k over k is
T^a / (1 - T)^(a + 1), where T is t to the power of a generator's parameters. Where the starts o
are too many, the numerator comes from the values of the pieces instead.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import comb, lcm, prod
from operator import add

import numpy as np
from numpy.typing import NDArray
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._base.budget import OverBudget
from .._base.types import RationalFunction
from .._base.vectors import Rows, Vector, dot, split_line
from .._kernels import _native
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .._weight.terms import Terms, evaluate
from .._weight.weight import Weight
from .decomposition import ADVICE, Decomposition
from .family import Family, chart_of
from .formula import monomials
from .fractions import Fractions, as_fraction
from .intervals import Interval, find_intervals, series_of
from .pieces import find_pieces
from .types import Names

_Box = list[tuple[int, int]]
#: Listing this many starts is no slower than finding the pieces.
_QUICK_STARTS = 1000


def find_series(family: Family, names: Names, runner: Runner) -> RationalFunction:
    """Return the sum of the values times t^p, or raise ``Unbounded``."""
    ring = PolynomialRing(QQ, names)
    if (chart := chart_of(family)) is None:
        return ring.fraction_field().zero()
    chart.check_bounded()
    program = _native.LinearProgram(len(chart.basis) - 1, chart.rows, ())
    if lines := program.lines():
        _, line = split_line(chart.embed(lines[0])[family.variables : -1])
        raise ValueError(
            f"the parameters run along the line in the direction {line}, so their series converges "
            "nowhere; add a relation that bounds them on one side"
        )
    if family.parameters == 1:
        return _in_one_variable(find_intervals(family, runner), names[0])
    scale = lcm(*[scalar.denominator for scalar, _ in family.weight.products])
    family = replace(family, weight=family.weight.scaled(scale))
    decomposition = Decomposition(chart)
    tops, box = _denominator_and_box(family, decomposition)
    try:
        most = _QUICK_STARTS + prod([high - low + 1 for low, high in box])
        fractions = _partial_fractions(family, decomposition.components(most))
    except OverBudget:
        fractions = {frozenset(tops.items()): _numerator_by_values(family, tops, box, runner)}
    return as_fraction(fractions, scale, ring)


def _in_one_variable(intervals: list[Interval], name: str) -> RationalFunction:
    if not intervals or intervals[0].low is not None:
        return series_of(intervals).fraction(name)
    # The series in 1/t of the first formula is minus its series in t over the other integers.
    (_, high, formula), *rest = intervals
    assert high is not None
    return (series_of(rest) - series_of([Interval(high + 1, None, formula)])).fraction(name)


def _differences(weight: Weight, starts: Rows, rays: Rows) -> Iterator[tuple[Vector, list[int]]]:
    """Yield each index a with the a-th differences of the weight along the rays, at the starts."""
    used = {
        i for _, fs in weight.products for f, _ in fs for e, _ in f for i, c in enumerate(e) if c
    }
    moving = [j for j, ray in enumerate(rays) if any(ray[i] for i in used)]
    degree = max(weight.degree_bound, 0)
    count = comb(degree + len(moving), degree)
    require_memory(count * (len(starts) + 2) * 200 * (len(used) + 1), "the series", ADVICE)
    indices = monomials(len(moving), count)
    point: list[int | NDArray[np.object_]] = [1] * weight.variables
    for i in used:
        steps = [dot(index, [rays[j][i] for j in moving]) for index in indices]
        point[i] = np.add.outer(np.array(steps, object), np.array([o[i] for o in starts], object))
    values = np.zeros((count, len(starts)), object)
    for scalar, factors in weight.products:
        values += int(scalar) * prod([evaluate(f, point) ** power for f, power in factors])
    places = {index: place for place, index in enumerate(indices)}
    for j in range(len(moving)):
        for level in range(1, degree + 1):
            upper = [a for a in indices if a[j] >= level]
            lower = [places[(*a[:j], a[j] - 1, *a[j + 1 :])] for a in upper]
            values[[places[a] for a in upper]] -= values[lower]
    for index, row in zip(indices, values.tolist(), strict=True):
        if any(row):
            powers = dict(zip(moving, index, strict=True))
            yield tuple([powers.get(j, 0) for j in range(len(rays))]), row


def _partial_fractions(family: Family, components: Iterator[tuple[Rows, Rows]]) -> Fractions:
    d, weight = family.variables, family.weight
    fractions: Fractions = {}
    for starts, rays in components:
        for index, row in _differences(weight, starts, rays):
            powers: Counter[Vector] = Counter()
            shift = (0,) * family.parameters
            for a, ray in zip(index, rays, strict=True):
                powers[ray[d:]] += a + 1
                shift = tuple([s + a * c for s, c in zip(shift, ray[d:], strict=True)])
            terms = fractions.setdefault(frozenset(powers.items()), {})
            for start, c in zip(starts, row, strict=True):
                exponent = tuple(map(add, start[d:], shift))
                terms[exponent] = terms.get(exponent, 0) + c
    return fractions


def _denominator_and_box(family: Family, cones: Decomposition) -> tuple[Counter[Vector], _Box]:
    """
    Return a denominator, and a box of parameters whose values determine the numerator.

    Its exponents lie in the hull of the vertices plus the zonotope of the denominator's. Each
    coefficient depends on the values at its exponent minus that zonotope.
    """
    d, degree = family.variables, max(family.weight.degree_bound, 0)
    tops: Counter[Vector] = Counter()
    for simplex in cones.simplices:
        counts = Counter([ray[d:] for ray in cones.rays(simplex)])
        tops |= {u: count + degree for u, count in counts.items()}
    vertices = [generator[d:] for generator in cones.generators if generator[-1]]
    box = []
    for i in range(family.parameters):
        low, high = (end([v[i] // v[-1] for v in vertices]) for end in (min, max))
        reach = sum([e * abs(u[i]) for u, e in tops.items()])
        box.append((low - reach, high + reach))
    return tops, box


def _numerator_by_values(family: Family, tops: Counter[Vector], box: _Box, runner: Runner) -> Terms:
    """Multiply the values in the box by the denominator. Long fibres then cost nothing."""
    shape = [high - low + 1 for low, high in box]
    require_memory(200 * prod(shape), f"the series, with up to {prod(shape):,} terms,", ADVICE)
    pieces, axes = find_pieces(family, runner), [range(low, high + 1) for low, high in box]
    values = np.array([int(pieces(point)) for point in product(*axes)], object).reshape(shape)
    lows = [low for low, _ in box]
    for u in tops.elements():
        here = tuple([slice(c, None) if c >= 0 else slice(c) for c in u])
        there = tuple([slice(-c) if c > 0 else slice(-c, None) for c in u])
        values = values[here] - values[there]
        lows = [low + max(c, 0) for low, c in zip(lows, u, strict=True)]
    places = map(tuple, np.argwhere(values).tolist())
    return {tuple(map(add, lows, place)): values[place] for place in places}
