"""Check a user's arguments, and turn them into a ``Description``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sage.modules.free_module import FreeModule_generic
from sage.structure.element import Expression

from .._base.lattices import solve_congruences
from .._base.numbers import entries_of, exact_row, integer, to_sage
from .._base.types import Given
from .._base.vectors import Rows, Vector, direction, dot, identity, unit
from .._geometry.levels import as_cone
from .._geometry.monoid import not_graded
from .._geometry.region import Region
from .._geometry.symmetry import prefer_signs
from .._weight.conversion import convert_weight, dilation_name, weight_by_name
from . import polyhedra, relations
from .description import Description

_AFFINE = "rows [b, a1, ..., an]"
#: Up to this many generators, the hull is quick whatever the number of facets.
_FEW_GENERATORS = 8


class Options(NamedTuple):
    """The arguments that the constructors share, as they were given."""

    weight: Given = 1
    grading: Given = None
    lattice: Given = None
    strict: Given = ()
    dilation: Given = None
    variables: Given = None


def _listed(rows: Given, what: str) -> list[Given]:
    if (entries := list(rows) if isinstance(rows, set) else entries_of(rows)) is None:
        raise TypeError(f"{what} must be a list, not {rows!r:.60}")
    return entries


def _length(rows: list[Given], what: str) -> int:
    if (first := entries_of(rows[0])) is None:
        raise TypeError(f"{what} must be a list of rows, but it contains {rows[0]!r:.60}")
    # The row may have been an iterator.
    rows[0] = first
    return len(first)


def _homogeneous(rows: Given, size: int, what: str) -> Rows:
    """Turn rows [b, a1, ..., an] into forms on the homogeneous space."""
    exact = (exact_row(row, size + 1, what, _AFFINE) for row in _listed(rows, what))
    return tuple([direction([*a, b]) for b, *a in exact])


def names_of(variables: Given, size: int) -> tuple[str, ...]:
    """Return the names that ``variables`` gives to the coordinates."""
    names = relations.variable_names(variables)
    if len(names) != size:
        raise ValueError(
            f"the space has {size} coordinates, but `variables` names {len(names)}: "
            f"{', '.join(names):.100}"
        )
    return names


def _degrees(grading: Given, size: int, names: Sequence[str] | None) -> Vector:
    """Return the grading, which is a list or, if the coordinates have names, a linear form."""
    if names is not None and isinstance(grading, (str, Expression)):
        try:
            form = relations.affine_form(weight_by_name(grading, names))
        except ValueError as error:
            raise ValueError(str(error).replace("the weight", "`grading`")) from None
        if form is None or form[-1]:
            raise ValueError(f"`grading` must be linear with no constant, not {grading!s:.60}")
        grading = form[:-1]
    row = exact_row(grading, size, "`grading`", "a list of integers")
    return tuple([integer(to_sage(c), "each coefficient of `grading`") for c in row])


def _space(size: int, options: Options) -> Description:
    """Return the description of the cone over all of space, with everything but the set itself."""
    weight, grading, lattice, strict, dilation, variables = options
    names = None if variables is None else names_of(variables, size)
    polytope, last = grading is None, unit(size, size + 1)
    degrees = last if polytope else (*_degrees(grading, size, names), 0)
    basis = None
    if lattice is not None:
        rows = lattice.basis() if isinstance(lattice, FreeModule_generic) else lattice
        exact = (exact_row(row, size, "`lattice`", "rows") for row in _listed(rows, "`lattice`"))
        basis = (*[(*[integer(c, "`lattice`") for c in row], 0) for row in exact], last)
    degree = dilation_name(dilation)
    return Description(
        size + 1,
        degrees,
        convert_weight(weight, size, size + (polytope or degree is not None), degree, names),
        strict=_homogeneous(strict, size, "`strict`"),
        lattice=basis,
        polytope=polytope,
        affine=not polytope,
        names=() if names is None else (*names, degree) if degree else names,
    )


def _without_level(description: Description) -> Description:
    """Drop the last coordinate if the polyhedron with a grading is plainly a cone with apex 0."""
    cone = as_cone(description) if description.affine else None
    if cone is None:
        return description
    return replace(cone, generators=cone.generators and tuple(filter(any, cone.generators)))


def from_constraints(ieqs: Given, eqns: Given, options: Options) -> Description:
    """Describe the solutions of inequalities and equations."""
    given = {"`ieqs`": ieqs, "`eqns`": eqns, "`strict`": options.strict}
    rows = {what: _listed(value, what) for what, value in given.items()}
    options = options._replace(strict=rows["`strict`"])
    if what := next((what for what in rows if rows[what]), None):
        if (size := _length(rows[what], what) - 1) < 0:
            raise ValueError(f"the constraints need {_AFFINE}, but the first one is empty")
    elif options.grading is not None:
        options = options._replace(grading=entries_of(options.grading) or [])
        size = len(options.grading)
    else:
        raise ValueError("without `ieqs` or `eqns` the polyhedron is unbounded; give constraints")
    return _without_level(
        replace(
            _space(size, options),
            inequalities=_homogeneous(rows["`ieqs`"], size, "`ieqs`"),
            equations=_homogeneous(rows["`eqns`"], size, "`eqns`"),
        )
    )


def from_relations(given: Given, options: Options) -> Description:
    """Describe the solutions of relations between named variables."""
    given, degree = relations.listed_relations(given), dilation_name(options.dilation)
    if options.variables is None:
        names = tuple([name for name in relations.names_in(given) if name != degree])
    else:
        names = relations.variable_names(options.variables)
    space = _space(len(names), options._replace(variables=names))
    rows = relations.read_relations(given, space.names)
    if degree is not None:
        rows = _without_degree(rows, space, degree)
    lattice = None
    if rows.congruences:
        lattice = solve_congruences(identity(space.ambient), rows.congruences, space.ambient)
    return _without_level(
        replace(
            space,
            inequalities=rows.inequalities,
            equations=rows.equations,
            strict=rows.strict,
            lattice=lattice,
        )
    )


def _without_degree(
    rows: relations.Relations, space: Description, name: str
) -> relations.Relations:
    """Put the grading in the place of the variable for the degree."""
    size, every = space.coordinates, [row for kind in rows for row in kind]
    if space.polytope and all(any(row[i] for row in every) for i in (size, size + 1)):
        raise ValueError(
            f"the relations have both {name} and constants, but constants are dilated with "
            f"{name}; if they are meant to stay, use ParametricEhrhart with the parameter {name}"
        )

    def substituted(row: Vector) -> Vector:
        form = zip((*row[:size], row[size + 1]), space.grading, strict=True)
        return (*[a + row[size] * int(g) for a, g in form], *row[size + 2 :])

    return relations.Relations(*[tuple(map(substituted, kind)) for kind in rows])


def from_vertices(vertices: Given, options: Options) -> Description:
    """Describe the convex hull of points."""
    vertices = _listed(vertices, "`vertices`")
    if not vertices:
        raise ValueError(
            "without `vertices` the dimension is unknown; use Polyhedron(ambient_dim=n)"
        )
    size = _length(vertices, "`vertices`")
    points = (exact_row(vertex, size, "`vertices`", "points") for vertex in vertices)
    generators = tuple([direction([*point, 1]) for point in points])
    return replace(_space(size, options), generators=generators)


def from_polyhedron(polyhedron: Given, options: Options) -> Description:
    """Describe a Sage polyhedron, cone or lattice polytope."""
    polyhedron = polyhedra.exact_polyhedron(polyhedron)
    size, vertices, rays, lines = polyhedra.generators_of(polyhedron)
    space = _space(size, options)
    if not vertices and space.affine:
        # No point satisfies 0 > 0.
        return _without_level(
            replace(space, generators=(unit(size, size + 1),), strict=((0,) * (size + 1),))
        )
    generators = (*vertices, *rays)
    flat = [ray for ray in rays if dot(space.grading, ray) <= 0]
    if lines or flat:
        # Strict rows or the lattice may still cut these directions away.
        constraints = None
        if space.strict or space.lattice is not None:
            constraints = polyhedra.constraints_of(polyhedron)
        if constraints is None:
            raise not_graded(space, (lines or flat)[0], line=bool(lines))
        cut = _without_level(replace(space, inequalities=constraints[0], equations=constraints[1]))
        if not cut.affine:
            Region(cut).system()
        return cut
    whole = _without_level(replace(space, generators=generators))
    count = len(whole.generators or ())
    # With fewer facets than generators the hull is quicker, and facets show the symmetries.
    if count <= _FEW_GENERATORS or not (constraints := polyhedra.constraints_of(polyhedron, count)):
        return whole
    facets, equations = constraints
    if equations:
        facets = prefer_signs(facets, generators)
    return _without_level(replace(space, inequalities=facets, equations=equations))
