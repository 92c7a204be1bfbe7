"""Triangulations of a monoid's cone, by Normaliz."""

from __future__ import annotations

from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.vectors import Rows, Vector, dot, negated
from .._kernels import _native
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .monoid import GradedMonoid
from .normaliz import Query, query

#: From this number of simplices on, a second convex hull costs less than it saves.
_MANY_SIMPLICES = 200
#: With no more subsets than this to choose simplices from, no estimate is needed.
_ALWAYS_FITS = 10**7
_MOST_PULLED = 500_000


class Triangulation(NamedTuple):
    """Each row of ``simplices`` holds indices into ``generators``."""

    generators: Rows
    simplices: NDArray[np.int32]


def estimate_triangulation(monoid: GradedMonoid, samples: int = 8) -> tuple[float, float]:
    """Estimate the number of simplices and the sum of their determinants, by random descents."""
    if monoid.rank <= 3 or len(monoid.rays) == monoid.rank:
        sizes = _native.determinants(*triangulate(monoid))[0]
        return len(sizes), float(sizes.sum())
    shares, simplices = monoid.incidences.sample_cone(samples)
    counts = [min(share, 1e50) / len(shares) for share in shares.tolist()]
    determinants = _native.determinants(monoid.rays, simplices)[0].tolist()
    return sum(counts), dot(counts, determinants)


def _require_room(simplices: float, bytes_each: int, what: str) -> None:
    require_memory(
        simplices * bytes_each,
        f"{what} with about {simplices:.1g} simplices",
        "plan() shows whether another engine does better",
    )


def gains_from_bottom(monoid: GradedMonoid) -> bool:
    """Whether to triangulate the rays' hull from below, for the least sum of determinants."""
    return monoid.degrees[0] < monoid.degrees[-1] and len(monoid.rays) > 4 * monoid.rank > 16


def triangulate(monoid: GradedMonoid, few: float | None = None) -> Triangulation:
    """
    Triangulate the cone of a monoid of positive rank with its extreme rays.

    ``few`` is the estimated number of simplices of a job so short that calling Normaliz would show.
    """
    if len(monoid.rays) == monoid.rank:
        return Triangulation(monoid.rays, np.arange(monoid.rank, dtype=np.int32)[None, :])
    if monoid.rank == 3:
        # Asking Normaliz to join a polygon's first vertex to its edges doubles a small job's time.
        triangles = sorted([0, *edge] for edge in monoid.edges.values() if edge[0])
        return Triangulation(monoid.rays, np.array(triangles, dtype=np.int32))
    if few is not None and few < _MOST_PULLED and not Runner.current().saves:
        pulled = monoid.incidences.triangulation().reshape(-1, monoid.rank)
        return Triangulation(monoid.rays, pulled)
    faces = None
    if comb(len(monoid.rays), monoid.rank) > _ALWAYS_FITS:
        count = estimate_triangulation(monoid)[0]
        _require_room(count, 300 + 40 * monoid.rank, "a triangulation")
        faces = count * monoid.rank + len(monoid.facets)
    inputs = {"cone": monoid.rays, "grading": [monoid.grading]}
    options = ["BottomDecomposition"] * gains_from_bottom(monoid)
    simplices, generators = Query(inputs, ["Triangulation"], options, faces).result()[0]
    # Sorting makes neighbours share most generators.
    keys = sorted([simplex[0] for simplex in simplices])
    return Triangulation(tuple(map(tuple, generators)), np.array(keys, dtype=np.int32))


def order_vector(monoid: GradedMonoid, triangulation: Triangulation) -> Vector:
    """
    Return a vector that lies beyond no facet but strict ones, and beyond all those if it can.

    Each simplex gives up the facets that this vector sees. A strict facet that it does not see
    has to be removed by cutting simplices into smaller pieces.
    """
    inside = tuple(map(sum, zip(*monoid.rays, strict=True)))
    if not monoid.strict:
        return inside
    strict = set(monoid.strict).intersection(monoid.facets)
    if len(strict) == len(monoid.facets):
        return negated(inside)
    if strict and len(triangulation.simplices) >= _MANY_SIMPLICES:
        flipped = [negated(facet) if facet in strict else facet for facet in monoid.facets]
        rays, rank = query({"inequalities": flipped}, ["ExtremeRays", "Rank"])
        if rank == monoid.rank:
            return tuple(map(sum, zip(*rays, strict=True)))
    return inside
