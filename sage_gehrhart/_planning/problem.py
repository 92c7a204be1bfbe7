"""From a description to results: the formulations of a problem, and the choice among them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

from .._base.numbers import to_sage
from .._base.vectors import Rows, Vector, dot, negated, unit
from .._engines import reduct
from .._geometry.monoid import GradedMonoid, not_graded
from .._geometry.symmetry import Projection, as_constraints
from .._input.description import Description
from .._results.series import Series
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .._weight.factoring import factored
from .._weight.restriction import Restriction, restrict
from .._weight.weight import Weight
from . import planner
from .planner import INTEGRAL, SERIES, Estimate, Goal

ALGORITHMS = ("auto", "reduct", "moments", "vertices")

#: A cone with at most this many rays is worth a look without its symmetrization.
_FEW_RAYS = 100
#: Work beyond this many seconds is worth an attempt to factor the weight.
_WORTH_FACTORING = 0.15
#: Single values come from the series, which later calls can use, up to this length.
_LONGEST_SERIES_FOR_VALUES = 50_000
#: A series that takes longer than this many seconds is avoided if the values alone are quicker.
_WORTH_AVOIDING = 0.5


class Option(NamedTuple):
    """One way to compute a result."""

    monoid: GradedMonoid
    weight: Weight
    symmetrized: bool
    estimate: Estimate


class Problem:
    """The geometry of a description is computed when it is first needed, and then kept."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self._planned: dict[str, Option] = {}

    @cached_property
    def monoid(self) -> GradedMonoid:
        """The monoid as given. With symmetries, this can be out of reach."""
        return GradedMonoid(self.description)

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
    def _image(self) -> tuple[Projection, GradedMonoid, list[int] | None] | None:
        """The projection, its image and its live classes, if they spare a vertex enumeration."""
        if self.description.generators is not None or self.projection is None:
            return None
        projection = self.projection
        image = GradedMonoid(
            projection.description(),
            lambda direction, line: not_graded(self.description, projection.lift(direction), line),
        )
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
        self, weight: Weight, goal: Goal
    ) -> Iterator[tuple[GradedMonoid, Weight, bool]]:
        if self._image is None:
            yield self.monoid, weight, False
            return
        projection, image, live = self._image
        yield image, projection.weight(weight, live if goal == INTEGRAL else None), True
        rays = sum(
            prod(
                len(c)
                for c, entry in zip(projection.classes, image.embed(ray), strict=True)
                if entry
            )
            for ray in image.rays[: _FEW_RAYS + 1]
        )
        if rays <= _FEW_RAYS:
            yield self.monoid, weight, False

    def options(
        self, weight: Weight, goal: Goal, algorithm: str, thorough: bool = False
    ) -> list[Option]:
        """Return the ways to compute a result for a monoid of positive rank, the quickest first."""
        found: list[Option] = []
        for monoid, written, symmetrized in self._formulations(weight, goal):
            found += _options(monoid, written, symmetrized, goal, algorithm, thorough, ())
            if not thorough and min(o.estimate.seconds for o in found) < planner.QUICK_SECONDS:
                break
        return sorted(found, key=lambda option: option.estimate.seconds)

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
        if algorithm == "reduct":
            monoid, weight, _ = next(self._formulations(weight, SERIES))
            return reduct.series(monoid, weight).inflate(monoid.step)
        _require_series_memory(self.smallest, weight.degree_bound)
        option = self._best_for_series(algorithm)
        # Its engines hold a triangulation, which is of no use afterwards.
        self._planned.clear()
        return _series(option, runner, 1)[0]

    def _best_for_series(self, algorithm: str) -> Option:
        if algorithm not in self._planned:
            self._planned[algorithm] = self.options(self.description.weight, SERIES, algorithm)[0]
        return self._planned[algorithm]

    def moments(self, exponents: list[Vector], algorithm: str, runner: Runner) -> list[Series]:
        """Return the series for the weight times each of these monomials."""
        monoid, weight = self.monoid, self.description.weight
        padding = (0,) * (weight.variables - self.description.coordinates)
        monomials = tuple((*exponent, *padding) for exponent in exponents)
        if monoid.rank and weight.products and algorithm != "reduct":
            _require_series_memory(monoid, weight.degree_bound + sum(exponents[-1]))
            found = _options(monoid, weight, False, SERIES, algorithm, False, monomials)
            return _series(min(found, key=lambda o: o.estimate.seconds), runner, len(monomials))
        results = []
        for monomial in monomials:
            factor = Weight.from_terms({monomial: 1}, weight.variables)
            product = Weight.product([weight, factor], weight.variables)
            if monoid.rank:
                results.append(reduct.series(monoid, product).inflate(monoid.step))
            else:
                results.append(Series(to_sage(self._at_origin(product)), {}))
        return results

    def prefers_series(self, degrees: range, algorithm: str) -> bool:
        """Whether to take values from the series, which later calls can use as well."""
        weight = self.description.weight
        if self.rank == 0 or not weight.products or algorithm == "reduct":
            return True
        degree = weight.degree_bound + self.rank - self.smallest.rank
        if planner.series_length(self.smallest, degree) > _LONGEST_SERIES_FOR_VALUES:
            return False
        seconds = self._best_for_series(algorithm).estimate.seconds
        if seconds < _WORTH_AVOIDING or not (multiples := self._multiples(degrees)):
            return seconds < _WORTH_AVOIDING
        direct = self.options(weight, Goal("values", multiples), algorithm)[0]
        return seconds < 5 * direct.estimate.seconds

    def _multiples(self, degrees: range) -> range:
        """Return the positive degrees that can hold lattice points, divided by the step."""
        step = self.smallest.step
        return range(max(-(-degrees.start // step), 1), (degrees.stop - 1) // step + 1)

    def values(self, degrees: range, algorithm: str, runner: Runner) -> list[Any]:
        """Return the sums in consecutive degrees without the series, for positive rank."""
        weight, step = self.description.weight, self.smallest.step
        sums = {0: self._at_origin(weight)}
        if multiples := self._multiples(degrees):
            option = self.options(weight, Goal("values", multiples), algorithm)[0]
            for engine in option.estimate.engines:
                for k, value in zip(multiples, engine.values(runner, multiples), strict=True):
                    sums[k * step] = sums.get(k * step, 0) + value
        return [to_sage(sums.get(k, 0)) for k in degrees]

    def integral(self, weight: Weight, algorithm: str, runner: Runner) -> Any:
        """Return the integral of the weight or of a component of it, in the lattice measure."""
        if self.rank == 0 or not weight.products:
            return to_sage(0)
        if algorithm == "reduct":
            return reduct.integral(*next(self._formulations(weight, INTEGRAL))[:2])
        engines = self.options(weight, INTEGRAL, algorithm)[0].estimate.engines
        return to_sage(sum(engine.integral(runner) for engine in engines))


def _require_series_memory(monoid: GradedMonoid, degree: int) -> None:
    length = planner.series_length(monoid, degree)
    require_memory(
        length * (300 + (degree + monoid.rank) * length.bit_length()),
        f"the series, with a denominator of degree about 10^{len(str(min(length, 10**999))) - 1},",
        "single values E(k), the integral and the virtual multiplicity need no series",
    )


def _series(option: Option, runner: Runner, count: int) -> list[Series]:
    totals = None
    for engine in option.estimate.engines:
        results = engine.series(runner)
        totals = results if totals is None else list(map(Series.__add__, totals, results))
    return [total.inflate(option.monoid.step) for total in totals or [Series.zero()] * count]


def _summands(monoid: GradedMonoid, weight: Weight, monomials: Rows) -> list[list[Restriction]]:
    """Restrict each product to the lattice, times each of the monomials if there are any."""
    summands = []
    for product in weight.products:
        if (part := restrict(product, monoid.variables)).scalar:
            times = [replace(part, others=(*part.others, (((m, 1),), 1))) for m in monomials]
            summands.append(times or [part])
    return summands


def _options(
    monoid: GradedMonoid,
    weight: Weight,
    symmetrized: bool,
    goal: Goal,
    algorithm: str,
    thorough: bool,
    monomials: Rows,
) -> list[Option]:
    """Return the options for the weight as it is written and, if the work is long, factored."""

    def weigh(written: Weight) -> list[Option]:
        summands = _summands(monoid, written, monomials)
        found = (
            planner.estimates(monoid, summands, goal, algorithm, thorough)
            if summands
            else [Estimate("moments")]
        )
        return [Option(monoid, written, symmetrized, estimate) for estimate in found]

    options = weigh(weight)
    if options[0].estimate.seconds > _WORTH_FACTORING and (other := factored(weight)) != weight:
        options += weigh(other)
    return options
