"""
The vertex engine: Brion's theorem, with Barvinok's decomposition on each vertex's cheaper side.

doc/engines.rst has the mathematics; the kernel is in ``_kernels/vertices``.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from math import inf
from typing import NamedTuple

import numpy as np

from ..._base.budget import Budget
from ..._base.caching import cached_property
from ..._base.vectors import Vector, dot, negated
from ..._geometry.monoid import GradedMonoid
from ..._kernels import _native
from ..._runtime.memory import require_memory
from ..._runtime.runner import Runner
from ..interface import INTEGRAL, QUICK_SECONDS, SERIES, Engine, Offer, Request, Unsuitable
from ..summands import (
    HUGE_DEGREE,
    SummedOffer,
    decline_unless_worth_preparing,
    rough,
    summands,
    unless_too_large,
)
from .cone_costs import USUAL_ORDERS, Floats
from .fan import Fan, NormalCones, Simplices, TangentCones, Tangents
from .solver import VertexSolver

_SAMPLES, _THOROUGH_SAMPLES = 24, 300
#: The time for comparing the sides of one vertex, and a rival that is too quick to wait for it.
_WORTH_COMPARING, _QUICK_RIVAL = 0.002, 0.008
#: Descents through the decompositions of a thorough sample pay from this many seconds on.
_WORTH_MORE_DESCENTS = 3.0
#: The formula for a decomposition is taken to overstate its size by no more than this factor.
_HOPELESS = 300
#: A checkpoint may hold work on the normal cones, which only a gain of this factor makes up for.
_WORTH_RESTARTING = 10


def _order_vector(monoid: GradedMonoid) -> Vector:
    """Return a vector beyond all facets if all are strict, and else beyond one strict facet."""
    inside = tuple(map(sum, zip(*monoid.rays, strict=True)))
    strict = sorted(set(monoid.strict).intersection(monoid.facets))
    if not strict:
        return inside
    if len(strict) == len(monoid.facets):
        return negated(inside)
    face = [ray for ray in monoid.rays if not dot(strict[0], ray)]
    far = max(dot(facet, inside) for facet in monoid.facets) + 1
    return tuple([far * sum(column) - c for c, *column in zip(inside, *face, strict=True)])


class Sample(NamedTuple):
    """Random simplices on one side. Each stands for so many of its vertex's."""

    counts: Floats
    normal: NormalCones
    tangent: TangentCones | None


class Estimate(NamedTuple):
    """For the cone at each of some rays: its simplices, the sum of their determinants, its time."""

    simplices: Floats
    volume: Floats
    seconds: Floats


class VertexOffer(SummedOffer[VertexSolver]):
    """Estimated from random descents through the cones' triangulations and decompositions."""

    def __init__(
        self, request: Request, monoid: GradedMonoid, solvers: list[VertexSolver], rival: float
    ) -> None:
        super().__init__(request, monoid, solvers)
        self.seconds = self.simplices = self.volume = 0.0
        self._rival, self._descended = rival, False
        #: The rays of the estimate, and those of them whose tangent cones are the cheaper ones.
        self._rays: Sequence[int] = ()
        self._tangent_rays: list[int] = []
        self._waves = sum(set(monoid.degrees)) if request.goal == SERIES else 1
        if self._waves > HUGE_DEGREE:
            self.seconds = inf
        elif solvers:
            self._sample(_SAMPLES)
            if request.thorough and not (self._descended and self.seconds < _WORTH_MORE_DESCENTS):
                self._sample(_THOROUGH_SAMPLES)

    def _sample(self, samples: int) -> None:
        # The vertices' parts in the work differ far more than those of the simplices do.
        total = len(self.monoid.rays)
        count = min(total, samples)
        self._compare([(2 * i + 1) * total // (2 * count) for i in range(count)], samples // count)

    @cached_property
    def _tangents(self) -> Tangents:
        monoid = self.monoid
        return Tangents(monoid.rays, monoid.grading, monoid.strict, _order_vector(monoid))

    def _tangent_cones(self, simplices: Simplices) -> TangentCones:
        return TangentCones(simplices, *self._tangents.native().measure(simplices), self._tangents)

    def _fan(self, solver: VertexSolver, normal: NormalCones, tangent: TangentCones | None) -> Fan:
        only_degree = None if self.request.goal == SERIES else 1
        return solver.fan(normal, tangent, solver.summand.primes, only_degree)

    def _seconds(self, normal: NormalCones, tangent: TangentCones | None, descend: bool) -> Floats:
        """Estimate the time of each simplex, for all summands and degrees."""
        total = np.full(1, 3e-7 * self.monoid.rank)
        for solver in self.solvers:
            fan, primes = self._fan(solver, normal, tangent), solver.summand.primes
            calls = max(len(solver.summand.degrees), 1)
            total = total + calls * solver.seconds(fan, primes, descend)
        return total

    def _estimate(self, sample: Sample, descend: bool) -> Estimate:
        counts, normal, tangent = sample
        sizes = tangent.determinants if tangent else normal.determinants
        table = np.array([np.ones_like(sizes), sizes, self._seconds(normal, tangent, descend)])
        table *= np.minimum(counts, 1e50) * (len(self.monoid.rays) / len(counts))
        return Estimate(*table.reshape(3, len(self._rays), -1).sum(axis=2))

    def _compare(self, rays: Sequence[int], repeats: int) -> None:
        """Estimate the time from so many simplices at each of these rays, on the cheaper side."""
        incidences, drawn = self.monoid.incidences, [ray for ray in rays for _ in range(repeats)]
        self._rays, self._tangent_rays = rays, []
        counts, simplices = incidences.sample_fan(drawn, tangent=False)
        samples = [Sample(counts, self.solvers[0].measure(simplices), None)]
        best = self._estimate(samples[0], descend=False)
        wins_as_it_is = best.seconds.sum() < min(QUICK_SECONDS, self._rival)
        if (
            not wins_as_it_is
            and self._rival > _QUICK_RIVAL
            and self._has_large_cones(samples[0].normal)
        ):
            estimates = [best]
            # In the plane, both sides have the same determinants.
            if 3 < self.monoid.rank <= _native.MOST_TANGENT_RANK:
                counts, edges = incidences.sample_fan(drawn, tangent=True)
                samples.append(Sample(counts, NormalCones(edges[:0]), self._tangent_cones(edges)))
                estimates.append(self._estimate(samples[1], descend=False))
            best = self._choose_sides(samples, estimates)
        self._accept(*[float(column.sum()) for column in best])

    def _choose_sides(self, samples: list[Sample], estimates: list[Estimate]) -> Estimate:
        """The normal side comes first, and the tangent side, if there is one, last."""

        def least() -> Floats:
            return np.minimum(estimates[0].seconds, estimates[-1].seconds)

        for i in sorted(range(len(samples)), key=lambda i: float(estimates[i].seconds.sum())):
            plausible = (estimates[i].seconds < _HOPELESS * least()).any()
            if plausible and least().sum() < _HOPELESS * self._rival:
                estimates[i], self._descended = self._estimate(samples[i], descend=True), True
        normal, tangent = estimates[0], estimates[-1]
        if Runner.current().saves and normal.seconds.sum() < _WORTH_RESTARTING * least().sum():
            return normal
        cheaper = tangent.seconds < normal.seconds
        self._tangent_rays = list(compress(self._rays, cheaper))
        return Estimate(*np.where(cheaper, tangent, normal))

    def _has_large_cones(self, normal: NormalCones) -> bool:
        threshold = _native.barvinok_threshold(self.monoid.rank)
        if self.request.goal == INTEGRAL or (largest := normal.determinants.max()) <= USUAL_ORDERS:
            return False
        return bool(
            largest > threshold or self._fan(self.solvers[0], normal, None).lacks_roots.any()
        )

    def _accept(self, simplices: float, volume: float, seconds: float) -> None:
        self.simplices, self.volume = simplices, volume
        self.seconds = 2e-3 + 2e-9 * len(self.monoid.rays) ** 2 + seconds
        for solver in self.solvers:
            memory = solver.memory(self._waves, solver.summand.primes, 2)
            self.seconds = unless_too_large(self.seconds, memory)

    @property
    def details(self) -> str:
        exponents = sum(solver.forms.exponents.size for solver in self.solvers)
        side = ""
        if self._tangent_rays:
            side = (
                f" ({len(self._tangent_rays) / len(self._rays):.0%} of the vertices by their edges)"
            )
        return (
            f"vertex cones {rough(self.simplices)}{side}, determinant sum {rough(self.volume)}, "
            f"exponents {rough(exponents)}"
        )

    def _triangulate(self) -> None:
        monoid, chosen = self.monoid, set(self._tangent_rays)
        require_memory(
            self.simplices * (100 + 16 * monoid.rank),
            f"the cones at the vertices, with about {self.simplices:.1g} simplices,",
            "plan() shows whether another engine does better",
        )
        rays = [ray for ray in range(len(monoid.rays)) if ray not in chosen]
        normal = monoid.incidences.fan(rays, tangent=False).reshape(-1, monoid.rank)
        tangent = None
        if chosen:
            edges = monoid.incidences.fan(self._tangent_rays, tangent=True)
            tangent = self._tangent_cones(edges.reshape(-1, monoid.rank))
        for solver in self.solvers:
            solver.normal = NormalCones(normal) if solver.for_integral else solver.measure(normal)
            solver.tangent = tangent

    def refine(self) -> None:
        # A series with too many waves is refused when it is asked for.
        if not self.solvers or self._waves > HUGE_DEGREE:
            return
        everyone, first = range(len(self.monoid.rays)), self.solvers[0]
        self._rival = inf
        if Runner.current().saves and not first.for_integral:
            # A checkpoint resumes only if the sides are the same, however the offer came about.
            seconds = self.seconds
            self._sample(_SAMPLES)
            self.seconds = min(self.seconds, seconds)
        if self._tangent_rays and len(self._rays) < len(everyone):
            self._compare(everyone, 2)
        self._triangulate()
        if first.for_integral or first.tangent:
            return
        normal = first.normal
        volume = float(normal.determinants.sum())
        if volume > 2 * self.volume or len(normal.simplices) > 2 * self.simplices:
            # The sample has missed something.
            seconds = float(self._seconds(normal, None, descend=True).sum())
            if self._has_large_cones(normal) and seconds > _WORTH_COMPARING * len(everyone):
                self._compare(everyone, 2)
                if self._tangent_rays:
                    self._triangulate()
                    return
            self._accept(len(normal.simplices), volume, seconds)


def _sampling_seconds(monoid: GradedMonoid) -> float:
    """Estimate the time for an offer. Many facets tend to have large minors."""
    rank, facets = monoid.rank, len(monoid.ambient_facets)
    many = rank > 3 and facets > min(4 * rank, len(monoid.rays))
    descents = 3e-3 + 1e-7 * _SAMPLES * rank**3 if many else 0.0
    return 4e-7 * rank * facets + descents


def _offer(request: Request, budget: Budget) -> Offer:
    monoid, parts = summands(request, budget)
    decline_unless_worth_preparing(request, budget)
    if not request.thorough and _sampling_seconds(monoid) > budget.rival / 3:
        raise Unsuitable("another engine is done before the vertex cones are sampled")
    solvers = request.notes.get(VertexSolver)
    if not isinstance(solvers, list):
        solvers = request.notes[VertexSolver] = list(map(VertexSolver, parts))
    return VertexOffer(request, monoid, solvers, budget.rival)


ENGINE = Engine("vertices", _offer, asked_from=0.004)
