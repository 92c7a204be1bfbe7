"""A polyhedron with a grading as a family of polytopes, with the degree as its one parameter."""

from __future__ import annotations

from itertools import count

from .._base.numbers import to_sage
from .._base.vectors import Rows, unit
from .._geometry.levels import with_last_variable
from .._input.description import Description
from .._parametric.family import Family, chart_of
from .._parametric.intervals import Interval, series_of
from .._parametric.waves import weight_forms
from .._results.series import Series

#: A longer interval is first compared with the quasipolynomial as a whole.
_SHORT = 100


def family_of(polyhedron: Description) -> Family:
    """Return the family of a polyhedron that is given by constraints."""
    d, size = polyhedron, polyhedron.coordinates

    def widened(rows: Rows) -> Rows:
        return tuple([(*row[:-1], 0, row[-1]) for row in rows])

    *form, constant = map(int, d.grading)
    return Family(
        variables=size,
        parameters=1,
        weight=with_last_variable(d.weight, size, {unit(size, size + 1): 1}, size + 1),
        inequalities=widened(d.inequalities),
        strict=widened(d.strict),
        equations=(*widened(d.equations), (*form, -1, constant)),
        lattice=None if d.lattice is None else (*widened(d.lattice), unit(size, size + 2)),
    )


def exponent_count(polyhedron: Description) -> float:
    """Return the size of the set of exponents with which the family's vertices are expanded."""
    chart = chart_of(family_of(polyhedron))
    weight = chart and weight_forms(chart)
    return min(weight[0].exponents.size, 1e100) if weight else 1.0


def tail_of(intervals: list[Interval]) -> tuple[Series, int | None]:
    """Return the series of the final quasipolynomial, and the last degree where it is no sum."""
    if not intervals:
        return Series.zero(), None
    start, end, last = intervals[-1]
    series = series_of([Interval(0, None, last)]) if end is None else Series.zero()
    q, below = series.quasipolynomial(), (start or 0) - 1
    # Quasipolynomials that are not equal differ within a few periods, so these searches are short.
    for low, high, formula in reversed(intervals[:-1] if end is None else intervals):
        assert low is not None and high is not None
        for k in range(below, high, -1) if series else ():
            if q(k):
                return series, k
        if high - low < _SHORT or series_of([Interval(0, None, formula)]) != series:
            for k in range(high, low - 1, -1):
                if to_sage(formula((k,))) != q(k):
                    return series, k
        below = low - 1
    return series, next(filter(q, count(below, -1))) if series else None
