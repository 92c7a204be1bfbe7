"""
The series in several variables, from a Stanley decomposition of the whole family.

The points (x, p) are a disjoint union of sets o + N v_1 + ... + N v_R. On each, the weight is a sum
of differences times binomials C(k, a) in the coordinates k, and the sum of C(k, a) T^k over k is
T^a / (1 - T)^(a + 1), where T is t to the power of a generator's parameters.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from math import comb, lcm, prod
from operator import add
from typing import Any

import numpy as np
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._base.primes import divisors
from .._base.types import RationalFunction, SageRing
from .._base.vectors import Rows, Vector, dot, split_line
from .._kernels import _native
from .._results.cyclotomic import denominator
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .._weight.terms import Terms, evaluate
from .._weight.weight import Weight
from .decomposition import ADVICE, components
from .family import Chart, Family, chart_of
from .formula import monomials
from .intervals import Interval, find_intervals, series_of

#: Numerators by their denominators, which give each exponent u of a factor 1 - t^u its power.
_Fractions = dict[frozenset[tuple[Vector, int]], Terms]


def find_series(family: Family, names: Sequence[str], runner: Runner) -> RationalFunction:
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
    scale = lcm(*[product.scalar.denominator for product in family.weight.products])
    return _as_fraction(_partial_fractions(chart, family.weight.scaled(scale)), scale, ring)


def _in_one_variable(intervals: list[Interval], name: str) -> RationalFunction:
    if not intervals or intervals[0].low is not None:
        return series_of(intervals).fraction(name)
    # The series in 1/t of the first formula is minus its series in t over the other integers.
    (_, high, formula), *rest = intervals
    assert high is not None
    return (series_of(rest) - series_of([Interval(high + 1, None, formula)])).fraction(name)


def _differences(weight: Weight, starts: Rows, rays: Rows) -> Iterator[tuple[Vector, Any]]:
    """Yield each index a with the a-th differences of the weight along the rays, at the starts."""
    used = {
        i for _, fs in weight.products for f, _ in fs for e, _ in f for i, c in enumerate(e) if c
    }
    moving = [j for j, ray in enumerate(rays) if any(ray[i] for i in used)]
    degree = max(weight.degree_bound, 0)
    count = comb(degree + len(moving), degree)
    require_memory(count * (len(starts) + 2) * 200 * (len(used) + 1), "the series", ADVICE)
    indices = monomials(len(moving), count)
    point: list[Any] = [1] * weight.variables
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


def _partial_fractions(chart: Chart, weight: Weight) -> _Fractions:
    d = chart.family.variables
    fractions: _Fractions = {}
    for starts, rays in components(chart):
        for index, row in _differences(weight, starts, rays):
            powers: Counter[Vector] = Counter()
            shift = (0,) * chart.family.parameters
            for a, ray in zip(index, rays, strict=True):
                powers[ray[d:]] += a + 1
                shift = tuple([s + a * c for s, c in zip(shift, ray[d:], strict=True)])
            terms = fractions.setdefault(frozenset(powers.items()), {})
            for start, c in zip(starts, row, strict=True):
                exponent = tuple(map(add, start[d:], shift))
                terms[exponent] = terms.get(exponent, 0) + c
    return fractions


def _as_fraction(fractions: _Fractions, divisor: int, ring: SageRing) -> RationalFunction:
    """Add the fractions, and cancel each irreducible factor of their denominator that can be."""
    field, size = ring.fraction_field(), ring.ngens()
    if not fractions:
        return field.zero()
    tops: dict[Vector, int] = {}
    for powers in fractions:
        tops.update({u: e for u, e in powers if e > tops.get(u, 0)})
    rays = sorted(tops)
    _require_numerator(fractions, tops)

    # With u = u+ - u-, 1 / (1 - t^u) is t^u- over a polynomial. One shift clears negative powers.
    moves = {
        powers: [sum([e * max(-u[i], 0) for u, e in powers]) for i in range(size)]
        for powers in fractions
    }
    lowest = [
        min([e[i] + moves[powers][i] for powers, terms in fractions.items() for e in terms])
        for i in range(size)
    ]
    sums = {}
    for powers, terms in fractions.items():
        move, own = list(map(int.__sub__, moves[powers], lowest)), dict(powers)
        shifted = {tuple(map(add, e, move)): c for e, c in terms.items() if c}
        sums[tuple([own.get(u, 0) for u in rays])] = ring(shifted)
    for u in reversed(rays):
        sums = _over_one_power(sums, _homogenized([1, -1], u, ring), tops[u])
    if not (above := sums[()]):
        return field.zero()

    factors: Counter[tuple[Vector, int]] = Counter()
    sign = 1
    for u, power in tops.items():
        multiple, line = split_line(u)
        sign *= (-1) ** (power * (multiple < 0))
        factors.update(dict.fromkeys([(line, e) for e in divisors(abs(multiple))], power))
    below = ring.one()
    for (line, e), power in factors.items():
        factor = _homogenized(denominator({e: 1}).list(), line, ring)
        while power and not (division := above.quo_rem(factor))[1]:
            above, power = division[0], power - 1
        below *= factor**power
    common = [min(column) for column in zip(*above.exponents(), strict=True)]
    shift = list(map(add, lowest, common))
    above = above // ring.monomial(*common) * ring.monomial(*[max(c, 0) for c in shift])
    below *= ring.monomial(*[max(-c, 0) for c in shift])
    return field._element_class(
        field, above * QQ((sign, divisor)), below, coerce=False, reduce=False
    )


def _homogenized(coefficients: Sequence[Any], u: Vector, ring: SageRing) -> Any:
    """Return a polynomial at t^u, times the least monomial that clears the negative powers."""
    top = len(coefficients) - 1
    exponents = (tuple([k * c + top * max(-c, 0) for c in u]) for k in range(top + 1))
    return ring({e: c for e, c in zip(exponents, coefficients, strict=True) if c})


def _over_one_power(sums: dict[Vector, Any], factor: Any, top: int) -> dict[Vector, Any]:
    """Bring numerators over the top power of their denominators' last factor, by Horner's rule."""
    groups: dict[Vector, dict[int, Any]] = {}
    for powers, numerator in sums.items():
        groups.setdefault(powers[:-1], {})[powers[-1]] = numerator
    result = {}
    for rest, numerators in groups.items():
        total = factor.parent().zero()
        for power in range(min(numerators), top + 1):
            total = total * factor + numerators.get(power, 0)
        result[rest] = total
    return result


def _require_numerator(fractions: _Fractions, tops: dict[Vector, int]) -> None:
    """Refuse a numerator that is too large both by its box and by the products that make it."""
    exponents = [exponent for terms in fractions.values() for exponent in terms]
    box = prod(
        max(column) - min(column) + 1 + sum([e * abs(u[i]) for u, e in tops.items()])
        for i, column in enumerate(zip(*exponents, strict=True))
    )
    products = prod([e + 1 for e in tops.values()])
    for powers, terms in fractions.items():
        own = dict(powers)
        products += len(terms) * prod([e - own.get(u, 0) + 1 for u, e in tops.items()])
    count = min(box, products)
    require_memory(100 * count, f"the series, with up to {count:,} terms,", ADVICE)
