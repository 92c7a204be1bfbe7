"""
Arithmetic in ``QQ['t']`` with products of powers of 1 - t^u, in nearly linear time.

Such a product is a dict ``{u: a}`` of exponents, which may be negative.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import SupportsIndex

from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Expression

from .._base.types import Polynomial, SageRational, SageRing, Scalar, Variable
from .._runtime.memory import require_memory

Exponents = Mapping[int, int]

RING = PolynomialRing(QQ, "t")
INTEGER_RING = PolynomialRing(ZZ, "t")
ONE: Polynomial = RING.one()
ZERO: Polynomial = RING.zero()

# Up to this length the number of calls matters, not the arithmetic.
SHORT = 200
# One product in FLINT costs about as much as this many shifted additions.
_PASSES_PER_PRODUCT = 16


def polynomial_ring(variable: Variable) -> SageRing:
    """Return ``QQ[variable]``, for the user's name, symbolic variable or generator of a ring."""
    if not isinstance(variable, str) and not _is_variable(variable):
        raise TypeError(
            "the variable must be a name such as 't', a symbolic variable or the generator of a "
            f"ring, not {variable!r}"
        )
    if not (name := str(variable)).isidentifier():
        raise ValueError(f"the variable must be one name such as 't', not {variable!r}")
    return RING if name == "t" else PolynomialRing(QQ, name)


def _is_variable(value: object) -> bool:
    if isinstance(value, Expression):
        return bool(value.is_symbol())
    try:
        return isinstance(value, Element) and str(value) in value.parent().variable_names()
    except (AttributeError, ValueError):  # Its parent has no variables.
        return False


def convert(polynomial: Polynomial, ring: SageRing = RING) -> Polynomial:
    """Copy a polynomial over ZZ or QQ into ``ring``, whatever its variable."""
    # Calling the ring would go through a Python object for each coefficient.
    return polynomial if polynomial.parent() is ring else RING.element_class(ring, polynomial)


def from_integers(
    coefficients: Sequence[SupportsIndex | SageRational], divisor: Scalar = 1
) -> Polynomial:
    """Return the polynomial with these integer coefficients, divided by ``divisor``."""
    polynomial = convert(INTEGER_RING(list(map(Integer, coefficients))))
    return polynomial if divisor == 1 else polynomial * ~QQ(divisor)


def from_rationals(coefficients: Sequence[Scalar]) -> Polynomial:
    """Return the polynomial with these coefficients; Sage's way is quadratic in their number."""
    rationals = [QQ(c) for c in coefficients]
    divisor = ZZ.one()
    for d in {c.denominator() for c in rationals}:
        divisor = divisor.lcm(d)
    return from_integers([c * divisor for c in rationals], divisor)


def to_data(polynomial: Polynomial) -> tuple[list[int], int]:
    """Return the arguments of :func:`from_integers`, as Python integers."""
    return [int(c) for c in polynomial.numerator().list()], int(polynomial.denominator())


def clear_denominator(polynomial: Polynomial) -> tuple[Polynomial, SageRational]:
    """Return an integral multiple, whose sums need no gcds, and the factor that undoes it."""
    return convert(polynomial.numerator()), ~polynomial.denominator()


def theta(polynomial: Polynomial) -> Polynomial:
    """Multiply the coefficient of t^r by r."""
    return polynomial._derivative() << 1


def shifted(polynomial: Polynomial, n: int) -> Polynomial:
    """Multiply by t^n, for n >= 0."""
    if not (n and polynomial):
        return polynomial
    _require_length(n, 0)
    return polynomial << n


def inflate(polynomial: Polynomial, g: int) -> Polynomial:
    """Substitute t^g for t."""
    if g == 1 or polynomial.degree() < 1:
        return polynomial
    _require_length(int(polynomial.degree()) * g + 1, 0)
    terms = {g * i: c for i, c in enumerate(polynomial.numerator().list()) if c}
    return convert(INTEGER_RING(terms)) * ~polynomial.denominator()


def times_product(
    polynomial: Polynomial, exponents: Exponents, length: int | None = None
) -> Polynomial:
    """
    Multiply by the product of the (1 - t^u)^a, as a power series modulo t^length.

    Without a length, the result must be known to be a polynomial.
    """
    if length is None:
        length = int(polynomial.degree()) + 1 + sum(u * a for u, a in exponents.items())
    if length <= 0 or not polynomial:
        return ZERO
    # Multiplying before dividing keeps the coefficients small.
    factors = sorted(((a, u) for u, a in exponents.items() if a and u < length), reverse=True)
    if length <= SHORT:
        for a, u in factors:
            polynomial = polynomial._mul_trunc_(_short_binomial_series(u, a, length), length)
        return polynomial.truncate(length)

    growth = max((_binomial_bits(a, length // u) for a, u in factors), default=0)
    _require_length(length, growth + typical_bits(polynomial))
    result, scale = clear_denominator(polynomial.truncate(length))
    for sign in (1, -1):
        heavy = []
        for a, u in factors:
            if a * sign < 0:
                continue
            # 1/(1 - y) = (1 + y)(1 + y^2)(1 + y^4)...
            steps = [u << j for j in range(1 if a > 0 else ((length - 1) // u).bit_length())]
            if abs(a) * len(steps) > _PASSES_PER_PRODUCT:
                heavy.append((u, abs(a)))
                continue
            for step in steps * abs(a):
                shifted = result.truncate(length - step) << step
                result = result - shifted if a > 0 else result + shifted
        if heavy:
            result = result._mul_trunc_(_power_product(heavy, sign, length), length)
    return result if scale == 1 else result * scale


def _power_product(factors: list[tuple[int, int]], sign: int, length: int) -> Polynomial:
    """Return the product of the (1 - t^u)^(sign*a) modulo t^length."""
    if len(factors) == 1:
        return _binomial_series(factors[0][0], sign * factors[0][1], length)
    left, right = (_power_product(factors[i::2], 1, length) for i in range(2))
    product = left._mul_trunc_(right, length)
    return product if sign > 0 else product.inverse_series_trunc(length)


def remainder(polynomial: Polynomial, e: int, m: int = 1) -> Polynomial:
    """Reduce modulo (1 - t^e)^m."""
    degree = int(polynomial.degree())
    if degree < e * m:
        return polynomial
    if degree < SHORT:
        return polynomial % _short_binomial_series(e, m, SHORT)
    result, scale = clear_denominator(polynomial)
    # Each modulus is a multiple of the next, and halves the length.
    for j in reversed(range((degree // (e * m)).bit_length())):
        u = e << j
        high = result >> (u * m)
        if m == 1:
            result = result.truncate(u) + high
        elif high:
            top = int(high.degree())
            quotient = _reverse(times_product(high.reverse(), {u: -m}, top + 1), top)
            result = result.truncate(u * m) - (-1) ** m * times_product(quotient, {u: m}, u * m)
    return result if scale == 1 else result * scale


def typical_bits(polynomial: Polynomial) -> int:
    """Estimate the size of a coefficient from a few of them."""
    degree = polynomial.degree()
    return max(int(polynomial[degree * i // 4].height().nbits()) for i in range(5))


def coefficient_bytes(bits: int) -> int:
    """Return the space for one coefficient; FLINT keeps a small one in a single word."""
    return 8 if bits < 62 else 40 + bits // 8


def _reverse(polynomial: Polynomial, degree: int) -> Polynomial:
    # The argument of Sage's own method has meant a length in some releases.
    return polynomial.reverse() << (degree - polynomial.degree())


def _binomial_series(u: int, a: int, length: int) -> Polynomial:
    """Return (1 - t^u)^a modulo t^length."""
    count = (length - 1) // u
    terms = {0: 1}
    c = 1
    for j in range(count if a < 0 else min(a, count)):
        c = c * (j - a) // (j + 1)
        terms[u * (j + 1)] = c
    return convert(INTEGER_RING(terms))


_short_binomial_series = lru_cache(maxsize=1024)(_binomial_series)


def _binomial_bits(a: int, terms: int) -> int:
    """Estimate the size of the largest of the first coefficients of (1 - y)^a."""
    low, high = sorted((a // 2 if a > 0 else -a - 1, terms))
    return a if 0 < a <= 2 * terms else low * (1 + (high // max(low, 1)).bit_length())


def _require_length(length: int, bits: int) -> None:
    # A product has several copies alive.
    require_memory(
        5 * length * coefficient_bytes(bits),
        f"a polynomial with {ZZ(length)} coefficients",
        "ask for fewer coefficients, for single values or for the virtual multiplicity",
    )
