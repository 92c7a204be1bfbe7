"""From a description to results: the formulations of a problem, and the planner for each goal."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf, prod

from .._base.budget import Budget, OverBudget
from .._base.caching import cached_property
from .._base.numbers import to_sage
from .._base.types import SageRational
from .._base.vectors import Rows, Vector, dot, negated, unit
from .._engines.interface import INTEGRAL, QUICK_SECONDS, SERIES, Engine, Goal, Offer, Request
from .._engines.listing.slices import lattice_points
from .._geometry.monoid import GradedMonoid, not_graded
from .._geometry.region import GLANCE_SECONDS, Region
from .._geometry.symmetry import Projection, as_constraints
from .._input.description import Description
from .._results.series import Series
from .._runtime.runner import Runner
from .._weight.factoring import factored
from .._weight.weight import Weight
from ..plan import Plan
from .calibration import speed_factor
from .loops import Loop
from .planner import Formulation, PartPlanner, Planner, allowed
from .products import ProductOffer
from .substitutions import SubstitutionOffer

#: A cone with at most this many rays is worth a look without its symmetrization.
_FEW_RAYS = 100
#: Work beyond this many seconds is worth an attempt to factor the weight.
_WORTH_FACTORING = 0.15
#: ``plan()`` grants no larger budget once it has an estimate.
_PLAN_SECONDS = 0.4
#: The series of a factor is spread out by its step, which no estimate counts.
_LARGEST_STEP = 1000
#: Shorter times are shown as they are estimated.
_WORTH_CALIBRATING = 0.2


class Problem:
    """The geometry of a description is computed when it is first needed, and then kept."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self._region = Region(description)
        #: Series that were computed for the sake of values, by algorithm.
        self._spare_series: dict[str, Series] = {}
        self._loop = Loop()
        self._factored: dict[Weight, Weight] = {}

    def reweighted(self, weight: Weight) -> Problem:
        """Return the problem with another weight. The two share their geometry."""
        other = Problem(replace(self.description, weight=weight))
        other._region = self._region
        return other

    @property
    def monoid(self) -> GradedMonoid:
        """The monoid as given. With symmetries, this can be out of reach."""
        return self._region.monoid()

    @cached_property
    def projection(self) -> Projection | None:
        """The symmetrization, if it merges coordinates."""
        description = self.description
        if description.generators is not None:
            if self.rank == 0:
                return None
            constraints = as_constraints(self._region.in_normaliz_coordinates())
            description = replace(constraints, weight=description.weight)
        projection = Projection(description)
        return projection if projection.merges else None

    @cached_property
    def _image(self) -> tuple[Projection, Region, list[int] | None] | None:
        """For constraints: the projection, its image, and the classes that are not always 0."""
        if self.description.generators is not None or (projection := self.projection) is None:
            return None
        image = Region(
            projection.description(),
            lambda direction, line: not_graded(self.description, projection.lift(direction), line),
        )
        return projection, image, projection.nonzero_classes(image.outline())

    @property
    def _smallest(self) -> Region:
        return self._region if self._image is None else self._image[1]

    @property
    def smallest(self) -> GradedMonoid:
        """A monoid with the same degrees of rays, the symmetrized one if there is one."""
        return self._smallest.monoid()

    @cached_property
    def rank(self) -> int:
        """The rank of the monoid as given."""
        rank = self._smallest.outline().rank
        if self._image is None:
            return rank
        projection, _, nonzero = self._image
        return 0 if nonzero is None else rank + sum(len(projection.classes[j]) - 1 for j in nonzero)

    def lattice_basis(self) -> Rows:
        """Return a basis of the group of a monoid of positive rank."""
        basis = self._smallest.outline().basis
        if self._image is None:
            return basis
        projection, _, nonzero = self._image
        size = self.description.ambient
        differences = (
            tuple(map(int.__add__, unit(i, size), negated(unit(projection.classes[j][0], size))))
            for j in nonzero or ()
            for i in projection.classes[j][1:]
        )
        return (*map(projection.lift, basis), *differences)

    def interior(self) -> Description:
        """Return the description of the relative interior."""
        description = self.description
        rows = self._boundary() if self.rank else ()
        return replace(description, strict=tuple(dict.fromkeys((*description.strict, *rows))))

    def _boundary(self) -> Rows:
        """Return rows whose zeros make up the boundary. Checkpoints name them, in this order."""
        d, region = self.description, self._region
        if self._image is not None:
            point = self._image[0].spread(self._smallest.outline().interior)
            rows = tuple(row for row in d.inequalities if dot(row, point))
            return rows + (unit(d.coordinates, d.ambient),) * d.polytope
        if d.generators is None:
            # Modulo equations a facet has many forms, and then Normaliz's choice is the stored one.
            plain = self.rank == d.ambient and d.lattice is None
            if plain or not region.has_small_hull():
                return tuple(sorted(region.system().inequalities))
        return region.in_normaliz_coordinates().ambient_facets

    def points(self, k: int) -> list[Vector]:
        """Return the lattice points of degree k in the user's coordinates, sorted."""
        if k and self.rank:
            return lattice_points(self._region, k)
        return [(0,) * self.description.coordinates] * (k == 0 and self._has_origin)

    def _requests(
        self, weight: Weight, goal: Goal, monomials: Rows
    ) -> Iterator[tuple[Request, bool]]:
        """Yield the request for the symmetrized problem, if there is one, and for the given one."""
        if self._image is None or monomials:
            yield Request(self._region, weight, goal, monomials), False
            return
        projection, image, nonzero = self._image
        merged = projection.weight(weight, nonzero if goal == INTEGRAL else None)
        yield Request(image, merged, goal), True
        few = False
        if (known := image.known) is not None and len(known.rays) <= _FEW_RAYS:
            pairs = (zip(projection.classes, known.embed(ray), strict=True) for ray in known.rays)
            few = sum(prod(len(c) for c, entry in pair if entry) for pair in pairs) <= _FEW_RAYS
        yield Request(self._region, weight, goal, with_vertices=few), False

    def planner(
        self,
        weight: Weight,
        goal: Goal,
        algorithm: str,
        monomials: Rows = (),
        series: tuple[float, float] | None = None,
    ) -> Planner:
        """Return the search for a result. With its credit and worth, the series competes too."""
        goals = [(goal, (0.0, 1.0))]
        least = 0.0
        if series is not None:
            least = (self._loop.series_seconds.get(algorithm, 0.0) - series[0]) / series[1]
            # With few vertices, the series is most likely to be quick enough.
            first = least < QUICK_SECONDS and self._has_few_vertices()
            goals.insert(0 if first else 1, (SERIES, series))

        def formulations(cost: Callable[[], float]) -> Iterator[Formulation]:
            found = []
            for wanted, terms in goals:
                if wanted != goal and cost() < least:
                    continue
                for request, symmetrized in self._requests(weight, wanted, monomials):
                    request.for_values = wanted != goal
                    found.append(Formulation(request, symmetrized, *terms))
                    yield found[-1]
            for formulation in found:
                if cost() > _WORTH_FACTORING:
                    request = formulation.request
                    if request.weight not in self._factored:
                        self._factored[request.weight] = factored(request.weight)
                    if (other := self._factored[request.weight]) != request.weight:
                        yield formulation._replace(request=replace(request, weight=other, notes={}))

        engines = allowed(algorithm) + [_PRODUCTS, _SUBSTITUTIONS] * (algorithm == "auto")
        return Planner(formulations, engines)

    def _has_few_vertices(self) -> bool:
        with suppress(OverBudget):
            self._smallest.monoid(GLANCE_SECONDS)
        return self._smallest.known is not None

    @property
    def _has_origin(self) -> bool:
        return not (self._smallest.outline().empty or self.description.strict)

    def _at_origin(self, weight: Weight) -> Fraction:
        """Return the sum in degree 0."""
        return weight((0,) * weight.variables) if self._has_origin else Fraction(0)

    def _is_trivial(self, weight: Weight) -> bool:
        return self.rank == 0 or not weight.products

    def series(self, algorithm: str, runner: Runner) -> Series:
        """Return the weighted Ehrhart series."""
        weight = self.description.weight
        if self._is_trivial(weight):
            return Series(to_sage(self._at_origin(weight)), {})
        if algorithm in self._spare_series:
            return self._spare_series[algorithm]
        return self.planner(weight, SERIES, algorithm).run(lambda offer, _: offer.series(runner))[0]

    def moments(self, exponents: list[Vector], algorithm: str, runner: Runner) -> list[Series]:
        """Return the series for the weight times each of these monomials."""
        weight = self.description.weight
        padding = (0,) * (weight.variables - self.description.coordinates)
        monomials = tuple((*exponent, *padding) for exponent in exponents)
        if self._is_trivial(weight):
            origin = self._at_origin(weight)
            return [Series(to_sage(0 if any(m) else origin), {}) for m in monomials]
        planner = self.planner(weight, SERIES, algorithm, monomials)
        return planner.run(lambda offer, _: offer.series(runner))

    def prefers_series(self, degrees: range, algorithm: str) -> bool:
        """Whether the series is at hand, so that values are best taken from it."""
        return algorithm in self._spare_series or self._is_trivial(self.description.weight)

    def values(self, degrees: range, algorithm: str, runner: Runner) -> list[SageRational]:
        """Return the sums in consecutive degrees, by way of the series if that pays."""
        weight = self.description.weight
        origin = [to_sage(self._at_origin(weight))] * (0 in degrees)
        positive = range(max(degrees.start, 1), degrees.stop)
        if not positive or self._is_trivial(weight):
            return origin + [to_sage(0)] * len(positive)

        def compute(offer: Offer, request: Request) -> list[SageRational]:
            if not request.for_values:
                return origin + list(map(to_sage, offer.values(runner)))
            [series] = offer.series(runner)
            found = (
                series.coefficients(degrees.stop)[degrees.start :]
                if len(degrees) > 1
                else [series.coefficient(degrees.start)]
            )
            self._spare_series[algorithm] = series
            return found

        terms = self._loop.terms(degrees, algorithm)
        planner = self.planner(weight, Goal("values", positive), algorithm, series=terms)
        values = planner.run(compute)
        self._loop.learn(planner, algorithm)
        return values

    def integral(self, weight: Weight, algorithm: str, runner: Runner) -> SageRational:
        """Return the integral of the weight or of a component of it, in the lattice measure."""
        if self._is_trivial(weight):
            return to_sage(0)
        planner = self.planner(weight, INTEGRAL, algorithm)
        return to_sage(planner.run(lambda offer, _: offer.integral(runner)))

    def plan(self, weight: Weight, goal: Goal) -> Plan:
        """Return what ``algorithm='auto'`` would do."""
        if self._is_trivial(weight):
            return Plan("moments", False, 0.0, "the set or the weight is trivial.")
        planner = self.planner(weight, goal, "auto")
        chosen = planner.best(most_with_offer=_PLAN_SECONDS)
        options, name, factor = planner.survey(), chosen.algorithm, 1.0
        planner.rest()
        if _WORTH_CALIBRATING < chosen.seconds < inf:
            factor = speed_factor(name, goal, lambda d: Problem(d).planner(d.weight, goal, name))
        return Plan._from_options(chosen, options, planner.waiting, factor)


def _plan_part(request: Request, description: Description, goal: Goal) -> Planner | None:
    problem = Problem(description)
    if problem.rank == 0 or goal == SERIES and problem._smallest.outline().step > _LARGEST_STEP:
        return None
    planner = problem.planner(description.weight, goal, "auto")
    request.notes.setdefault(Planner, []).append(planner)
    return planner


def _by_parts(name: str, offer: Callable[[Request, Budget, PartPlanner], Offer]) -> Engine:
    """Return an engine that hands other problems to planners of their own."""
    return Engine(
        name, lambda request, budget: offer(request, budget, partial(_plan_part, request))
    )


_PRODUCTS = _by_parts("products", ProductOffer)
_SUBSTITUTIONS = _by_parts("substitutions", SubstitutionOffer)
