"""From a description to results: the formulations of a problem, and the choice among them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import prod

from .._base.numbers import to_sage
from .._base.types import SageRational
from .._base.vectors import Rows, Vector, dot, negated, unit
from .._engines.interface import INTEGRAL, SERIES, Goal, Request
from .._engines.summands import series_length
from .._geometry.monoid import GradedMonoid, not_graded
from .._geometry.region import Region
from .._geometry.symmetry import Projection, as_constraints
from .._input.description import Description
from .._results.series import Series
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .._weight.factoring import factored
from .._weight.weight import Weight
from ..plan import Plan
from .planner import Planner

#: A cone with at most this many rays is worth a look without its symmetrization.
_FEW_RAYS = 100
#: Work beyond this many seconds is worth an attempt to factor the weight.
_WORTH_FACTORING = 0.15
#: Single values come from the series, which later calls can use, up to this length.
_LONGEST_SERIES_FOR_VALUES = 50_000
#: A series that takes longer than this many seconds is avoided if the values alone are quicker.
_WORTH_AVOIDING = 0.5


class Problem:
    """The geometry of a description is computed when it is first needed, and then kept."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self._region = Region(description)
        self._planned: dict[str, Planner] = {}

    @property
    def monoid(self) -> GradedMonoid:
        """The monoid as given. With symmetries, this can be out of reach."""
        return self._region.monoid()

    @cached_property
    def projection(self) -> Projection | None:
        """The symmetrization, if it merges coordinates."""
        description = self.description
        if description.generators is not None:
            if self.monoid.rank == 0:
                return None
            description = as_constraints(self.monoid)
        projection = Projection(description)
        return projection if projection.merges else None

    @cached_property
    def _symmetrized(self) -> Region:
        projection = self.projection
        assert projection is not None
        return Region(
            projection.description(),
            lambda direction, line: not_graded(self.description, projection.lift(direction), line),
        )

    @cached_property
    def _image(self) -> tuple[Projection, GradedMonoid, list[int] | None] | None:
        """The projection, its image and its live classes, if they spare a vertex enumeration."""
        if self.description.generators is not None or self.projection is None:
            return None
        projection = self.projection
        image = self._symmetrized.monoid()
        return projection, image, projection.live_classes(image)

    @property
    def smallest(self) -> GradedMonoid:
        """A monoid with the same degrees of rays, the symmetrized one if there is one."""
        return self.monoid if self._image is None else self._image[1]

    @cached_property
    def rank(self) -> int:
        """The rank of the monoid as given."""
        if self._image is None:
            return self.monoid.rank
        projection, image, live = self._image
        return 0 if live is None else image.rank + sum(len(projection.classes[j]) - 1 for j in live)

    def lattice_basis(self) -> Rows:
        """Return a basis of the group of a monoid of positive rank."""
        if self._image is None:
            return self.monoid.basis
        projection, image, live = self._image
        size = self.description.ambient
        differences = (
            tuple(map(int.__add__, unit(i, size), negated(unit(projection.classes[j][0], size))))
            for j in live or ()
            for i in projection.classes[j][1:]
        )
        return (*map(projection.lift, image.basis), *differences)

    def interior(self) -> Description:
        """Return the description of the relative interior."""
        description, monoid = self.description, self.smallest
        rows = monoid.ambient_facets
        if self._image is not None and self.rank:
            inside = monoid.embed(tuple(map(sum, zip(*monoid.rays, strict=True))))
            point = self._image[0].spread(inside)
            rows = tuple(row for row in description.inequalities if dot(row, point))
            rows += (unit(description.coordinates, description.ambient),) * description.polytope
        elif self._image is not None:
            rows = ()
        return replace(description, strict=tuple(dict.fromkeys((*description.strict, *rows))))

    def _formulations(
        self, weight: Weight, goal: Goal, monomials: Rows
    ) -> Iterator[tuple[Request, bool]]:
        if self._image is None or monomials:
            yield Request(self._region, weight, goal, monomials), False
            return
        projection, image, live = self._image
        merged = projection.weight(weight, live if goal == INTEGRAL else None)
        yield Request(self._symmetrized, merged, goal), True
        rays = sum(
            prod(
                len(c)
                for c, entry in zip(projection.classes, image.embed(ray), strict=True)
                if entry
            )
            for ray in image.rays[: _FEW_RAYS + 1]
        )
        if rays <= _FEW_RAYS:
            yield Request(self._region, weight, goal), False

    def planner(self, weight: Weight, goal: Goal, algorithm: str, monomials: Rows = ()) -> Planner:
        """Return the search for the best way to a result."""

        def formulations(best: Callable[[], float]) -> Iterator[tuple[Request, bool]]:
            for request, symmetrized in self._formulations(weight, goal, monomials):
                yield request, symmetrized
                if (
                    best() > _WORTH_FACTORING
                    and (other := factored(request.weight)) != request.weight
                ):
                    yield Request(request.region, other, goal, monomials), symmetrized

        return Planner(formulations, algorithm)

    def _at_origin(self, weight: Weight) -> Fraction:
        """Return the sum in degree 0."""
        if self.description.strict or self.smallest.empty:
            return Fraction(0)
        return weight((0,) * weight.variables)

    def series(self, algorithm: str, runner: Runner) -> Series:
        """Return the weighted Ehrhart series."""
        weight = self.description.weight
        if self.rank == 0 or not weight.products:
            return Series(to_sage(self._at_origin(weight)), {})
        _require_series_memory(self.smallest, weight.degree_bound)
        planner = self._for_series(algorithm)
        # Its offers hold a triangulation, which is of no use afterwards.
        self._planned.clear()
        return planner.run(lambda offer: offer.series(runner))[0]

    def _for_series(self, algorithm: str) -> Planner:
        return self._planned.setdefault(
            algorithm, self.planner(self.description.weight, SERIES, algorithm)
        )

    def moments(self, exponents: list[Vector], algorithm: str, runner: Runner) -> list[Series]:
        """Return the series for the weight times each of these monomials."""
        weight = self.description.weight
        padding = (0,) * (weight.variables - self.description.coordinates)
        monomials = tuple((*exponent, *padding) for exponent in exponents)
        if self.rank == 0 or not weight.products:
            origin = self._at_origin(weight)
            return [Series(to_sage(0 if any(m) else origin), {}) for m in monomials]
        _require_series_memory(self.monoid, weight.degree_bound + sum(exponents[-1]))
        return self.planner(weight, SERIES, algorithm, monomials).run(lambda o: o.series(runner))

    def prefers_series(self, degrees: range, algorithm: str) -> bool:
        """Whether to take values from the series, which later calls can use as well."""
        weight = self.description.weight
        if self.rank == 0 or not weight.products:
            return True
        degree = weight.degree_bound + self.rank - self.smallest.rank
        if series_length(self.smallest, degree) > _LONGEST_SERIES_FOR_VALUES:
            return False
        seconds = self._for_series(algorithm).best().seconds
        if seconds < _WORTH_AVOIDING or not (
            positive := range(max(degrees.start, 1), degrees.stop)
        ):
            return seconds < _WORTH_AVOIDING
        return (
            seconds < 5 * self.planner(weight, Goal("values", positive), algorithm).best().seconds
        )

    def values(self, degrees: range, algorithm: str, runner: Runner) -> list[SageRational]:
        """Return the sums in consecutive degrees without the series, for positive rank."""
        weight = self.description.weight
        sums = [self._at_origin(weight)] * (0 in degrees)
        if positive := range(max(degrees.start, 1), degrees.stop):
            planner = self.planner(weight, Goal("values", positive), algorithm)
            sums += planner.run(lambda offer: offer.values(runner))
        return list(map(to_sage, sums))

    def integral(self, weight: Weight, algorithm: str, runner: Runner) -> SageRational:
        """Return the integral of the weight or of a component of it, in the lattice measure."""
        if self.rank == 0 or not weight.products:
            return to_sage(0)
        return to_sage(self.planner(weight, INTEGRAL, algorithm).run(lambda o: o.integral(runner)))

    def plan(self, weight: Weight, goal: Goal) -> Plan:
        """Return what ``algorithm='auto'`` would do."""
        if self.rank == 0 or not weight.products:
            return Plan("moments", False, 0.0, "the set or the weight is trivial.")
        planner = self.planner(weight, goal, "auto")
        return Plan._from_options(planner.best(), planner.survey())


def _require_series_memory(monoid: GradedMonoid, degree: int) -> None:
    length = series_length(monoid, degree)
    require_memory(
        length * (300 + (degree + monoid.rank) * length.bit_length()),
        f"the series, with a denominator of degree about 10^{len(str(min(length, 10**999))) - 1},",
        "single values E(k), the integral and the virtual multiplicity need no series",
    )
