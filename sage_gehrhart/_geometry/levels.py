"""
Descriptions made from that of a polyhedron with a grading.

Such a polyhedron is the part of a cone where the last coordinate, the level, is 1. Its recession
cone is the part at level 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import gcd

from .._base.vectors import Rows, Vector, direction, dot, identity, unit
from .._input.description import Description
from .._weight.terms import Terms, affine, substitute
from .._weight.weight import Weight
from .normaliz import query
from .symmetry import Projection, prefer_signs
from .system import kernel


def _cut(rows: Rows) -> Rows:
    return tuple([row[:-1] for row in rows])


def tightened(polyhedron: Description) -> Description:
    """Move each row as far as the integer points allow, and write a.x >= 1 as a.x > 0."""
    closed: list[Vector] = []
    strict: list[Vector] = []
    shifted = ((*row[:-1], row[-1] - 1) for row in polyhedron.strict)
    for *form, constant in (*polyhedron.inequalities, *shifted):
        divisor = gcd(*form)
        if not divisor and constant >= 0:
            continue
        # The least value that the primitive multiple of the form may take.
        least = -(constant // divisor) if divisor else 1
        if least in (0, 1):
            (strict if least else closed).append((*form, 0))
        else:
            closed.append((*[a // divisor for a in form], -least))
    return replace(polyhedron, inequalities=tuple(closed), strict=tuple(strict))


def as_cone(polyhedron: Description) -> Description | None:
    """Return the description without the level, if it is plainly that of a cone with apex 0."""
    d, origin = polyhedron, unit(polyhedron.coordinates, polyhedron.ambient)
    if any(row[-1] for row in (d.grading, *d.inequalities, *d.equations, *d.strict)):
        return None
    for rows in (d.generators, d.lattice):
        if rows is not None and {direction(row) for row in rows if row[-1]} != {origin}:
            return None
    if d.lattice is not None and origin not in d.lattice:
        return None
    return replace(
        d,
        ambient=d.coordinates,
        grading=d.grading[:-1],
        generators=None if d.generators is None else _cut(d.generators),
        inequalities=_cut(d.inequalities),
        equations=_cut(d.equations),
        strict=_cut(d.strict),
        lattice=None if d.lattice is None else tuple([r[:-1] for r in d.lattice if not r[-1]]),
        affine=False,
    )


def by_constraints(polyhedron: Description) -> Description:
    """Return the description without generators, and with the equations of the lattice's span."""
    d = polyhedron
    facets: Rows = ()
    equations = () if d.lattice is None else kernel(d.lattice, identity(d.ambient))
    if d.generators is not None:
        generators = d.generators or ((0,) * d.ambient,)
        found = query({"cone": generators}, ["SupportHyperplanes", "Equations"])
        facets, flat = (tuple(map(tuple, rows)) for rows in found)
        facets = prefer_signs(facets, generators) if flat else facets
        equations += flat
    return replace(
        d,
        generators=None,
        inequalities=(*facets, *d.inequalities),
        equations=(*d.equations, *equations),
    )


def recession_cone(polyhedron: Description) -> Description:
    """Return the closed cone at level 0 of a polyhedron that is given by constraints."""
    d, level = polyhedron, unit(polyhedron.coordinates, polyhedron.ambient)
    return Description(
        d.coordinates,
        d.grading[:-1],
        d.weight,
        inequalities=tuple(filter(any, _cut((*d.inequalities, *d.strict)))),
        equations=_cut(d.equations),
        lattice=None if d.lattice is None else _cut(kernel([level], d.lattice)),
    )


def with_last_variable(weight: Weight, size: int, image: Terms, variables: int) -> Weight:
    """Return the weight in so many variables, with ``image`` for any beyond the first ``size``."""
    images = [*map(affine, identity(variables)[:size]), image][: weight.variables]
    if weight.variables > size:
        return weight.transformed(lambda f: substitute(f, images, variables), variables)
    padding = (0,) * (variables - size)
    return weight.transformed(lambda f: {e + padding: c for e, c in f}, variables)


def slice_of(polyhedron: Description, k: int) -> Description:
    """Return the polytope of the points of degree k."""
    d, size = polyhedron, polyhedron.coordinates
    return replace(
        d,
        grading=unit(size, size + 1),
        weight=with_last_variable(d.weight, size, affine((0,) * (size + 1), k), size + 1),
        equations=(*d.equations, direction([*d.grading[:-1], d.grading[-1] - k])),
        polytope=True,
        affine=False,
    )


def stacked(polyhedron: Description, lowest: int, count: int) -> Description:
    """
    Return a cone that has the sums in the degrees from ``lowest`` on in ``range(count, 2 count)``.

    No point of the polyhedron may lie below ``lowest``. The level adds ``count - lowest`` to the
    degree, so the points at level 2 and above come too late, and those at level 0 are left out.
    """
    d, size = polyhedron, polyhedron.coordinates
    variables = d.weight.variables + 1
    degree = affine(unit(variables - 1, variables), lowest - count)
    return replace(
        d,
        grading=(*d.grading[:-1], d.grading[-1] + count - lowest),
        weight=with_last_variable(d.weight, size, degree, variables),
        strict=(*d.strict, unit(size, size + 1)),
        affine=False,
    )


def symmetrized(polyhedron: Description) -> Description | None:
    """Return the image under the symmetrization, if that merges coordinates."""
    d, size = polyhedron, polyhedron.coordinates
    # As the last coordinate of a polytope, the level stays apart from the others.
    weight = stacked(d, 0, 0).weight
    projection = Projection(replace(d, weight=weight, polytope=True, affine=False))
    if not projection.merges:
        return None
    image = projection.description()
    size = image.coordinates
    weight = image.weight.transformed(
        lambda f: {e[:size] + e[size + 1 :]: c for e, c in f}, image.weight.variables - 1
    )
    return replace(image, weight=weight, polytope=False, affine=True)


def complement(lines: Sequence[Vector], lattice: Rows) -> Rows:
    """Return a basis of a sublattice that has one point for each class modulo the lines' span."""
    forms = kernel(lines, identity(len(lines[0])))
    images = [(*[dot(form, row) for form in forms], *row) for row in lattice]
    # Without forms the kernel is an echelon basis, in which the rows in that span come last.
    return tuple([row[len(forms) :] for row in kernel((), images) if any(row[: len(forms)])])


def modulo(polyhedron: Description, lines: Rows) -> Description:
    """
    Return the image, with weight 1, of a polyhedron by constraints modulo its recession cone.

    That cone spans ``lines``. The image is a polytope, which the rows that vanish on them bound.
    """
    d, lines = polyhedron, tuple([(*line, 0) for line in lines])

    def kept(rows: Rows) -> Rows:
        return tuple([row for row in rows if not any(dot(row, line) for line in lines)])

    lattice = d.lattice
    if lines:
        lattice = complement(lines, identity(d.ambient) if lattice is None else lattice)
    return Description(
        d.ambient,
        unit(d.coordinates, d.ambient),
        Weight.constant(1, d.ambient),
        inequalities=kept(d.inequalities),
        equations=d.equations,
        strict=kept(d.strict),
        lattice=lattice,
        polytope=True,
    )
