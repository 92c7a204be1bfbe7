"""The cone over a polygon, whose hull would otherwise take a third of a small problem's time."""

from __future__ import annotations

from functools import cmp_to_key
from math import lcm

from .._base.vectors import Rows, Vector, dot, primitive


def _edge(a: Vector, b: Vector) -> Vector:
    """Return the form that vanishes on two points and is positive on their left."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def polygon_hull(points: Rows) -> tuple[list[Vector], list[Vector]] | None:
    """Return the vertices and edges for homogeneous points of the plane that are not in line."""
    common = lcm(*[point[2] for point in points])
    ordered = sorted(
        set(map(primitive, points)), key=lambda p: (p[0] * common // p[2], p[1] * common // p[2])
    )
    vertices: list[Vector] = []
    # Andrew's monotone chain: the lower half, and then the upper one.
    for half in (ordered, ordered[::-1]):
        chain: list[Vector] = []
        for point in half:
            while len(chain) > 1 and dot(_edge(chain[-2], chain[-1]), point) <= 0:
                chain.pop()
            chain.append(point)
        vertices += chain[:-1]
    if len(vertices) < 3:
        return None
    return vertices, [primitive(_edge(vertices[i - 1], v)) for i, v in enumerate(vertices)]


def polygon_edges(rays: Rows) -> dict[Vector, list[int]]:
    """Return the facets of a pointed cone of rank 3, each with the indices of its extreme rays."""
    # Seen from the first ray, the others lie within half a turn.
    sides = [_edge(rays[0], ray) for ray in rays]

    def turn(i: int, j: int) -> int:
        return -dot(sides[i], rays[j])

    cycle = [0, *sorted(range(1, len(rays)), key=cmp_to_key(turn))]
    pairs = zip(cycle, [*cycle[1:], 0], strict=True)
    return {primitive(_edge(rays[i], rays[j])): sorted((i, j)) for i, j in pairs}
