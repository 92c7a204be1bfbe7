"""What the engines that start from the vertices share: they take one product at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import inf, log10
from typing import Generic, Protocol, TypeVar

from .._base.budget import Budget, OverBudget
from .._base.caching import cached_property
from .._geometry.monoid import GradedMonoid
from .._results.cyclotomic import totient_sum
from .._results.series import Series
from .._runtime.memory import available_memory, require_memory
from .._runtime.runner import Runner
from .._weight.restriction import Restriction, restrict
from .._weight.weight import Weight
from . import bounds, lifting
from .interface import INTEGRAL, QUICK_SECONDS, SERIES, Goal, Offer, Request, Unsuitable

#: Degrees beyond this are not factored for an estimate: their series fit in no memory.
HUGE_DEGREE = 10**12
#: A longer series takes more time to assemble and to expand than the estimates show.
_LONGEST_SERIES_FOR_VALUES = 50_000
#: Between these values of the upper bound theorem, it is open whether the vertices are in reach.
_FEW_VERTICES, _TOO_MANY_VERTICES = 10**5, 10**10
#: The key of the point engine's estimate in a request's notes.
POINT_SECONDS = "points"
#: Preparing a weight's set of exponents takes up to this long for each of its degrees.
_SECONDS_PER_DEGREE = 0.002
#: Likewise for its bounds and primes.
_SECONDS_PER_SQUARED_DEGREE = 1e-7
_SECONDS_PER_WORD = 1e-8


def series_length(monoid: GradedMonoid, degree: int) -> int:
    """Return a number of coefficients that determines the series, or less for huge degrees."""
    if monoid.degrees[-1] > HUGE_DEGREE:
        return monoid.degrees[-1] * (degree + 1)
    return totient_sum(bounds.poles(monoid, degree)) + 1


def require_series_memory(monoid: GradedMonoid, request: Request) -> None:
    """Refuse a series that cannot be held."""
    degree = request.weight.degree_bound + max(map(sum, request.monomials), default=0)
    length = series_length(monoid, degree)
    require_memory(
        length * (300 + (degree + monoid.rank) * length.bit_length()),
        f"the series, with a denominator of degree about 10^{int(log10(length))},",
        "single values E(k), the integral and the virtual multiplicity need no series",
    )


class Summand:
    """One product of the weight, times each monomial, with the bounds that its goal needs."""

    def __init__(self, monoid: GradedMonoid, weights: Sequence[Restriction], goal: Goal) -> None:
        self.monoid, self.weights, self.goal = monoid, weights, goal
        self.degree = max([weight.degree for weight in weights])
        step = monoid.step
        #: The goal's degrees that can hold lattice points, divided by the step.
        self.degrees = range(-(-goal.degrees.start // step), (goal.degrees.stop - 1) // step + 1)
        #: The number of coefficients that fix the result, and that number for each of the
        #: points, t = 0 and t = infinity, around which they are taken.
        self.whole = self.length = self.degrees.stop
        if goal == SERIES:
            self.whole = series_length(monoid, self.degree)
            self.length = (self.whole + 1) // 2
        self._bounds: dict[int, int] = {}

    def bound(self, k: int) -> int:
        """Bound the sums up to degree k, over the weights' contents."""
        if k not in self._bounds:
            self._bounds[k] = bounds.sums(self.monoid, self.weights, k)
        return self._bounds[k]

    @cached_property
    def integral_bound(self) -> tuple[int, int]:
        """A multiple of the integral's denominator, and a bound on that numerator."""
        return bounds.integral(self.monoid, self.weights[0])

    @property
    def primes(self) -> int:
        """About how many primes the result needs."""
        integral = self.goal == INTEGRAL
        return lifting.prime_count(
            self.integral_bound[1] if integral else self.bound(self.length - 1)
        )


def _bounding_seconds(weight: Weight) -> float:
    return _SECONDS_PER_SQUARED_DEGREE * weight.degree_bound**2


def _exponent_seconds(weight: Weight) -> float:
    """Estimate the time to prepare the set of exponents. That of few forms is a small box."""
    tangled = (p for p in weight.products if sum([len(f) > 1 for f, _ in p.factors]) > 1)
    return _SECONDS_PER_DEGREE * max([p.degree for p in tangled], default=0)


def _minor_seconds(monoid: GradedMonoid) -> float:
    """Estimate the time for the determinants of a few simplices, which may have many words."""
    words = monoid.rank * monoid.largest_entry.bit_length() // 64
    return _SECONDS_PER_WORD * monoid.rank**3 * words**2


def _share_of_hull(request: Request, budget: Budget) -> float:
    """Give the hull more time where the result is likely to come from the vertices."""
    if (region := request.region).known is not None:
        return 1.0
    most = region.most_vertices()
    few = region.description.generators is None and most < _FEW_VERTICES
    share = 4.0 if budget.rival == inf and (few or not request.ends_in_values) else 1.0
    return share / 4 if most > _TOO_MANY_VERTICES else share


def monoid_for(request: Request, budget: Budget) -> GradedMonoid:
    """Return the monoid, of positive rank, if the budget allows for its hull."""
    if not request.with_vertices:
        raise Unsuitable("this formulation has too many vertices")
    # Listing and transfer take a weight as it is, and may be done before it is even analysed.
    if request.ends_in_values and _bounding_seconds(request.weight) > budget.seconds:
        raise OverBudget
    monoid = request.region.monoid(budget.seconds * _share_of_hull(request, budget))
    if monoid.rank == 0:
        raise Unsuitable("the set has no point of positive degree")
    if request.ends_in_values and _minor_seconds(monoid) > budget.seconds:
        raise OverBudget
    return monoid


def summands(request: Request, budget: Budget) -> tuple[GradedMonoid, list[Summand]]:
    """Return the monoid, and the products that do not vanish on it. All engines get the same."""
    monoid = monoid_for(request, budget)
    if Summand not in request.notes:
        degree = request.weight.degree_bound
        if (
            request.for_values
            and series_length(monoid, degree) * monoid.step > _LONGEST_SERIES_FOR_VALUES
        ):
            raise Unsuitable("the series is too long to take single values from")
        found = []
        for product in request.weight.products:
            if (part := restrict(product, monoid.variables)).scalar:
                times = [
                    replace(part, others=(*part.others, (((m, 1),), 1))) for m in request.monomials
                ]
                found.append(Summand(monoid, times or [part], request.goal))
        request.notes[Summand] = found
    return monoid, request.notes[Summand]


def decline_unless_worth_preparing(request: Request, budget: Budget) -> None:
    """Leave a weight of high degree to others, if they take less than its set of exponents may."""
    if request.thorough:
        return
    by_points, seconds = request.notes.get(POINT_SECONDS, inf), _exponent_seconds(request.weight)
    if by_points <= budget.rival < inf and by_points < max(QUICK_SECONDS, 3 * seconds):
        raise Unsuitable("another engine is done before this one is prepared")
    if request.ends_in_values and seconds > 20 * _SECONDS_PER_DEGREE + budget.seconds:
        raise OverBudget


def unless_too_large(seconds: float, memory: float) -> float:
    """Return the time, or infinity if so many bytes are not to be had."""
    return inf if memory > 1 << 28 and memory > available_memory() else seconds


def rough(number: float) -> str:
    """Write an estimate with two digits."""
    return f"{float(f'{number:.2g}'):,.0f}" if number < 1e7 else f"{number:.1e}"


class Solver(Protocol):
    """Computes the goal of one summand, with the degrees divided by the step."""

    def series(self, runner: Runner) -> list[Series]: ...
    def values(self, runner: Runner) -> list[Fraction]: ...
    def integral(self, runner: Runner) -> Fraction: ...


S = TypeVar("S", bound=Solver)


class SummedOffer(Offer, Generic[S]):
    """Adds up the results of a solver for each summand."""

    def __init__(self, request: Request, monoid: GradedMonoid, solvers: list[S]) -> None:
        self.request, self.monoid, self.solvers = request, monoid, solvers

    def series(self, runner: Runner) -> list[Series]:
        require_series_memory(self.monoid, self.request)
        totals = [Series.zero()] * (len(self.request.monomials) or 1)
        for solver in self.solvers:
            totals = list(map(Series.__add__, totals, solver.series(runner)))
        return [total.inflate(self.monoid.step) for total in totals]

    def values(self, runner: Runner) -> list[Fraction]:
        degrees, step = self.request.goal.degrees, self.monoid.step
        totals = [Fraction(0)] * len(degrees)
        if places := range(-degrees.start % step, len(degrees), step):
            for solver in self.solvers:
                for place, value in zip(places, solver.values(runner), strict=True):
                    totals[place] += value
        return totals

    def integral(self, runner: Runner) -> Fraction:
        return sum((solver.integral(runner) for solver in self.solvers), Fraction(0))
