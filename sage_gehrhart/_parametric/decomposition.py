"""
A Stanley decomposition of a pointed family's points (x, p).

The cone over the family is cut into half-open simplicial cones. Their points of height 1 are
listed directly: with rational vertices, they are a tiny part of the offsets.
"""

from __future__ import annotations

from collections.abc import Iterator

from .._base.budget import OverBudget
from .._base.lattices import as_matrix
from .._base.vectors import Rows, Vector, dot, primitive, unit
from .._geometry.region import Region
from .._geometry.triangulation import order_vector, triangulate
from .._input.description import Description
from .._runtime.memory import require_memory
from .._weight.weight import Weight
from .family import Chart, hermite, pivot

ADVICE = "quasipolynomial() and single values need no series"


class Decomposition:
    """The simplicial cones of a pointed family."""

    def __init__(self, chart: Chart) -> None:
        width = len(chart.basis)
        rows = (*chart.rows, unit(width - 1, width))
        grading = primitive([sum(column) for column in zip(*rows, strict=True)])
        monoid = Region(Description(width, grading, Weight(width), inequalities=rows)).monoid()
        triangulation = triangulate(monoid)
        self._chart, self._order = chart, monoid.embed(order_vector(monoid, triangulation))
        self._generators = list(map(monoid.embed, triangulation.generators))
        #: Vectors (x, p, h): the rays have the height h = 0, and the others are h times a vertex.
        self.generators = list(map(chart.embed, self._generators))
        #: Indices of generators, the vertices first.
        self.simplices: list[list[int]] = [
            sorted(simplex, key=lambda i: -self._generators[i][-1])
            for simplex in triangulation.simplices.tolist()
        ]

    def rays(self, simplex: list[int]) -> Rows:
        """Return the rays of a simplex as vectors (x, p)."""
        return tuple([self.generators[i][:-1] for i in simplex if not self.generators[i][-1]])

    def components(self, most: int) -> Iterator[tuple[Rows, Rows]]:
        """
        Yield starts o and rays v, so that each point lies in one set o + N v_1 + N v_2 + ...

        Raise ``OverBudget`` instead of listing more than ``most`` starts.
        """
        for simplex in self.simplices:
            generators = [self._generators[i] for i in simplex]
            if starts := _starts(self._chart, generators, self._order, most):
                most -= len(starts)
                yield starts, self.rays(simplex)


def _starts(chart: Chart, generators: list[Vector], order: Vector, budget: int) -> Rows:
    """Return a half-open cone's points of height 1 from which no ray can be subtracted."""
    size = len(generators)
    inverse = as_matrix(generators, size).inverse()
    scale = int(inverse.denominator())
    facets = [tuple(map(int, column)) for column in (scale * inverse).columns()]
    # The facet's own coordinates break ties, as a tiny generic move of the vector would.
    least = [int(next(c for c in (dot(order, facet), *facet) if c) < 0) for facet in facets]
    heights = [generator[-1] for generator in generators]
    vertices = size - heights.count(0)

    # A point is its height, `scale` times its coefficients in the generators, and its (x, p).
    first, *steps = hermite(
        [(b[-1], *[f[i] for f in facets], *b[:-1]) for i, b in enumerate(chart.basis)]
    )
    points = [first]
    for step in steps:
        j = pivot(step) - 1
        ranges = []
        for point in points:
            if j < vertices:
                most = (scale - dot(point[1 : j + 1], heights)) // heights[j]
            else:
                most = scale - 1 + least[j]
            value, length = point[j + 1], step[j + 1]
            ranges.append(range(-((value - least[j]) // length), (most - value) // length + 1))
        count = sum([max(found.stop - found.start, 0) for found in ranges])
        if count > budget:
            raise OverBudget
        require_memory(count * (300 + 100 * size), f"the series, with {count:,} terms,", ADVICE)
        points = [
            tuple([a + k * b for a, b in zip(point, step, strict=True)])
            for point, found in zip(points, ranges, strict=True)
            for k in found
        ]
    # The height determines the coefficient of the last vertex.
    return tuple([point[size + 1 :] for point in points if point[vertices] >= least[vertices - 1]])
