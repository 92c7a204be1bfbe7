"""Sums of fractions over binomials 1 - t^u in several variables, in lowest terms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from math import prod
from operator import add

import numpy as np
from sage.rings.rational_field import QQ

from .._base.primes import divisors
from .._base.types import Polynomial, RationalFunction, SageRing, Scalar
from .._base.vectors import Vector, split_line
from .._results.cyclotomic import denominator
from .._results.polynomials import RING
from .._runtime.memory import require_memory
from .._weight.terms import Terms
from .decomposition import ADVICE
from .family import pivot
from .types import Multivariate

#: Numerators by their denominators, which give each exponent u of a factor 1 - t^u its power.
Fractions = dict[frozenset[tuple[Vector, int]], Terms]


def as_fraction(fractions: Fractions, divisor: int, ring: SageRing) -> RationalFunction:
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
    below, on_line = ring.one(), _restriction(above)
    for (line, e), power in factors.items():
        cyclotomic = denominator({e: 1})
        factor, probe = _homogenized(cyclotomic.list(), line, ring), on_line(line)
        # A division that fails is slow, and one line of terms rules out nearly all of those.
        while power and not probe % cyclotomic and not (division := above.quo_rem(factor))[1]:
            above, probe, power = division[0], probe // cyclotomic, power - 1
        below *= factor**power
    common = [min(column) for column in zip(*above.exponents(), strict=True)]
    shift = list(map(add, lowest, common))
    above = above // ring.monomial(*common) * ring.monomial(*[max(c, 0) for c in shift])
    below *= ring.monomial(*[max(-c, 0) for c in shift])
    return field._element_class(
        field, above * QQ((sign, divisor)), below, coerce=False, reduce=False
    )


def _restriction(polynomial: Multivariate) -> Callable[[Vector], Polynomial]:
    """Return the function that gives the terms along a direction u, as a polynomial in t^u."""
    coefficients = polynomial.coefficients()
    steps = np.array(list(map(tuple, polynomial.exponents())), np.int64)
    steps -= steps[len(steps) // 2].copy()

    def on_line(u: Vector) -> Polynomial:
        powers = steps[:, pivot(u)] // u[pivot(u)]
        found = np.flatnonzero((steps == np.outer(powers, u)).all(axis=1))
        least = powers[found].min()
        return RING({int(powers[i] - least): coefficients[i] for i in found})

    return on_line


def _homogenized(coefficients: Sequence[Scalar], u: Vector, ring: SageRing) -> Multivariate:
    """Return a polynomial at t^u, times the least monomial that clears the negative powers."""
    top = len(coefficients) - 1
    exponents = (tuple([k * c + top * max(-c, 0) for c in u]) for k in range(top + 1))
    return ring({e: c for e, c in zip(exponents, coefficients, strict=True) if c})


def _over_one_power(
    sums: dict[Vector, Multivariate], factor: Multivariate, top: int
) -> dict[Vector, Multivariate]:
    """Bring numerators over the top power of their denominators' last factor, by Horner's rule."""
    groups: dict[Vector, dict[int, Multivariate]] = {}
    for powers, numerator in sums.items():
        groups.setdefault(powers[:-1], {})[powers[-1]] = numerator
    result = {}
    for rest, numerators in groups.items():
        total = factor.parent().zero()
        for power in range(min(numerators), top + 1):
            total = total * factor + numerators.get(power, 0)
        result[rest] = total
    return result


def _require_numerator(fractions: Fractions, tops: dict[Vector, int]) -> None:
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
