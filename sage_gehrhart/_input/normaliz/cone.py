"""The cone and lattice that the items of a file define, with Normaliz's defaults filled in."""

from __future__ import annotations

from dataclasses import dataclass

from ..._base.lattices import kernel, solve_congruences
from ..._base.vectors import Rows, Vector, identity, negated, unit
from ..files import error_at
from .keywords import TYPES
from .syntax import Items

_CONE_GENERATORS = ("cone", "cone_and_lattice", "polytope", "rees_algebra", "polyhedron")
_INEQUALITIES = (
    "inequalities",
    "signs",
    "inhom_inequalities",
    "strict_inequalities",
    "strict_signs",
)
_INHOMOGENEOUS = tuple(name for name, shape in TYPES.items() if shape.inhomogeneous)

# A file may have only one keyword of each of these groups.
_EXCLUSIVE = (
    _CONE_GENERATORS,
    ("cone_and_lattice", "lattice", "saturation"),
    ("polytope", "grading", "total_degree"),
    ("polytope", "rees_algebra", "subspace"),
    ("nonnegative", "no_pos_orth_def"),
    *(("polytope", "rees_algebra", "dehomogenization", name) for name in _INHOMOGENEOUS),
)


@dataclass(frozen=True)
class Cone:
    """A semi-open cone with a lattice, not yet graded. The fields are those of a description."""

    ambient: int
    generators: Rows | None
    inequalities: Rows
    equations: Rows
    strict: Rows
    lattice: Rows | None


def is_inhomogeneous(items: Items) -> bool:
    """Tell whether the file's cone has one more coordinate than ``amb_space``."""
    return any(name in items.matrices for name in _INHOMOGENEOUS)


def cone_of(items: Items) -> Cone:
    """Return the file's cone; for inhomogeneous input, the cone over its polyhedron."""
    for group in _EXCLUSIVE:
        present = sorted((items.lines[name], name) for name in group if name in items.lines)
        if len(present) > 1:
            (first_line, first), (line, second) = present[:2]
            raise error_at(line, f"{second} cannot be combined with {first} (line {first_line})")

    ambient = items.dimension + is_inhomogeneous(items)
    generators = _generators(items)
    strict = _padded(items, "excluded_faces") + items.rows("inhom_excluded_faces")
    inequalities = _inequalities(items)
    orthant_implied = not (
        generators
        or strict
        or any(name in items.lines for name in (*_INEQUALITIES, "no_pos_orth_def"))
    )
    if orthant_implied:
        _check_orthant_is_meant(items)
    if orthant_implied or "nonnegative" in items.words:
        inequalities += identity(ambient)[: items.dimension]
    if is_inhomogeneous(items) and not generators:
        inequalities.append(unit(items.dimension, ambient))
    inequalities += items.rows("dehomogenization")

    lattice, span = _lattice(items, ambient)
    return Cone(
        ambient,
        generators=tuple(generators) or None,
        inequalities=tuple(dict.fromkeys(inequalities)),
        equations=(*_padded(items, "equations"), *items.rows("inhom_equations"), *span),
        strict=tuple(strict),
        lattice=lattice,
    )


def _padded(items: Items, name: str, last: int = 0) -> list[Vector]:
    """Return the rows of a homogeneous type, with the extra coordinate if there is one."""
    tail = (last,) if is_inhomogeneous(items) else ()
    return [row + tail for row in items.rows(name)]


def _origin(items: Items) -> list[Vector]:
    """Return the default vertex or offset, which only inhomogeneous input has."""
    return [(0,) * items.dimension + (1,)] if is_inhomogeneous(items) else []


def _generators(items: Items) -> list[Vector]:
    lines = _padded(items, "subspace")
    generators = _padded(items, "cone") + _padded(items, "cone_and_lattice")
    generators += lines + [negated(row) for row in lines] + items.rows("polytope")
    if monomials := items.rows("rees_algebra"):
        generators += [*identity(items.dimension)[:-1], *((*row, 1) for row in monomials)]
    vertices = items.rows("vertices") + items.rows("polyhedron")
    if generators and not vertices:
        vertices = _origin(items)
    return generators + vertices


def _check_orthant_is_meant(items: Items) -> None:
    """Refuse the files with an empty list of generators for which Normaliz has no default."""
    for name in _CONE_GENERATORS:
        if name in items.matrices and (name == "polytope" or not any(items.matrices.values())):
            raise error_at(items.lines[name], f"{name} has no rows, so it defines no cone")


def _inequalities(items: Items) -> list[Vector]:
    rows = _padded(items, "inequalities") + items.rows("inhom_inequalities")
    # Normaliz reads a > 0 as a >= 1, and dilates that.
    rows += _padded(items, "strict_inequalities", -1)
    for name, constant in (("signs", 0), ("strict_signs", -1)):
        for signs in _padded(items, name, constant):
            zero = (0,) * items.dimension + signs[items.dimension :]
            rows += [
                (*zero[:i], sign, *zero[i + 1 :])
                for i, sign in enumerate(signs[: items.dimension])
                if sign
            ]
    return rows


def _lattice(items: Items, ambient: int) -> tuple[Rows | None, Rows]:
    """Return the lattice, or None if it is the whole one, and the equations of its span."""
    generators = _padded(items, "lattice") + _padded(items, "cone_and_lattice")
    if items.rows("cone_and_lattice"):
        generators += _padded(items, "subspace")
    if items.rows("saturation"):
        generators += kernel(kernel(_padded(items, "saturation"), ambient), ambient)
    offset = _padded(items, "offset", 1)
    congruences = items.rows("inhom_congruences") + [
        row[:-1] + (0,) * is_inhomogeneous(items) + row[-1:] for row in items.rows("congruences")
    ]
    if generators or offset or items.rows("saturation"):
        generators += offset or _origin(items)
        span = kernel(generators, ambient)
    elif congruences:
        generators, span = list(identity(ambient)), ()
    else:
        return None, ()
    basis = solve_congruences(generators, congruences, ambient)
    return (None if basis == kernel(span, ambient) else basis), span
