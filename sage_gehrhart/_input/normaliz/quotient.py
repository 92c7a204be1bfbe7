"""A cone modulo its lines, which is what Normaliz counts in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sage.modules.free_module_element import vector

from ..._base.vectors import Rows, Span, Vector, direction, dot, identity, primitive
from ..._geometry.levels import complement
from ..._geometry.system import kernel
from ..._kernels import _native
from ..._weight.parser import Number
from ..._weight.terms import collect
from ..._weight.weight import Factor, Weight
from .cone import Cone
from .grading import rays_and_lines


def lines_of(cone: Cone, forms: Sequence[Vector]) -> Rows:
    """Return a basis of the cone's lines, looking only for those on which these forms vanish."""
    if cone.generators is None:
        return kernel((*cone.inequalities, *cone.strict, *cone.equations), identity(cone.ambient))
    # The hull could take long, and there is no line if some form is positive on these generators.
    flat = [g for g in cone.generators if any(g) and all(dot(form, g) <= 0 for form in forms)]
    if _native.LinearProgram(cone.ambient, [(*g, -1) for g in flat], ()).feasible:
        return ()
    return rays_and_lines(cone)[1]


def quotient(cone: Cone, lines: Rows) -> Cone:
    """Return a part of the cone that has one lattice point for each class modulo the lines."""
    whole = identity(cone.ambient)
    lattice = complement(lines, whole if cone.lattice is None else cone.lattice)
    part = replace(cone, lattice=lattice, equations=(*cone.equations, *kernel(lattice, whole)))
    if cone.generators is None:
        return part
    span = Span()
    for row in (*lattice, *lines):
        span.add(row)
    columns = list(zip(*lattice, strict=True))
    images = (span.coordinates(ray) for ray in rays_and_lines(cone)[0])
    rays = [direction([dot(image, column) for column in columns]) for image in images]
    return replace(part, generators=tuple(rays), inequalities=())


def require_constant(lines: Rows, grading: Sequence[Number], weight: Weight, size: int) -> None:
    """Refuse a grading or a weight that changes along a line, of which ``size`` entries show."""
    for line in lines:
        factors = (factor for product in weight.products for factor, _ in product.factors)
        if dot(grading, line):
            what = "grading"
        elif any(_derivative(factor, line) for factor in factors):
            what = "polynomial"
        else:
            continue
        raise ValueError(
            f"the cone contains the line through {vector(primitive(line)[:size])}, and the {what} "
            "is not constant along it, so there is no quotient; add inequalities that make the "
            "cone pointed"
        )


def _derivative(factor: Factor, line: Vector) -> dict[Vector, int]:
    return collect(
        ((*exponents[:i], e - 1, *exponents[i + 1 :]), c * e * step)
        for exponents, c in factor
        for i, (e, step) in enumerate(zip(exponents, line, strict=False))
        if e
    )
