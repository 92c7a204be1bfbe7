"""One late coefficient of a series, without its partial fractions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from math import comb
from operator import add

from sage.rings.rational_field import QQ

from .._base.types import SageRational
from .polynomials import Exponents, Polynomial, to_data


def extrapolated(values: Sequence[SageRational], x: int) -> SageRational:
    """Return the value at ``x >= len(values)`` of the polynomial with these values at 0, 1, ..."""
    count = len(values)
    # In Lagrange's formula, each weight comes from the one before it.
    total, weight = QQ.zero(), comb(x - 1, max(count - 1, 0)) * (1 if count % 2 else -1)
    for j, value in enumerate(values):
        total += weight * value
        if j + 1 < count:
            weight = -weight * (x - j) * (count - 1 - j) // ((x - j - 1) * (j + 1))
    return total


def _halvings(exponents: Exponents, k: int) -> Iterator[tuple[list[int], int]]:
    """Yield the odd u of the denominator's factors 1 - t^u, and the degree, as it is halved."""
    while k:
        yield [u for u, a in exponents.items() if u % 2 for _ in range(a)], k
        halved: Counter[int] = Counter()
        for u, a in exponents.items():
            halved[u if u % 2 else u // 2] += a
        exponents, k = halved, k // 2


def additions_in_halving(length: int, exponents: Exponents, k: int) -> int:
    """Count the work of :func:`by_halving` for a numerator of this length."""
    total = length
    for odd, degree in _halvings(exponents, k):
        length = min(length + sum(odd), degree + 1)
        total, length = total + length * len(odd), length // 2 + 1
    return total


def by_halving(numerator: Polynomial, exponents: Exponents, k: int) -> SageRational:
    """
    Return the coefficient of t^k in the numerator over the product of the (1 - t^u)^a, for a > 0.

    As Bostan and Mori do, make the denominator even and keep the terms that have the parity of k.
    """
    terms, divisor = to_data(numerator)
    for odd, degree in _halvings(exponents, k):
        for u in odd:
            if u <= degree:
                terms = list(map(add, terms + [0] * u, [0] * u + terms))
        terms = terms[degree % 2 : degree + 1 : 2]
    return QQ((terms[0] if terms else 0, divisor))
