"""From a series to the parts of its quasipolynomial and back, one order of root at a time."""

from __future__ import annotations

from math import gcd

from sage.rings.rational_field import QQ

from .._runtime.memory import require_memory
from . import periodic
from .cyclotomic import Poles, cover, denominator, expand_to, folds, poles_of
from .periodic import Part, Parts
from .polynomials import (
    ONE,
    ZERO,
    Exponents,
    Polynomial,
    clear_denominator,
    convert,
    from_integers,
    remainder,
    theta,
    times_product,
    typical_bits,
)


def parts_of_series(numerator: Polynomial, poles: Poles) -> Parts:
    """Return the quasipolynomial of the coefficients of a series."""
    exponents = cover(poles)
    bounds = poles_of(exponents)
    # Each factor of the denominator leaves about log(e) bits in the part of order e.
    height, factors = typical_bits(numerator), sum(exponents.values())
    sizes = [e * bounds[e] * (8 + (height + factors * e.bit_length()) // 8) for e in poles]
    require_memory(
        sum(sizes) + 12 * max(sizes, default=0),
        f"a quasipolynomial with roots of unity of order {max(poles, default=1)}",
        "ask for the first coefficients or for the virtual multiplicity",
    )
    highest = max(bounds.values(), default=0)
    above = folds(expand_to(numerator, poles, bounds), poles, highest)
    below = folds(times_product(ONE, exponents), poles, 2 * highest)
    terms = []
    for e, m in poles.items():
        # Near the primitive e-th roots of unity, the series is local/(1 - t^e)^bound.
        bound = bounds[e]
        cofactor = times_product(remainder(below[e], e, 2 * bound), {e: -bound})
        inverse = _lift_inverse(cofactor, _inverse_at_root(exponents, e), e, bound)
        local = remainder(remainder(above[e], e, bound) * inverse, e, bound)
        tables = _interpolate(times_product(local, {e: -bound}, e * bound), e, bound)
        terms.append((e, [periodic.primitive(table, e) for table in tables[:m]]))
    return periodic.collect(terms)


def additions_in_parts(poles: Poles, exponents: Exponents) -> int:
    """Estimate the work of :func:`parts_of_series` in additions, given the poles' ``cover``."""
    bounds = poles_of(exponents)
    return sum([(1200 + 25 * e) * (bounds[e] + len(exponents)) for e in poles])


def series_of_parts(parts: Parts) -> tuple[Polynomial, dict[int, int]]:
    """Return the numerator and the poles of the sum of q(k) t^k over k >= 0, in lowest terms."""
    poles = {e: len(part) for e, part in parts.items()}
    fractions = [_partial_fraction(part, e) for e, part in parts.items()] or [(ZERO, ONE)]
    while len(fractions) > 1:
        fractions.sort(key=lambda fraction: -fraction[1].degree())
        (a, b), (c, d) = fractions.pop(), fractions.pop()
        fractions.append((a * d + b * c, b * d))
    return fractions[0][0], poles


def _partial_fraction(part: Part, e: int) -> tuple[Polynomial, Polynomial]:
    """Return the numerator and the denominator of the series of one part."""
    below = convert(denominator({e: len(part)}))
    length = int(below.degree())
    values = ZERO
    for table in reversed(part):
        values = theta(values) + periodic.repeat(table, e, length)
    return values._mul_trunc_(below, length), below


def _inverse_at_root(exponents: Exponents, e: int) -> Polynomial:
    """Invert the product, less its factors 1 - t^e, at a primitive e-th root of unity."""
    inverse = ONE
    for u, a in exponents.items():
        if u % e == 0:
            inverse *= QQ(u // e) ** -a
            continue
        # If z has order n > 1, then 1/(1 - z) is the sum of -j z^j / n over 0 <= j < n.
        n = e // gcd(u, e)
        sawtooth = [0] * e
        for j in range(n):
            sawtooth[u * j % e] = n - 1 - 2 * j
        power = periodic.primitive(from_integers(sawtooth, 2 * n), e)
        while a:
            if a & 1:
                inverse = remainder(inverse * power, e)
            if a := a >> 1:
                power = remainder(power * power, e)
    return periodic.primitive(inverse, e)


def _lift_inverse(unit: Polynomial, inverse: Polynomial, e: int, m: int) -> Polynomial:
    """Lift an inverse modulo Psi_e to one modulo Psi_e^m, by Newton's iteration."""
    if m == 1:
        return inverse
    inverse = _lift_inverse(unit, inverse, e, (m + 1) // 2)
    error = remainder(remainder(unit, e, m) * inverse, e, m) - ONE
    return inverse - remainder(inverse * error, e, m)


def _interpolate(values: Polynomial, e: int, m: int) -> list[Polynomial]:
    """Return the tables of the quasipolynomial of period e with these first e*m values."""
    values, scale = clear_denominator(values)
    differences = []
    for j in reversed(range(m)):
        differences.append(values.truncate(e))
        values = (values >> e) - values.truncate(e * j)
    # Newton's formula by Horner's rule, for all residues r at once and without fractions:
    # step j multiplies by k - r - j*e, and theta multiplies by r.
    tables, weight = [differences.pop()], QQ.one()
    for j in reversed(range(m - 1)):
        weight *= e * (j + 1)
        step = QQ(j * e)
        times_k = [weight * differences[j], *tables]
        tables = [a - theta(b) - step * b for a, b in zip(times_k, [*tables, ZERO], strict=True)]
    return [table * (scale / weight) for table in tables]
