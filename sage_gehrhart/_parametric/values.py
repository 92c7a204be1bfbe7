"""Single values: one member of a family is a polytope, for any of the engines."""

from __future__ import annotations

from collections.abc import Sequence

from .._base.numbers import to_sage
from .._base.types import SageRational
from .._base.vectors import dot, unit
from .._input.description import Description
from .._planning.problem import Problem
from .._runtime.runner import Runner
from .family import Family, chart_of, tightened


def value_at(family: Family, point: Sequence[int], algorithm: str, runner: Runner) -> SageRational:
    """Return the sum for these parameters, or raise ``Unbounded``."""
    member = family.at(point)
    if (chart := chart_of(member)) is None:
        return to_sage(0)
    chart.check_bounded()
    if chart.dimension == 0 or not member.weight.products:
        return to_sage(member.weight(chart.basis[-1][:-1]))
    # The user's coordinates keep the symmetries and the sparse rows that the engines look for.
    d = member.variables
    rows = dict.fromkeys(map(tightened, member.closed))
    flat = [row for row in rows if not any(dot(row, vector) for vector in chart.basis)]
    description = Description(
        ambient=d + 1,
        grading=unit(d, d + 1),
        weight=member.weight.transformed(lambda f: {(*e, 0): c for e, c in f}, d + 1),
        inequalities=tuple([row for row in rows if row not in flat]),
        equations=(*member.equations, *flat),
        lattice=member.generators() if member.congruences or member.lattice else None,
        polytope=True,
    )
    return Problem(description).values(range(1, 2), algorithm, runner)[0]
