"""
Conjunctions of conditions, whose solutions in nonnegative integers are an event's profiles.

They are all called cones here, although a constant makes one a polyhedron without an apex at 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import inf

from .._base.vectors import Rows, dot, negated, unit
from .._kernels import _native
from .forms import Condition, Form

#: Conditions on distinct forms, sorted.
Cone = tuple[Condition, ...]


def meet(cone: Cone, conditions: Iterable[Condition]) -> Cone | None:
    """
    Return the part of a cone with these conditions, or ``None`` if it is seen to be empty.

    With constants, a cone that is returned can still lack lattice points.
    """
    bounds = {form: (low, high) for form, low, high in cone}
    for form, low, high in conditions:
        if form in bounds:
            low, high = max(low, bounds[form][0]), min(high, bounds[form][1])
        if low > high:
            return None
        bounds[form] = low, high
    return _simplified(tuple(Condition(form, *bounds[form]) for form in sorted(bounds)))


def is_homogeneous(cone: Cone) -> bool:
    """Whether it is a true cone, apart from faces that are left out."""
    return all(condition.is_homogeneous for condition in cone)


def recession_cone(cone: Cone) -> Cone:
    """Return the closed cone that is left when constants and ties no longer matter."""
    closed = tuple(condition.recession() for condition in cone)
    return closed if is_homogeneous(cone) else _simplified(closed) or ()


def distinct_columns(forms: Iterable[Form]) -> list[tuple[int, ...]]:
    """Return the values of the forms for each kind of ranking that they tell apart."""
    return sorted(set(zip(*forms, strict=True)))


def is_possible(conditions: Sequence[Condition]) -> bool:
    """Whether nonnegative real numbers of voters satisfy the conditions."""
    return _Values(tuple(condition.form for condition in conditions)).allow(conditions)


class _Values:
    """The values that some forms take together, described in few variables."""

    def __init__(self, forms: tuple[Form, ...]) -> None:
        self._signs: Rows = ()
        if any(map(sum, forms)):
            rows = list(zip(*distinct_columns(forms), strict=True))
            self._signs = tuple(unit(i, len(rows[0]) + 1) for i in range(len(rows[0])))
        else:
            # Adding voters of all rankings alike changes no form, so x >= 0 is no restriction.
            # The rows of the Gram matrix have the same relations, and are much shorter.
            rows = [tuple(_dot(f, g) for g in forms) for f in forms]
        self._dimension = len(rows[0]) if rows else 0
        self._rows = {f: (row, negated(row)) for f, row in zip(forms, rows, strict=True)}

    def allow(self, conditions: Iterable[Condition]) -> bool:
        inequalities: list[Sequence[int]] = list(self._signs)
        for form, low, high in conditions:
            row, opposite = self._rows[form]
            if low > -inf:
                inequalities.append((*row, -int(low)))
            if high < inf:
                inequalities.append((*opposite, int(high)))
        return _native.LinearProgram(self._dimension, inequalities, []).feasible


@lru_cache(2**15)
def _simplified(cone: Cone) -> Cone | None:
    """Drop redundant conditions and spell out forced ties, or return ``None`` if it is empty."""
    allow = _Values(tuple(condition.form for condition in cone)).allow
    if not allow(cone):
        return None
    kept = {condition.form: condition for condition in cone}
    for form, low, high in cone:
        if low == 0 < high and not allow([*cone, Condition(form, 1, inf)]):
            kept[form] = Condition(form, 0, 0)
        elif low < 0 == high and not allow([*cone, Condition(form, -inf, -1)]):
            kept[form] = Condition(form, 0, 0)
    # Rounding to a tie can show that there are no lattice points.
    if tuple(kept.values()) != cone and not allow(kept.values()):
        return None
    for form, _, _ in cone:
        condition = kept.pop(form)
        if any(allow([*kept.values(), violation]) for violation in condition.outside()):
            kept[form] = condition
    return tuple(kept.values())


_dot = lru_cache(2**14)(dot)
