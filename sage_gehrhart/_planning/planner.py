"""
Choose an engine from estimates that cost milliseconds.

Neither triangulation is built for this: random descents through the face lattice sample the
simplices of each, with their determinants.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

import numpy as np

from .._engines import bounds, lifting
from .._engines.moments import MomentEngine
from .._engines.points import PointEngine
from .._engines.tree import TreeEngine
from .._engines.vertices.engine import VertexEngine
from .._geometry.monoid import GradedMonoid
from .._geometry.triangulation import estimate_triangulation
from .._results.cyclotomic import totient_sum
from .._runtime.memory import available_memory
from .._weight.restriction import Restriction

#: Work below this many seconds is done rather than compared with other ways to do it.
QUICK_SECONDS = 0.016
#: Preparing a weight for another engine takes about this long for each of its degrees.
_SECONDS_PER_DEGREE = 0.002
#: Above this many seconds, a larger sample costs little beside a wrong choice.
_LONG_SECONDS = 0.1
_FEW_SAMPLES, _MANY_SAMPLES = 8, 100
#: Degrees beyond this are not factored for an estimate: their series fit in no memory.
_HUGE_DEGREE = 10**12


class Goal(NamedTuple):
    """A series, an integral, or the values in some degrees."""

    kind: str
    degrees: range = range(0)


SERIES, INTEGRAL = Goal("series"), Goal("integral")


@dataclass
class Estimate:
    """An engine for each summand of the weights, and the work that they face."""

    algorithm: str
    simplices: float = 0.0
    determinants: float = 0.0
    seconds: float = 0.0
    engines: list[Any] = field(default_factory=list)

    @property
    def exponents(self) -> float:
        """The size of the sets D together."""
        arrays = (engine for engine in self.engines if not isinstance(engine, PointEngine))
        return sum(engine.forms.exponents.size for engine in arrays)


def series_length(monoid: GradedMonoid, degree: int) -> int:
    """Return a number of coefficients that determines the series, or less for huge degrees."""
    if monoid.degrees[-1] > _HUGE_DEGREE:
        return monoid.degrees[-1] * (degree + 1)
    return totient_sum(bounds.poles(monoid, degree)) + 1


class _Summand:
    """The engines for one summand, each prepared only if its estimate is asked for."""

    def __init__(self, monoid: GradedMonoid, weights: Sequence[Restriction], goal: Goal) -> None:
        self.monoid, self.weights, self.goal = monoid, weights, goal
        #: The number of coefficients that the moment engine expands around each of its points.
        self.length, self.sides = goal.degrees.stop, 1
        degree = max([weight.degree for weight in weights])
        self.patience = max(QUICK_SECONDS, _SECONDS_PER_DEGREE * degree)
        if goal == SERIES:
            self.whole = series_length(monoid, degree)
            self.length, self.sides = (self.whole + 1) // 2, 2

    @cached_property
    def primes(self) -> int:
        if self.goal == INTEGRAL:
            return lifting.prime_count(bounds.integral(self.monoid, self.weights[0])[1])
        return lifting.prime_count(bounds.sums(self.monoid, self.weights, self.length - 1))

    @cached_property
    def points(self) -> PointEngine | None:
        if not PointEngine.suits(self.weights):
            return None
        # The window may take all its coefficients from one side.
        length = self.whole if self.goal == SERIES and self.monoid.strict else self.length
        engine = PointEngine(self.monoid, self.weights, length)
        return engine if engine.fits else None

    @cached_property
    def moments(self) -> MomentEngine:
        return MomentEngine(self.monoid, self.weights)

    @cached_property
    def vertices(self) -> VertexEngine:
        return VertexEngine(self.monoid, self.weights, self.goal == INTEGRAL)

    def _seconds(self, engine: TreeEngine, count: float, volume: float) -> float:
        length = min(self.length, 10**50)
        node, offset, _ = engine.costs(length, volume / count)
        # The tree has between two and three nodes for each leaf.
        nodes = 2.4 * (count - 1) + self.monoid.rank
        seconds = (
            nodes * node + (count if self.goal == INTEGRAL else volume) * offset
        ) * self.sides
        if seconds > QUICK_SECONDS / 16:
            seconds *= -(-self.primes // lifting.LANES)
        return _unless_too_large(seconds, engine.memory(length, 2, count))

    def over_tree(self, count: float, volume: float) -> tuple[float, TreeEngine]:
        """Return the moment engine's better way, for so many simplices and offsets."""
        by_points = inf if self.points is None else self._seconds(self.points, count, volume)
        if by_points > self.patience:
            by_shifts = self._seconds(self.moments, count, volume)
            if self.points is None or by_shifts < by_points:
                return by_shifts, self.moments
        assert self.points is not None
        return by_points, self.points


def _unless_too_large(seconds: float, memory: float) -> float:
    return inf if memory > 1 << 28 and memory > available_memory() else seconds


def _moments(monoid: GradedMonoid, summands: list[_Summand], samples: int) -> Estimate:
    count, volume = estimate_triangulation(monoid, samples)
    estimate = Estimate("moments", count, volume, 2e-6 * monoid.rank * count)
    for summand in summands:
        seconds, engine = summand.over_tree(count, volume)
        estimate.seconds += seconds
        estimate.engines.append(engine)
    return estimate


def _vertices(monoid: GradedMonoid, summands: list[_Summand], samples: int) -> Estimate:
    # The vertices' shares of the work differ far more than those of the simplices do.
    shares, simplices = monoid.incidences.sample_normal_fan(3 * samples)
    shares = np.minimum(shares, 1e50) / len(shares)
    determinants = summands[0].vertices.measure(simplices)
    estimate = Estimate("vertices", float(shares.sum()), float(shares @ determinants[0]))
    estimate.seconds = 2e-3 + 3e-7 * monoid.rank * estimate.simplices + 2e-9 * len(monoid.rays) ** 2
    for summand in summands:
        engine, goal = summand.vertices, summand.goal
        estimate.engines.append(engine)
        slots = sum(set(monoid.degrees)) if goal == SERIES else 1
        if slots > _HUGE_DEGREE:
            estimate.seconds = inf
            continue
        costs = engine.costs(simplices, determinants, summand.primes, goal != SERIES)[2]
        seconds = float(shares @ costs) * max(len(goal.degrees), 1)
        estimate.seconds += _unless_too_large(seconds, engine.memory(slots, summand.primes, 2))
    return estimate


def estimates(
    monoid: GradedMonoid,
    weights: Sequence[Sequence[Restriction]],
    goal: Goal,
    algorithm: str,
    thorough: bool,
) -> list[Estimate]:
    """
    Return estimates for the engines that ``algorithm`` allows, the quickest first.

    Unless asked to be thorough, this stops at an engine that is quick enough.
    """
    summands = [_Summand(monoid, summand, goal) for summand in weights]

    def compare(samples: int) -> list[Estimate]:
        found = [] if algorithm == "vertices" else [_moments(monoid, summands, samples)]
        patience = summands[0].patience if found and not found[0].exponents else QUICK_SECONDS
        if not found or algorithm == "auto" and (thorough or found[0].seconds > patience):
            found.append(_vertices(monoid, summands, samples))
        return sorted(found, key=lambda estimate: estimate.seconds)

    found = compare(_FEW_SAMPLES)
    close = len(found) > 1 and _LONG_SECONDS < found[0].seconds > found[1].seconds / 30
    return compare(_MANY_SAMPLES) if thorough or close else found
