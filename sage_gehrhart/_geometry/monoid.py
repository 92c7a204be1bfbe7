"""The monoid M of a problem: its cone in the coordinates of the lattice that it spans."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from math import gcd, lcm
from typing import Any

from sage.rings.integer import Integer

from .._base.vectors import Rows, Span, Vector, dot, primitive, unit
from .._input.description import Description
from .._kernels import _native
from .normaliz import query
from .polygon import polygon_hull


def not_graded(description: Description, direction: Vector, line: bool) -> ValueError:
    """Return the error for a direction that gives some degree infinitely many points."""
    shown = tuple(direction[: description.coordinates])
    if description.polytope:
        return ValueError(
            f"the polyhedron is unbounded in the direction {shown}; give a polytope, "
            "or a pointed cone with `grading`"
        )
    if line:
        return ValueError(
            f"the cone contains the line through {shown}, so no grading is positive on it; "
            "add inequalities that make it pointed"
        )
    return ValueError(
        f"the grading must be positive on the cone, but the ray {shown} has degree "
        f"{dot(description.grading, direction)}; choose another grading"
    )


def _hull(description: Description) -> tuple[list[Any], list[Any], list[Any], list[Any]]:
    """Return the extreme rays, the facets, the lines and the sublattice, as Normaliz does."""
    d = description
    if d.ambient == 0 or d.generators == () or d.lattice == ():
        return [], [], [], [[], [], 1]
    inputs: dict[str, Any] = {}
    options = []
    rows = [*d.inequalities, *d.strict]
    if d.generators is None:
        if d.polytope:
            rows.append(unit(d.ambient - 1, d.ambient))
        # Starting from the orthant, if there is one, takes a fraction of the time.
        if sum(row.count(0) == d.ambient - 1 for row in rows) >= d.ambient > 8:
            rows.sort(key=lambda row: -row.count(0))
            options.append("KeepOrder")
        # Given no inequality, Normaliz would assume the orthant.
        rows = rows or [(0,) * d.ambient]
    else:
        inputs["cone"] = d.generators
        rows = [row for row in rows if any(dot(row, g) < 0 for g in d.generators)]
        plain = d.polytope and d.ambient == 3 and not rows and not d.equations and d.lattice is None
        if plain and all(g[2] > 0 for g in d.generators) and (hull := polygon_hull(d.generators)):
            identity = [unit(i, 3) for i in range(3)]
            return *hull, [], [identity, identity, 1]
    if rows:
        inputs["inequalities"] = rows
    if d.equations:
        inputs["equations"] = d.equations
    if d.lattice is not None:
        inputs["lattice"] = d.lattice
    names = ["ExtremeRays", "SupportHyperplanes", "MaximalSubspace", "Sublattice"]
    rays, facets, lines, sublattice = query(inputs, names, options)
    return rays, facets, lines, sublattice


class GradedMonoid:
    """
    All vectors and forms are in the coordinates of ``basis``, a basis of gp(M).

    Degrees are divided by their gcd, ``step``. An empty set has rank 0, as the zero cone does.
    """

    def __init__(
        self, description: Description, error: Callable[[Vector, bool], ValueError] | None = None
    ) -> None:
        """``error`` words the refusal of a ray or a line, if the user gave other coordinates."""
        self.description = description
        error = error or partial(not_graded, description)
        rays, facets, lines, (basis, projection, divisor) = _hull(description)
        self.empty = False
        self._values: dict[Vector, list[int]] = {}
        if description.polytope and not any(v[-1] for v in rays):
            # A polytope that only misses the lattice's span still has the point 0 for k = 0.
            whole = (
                [] if description.lattice is None else _hull(replace(description, lattice=None))[0]
            )
            self.empty = not any(v[-1] for v in whole)
            rays = lines = []
        if lines:
            raise error(lines[0], True)
        for ray in rays:
            if dot(description.grading, ray) <= 0:
                raise error(ray, False)
        if any(not any(dot(row, ray) for ray in rays) for row in description.strict):
            self.empty = True
            rays = []

        self.basis: Rows = tuple(map(tuple, basis)) if rays else ()
        self.rank = len(self.basis)
        self._standard = all(
            row == unit(i, description.ambient) for i, row in enumerate(self.basis)
        )
        self._standard &= self.rank == description.ambient
        #: The facets as forms on the ambient space.
        self.ambient_facets: Rows = tuple(map(tuple, facets)) if rays else ()
        grading = self.restrict(description.grading)
        if any(Fraction(c).denominator != 1 for c in grading if not isinstance(c, int)):
            raise ValueError("the grading is not integral on the lattice; multiply it")
        self.step = gcd(*map(int, grading)) or 1
        self.grading = tuple([int(c) // self.step for c in grading])
        if not self._standard:
            columns = list(zip(*projection, strict=True))
            rays = [[dot(ray, column) // divisor for column in columns] for ray in rays]
        graded = sorted([(dot(self.grading, ray), tuple(ray)) for ray in rays])
        #: The primitive generators of the extreme rays, by degree.
        self.rays: Rows = tuple([ray for _, ray in graded])
        self.degrees: Vector = tuple([degree for degree, _ in graded])
        self.facets: Rows = self._forms(self.ambient_facets)
        self.strict: Rows = self._forms(description.strict)

    def _forms(self, rows: Rows) -> Rows:
        return tuple(sorted({primitive(self.restrict(row)) for row in rows}))

    def restrict(self, form: Sequence[Any]) -> Vector:
        """Return a form of the ambient space in the lattice's coordinates."""
        return tuple(form) if self._standard else tuple([dot(form, row) for row in self.basis])

    def values(self, form: Vector) -> list[int]:
        """Return the values of a form on the rays."""
        if form not in self._values:
            self._values[form] = [dot(form, ray) for ray in self.rays]
        return self._values[form]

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
        divisor = Integer(0)
        point: list[int] = []
        for c in self.grading:
            divisor, old, new = divisor.xgcd(c)
            point = [*[int(old) * x for x in point], int(new)]
        return tuple(point)

    def embed(self, vector: Sequence[Any]) -> Vector:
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
        span = Span()
        span.add(self.grading)
        for facet in sorted(self.facets, key=lambda facet: sum(map(abs, facet))):
            if span.add(facet) and len(span.vectors) == self.rank:
                break
        return tuple(map(sum, zip(*span.vectors[1:], strict=True)))

    @cached_property
    def rows(self) -> Rows:
        """The strict forms, and then the other facets."""
        strict = set(self.strict)
        return (*self.strict, *[facet for facet in self.facets if facet not in strict])

    @cached_property
    def incidences(self) -> Any:
        """Which of ``rows`` vanish on which rays."""
        return _native.Incidences(self.rays, self.rows, len(self.strict))
