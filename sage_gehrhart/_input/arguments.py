"""Check a user's arguments, and turn them into a ``Description``."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sage.geometry.cone import ConvexRationalPolyhedralCone
from sage.geometry.lattice_polytope import LatticePolytopeClass
from sage.geometry.polyhedron.base import Polyhedron_base
from sage.modules.free_module import FreeModule_generic

from .._base.numbers import entries_of, exact, exact_row, integer
from .._base.vectors import Rows, direction, dot
from .._geometry.monoid import not_graded
from .._geometry.symmetry import prefer_signs
from .._weight.conversion import convert_weight
from .description import Description

_AFFINE = "rows [b, a1, ..., an]"


def _listed(rows: Any, what: str) -> list[Any]:
    if (entries := list(rows) if isinstance(rows, set) else entries_of(rows)) is None:
        raise TypeError(f"{what} must be a list, not {rows!r:.60}")
    return entries


def _length(rows: list[Any], what: str) -> int:
    if (first := entries_of(rows[0])) is None:
        raise TypeError(f"{what} must be a list of rows, but it contains {rows[0]!r:.60}")
    # The row may have been an iterator.
    rows[0] = first
    return len(first)


def _homogeneous(rows: Any, space: Description, what: str) -> Rows:
    """Turn rows [b, a1, ..., an] into forms on the homogeneous space."""
    forms = []
    for row in _listed(rows, what):
        b, *a = exact_row(row, space.coordinates + 1, what, _AFFINE)
        if b and not space.polytope:
            raise ValueError(
                f"with a grading the set must be a cone with apex 0, but a row of {what} has the "
                f"constant term {b}; make it 0, or leave out `grading` for a polytope"
            )
        forms.append(direction([*a, b] if space.polytope else a))
    return tuple(forms)


def _space(
    size: int, weight: Any, grading: Any, lattice: Any, strict: Any, dilation: Any
) -> Description:
    """Return the description of all of space, with everything but the cone itself."""
    polytope = grading is None
    degrees = [0] * size + [1]
    if not polytope:
        row = exact_row(grading, size, "`grading`", "a list of integers")
        degrees = [integer(c, "`grading`") for c in row]
    basis = None
    if lattice is not None:
        rows = lattice.basis() if isinstance(lattice, FreeModule_generic) else lattice
        basis = tuple(
            tuple([integer(c, "`lattice`") for c in exact_row(row, size, "`lattice`", "rows")])
            + (0,) * polytope
            for row in _listed(rows, "`lattice`")
        )
        basis += (tuple(degrees),) * polytope
    variables = size + (polytope or dilation is not None)
    space = Description(
        size + polytope,
        tuple(degrees),
        convert_weight(weight, size, variables, dilation),
        lattice=basis,
        polytope=polytope,
    )
    if isinstance(strict, tuple) and not strict:
        return space
    return replace(space, strict=_homogeneous(strict, space, "`strict`"))


def from_constraints(ieqs: Any, eqns: Any, weight: Any, grading: Any, *options: Any) -> Description:
    """Describe the solutions of inequalities and equations."""
    ieqs, eqns = _listed(ieqs, "`ieqs`"), _listed(eqns, "`eqns`")
    if ieqs or eqns:
        size = _length(ieqs or eqns, "`ieqs`" if ieqs else "`eqns`") - 1
        if size < 0:
            raise ValueError(f"the constraints need {_AFFINE}, but the first one is empty")
    elif grading is not None:
        size = len(grading := entries_of(grading) or [])
    else:
        raise ValueError("without `ieqs` or `eqns` the polyhedron is unbounded; give constraints")
    space = _space(size, weight, grading, *options)
    return replace(
        space,
        inequalities=_homogeneous(ieqs, space, "`ieqs`"),
        equations=_homogeneous(eqns, space, "`eqns`"),
    )


def from_vertices(vertices: Any, weight: Any, *options: Any) -> Description:
    """Describe the convex hull of points."""
    vertices = _listed(vertices, "`vertices`")
    if not vertices:
        raise ValueError(
            "without `vertices` the dimension is unknown; use Polyhedron(ambient_dim=n)"
        )
    size = _length(vertices, "`vertices`")
    points = (exact_row(vertex, size, "`vertices`", "points") for vertex in vertices)
    generators = tuple([direction([*point, 1]) for point in points])
    return replace(_space(size, weight, None, *options), generators=generators)


def _points(points: Iterable[Any]) -> list[list[Any]]:
    return [[exact(c, "the polyhedron's coordinates") for c in point] for point in points]


def from_polyhedron(polyhedron: Any, weight: Any, grading: Any, *options: Any) -> Description:
    """Describe a Sage polyhedron, cone or lattice polytope."""
    if isinstance(polyhedron, Polyhedron_base):
        if not polyhedron.base_ring().is_exact() and str(polyhedron.base_ring()) != "Symbolic Ring":
            raise TypeError(
                f"the polyhedron has floating-point data ({polyhedron.base_ring()}); "
                "build it from integers and fractions, with base_ring=QQ"
            )
        size = polyhedron.ambient_dim()
        kinds: list[list[Any]] = [[], [], []]
        for generator in polyhedron.Vrepresentation():
            kinds[generator.is_ray() + 2 * generator.is_line()].append(generator.vector().list())
        vertices, rays, lines = map(_points, kinds)
    elif isinstance(polyhedron, ConvexRationalPolyhedralCone):
        size = polyhedron.lattice_dim()
        vertices, rays, lines = (
            [[0] * size],
            _points(polyhedron.rays()),
            _points(polyhedron.lines()),
        )
    elif isinstance(polyhedron, LatticePolytopeClass):
        size, vertices, rays, lines = (
            polyhedron.lattice_dim(),
            _points(polyhedron.vertices()),
            [],
            [],
        )
    else:
        raise TypeError(
            f"expected a Polyhedron, a Cone or a LatticePolytope, not {type(polyhedron).__name__}; "
            "for lists, use from_vertices or from_constraints"
        )
    space = _space(int(size), weight, grading, *options)
    for line in lines:
        raise not_graded(space, direction(line), line=True)
    for ray in map(direction, rays):
        if space.polytope or dot(space.grading, ray) <= 0:
            raise not_graded(space, ray, line=False)
    if space.polytope:
        generators = tuple([direction([*vertex, 1]) for vertex in vertices])
    elif not vertices:
        # No point satisfies 0 > 0.
        return replace(space, generators=(), strict=((0,) * space.ambient,))
    elif len(vertices) > 1 or any(vertices[0]):
        raise ValueError(
            "with a grading the polyhedron must be a cone with apex 0, but it has the vertex "
            f"({', '.join(map(str, next(filter(any, vertices))))}); "
            "leave out `grading` for a polytope"
        )
    else:
        generators = tuple(map(direction, rays))
    return _shorter(replace(space, generators=generators), polyhedron)


def _shorter(description: Description, polyhedron: Any) -> Description:
    """Use the facets if there are fewer: the hull is quicker, and they show the symmetries."""
    generators = description.generators or ()
    if len(generators) <= 8:
        return description
    if isinstance(polyhedron, Polyhedron_base):
        rows = [h.vector() for h in polyhedron.inequality_generator()]
        equations = [h.vector() for h in polyhedron.equation_generator()]
    elif isinstance(polyhedron, ConvexRationalPolyhedralCone):
        rows = [(0, *normal) for normal in polyhedron.facet_normals()]
        equations = [(0, *normal) for normal in polyhedron.orthogonal_sublattice().basis()]
    else:
        return description
    if len(rows) > len(generators):
        return description
    try:
        facets = _homogeneous(rows, description, "the polyhedron")
        spanning = _homogeneous(equations, description, "the polyhedron")
    except ValueError:
        # Over a number field, a rational facet may come with an irrational multiple of its form.
        return description
    return replace(
        description,
        generators=None,
        inequalities=prefer_signs(facets, generators) if spanning else facets,
        equations=spanning,
    )
