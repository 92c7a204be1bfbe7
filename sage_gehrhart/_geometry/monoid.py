"""The monoid M of a problem: its cone in the coordinates of the lattice that it spans."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import TypeVar

import numpy as np

from .._base.caching import cached_property
from .._base.numbers import to_sage
from .._base.types import Integers
from .._base.vectors import Rows, Vector, bezout, dot, identity, primitive
from .._input.description import Description
from .._kernels import _native
from .hull import Hull
from .polygon import polygon_edges
from .system import kernel, step_of

Number = TypeVar("Number", bound=Fraction | int)


def not_graded(description: Description, direction: Vector, line: bool) -> ValueError:
    """Return the error for a direction that gives some degree infinitely many points."""
    # Python refuses to print its own integers if they have thousands of digits.
    shown = tuple(map(to_sage, direction[: description.coordinates]))
    if description.polytope:
        names = f" of ({', '.join(description.names):.200})" if description.names else ""
        return ValueError(
            f"the polyhedron is unbounded in the direction {shown}{names}; give a polytope, "
            "or a pointed cone with `grading`"
        )
    if line:
        return ValueError(
            f"the cone contains the line through {shown}, so no grading is positive on it; "
            "add inequalities that make it pointed"
        )
    return ValueError(
        f"the grading must be positive on the cone, but the ray {shown} has degree "
        f"{to_sage(dot(description.grading, direction))}; choose another grading"
    )


class GradedMonoid:
    """
    All vectors and forms are in the coordinates of ``basis``, a basis of gp(M).

    Degrees are divided by their gcd, ``step``. An empty set has rank 0, as the zero cone does.
    """

    def __init__(self, description: Description, hull: Hull) -> None:
        self.description, self.basis, self.empty = description, hull.basis, hull.empty
        self.rank = len(self.basis)
        self._standard = self.basis == identity(description.ambient)
        #: The facets as forms on the ambient space.
        self.ambient_facets = hull.facets
        grading = self.restrict(description.grading)
        self.step = step_of(grading)
        self.grading = tuple([int(c) // self.step for c in grading])
        graded = sorted([(dot(self.grading, ray), ray) for ray in hull.rays])
        #: The primitive generators of the extreme rays, by degree.
        self.rays: Rows = tuple([ray for _, ray in graded])
        self.degrees: Vector = tuple([degree for degree, _ in graded])
        self.facets = hull.facets if hull.tidy and self._standard else self._forms(hull.facets)
        self.strict: Rows = self._forms(description.strict)

    def _forms(self, rows: Rows) -> Rows:
        rows = rows if self._standard else _native.products(rows, self.basis)
        return tuple(sorted(dict.fromkeys(map(primitive, rows))))

    @property
    def interior(self) -> Vector:
        """A point of the closed cone's relative interior, in the ambient space."""
        return self.embed(tuple(map(sum, zip(*self.rays, strict=True))))

    def restrict(self, form: Sequence[Number]) -> tuple[Number, ...]:
        """Return a form of the ambient space in the lattice's coordinates."""
        return tuple(form) if self._standard else tuple([dot(form, row) for row in self.basis])

    @cached_property
    def largest_entry(self) -> int:
        """The greatest size of a ray's coordinate."""
        return max(max(map(max, self.rays)), -min(map(min, self.rays)))

    @cached_property
    def ray_columns(self) -> Integers:
        """The rays as columns; Python's integers if words could overflow."""
        return np.array(self.rays, np.int64 if self.largest_entry < 1 << 62 else object).T

    def divide(self, form: Vector) -> tuple[int, Vector]:
        """Return the greatest h for which (form - t * grading) / h is integral, and that form."""
        multiple = dot(form, self._point_of_degree_one)
        divisor = gcd(*[a - multiple * b for a, b in zip(form, self.grading, strict=True)])
        if divisor <= 1:
            return 1, form
        pairs = zip(form, self.grading, strict=True)
        return divisor, tuple([(a - multiple % divisor * b) // divisor for a, b in pairs])

    @cached_property
    def _point_of_degree_one(self) -> Vector:
        return bezout(self.grading)

    def embed(self, vector: Sequence[int]) -> Vector:
        """Return a vector of the lattice in the coordinates of the ambient space."""
        ambient = range(self.description.ambient)
        return tuple(
            [sum(c * row[i] for c, row in zip(vector, self.basis, strict=True)) for i in ambient]
        )

    @cached_property
    def variables(self) -> Rows:
        """The forms that the weight's variables stand for: the coordinates, then the degree."""
        ambient = range(self.description.ambient)
        coordinates = [tuple([row[i] for row in self.basis]) for i in ambient]
        return (*coordinates, tuple([self.step * c for c in self.grading]))

    @cached_property
    def period(self) -> int:
        """The least common multiple of ``degrees``."""
        return lcm(*set(self.degrees))

    @cached_property
    def simplex_form(self) -> Vector:
        """The sum of short facet forms that, with the degree, determine a point."""
        chosen, undetermined = [], kernel([self.grading], identity(self.rank))
        for facet in sorted(self.facets, key=lambda facet: sum(map(abs, facet))):
            if any([dot(facet, vector) for vector in undetermined]):
                chosen.append(facet)
                if not (undetermined := kernel([facet], undetermined)):
                    break
        return tuple(map(sum, zip(*chosen, strict=True)))

    @cached_property
    def rows(self) -> Rows:
        """The strict forms, and then the other facets."""
        if not (strict := set(self.strict)):
            return self.facets
        return (*self.strict, *[facet for facet in self.facets if facet not in strict])

    @cached_property
    def incidences(self) -> _native.Incidences:
        """Which of ``rows`` vanish on which rays."""
        on_edges = self.rank == 3 and len(self.rays) > 100 and not self.strict
        zeros = [self.edges[row] for row in self.rows] if on_edges else None
        return _native.Incidences(self.rays, self.rows, len(self.strict), zeros)

    @cached_property
    def edges(self) -> dict[Vector, list[int]]:
        """In rank 3, the two rays on each facet, in time nearly linear in their number."""
        return polygon_edges(self.rays)
