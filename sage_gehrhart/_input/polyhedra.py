"""Sage's polyhedra, cones and lattice polytopes as integer rows of the homogeneous space."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from math import inf
from typing import NamedTuple

from sage.geometry.cone import ConvexRationalPolyhedralCone
from sage.geometry.lattice_polytope import LatticePolytopeClass
from sage.geometry.polyhedron.base import Polyhedron_base
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.rational_field import QQ

from .._base.numbers import exact, integer
from .._base.types import Given, SagePolyhedron
from .._base.vectors import Rows, direction

#: Sage gets a floating-point polyhedron from cdd as text with ten digits.
_PRINTED_IN_FULL = 10**9


class Generators(NamedTuple):
    """A vertex ends with its denominator, and a ray or a line with 0."""

    coordinates: int
    vertices: Rows
    rays: Rows = ()
    lines: Rows = ()


def exact_polyhedron(polyhedron: Given) -> SagePolyhedron:
    """Return the rational polyhedron that a floating-point one states by whole numbers."""
    if not isinstance(polyhedron, Polyhedron_base):
        return polyhedron
    ring = polyhedron.base_ring()
    if ring.is_exact() or str(ring) == "Symbolic Ring":
        return polyhedron
    p = polyhedron
    representations = (
        {"ieqs": p.inequalities_list(), "eqns": p.equations_list()},
        {"vertices": p.vertices_list(), "rays": p.rays_list(), "lines": p.lines_list()},
    )
    # One of the two was given and the other rounded, but the polyhedron does not say which.
    found = []
    for given in representations:
        with suppress(TypeError):
            whole = {
                kind: [[integer(c, "") for c in row] for row in rows]
                for kind, rows in given.items()
            }
            entries = [abs(c) for rows in whole.values() for row in rows for c in row]
            if max(entries, default=0) < _PRINTED_IN_FULL:
                found.append(Polyhedron(**whole, ambient_dim=p.ambient_dim(), base_ring=QQ))
    if not found or found[0] != found[-1]:
        raise TypeError(
            f"the polyhedron has floating-point data ({ring}) other than whole numbers of up to "
            "nine digits; build it from integers and fractions with base_ring=QQ, or a "
            "MixedIntegerLinearProgram with solver='PPL'"
        )
    return found[0]


def _rows(vectors: Iterable[Given], *last: int) -> Rows:
    what = "the polyhedron's coordinates"
    return tuple([direction([*[exact(c, what) for c in v], *last]) for v in vectors])


def generators_of(polyhedron: Given) -> Generators:
    """Return the vertices, rays and lines."""
    if isinstance(polyhedron, Polyhedron_base):
        kinds: list[list[Given]] = [[], [], []]
        for generator in polyhedron.Vrepresentation():
            kinds[generator.is_ray() + 2 * generator.is_line()].append(generator.vector().list())
        size = int(polyhedron.ambient_dim())
        return Generators(size, _rows(kinds[0], 1), _rows(kinds[1], 0), _rows(kinds[2], 0))
    if isinstance(polyhedron, ConvexRationalPolyhedralCone):
        size = int(polyhedron.lattice_dim())
        rays, lines = _rows(polyhedron.rays(), 0), _rows(polyhedron.lines(), 0)
        return Generators(size, _rows([[0] * size], 1), rays, lines)
    if isinstance(polyhedron, LatticePolytopeClass):
        return Generators(int(polyhedron.lattice_dim()), _rows(polyhedron.vertices(), 1))
    raise TypeError(
        f"expected a Polyhedron, a Cone or a LatticePolytope, not {type(polyhedron).__name__}; "
        "for lists, use from_vertices or from_constraints, and for text from_relations"
    )


def constraints_of(polyhedron: SagePolyhedron, most: float = inf) -> tuple[Rows, Rows] | None:
    """Return the facets, if there are at most so many, and the equations."""
    if isinstance(polyhedron, Polyhedron_base):
        facets = [h.vector() for h in polyhedron.inequality_generator()]
        equations = [h.vector() for h in polyhedron.equation_generator()]
    elif isinstance(polyhedron, ConvexRationalPolyhedralCone):
        facets = [(0, *normal) for normal in polyhedron.facet_normals()]
        equations = [(0, *normal) for normal in polyhedron.orthogonal_sublattice().basis()]
    else:
        return None
    if len(facets) > most:
        return None
    try:
        return _rows((*a, b) for b, *a in facets), _rows((*a, b) for b, *a in equations)
    except ValueError:
        # Over a number field, a rational facet may come with an irrational multiple of its form.
        return None
