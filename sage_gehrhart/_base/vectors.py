"""Integer vectors as tuples, which cost far less to create than Sage's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from operator import mul
from typing import Any

from sage.rings.integer import Integer

Vector = tuple[int, ...]
Rows = tuple[Vector, ...]


def dot(a: Iterable[Any], b: Iterable[Any]) -> Any:
    """Return the scalar product."""
    return sum(map(mul, a, b))


def unit(index: int, length: int) -> Vector:
    """Return a unit vector."""
    return (0,) * index + (1,) + (0,) * (length - index - 1)


@lru_cache(maxsize=16)
def identity(size: int) -> Rows:
    """Return the unit vectors."""
    return tuple([unit(i, size) for i in range(size)])


def negated(vector: Iterable[int]) -> Vector:
    """Return the opposite vector."""
    return tuple([-c for c in vector])


def primitive(vector: Sequence[int]) -> Vector:
    """Return the shortest integer vector with the same direction; zero stays zero."""
    divisor = gcd(*vector)
    return tuple(vector) if divisor <= 1 else tuple([c // divisor for c in vector])


def direction(vector: Sequence[Fraction | int]) -> Vector:
    """Return the shortest integer vector with the direction of a rational one."""
    # Most vectors have no fractions, which `gcd` refuses.
    with suppress(TypeError):
        return primitive(vector)  # type: ignore[arg-type]
    common = lcm(*[c.denominator for c in vector])
    return primitive([c.numerator * (common // c.denominator) for c in vector])


def split_line(vector: Sequence[int]) -> tuple[int, Vector]:
    """Write a nonzero vector as a multiple of a primitive one whose first entry is positive."""
    multiple = gcd(*vector)
    if next(c for c in vector if c) < 0:
        multiple = -multiple
    return multiple, tuple([c // multiple for c in vector])


def bezout(numbers: Sequence[int]) -> Vector:
    """Return integers whose scalar product with the numbers is their gcd."""
    divisor = Integer(0)
    factors: list[int] = []
    for number in numbers:
        divisor, old, new = divisor.xgcd(number)
        factors = [*[int(old) * x for x in factors], int(new)]
    return tuple(factors)


class Span:
    """A growing list of linearly independent vectors."""

    def __init__(self) -> None:
        self.vectors: list[Vector] = []
        # Each row is an echelon vector, its pivot, and its combination of `vectors`.
        self._echelon: list[tuple[list[int], int, list[int]]] = []

    def _reduce(self, vector: Sequence[int]) -> tuple[list[int], int, list[int]]:
        """Return ``rest, scale, used`` with rest = scale * vector + used . vectors."""
        rest, scale, used = list(vector), 1, [0] * len(self.vectors)
        for row, pivot, combination in self._echelon:
            if b := rest[pivot]:
                a = row[pivot]
                rest = [a * x - b * y for x, y in zip(rest, row, strict=True)]
                used = [a * x for x in used]
                for i, y in enumerate(combination):
                    used[i] -= b * y
                scale *= a
                if (divisor := gcd(scale, *used)) > 1:
                    rest, used = [x // divisor for x in rest], [x // divisor for x in used]
                    scale //= divisor
        return rest, scale, used

    def add(self, vector: Vector) -> bool:
        """Append the vector if it lies outside the span, and say whether it did."""
        rest, scale, used = self._reduce(vector)
        pivot = next((i for i, c in enumerate(rest) if c), None)
        if pivot is not None:
            self._echelon.append((rest, pivot, [*used, scale]))
            self.vectors.append(vector)
        return pivot is not None

    def coordinates(self, vector: Vector) -> list[Fraction]:
        """Return the coefficients of a vector that lies in the span."""
        _, scale, used = self._reduce(vector)
        return [Fraction(-c, scale) for c in used]
