"""Sparse polynomials as dictionaries from exponents to coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import prod
from operator import add
from typing import Any, TypeAlias

from .._base.vectors import Vector, unit

#: An ``int``, a ``Fraction`` or an element of a Sage ring.
Scalar: TypeAlias = Any
Terms = dict[Vector, Scalar]
Items = Iterable[tuple[Vector, Scalar]]


def collect(items: Items) -> Terms:
    """Add up like terms and drop the zeros."""
    terms: Terms = {}
    for exponents, coefficient in items:
        terms[exponents] = terms.get(exponents, 0) + coefficient
    return {exponents: c for exponents, c in terms.items() if c}


def multiply(left: Items, right: Items) -> Terms:
    """Return the product."""
    right = list(right)
    return collect((tuple(map(add, a, b)), c * d) for a, c in left for b, d in right)


def affine(linear: Sequence[Scalar], constant: Scalar = 0) -> Terms:
    """Return the polynomial with this linear part and constant term."""
    length = len(linear)
    terms = {unit(i, length): c for i, c in enumerate(linear) if c}
    if constant:
        terms[(0,) * length] = constant
    return terms


def evaluate(items: Items, point: Sequence[Scalar]) -> Scalar:
    """Return the value at a point."""
    return sum(c * prod(map(pow, point, exponents)) for exponents, c in items)


def substitute(items: Items, images: Sequence[Terms], variables: int) -> Terms:
    """Put polynomials in ``variables`` new variables in place of the old ones."""
    one = {(0,) * variables: 1}
    powers = [[one] for _ in images]
    result: list[tuple[Vector, Scalar]] = []
    for exponents, coefficient in items:
        term = {(0,) * variables: coefficient}
        for image, known, exponent in zip(images, powers, exponents, strict=True):
            while len(known) <= exponent:
                known.append(multiply(known[-1].items(), image.items()))
            if exponent:
                term = multiply(term.items(), known[exponent].items())
        result.extend(term.items())
    return collect(result)
