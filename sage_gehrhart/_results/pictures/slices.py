"""The picture of a problem in one degree."""

from __future__ import annotations

from dataclasses import replace

from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.rational_field import QQ

from ..._base.numbers import to_sage
from ..._base.types import Given, Graphics, SagePolyhedron
from ..._base.vectors import Vector, dot
from ..._engines import bounds
from ..._engines.listing.slices import lattice_points
from ..._geometry.monoid import GradedMonoid
from ..._geometry.region import Region
from .points import plot_weighted_points

MOST_POINTS = 200_000


def plot_slice(monoid: GradedMonoid, k: int, **options: Given) -> Graphics:
    """Draw the lattice points of degree k with their weights."""
    description = monoid.description
    size = description.coordinates
    if not 1 <= size <= 3:
        raise ValueError(f"only dimensions 1, 2 and 3 can be drawn, not {size}")
    if monoid.rank and bounds.points(monoid, k // monoid.step) > MOST_POINTS:
        raise ValueError(f"degree {k} spans more than {MOST_POINTS:,} points; draw a lower one")
    rays = [monoid.embed(ray) for ray in monoid.rays]
    degrees = [monoid.step * degree for degree in monoid.degrees]

    def hull(row: Vector | None = None) -> SagePolyhedron:
        vertices = [
            [QQ((k * c, degree)) for c in ray[:size]]
            for ray, degree in zip(rays, degrees, strict=True)
            if row is None or dot(row, ray) == 0
        ]
        return Polyhedron(vertices=vertices, ambient_dim=size, base_ring=QQ)

    closure = hull()
    if k == 0:
        points = [(0,) * size] * (not monoid.empty)
    elif rays:
        closed = replace(
            description, generators=tuple(rays), inequalities=(), equations=(), strict=()
        )
        points = lattice_points(Region(closed), k)
    else:
        points = []
    kept, weights, excluded = [], [], []
    for point in points:
        homogeneous = (*point, k)[: description.ambient]
        if all(dot(row, homogeneous) > 0 for row in description.strict):
            kept.append(point)
            weights.append(to_sage(description.weight((*point, k))))
        else:
            excluded.append(point)
    faces = [face for row in description.strict if not (face := hull(row)).is_empty()]
    return plot_weighted_points(kept, weights, excluded, closure, faces, **options)
