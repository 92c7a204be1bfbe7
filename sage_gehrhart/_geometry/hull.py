"""Extreme rays and facets: by the kernel's double description for small cones, else by Normaliz."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from .._base.budget import OverBudget
from .._base.vectors import Rows, dot, identity, primitive, unit
from .._input.description import Description
from .._kernels import _native
from .normaliz import Answers, Query
from .polygon import polygon_hull
from .system import Refusal

#: Beyond this much work, Normaliz's start pays.
SMALL_SECONDS = 0.25


class Hull(NamedTuple):
    """A pointed cone. Without a basis it is the origin, or with ``empty`` not even that."""

    #: Of the lattice points in the cone's span.
    basis: Rows = ()
    #: Primitive, in the coordinates of the basis.
    rays: Rows = ()
    #: Forms on the ambient space.
    facets: Rows = ()
    empty: bool = False
    #: Whether the facets are known to be primitive, distinct and sorted.
    tidy: bool = False


def _closed_rows(description: Description) -> Rows:
    d = description
    return (*d.inequalities, *d.strict) + (unit(d.ambient - 1, d.ambient),) * d.polytope


def _coordinates(points: Sequence[Sequence[int]], forms: Sequence[Sequence[int]]) -> Rows:
    return tuple(map(primitive, _native.products(points, forms)))


def _extreme(vectors: list[list[int]], others: list[list[int]]) -> list[list[int]]:
    """Drop the vectors whose zeros another has too. Hidden equations make Normaliz keep some."""
    table = _native.products(vectors, others)
    zeros = [int("".join(["0" if value else "1" for value in row]), 2) for row in table]
    maximal: dict[int, int] = {}
    for i in sorted(range(len(zeros)), key=lambda i: -zeros[i].bit_count()):
        if not any(zeros[i] & kept == zeros[i] for kept in maximal):
            maximal[zeros[i]] = i
    return [vectors[i] for i in sorted(maximal.values())]


class SmallHull:
    """The hull of constraints, or of generators that nothing cuts, in the span of a basis."""

    def __init__(self, description: Description, basis: Rows) -> None:
        self._description = d = description
        standard = basis == identity(d.ambient)
        if not standard and basis and max(max(map(abs, row)) for row in basis) > 1:
            # The bounds on sums rest on a box in these coordinates.
            basis = tuple(map(tuple, _native.reduced_basis(basis)))
        self._basis = basis
        self._inverse = (
            None if standard or d.generators is None else _native.right_inverse(basis)[0]
        )
        # Starting from the orthant takes a fraction of the time, and so does cutting it before it
        # is closed to a cube.
        given = d.generators or sorted(
            _closed_rows(d), key=lambda row: (-row.count(0), d.polytope and row[-1] != 0)
        )
        rows = map(primitive, given) if standard else _coordinates(given, self._inverse or basis)
        self._given = {row: source for row, source in zip(rows, given, strict=True) if any(row)}
        self._rows = list(self._given)
        self._polygon = (
            polygon_hull(d.generators)
            if d.generators and standard and d.polytope and d.ambient == 3
            else None
        )
        self._search = _native.Hull([] if self._polygon else self._rows)

    def result(self, seconds: float) -> Hull | None:
        """Return the hull, or ``None`` if it is not pointed, graded and of full dimension."""
        d, basis, search = self._description, self._basis, self._search
        if self._polygon:
            return Hull(basis, tuple(self._polygon[0]), tuple(self._polygon[1]))
        if (done := search.advance(int(min(seconds, SMALL_SECONDS) * 1e9))) is None:
            raise OverBudget
        if not done:
            return None
        found, needed = search.sorted_rays(), [self._rows[i] for i in search.facets]
        if d.generators is not None:
            if self._inverse is not None:
                found = tuple(sorted(_coordinates(found, list(zip(*self._inverse, strict=True)))))
            return Hull(basis, tuple(needed), found, tidy=True)
        grading = [dot(d.grading, row) for row in basis]
        if any(dot(grading, ray) <= 0 for ray in found):
            return None
        if not all(map(any, _native.products(d.strict, basis))):
            return None
        return Hull(basis, found, tuple(sorted(primitive(self._given[row]) for row in needed)))


class NormalizHull:
    """The hull of generators, which constraints may cut, or of constraints that are presolved."""

    def __init__(
        self, description: Description, refusal: Refusal, faces: float | None = None
    ) -> None:
        self._description = d = description
        self._refusal = refusal
        inputs: dict[str, Sequence[Sequence[int]]] = {}
        options = []
        if d.generators is None:
            rows = list(_closed_rows(d))
            if sum(row.count(0) == d.ambient - 1 for row in rows) >= d.ambient > 8:
                rows.sort(key=lambda row: -row.count(0))
                options.append("KeepOrder")
        else:
            inputs["cone"] = d.generators
            cuts = (*d.inequalities, *d.strict)
            rows = [row for row in cuts if any(dot(row, g) < 0 for g in d.generators)]
        self._cut = d.generators is not None and bool(rows)
        if rows:
            inputs["inequalities"] = rows
        if d.equations:
            inputs["equations"] = d.equations
        if d.lattice is not None:
            inputs["lattice"] = d.lattice
        names = ["ExtremeRays", "SupportHyperplanes", "MaximalSubspace", "Sublattice"]
        self._query = Query(inputs, names, options, faces)

    def _answers(self, seconds: float) -> Answers:
        d = self._description
        if d.ambient == 0 or d.generators == () or d.lattice == ():
            return [[], [], [], [[], [], 1]]
        return self._query.result(seconds)

    def result(self, seconds: float) -> Hull:
        """Return the hull, or refuse a cone that gives some degree infinitely many points."""
        d = self._description
        rays, facets, lines, (basis, projection, _) = self._answers(seconds)
        if any(not any(dot(row, ray) for ray in rays) for row in d.strict):
            return Hull(empty=True)
        if d.polytope and not any(ray[-1] for ray in rays):
            if d.strict or d.lattice is None:
                return Hull(empty=True)
            # A polytope that only misses the lattice's span still has the point 0 for k = 0.
            whole = NormalizHull(replace(d, lattice=None), self._refusal)._answers(float("inf"))[0]
            return Hull(empty=not any(ray[-1] for ray in whole))
        if lines:
            raise self._refusal(lines[0], True)
        for ray in rays:
            if dot(d.grading, ray) <= 0:
                raise self._refusal(ray, False)
        if not rays:
            return Hull()
        if self._cut and len(basis) > 1:
            rays, facets = _extreme(rays, facets), _extreme(facets, rays)
        basis = tuple(map(tuple, basis))
        if basis != identity(d.ambient):
            rays = _coordinates(rays, list(zip(*projection, strict=True)))
        return Hull(basis, tuple(map(tuple, rays)), tuple(map(tuple, facets)))

    def close(self) -> None:
        """Give up the work so far, and its memory."""
        self._query.close()
