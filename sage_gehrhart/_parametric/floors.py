"""
The formulas of chambers with long periods: polynomials in floors, in exact rationals.

A unimodular cone is the set of points with coordinates k_j >= n_j, for floors n_j. The sum of
k^a exp(zk) over k >= n is the a-th derivative of -(sum of B_d(n) z^(d - 1) / d!), for Bernoulli's
polynomials B_d. With z_j = u L(edge j), the cone's term is the constant coefficient in u. Unlike
waves, these coefficients depend on the form L, so it is chosen small and nothing is done modulo
primes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import count
from math import comb, factorial, prod
from random import Random
from typing import NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._base.numbers import to_sage
from .._base.vectors import Vector, dot, negated
from .._runtime.memory import require_memory
from .._weight.terms import evaluate
from .chambers import ADVICE
from .family import Chart
from .formula import Floor, Formula, Periodic
from .types import Multivariate
from .waves import Terms, Vertex

#: Coefficients by floors and then by the exponents of the free parameters.
_Sum = dict[tuple[tuple[tuple[Floor, int], ...], Vector], Multivariate]


class _Cone(NamedTuple):
    sign: int
    edges: list[list[int]]
    heights: list[list[int]]


def floor_terms(
    chart: Chart, vertices: Sequence[Vertex], chambers: Sequence[Sequence[int]]
) -> list[Terms]:
    """Return the terms of the formula for each chamber, which is a list of vertices."""
    r, degree = chart.dimension, chart.dimension + chart.family.weight.degree_bound
    listed = sum([vertices[i].cones for chamber in chambers for i in chamber])
    require_memory(
        listed * comb(degree + r, r) * 600,
        f"the result, with floors from {listed:,} cones in {len(chambers):,} chambers,",
        ADVICE,
    )
    cones = {
        i: [_Cone(*cone) for cone in chart.polytope.cones(vertices[i].basis)]
        for i in dict.fromkeys(i for chamber in chambers for i in chamber)
    }
    expander = _Expander(
        chart, [edge for found in cones.values() for c in found for edge in c.edges]
    )
    sums = {
        i: _added([expander.term(cone, vertices[i].period) for cone in found])
        for i, found in cones.items()
    }
    return [_as_terms(_added([sums[i] for i in c]), len(chart.free)) for c in chambers]


def _generic_form(edges: list[list[int]], dimension: int) -> Vector:
    """Return a small form that vanishes on no edge."""
    random = Random(0)
    forms = (tuple([random.randint(1, size // 4) for _ in range(dimension)]) for size in count(4))
    return next(form for form in forms if all(dot(form, edge) for edge in edges))


class _Expander:
    """Works in a ring with a variable for each edge, and then one for each free parameter."""

    def __init__(self, chart: Chart, edges: list[list[int]]) -> None:
        self._chart, self._rank = chart, chart.dimension
        self._generic = _generic_form(edges, self._rank)
        self._ring = PolynomialRing(QQ, self._rank + len(chart.free), "z")
        self._free = (*self._ring.gens()[self._rank :], self._ring.one())
        rows, divisor = chart.substitution
        self._q = [dot(row, self._free) / divisor for row in rows]

    def term(self, cone: _Cone, period: int) -> _Sum:
        """Return the cone's term in Brion's formula."""
        r, ring = self._rank, self._ring
        slopes = [QQ(dot(self._generic, edge)) for edge in cone.edges]
        by_indices: dict[Vector, Multivariate] = {}
        for exponents, c in self._weight(cone).dict().items():
            powers, rest = tuple(exponents)[:r], tuple(exponents)[r:]
            coefficient = ring({(0,) * r + rest: cone.sign * c})
            for indices, factor in _splittings(powers, sum(powers) + r):
                scales = [s ** (d - a - 1) for s, d, a in zip(slopes, indices, powers, strict=True)]
                by_indices[indices] = (
                    by_indices.get(indices, 0) + factor * prod(scales) * coefficient
                )
        floors, firsts = zip(
            *[self._ceiling(height, period, j) for j, height in enumerate(cone.heights)],
            strict=True,
        )
        bernoulli = cache(lambda j, d: _bernoulli(d)(firsts[j]))
        total = sum(
            [
                c * prod([bernoulli(j, d) for j, d in enumerate(ds) if d])
                for ds, c in by_indices.items()
            ],
            ring.zero(),
        )
        found: _Sum = {}
        for exponents, c in total.dict().items():
            # Two edges can have one floor.
            merged: dict[Floor, int] = {}
            for floor, power in zip(floors, tuple(exponents), strict=False):
                if power:
                    merged[floor] = merged.get(floor, 0) + power
            key = tuple(sorted(merged.items())), tuple(exponents)[r:]
            found[key] = found.get(key, 0) + c
        return found

    def _weight(self, cone: _Cone) -> Multivariate:
        """Return the weight in the coordinates of the cone's edges."""
        y = [dot(column, self._ring.gens()) for column in zip(*cone.edges, strict=True)]
        point = [dot(form, (*y, *self._q)) for form in self._chart.coordinates]
        values = (
            to_sage(scalar) * prod([evaluate(factor, point) ** power for factor, power in factors])
            for scalar, factors in self._chart.family.weight.products
        )
        return sum(values, self._ring.zero())

    def _ceiling(self, height: list[int], period: int, j: int) -> tuple[Floor | None, Multivariate]:
        """Return a floor, and the least integer above the height, with variable j for the floor."""
        if not any(c % period for c in height[:-1]):
            return None, dot(height[:-1], self._q) / period - (-height[-1] // period)
        divisor = period * self._chart.substitution[1]
        form, sign = self._chart.in_parameters(height), 1
        if next(c for c in form if c) < 0:
            form, sign = negated(form), -1
        else:
            form = (*form[:-1], form[-1] + divisor - 1)
        form, divisor = Floor.reduced(form, divisor)
        whole, rest = divmod(form[-1], divisor)
        return Floor((*form[:-1], rest), divisor), sign * (self._ring.gen(j) + whole)


def _splittings(powers: Vector, total: int) -> Iterator[tuple[Vector, Multivariate]]:
    """Yield the indices d with this sum that occur for the powers a, and their coefficients."""
    if not powers:
        yield (), QQ(1)
        return
    a = powers[0]
    for d in range(total + 1) if len(powers) > 1 else (total,):
        if d == 0 or d > a:
            factor = QQ((-1, d * factorial(d - a - 1))) if d else QQ(-((-1) ** a) * factorial(a))
            for indices, rest in _splittings(powers[1:], total - d):
                yield (d, *indices), factor * rest


_BERNOULLI = [QQ["n"].one()]


def _bernoulli(degree: int) -> Multivariate:
    """Return Bernoulli's polynomial: its derivative is d B_(d - 1), and its mean on [0, 1] is 0."""
    while (d := len(_BERNOULLI)) <= degree:
        primitive = d * _BERNOULLI[d - 1].integral()
        _BERNOULLI[d : d + 1] = [primitive - primitive.integral()(1)]
    return _BERNOULLI[degree]


def _added(sums: list[_Sum]) -> _Sum:
    total: _Sum = {}
    for found in sums:
        for key, c in found.items():
            total[key] = total[key] + c if key in total else c
    return total


def _as_terms(total: _Sum, free: int) -> Terms:
    polynomials: dict[Periodic, dict[Vector, Fraction]] = {}
    for (floors, exponents), c in total.items():
        fraction = Fraction(int(c.numerator()), int(c.denominator()))
        polynomials.setdefault(Periodic(floors=floors), {})[exponents] = fraction
    return Formula.from_sum(polynomials.items(), free).terms
