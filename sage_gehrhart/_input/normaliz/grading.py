"""Normaliz's implicit grading and grading denominator."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import gcd

from sage.modules.free_module_element import vector

from ..._base.lattices import as_matrix, kernel
from ..._base.types import SageVector
from ..._base.vectors import Rows, Vector, direction, dot
from ..._geometry.normaliz import query
from ..._kernels import _native
from ..._weight.parser import Number
from .cone import Cone


def grading_denominator(cone: Cone, grading: Vector) -> int:
    """Return the gcd of the degrees of the closed cone's lattice points; 1 for the zero cone."""
    return gcd(*(dot(grading, point) for point in effective_lattice(cone))) or 1


def implicit_grading(cone: Cone, integral: bool) -> tuple[Number, ...]:
    """
    Return the grading that Normaliz finds for a pointed cone when none is given.

    With ``integral``, refuse one that needs a grading denominator, as Normaliz does.
    """
    rays, grading = tuple(filter(any, cone.generators or ())), None
    if rays and not (_violates_inequalities(cone) or _violates_equations(cone)):
        # A form that is 1 on all generators spares the hull.
        grading = _of_degree_one(cone, rays)
    if grading is None:
        if not (rays := rays_and_lines(cone)[0]):
            return (0,) * cone.ambient
        grading = _of_degree_one(cone, rays)
    if (earlier := _before_the_cut(cone)) is not None:
        grading = grading or earlier
        degrees = [dot(earlier, point) for point in _spanned(cone, rays)]
        if gcd(*map(int, degrees)) > 1 or any(dot(grading, r) != dot(earlier, r) for r in rays):
            raise ValueError(
                "the implicit grading is ambiguous: the generators suggest one, and their cone "
                "cut by the inequalities another; add grading"
            )
    if grading is None:
        raise ValueError(
            "the cone has no series: the file gives no grading, and no integral linear form is 1 "
            "on all extreme rays; add grading or total_degree"
        )
    saturation = _spanned(replace(cone, lattice=None), rays) if integral else ()
    if any(dot(grading, point).denominator > 1 for point in saturation):
        raise ValueError(
            "the implicit grading has a denominator, which NoGradingDenom and the goals that "
            "imply it, such as Integral, rule out; add grading"
        )
    return grading


def _of_degree_one(cone: Cone, rays: Rows) -> tuple[Fraction, ...] | None:
    """Return the form, integral on the lattice, that is 1 on each ray's first lattice point."""
    basis = as_matrix(_spanned(cone, rays), cone.ambient)
    coordinates = basis.solve_left(as_matrix(rays, cone.ambient))
    first_points = as_matrix([direction(_fractions(row)) for row in coordinates], basis.nrows())
    try:
        on_basis = first_points.solve_right(vector([1] * len(rays)))
    except ValueError:
        return None
    return _fractions(basis.solve_right(on_basis)) if on_basis.denominator() == 1 else None


def _before_the_cut(cone: Cone) -> tuple[Fraction, ...] | None:
    """Return the implicit grading of the generators, which Normaliz keeps when it cuts them."""
    if not _violates_inequalities(cone) or _violates_equations(cone):
        return None
    rays, lines = rays_and_lines(replace(cone, inequalities=(), strict=()))
    return None if lines else _of_degree_one(cone, rays)


def _violates_inequalities(cone: Cone) -> bool:
    rows = cone.inequalities + cone.strict
    return any(dot(row, point) < 0 for point in cone.generators or () for row in rows)


def _violates_equations(cone: Cone) -> bool:
    return any(dot(row, point) for point in cone.generators or () for row in cone.equations)


def effective_lattice(cone: Cone) -> Rows:
    """Return a basis of the lattice points in the span of the closed cone."""
    if cone.generators is None:
        # One linear program finds the hidden equations, where the rays could be far too many.
        rows = cone.inequalities + cone.strict
        forms = ([(*row, 0) for row in part] for part in (rows, cone.equations))
        hidden = _native.LinearProgram(cone.ambient, *forms).hidden_equations()
        return kernel([*cone.equations, *(rows[i] for i in hidden)], cone.ambient, cone.lattice)
    if _violates_inequalities(cone) or _violates_equations(cone):
        rays, lines = rays_and_lines(cone)
        return _spanned(cone, rays + lines)
    return _spanned(cone, cone.generators)


def _spanned(cone: Cone, points: Rows) -> Rows:
    return kernel(kernel(points, cone.ambient), cone.ambient, cone.lattice)


def rays_and_lines(cone: Cone) -> tuple[Rows, Rows]:
    """Return the closed cone's extreme rays modulo its lines, and a basis of these."""
    if cone.ambient == 0 or cone.generators == ():
        return (), ()
    inputs = {
        "cone": cone.generators,
        # With no inequality at all, Normaliz would assume the orthant.
        "inequalities": (*cone.inequalities, *cone.strict, (0,) * cone.ambient),
        "equations": cone.equations,
    }
    given = {name: rows for name, rows in inputs.items() if rows}
    rays, lines = query(given, ["ExtremeRays", "MaximalSubspace"])
    return tuple(map(tuple, rays)), tuple(map(tuple, lines))


def _fractions(rationals: SageVector) -> tuple[Fraction, ...]:
    return tuple(Fraction(int(c.numerator()), int(c.denominator())) for c in rationals)
