"""What is known of a set without its vertices and facets."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from .._base.vectors import Rows, Vector, dot, identity
from .._input.description import Description
from .._kernels import _native
from .system import kernel, step_of


class Outline(Protocol):
    """A ``GradedMonoid`` and a ``System`` are outlines too."""

    @property
    def rank(self) -> int:
        """The dimension of the cone; 0 for an empty set as well."""

    @property
    def empty(self) -> bool:
        """Whether not even the origin belongs to the set."""

    @property
    def basis(self) -> Rows:
        """A basis of the lattice points in the cone's span."""

    @property
    def step(self) -> int:
        """The gcd of their degrees."""

    @property
    def interior(self) -> Vector:
        """A point of the closed cone's relative interior."""


class _Spanned(NamedTuple):
    rank: int
    empty: bool
    basis: Rows
    step: int
    interior: Vector


def outline_of_generators(description: Description) -> Outline | None:
    """Return the outline if the generators have positive degrees and nothing cuts their cone."""
    d, generators = description, description.generators
    if not generators or any(dot(d.grading, g) <= 0 for g in generators):
        return None
    if d.inequalities or d.strict or d.equations:
        values = _native.products((*d.strict, *d.inequalities), generators)
        if any(min(row) < 0 for row in values) or not all(map(any, values[: len(d.strict)])):
            return None
        if any(map(any, _native.products(d.equations, generators))):
            return None
    basis = identity(d.ambient)
    equations = kernel(generators, basis)
    if equations or d.lattice is not None:
        basis = kernel(equations, basis if d.lattice is None else d.lattice)
        if len(basis) + len(equations) < d.ambient:
            return None
    step = step_of([dot(d.grading, row) for row in basis])
    return _Spanned(len(basis), False, basis, step, tuple(map(sum, zip(*generators, strict=True))))
