"""
Conjunctions of conditions: the semi-open cones whose lattice points are an event's profiles.

Adding voters of all rankings alike changes no form. So whether conditions are contradictory or
redundant does not depend on the inequalities x >= 0, and is decided in a few dimensions.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from ppl import Linear_Expression, NNC_Polyhedron
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ

from .._base.vectors import Span, direction, dot, unit
from .forms import ANY, NEGATIVE, POSITIVE, ZERO, Condition, Form, images

#: Conditions on distinct forms, sorted; each allows an interval of values, but not all.
Cone = tuple[Condition, ...]


def meet(cone: Cone, conditions: Iterable[Condition]) -> Cone | None:
    """Return the part of a cone with these conditions, or ``None`` if there is none."""
    allowed = dict(cone)
    for form, signs in conditions:
        allowed[form] = allowed.get(form, ANY) & signs
    return _simplified(tuple(sorted(allowed.items()))) if all(allowed.values()) else None


def closure(cone: Cone) -> Cone:
    """Allow ties everywhere; this keeps the volume."""
    return tuple((form, signs | ZERO) for form, signs in cone)


def representative(candidates: int, cone: Cone) -> Cone:
    """Return the same cone for all those that differ by a symmetry of the election."""
    moved = zip(*(images(candidates, condition) for condition in cone), strict=True)
    return tuple(min(map(sorted, moved), default=()))


def codimension_and_step(cone: Cone) -> tuple[int, int]:
    """Return the codimension, and the gcd of the numbers of voters in the cone's profiles."""
    return _flat(tuple(form for form, signs in cone if signs == ZERO))


@lru_cache(4096)
def _flat(equations: tuple[Form, ...]) -> tuple[int, int]:
    if not equations:
        return 0, 1
    # The lattice of values (equations, voters) meets the last axis in the last row of its basis.
    columns = [(*column, 1) for column in set(zip(*equations, strict=True))]
    basis = matrix(ZZ, columns).echelon_form(include_zero_rows=False)
    return basis.nrows() - 1, abs(int(basis[-1, -1]))


def constraints(cone: Cone, rankings: int) -> dict[str, Any]:
    """Return the arguments of ``GeneralizedEhrhart.from_constraints``."""
    rows: dict[str, Any] = {"ieqs": [], "eqns": [], "strict": []}
    for form, signs in cone:
        row = [0, *(-entry if signs & NEGATIVE else entry for entry in form)]
        rows["eqns" if signs == ZERO else "ieqs"].append(row)
        if not signs & ZERO:
            rows["strict"].append(row)
    rows["ieqs"] += [[0, *unit(i, rankings)] for i in range(rankings)]
    return {**rows, "grading": [1] * rankings}


@lru_cache(2**14)
def _simplified(cone: Cone) -> Cone | None:
    """Drop redundant conditions and spell out forced ties, or return ``None`` if it is empty."""
    values = _dependent_values(tuple(form for form, _ in cone))
    if values is None:
        return cone
    dimension = max(value.space_dimension() for value in values.values())

    def is_possible(conditions: Iterable[Condition]) -> bool:
        polyhedron = NNC_Polyhedron(dimension, "universe")
        for form, signs in conditions:
            value = -values[form] if signs & NEGATIVE else values[form]
            polyhedron.add_constraint(
                value == 0 if signs == ZERO else value >= 0 if signs & ZERO else value > 0
            )
        return not polyhedron.is_empty()

    if not is_possible(cone):
        return None
    kept = dict(cone)
    for form, signs in cone:
        if signs & ZERO and signs != ZERO and not is_possible([*cone, (form, signs & ~ZERO)]):
            kept[form] = ZERO
    for form, _ in cone:
        signs = kept.pop(form)
        violations = [(form, s) for s in (NEGATIVE, ZERO, POSITIVE) if not s & signs]
        if any(is_possible([*kept.items(), violation]) for violation in violations):
            kept[form] = signs
    return tuple(sorted(kept.items()))


@lru_cache(2**12)
def _dependent_values(forms: tuple[Form, ...]) -> dict[Form, Any] | None:
    """Return the forms in terms of a basis among them, or ``None`` if they are independent."""
    # The rows of the Gram matrix have the same relations, and are much shorter.
    rows = [tuple(_dot(f, g) for g in forms) for f in forms]
    span = Span()
    if sum(map(span.add, rows)) == len(forms):
        return None
    coordinates = (list(direction(span.coordinates(row))) for row in rows)
    return {f: Linear_Expression(c, 0) for f, c in zip(forms, coordinates, strict=True)}


_dot = lru_cache(2**14)(dot)
