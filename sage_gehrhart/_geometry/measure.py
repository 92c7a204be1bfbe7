"""The Euclidean measure of a cone's slices."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import isqrt

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .._base.types import Algebraic
from .._base.vectors import Rows, dot


def covolume(basis: Rows, grading: Sequence[Fraction | int]) -> Algebraic:
    """Return the Euclidean volume of a cell of the lattice of degree 0: in QQ, or else in AA."""
    if len(basis) <= 1:
        return QQ.one()
    degrees = matrix(ZZ, [[int(dot(grading, row))] for row in basis])
    transformation = degrees.hermite_form(algorithm="flint", transformation=True)[1]
    cell = transformation[1:] * matrix(ZZ, list(basis))
    square = int((cell * cell.transpose()).det())
    if isqrt(square) ** 2 == square:
        return QQ(isqrt(square))
    from sage.rings.qqbar import AA

    return AA(square).sqrt()
