"""The names that Sage gives to measures on a polytope, as multiples of the lattice measure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import factorial
from typing import TYPE_CHECKING, TypeAlias

from sage.geometry.polyhedron.base import Polyhedron_base
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from .._base.types import Algebraic, Given, SagePolyhedron, SageRational
from .._base.vectors import direction
from .._geometry.measure import covolume
from .._geometry.system import kernel
from .description import Description

if TYPE_CHECKING:
    from .._planning.problem import Problem

#: ``'induced_nonnormalized'`` depends on the order in which a Sage polyhedron has its vertices. So
#: a flat polytope that a user gave is kept, or in a pickle its :func:`gram_determinant`.
Frame: TypeAlias = "SagePolyhedron | SageRational | None"

_MEASURES = ("ambient", "induced_rational", "induced_lattice", "induced_nonnormalized")


def frame_of(polyhedron: Given, description: Description) -> Frame:
    """Return the polyhedron if its order of vertices can matter."""
    whole = description.polytope and description.lattice is None
    if whole and isinstance(polyhedron, Polyhedron_base) and polyhedron.n_equations():
        exact = polyhedron.base_ring().is_exact()
        return polyhedron if exact and polyhedron.n_vertices() > 3 else None
    return None


def gram_determinant(frame: Frame) -> SageRational | None:
    """Return the squared volume of the parallelepiped on a polytope's ``an_affine_basis()``."""
    if not isinstance(frame, Polyhedron_base):
        return frame
    if not frame.is_compact():
        return None
    first, *others = (vertex.vector() for vertex in frame.an_affine_basis())
    return _squared_volume([other - first for other in others], len(first))


def scaling(measure: str, problem: Problem, frame: Frame) -> Callable[[SageRational], Algebraic]:
    """Return the map from an integral in the lattice measure to that in the named one."""
    if measure not in ("lattice", "induced", *_MEASURES):
        raise ValueError(
            f"`measure` must be 'lattice' or 'induced', or one of {_MEASURES}, not {measure!r}"
        )
    factors: list[Algebraic] = []

    def scale(value: SageRational) -> Algebraic:
        if not value or measure in ("lattice", "induced_rational"):
            return value
        if not factors:
            factors.append(_factor(measure, problem, frame))
        return value * factors[0]

    return scale


def _factor(measure: str, problem: Problem, frame: Frame) -> Algebraic:
    dimension, description = problem.rank - 1, problem.description
    flat = dimension < description.coordinates
    if measure == "induced_lattice":
        return factorial(dimension)
    if measure == "ambient" and flat:
        return 0
    basis = problem.lattice_basis()
    if measure != "induced_nonnormalized" or not flat:
        return covolume(basis, description.grading)
    cell = kernel([direction(description.grading)], basis)
    gram = gram_determinant(frame) or gram_determinant(_polytope(problem))
    # Both volumes belong to one subspace, so their product is rational.
    return QQ(_squared_volume(cell, description.ambient) * gram).sqrt()


def _squared_volume(edges: Sequence[Sequence[Given]], width: int) -> Algebraic:
    rows = matrix(QQ, len(edges), width, list(map(list, edges)))
    return (rows * rows.T).det(algorithm="flint")


def _polytope(problem: Problem) -> SagePolyhedron:
    monoid, size = problem.monoid, problem.description.coordinates
    rays = zip(map(monoid.embed, monoid.rays), monoid.degrees, strict=True)
    return Polyhedron([[QQ((c, d * monoid.step)) for c in ray[:size]] for ray, d in rays])
