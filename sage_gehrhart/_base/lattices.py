"""Sublattices of Z^n as plain rows. Every basis returned is in Hermite form, and so unique."""

from __future__ import annotations

from collections.abc import Sequence

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ

from .types import SageMatrix
from .vectors import Rows, identity, unit

RowsLike = Sequence[Sequence[int]]


def as_matrix(rows: RowsLike, width: int) -> SageMatrix:
    """Return a Sage matrix over the integers, which may have no rows."""
    return matrix(ZZ, len(rows), width, [a for row in rows for a in row])


def rows_of(integers: SageMatrix) -> Rows:
    """Invert :func:`as_matrix`."""
    return tuple(tuple(map(int, row)) for row in integers.rows())


def basis_of(generators: SageMatrix) -> Rows:
    """Return the basis of the lattice that the rows of a Sage matrix generate."""
    # Sage's default, and its search for zero rows, call PARI, which works in the main thread only.
    return tuple(row for row in rows_of(generators.hermite_form(algorithm="flint")) if any(row))


def kernel(equations: RowsLike, width: int, within: RowsLike | None = None) -> Rows:
    """Return a basis of the solutions in the lattice ``within``, by default the whole one."""
    if not equations:
        return identity(width) if within is None else basis_of(as_matrix(within, width))
    forms = as_matrix(equations, width)
    if len(equations) > width:
        # The Gram matrix has the same kernel, and is small.
        forms = forms.T * forms
    lattice = as_matrix(identity(width) if within is None else within, width)
    # The rows of a Hermite form that start with enough zeros are a Hermite form themselves.
    count = forms.nrows()
    rows = basis_of((lattice * forms.T).augment(lattice))
    return tuple(row[count:] for row in rows if not any(row[:count]))


def solve_congruences(lattice: RowsLike, congruences: RowsLike, width: int) -> Rows:
    """Return a basis of the points of a lattice that satisfy rows ending with their modulus."""
    basis = basis_of(as_matrix(lattice, width))
    for congruence in congruences:
        # One more coordinate holds the multiple of the modulus.
        lifted = [*((*row, 0) for row in basis), unit(width, width + 1)]
        solutions = kernel([congruence], width + 1, lifted)
        basis = basis_of(as_matrix([row[:-1] for row in solutions], width))
    return basis
