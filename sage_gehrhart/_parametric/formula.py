"""
Quasipolynomials in several variables, as plain integers.

A formula is a sum of polynomials, each with a periodic factor. Short periods are tables indexed by
the residue of a linear form; they are Sylvester's waves, and unique. Long ones are floors.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import comb, gcd, lcm, prod
from typing import NamedTuple

from .._base.caching import cached_property
from .._base.vectors import Rows, Vector, dot
from .._weight.terms import Terms, affine, collect, multiply
from .._weight.weight import Weight
from .family import Family, chart_of
from .types import Point, Stored


class Floor(NamedTuple):
    """The integer part of form.(p, 1) / divisor."""

    form: Vector
    divisor: int

    @classmethod
    def reduced(cls, form: Sequence[int], divisor: int) -> Floor:
        """Return it without a factor that the divisor shares with the linear part."""
        common = gcd(*form[:-1], divisor)
        return cls(tuple([c // common for c in form]), divisor // common)

    def __call__(self, point: Point) -> int:
        return (dot(self.form, point) + self.form[-1]) // self.divisor


class Periodic(NamedTuple):
    """What a term has beside its polynomial: a choice by a residue, or floors."""

    modulus: int = 1
    selector: Floor | None = None
    floors: tuple[tuple[Floor, int], ...] = ()


class Table(NamedTuple):
    """A polynomial for each residue: coefficients in the order of :func:`monomials`."""

    denominator: int
    rows: Rows

    @classmethod
    def reduced(cls, denominator: int, rows: Sequence[list[int]]) -> Table | None:
        """Return it in lowest terms and without trailing zeros, or None for zero."""
        for row in rows:
            while row and not row[-1]:
                row.pop()
        if not any(rows):
            return None
        common = gcd(denominator, *[gcd(*row) for row in rows])
        return cls(denominator // common, tuple([tuple([c // common for c in r]) for r in rows]))


@lru_cache(maxsize=64)
def _steps(variables: int, count: int) -> list[tuple[int, int]]:
    """Monomial i is monomial ``steps[i][0]`` times variable ``steps[i][1]``."""
    steps, parent = [(0, 0)], 0
    while len(steps) < count:
        steps += [(parent, i) for i in range(steps[parent][1], variables)]
        parent += 1
    return steps[:count]


@lru_cache(maxsize=16)
def monomials(variables: int, count: int) -> list[Vector]:
    """Return the first exponents by degree, and in one degree from the first variable's power."""
    exponents = [(0,) * variables]
    for parent, i in _steps(variables, count)[1:]:
        old = exponents[parent]
        exponents.append((*old[:i], old[i] + 1, *old[i + 1 :]))
    return exponents


@dataclass(frozen=True)
class Formula:
    """The sum of the terms where each congruence's divisor divides its form, and 0 elsewhere."""

    parameters: int
    #: The indices of the parameters that the polynomials are in.
    free: Vector = ()
    congruences: tuple[Floor, ...] = ()
    #: Sorted, and none is zero.
    terms: tuple[tuple[Periodic, Table], ...] = ()

    @classmethod
    def from_sum(cls, items: Iterable[tuple[Periodic, Terms]], variables: int) -> Formula:
        """Return the sum of polynomials with rational coefficients, each times its floors."""
        terms = []
        for periodic, polynomial in items:
            degree = max(map(sum, polynomial), default=0)
            order = monomials(variables, comb(degree + variables, degree))
            denominator = lcm(*[c.denominator for c in polynomial.values()])
            row = [int(polynomial.get(exponent, 0) * denominator) for exponent in order]
            if table := Table.reduced(denominator, [row]):
                terms.append((periodic, table))
        return cls(variables, tuple(range(variables)), (), tuple(sorted(terms)))

    @cached_property
    def length(self) -> int:
        """The number of monomials up to the last one in use."""
        return max([len(row) for _, table in self.terms for row in table.rows], default=1)

    @property
    def size(self) -> int:
        """The number of coefficients that are not zero."""
        return sum([len(row) - row.count(0) for _, table in self.terms for row in table.rows])

    @cached_property
    def floors(self) -> tuple[Floor, ...]:
        """The distinct floors."""
        return tuple({floor: 0 for periodic, _ in self.terms for floor, _ in periodic.floors})

    @cached_property
    def _common(self) -> tuple[int, list[int]]:
        denominator = lcm(*[table.denominator for _, table in self.terms])
        return denominator, [denominator // table.denominator for _, table in self.terms]

    def _supports(self, point: Point) -> bool:
        return not any((dot(form, point) + form[-1]) % d for form, d in self.congruences)

    def __call__(self, point: Point) -> Fraction:
        """Return the value at integers; a polynomial also takes fractions."""
        if not self._supports(point):
            return Fraction(0)
        free = [point[i] for i in self.free]
        powers: list[int | Fraction] = [1]
        for parent, i in _steps(len(free), self.length)[1:]:
            powers.append(powers[parent] * free[i])
        floors = {floor: floor(point) for floor in self.floors}
        denominator, scales = self._common
        total = 0
        for scale, ((modulus, selector, factors), table) in zip(scales, self.terms, strict=True):
            value = dot(table.rows[selector(point) % modulus if selector else 0], powers)
            for floor, power in factors:
                value *= floors[floor] ** power
            total += scale * value
        return Fraction(total, denominator)

    def exponents(self) -> list[Vector]:
        """Return the monomials of the tables, in all the parameters."""
        exponents = monomials(len(self.free), self.length)
        if len(self.free) == self.parameters:
            return exponents
        spread = (dict(zip(self.free, exponent, strict=True)) for exponent in exponents)
        return [tuple([powers.get(i, 0) for i in range(self.parameters)]) for powers in spread]

    def constituent(self, point: Sequence[int]) -> Terms:
        """Return the polynomial that holds at the point, and after any shift by the periods."""
        if not self._supports(point):
            return {}
        exponents = self.exponents()
        items: list[tuple[Vector, Fraction]] = []
        for (modulus, selector, factors), (denominator, rows) in self.terms:
            row = rows[selector(point) % modulus if selector else 0]
            terms = {e: Fraction(c, denominator) for e, c in zip(exponents, row, strict=False) if c}
            for floor, power in factors:
                slope = [Fraction(c, floor.divisor) for c in floor.form[:-1]]
                line = affine(slope, floor(point) - dot(slope, point))
                for _ in range(power):
                    terms = multiply(terms.items(), line.items())
            items += terms.items()
        return collect(items)

    def periods(self) -> Vector:
        """Return for each parameter a shift that keeps the constituent; it may not be the least."""
        steps = [*self.congruences, *self.floors]
        steps += [
            Floor(p.selector.form, p.selector.divisor * p.modulus)
            for p, _ in self.terms
            if p.selector
        ]
        return tuple(
            [lcm(*[d // gcd(d, form[i]) for form, d in steps]) for i in range(self.parameters)]
        )

    def is_same(self, other: Formula, most_classes: int) -> bool | None:
        """Tell whether the functions are equal; None if that takes more classes of residues."""
        if self == other:
            return True
        waves = not (self.floors or other.floors)
        if waves and (self.free, self.congruences) == (other.free, other.congruences):
            return False
        periods = list(map(lcm, self.periods(), other.periods()))
        if any(self(point) != other(point) for point in _samples(self, other)):
            return False
        if prod(periods) > most_classes:
            return None
        classes = product(*map(range, periods))
        return all(self.constituent(point) == other.constituent(point) for point in classes)

    def to_data(self) -> Stored:
        """Return nested tuples of integers."""
        terms = [
            (modulus, selector and tuple(selector), tuple([(*f, e) for f, e in floors]), *table)
            for (modulus, selector, floors), table in self.terms
        ]
        return self.parameters, self.free, tuple(map(tuple, self.congruences)), tuple(terms)

    @classmethod
    def from_data(cls, data: Stored) -> Formula:
        """Invert :meth:`to_data`."""
        parameters, free, congruences, stored = data
        terms = [
            (
                Periodic(
                    m,
                    selector and Floor(*selector),
                    tuple([(Floor(f, d), e) for f, d, e in floors]),
                ),
                Table(*table),
            )
            for m, selector, floors, *table in stored
        ]
        return cls(parameters, free, tuple([Floor(*c) for c in congruences]), tuple(terms))


def _samples(*formulas: Formula) -> Iterator[Vector]:
    """Yield a few scattered points, on the sublattice of each formula."""
    for formula in formulas:
        n = formula.parameters
        congruences = tuple([(*form, divisor) for form, divisor in formula.congruences])
        chart = chart_of(Family(0, n, Weight(n), congruences=congruences))
        assert chart is not None
        for seed in range(1, 4):
            yield chart.embed([*[pow(3, 41 * seed + i, 2**61 - 1) for i in range(n)], 1])[:-1]
