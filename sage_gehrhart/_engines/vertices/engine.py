"""
The vertex engine: Brion's theorem, with character sums and Barvinok's decomposition.

doc/engines.rst has the mathematics; the kernel is in ``_kernels/vertices``.
"""

from __future__ import annotations

from fractions import Fraction
from math import gcd, inf, lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.budget import Budget
from ..._geometry.monoid import GradedMonoid
from ..._geometry.triangulation import normal_fan
from ..._kernels import _native
from ..._results.series import Series
from ..._runtime.job import Block, Residues
from ..._runtime.memory import require_memory
from ..._runtime.runner import Runner
from ..._runtime.units import KernelJob, Shares, digest, instruction_set, unit_seconds
from ..._weight.binomials import Binomial, split_binomials
from ..._weight.forms import Forms, choose_forms
from .. import bounds, lifting
from ..interface import INTEGRAL, SERIES, Engine, Offer, Request
from ..summands import (
    HUGE_DEGREE,
    Summand,
    SummedOffer,
    decline_unless_worth_preparing,
    rough,
    summands,
    unless_too_large,
)
from . import cone_costs
from .cone_costs import Floats, Shape

Simplices = NDArray[np.int32]

_ADVICE = (
    "give the weight as a product of linear factors if it is one; "
    "single values E(k) and the virtual multiplicity need no period"
)


class Period(NamedTuple):
    """
    The waves for the rays of one degree. With k = rho + residues * k', there is one for each rho
    and each character of k'.
    """

    first: int
    residues: int
    characters: int

    @property
    def end(self) -> int:
        return self.first + self.residues * self.characters


class VertexJob(KernelJob):
    """The table holds a polynomial in k for each wave and weight, or the integrals by degree."""

    def __init__(
        self, engine: VertexSolver, bound: int, only_degree: int | None, attempt: int
    ) -> None:
        super().__init__()
        monoid = engine.monoid
        self.rays, self.rows = monoid.rays, engine.rows
        self.strict = [i < len(monoid.strict) for i in range(len(self.rows))]
        self.simplices, self.binomials, self.forms = engine.fan, engine.binomials, engine.forms
        self.only_degree = only_degree
        count = lifting.prime_count(bound)
        determinants = None if engine.for_integral else engine.determinants
        self.roots_order, self.periods, costs = engine.costs(
            self.simplices, determinants, count, only_degree is not None
        )
        self.primes = lifting.choose_primes(bound, lifting.PRIME_BITS, self.roots_order, attempt)
        self.wave_width = len(self.forms.weights) * (engine.order + self.forms.exponents.degree + 1)
        waves = self.periods[-1].end if self.periods else 0
        self.width = waves * self.wave_width or self.forms.exponents.degree + 1
        self.seconds = float(costs.sum())
        most_parts = engine.form_counts(self.simplices)
        if determinants is not None:
            # The cones of Barvinok's decomposition are shared out too.
            most_parts[determinants[0] > _native.barvinok_threshold(monoid.rank)] = np.inf
        self.shares = Shares(costs, most_parts, unit_seconds(self.seconds))
        self.units = len(self.shares)
        #: A part of a decomposed simplex depends on the choice of short vectors, unlike the whole.
        self.version = 1
        if determinants is not None:
            sizes, exponents = (
                d[[b for b, _, n in self.shares.groups if n > 1]] for d in determinants
            )
            kept = (sizes < _native.barvinok_threshold(monoid.rank)).all()
            self.version = 1 if kept and not (self.roots_order % exponents).any() else 2

    def _build(self) -> _native.VertexUnits:
        roots = [lifting.root_of_unity(self.roots_order, p) for p in self.primes]
        fan = _native.Fan(
            rays=self.rays,
            rows=self.rows,
            strict=self.strict,
            simplices=self.simplices,
            binomials=self.binomials,
            forms=self.forms.forms,
            exponents=self.forms.exponents,
            periods=self.periods,
            roots_order=self.roots_order,
            only_degree=self.only_degree,
        )
        return _native.VertexUnits(fan, primes=self.primes, roots=roots)

    def fingerprint(self) -> bytes:
        cones = (self.rays, self.rows, self.strict, self.simplices.astype("<i4").tobytes())
        weight = (tuple(map(tuple, self.binomials)), self.forms.forms, self.forms.weights)
        waves = (tuple(map(tuple, self.periods)), self.roots_order, self.only_degree)
        work = (waves, self.primes, self.shares.groups)
        return digest(("vertices", self.version, cones, weight, work))

    def run(self, unit: int, stop: bytearray) -> Block:
        share = self.shares[unit]
        first = end = 0
        if self.periods:
            # The rays are sorted by degree, so a share's waves are consecutive.
            first = self.periods[self.simplices[share[0], 0]].first
            end = self.periods[self.simplices[share[1] - 1, 0]].end
        values = self.kernel.run(instruction_set(), share, first, end - first, stop)
        return Block(0, first * self.wave_width, values)


class VertexSolver:
    """Sums, or the integral, of several weights over a monoid of positive rank."""

    #: Set once the offer is taken: for each simplex of the normal fan, its ray and then its rows,
    fan: Simplices
    #: and their determinants, with the exponents of their groups.
    determinants: tuple[Floats, NDArray[np.int64]]

    def __init__(self, summand: Summand) -> None:
        monoid, weights, for_integral = summand.monoid, summand.weights, summand.goal == INTEGRAL
        self.summand, self.degree = summand, summand.degree
        self.monoid, self.weights, self.for_integral = monoid, weights, for_integral
        # The weights of `moments` share their linear factors, and so their binomials.
        grading = monoid.variables[-1] if for_integral else None
        splits = [split_binomials(w, monoid.rows, len(monoid.strict), grading) for w in weights]
        self.binomials: tuple[Binomial, ...] = splits[0][0]
        assert all(binomials == self.binomials for binomials, _ in splits)
        self.forms: Forms = choose_forms([rest for _, rest in splits], monoid.rays)
        #: The number of edges of a cone, with multiplicity.
        self.order = monoid.rank - 1 + sum(n - 1 for _, n, _ in self.binomials)
        # A row such as k - 2x makes each determinant at its facet twice as large. It is replaced
        # by -x, at the price of treating even and odd k apart.
        whole = {row for row, _, _ in self.binomials}
        divided = [
            (1, row) if i in whole else monoid.divide(row) for i, row in enumerate(monoid.rows)
        ]
        self.rows = (*[row for _, row in divided], monoid.grading)
        self.residues = lcm(*[divisor for divisor, _ in divided])

    def measure(self, simplices: Simplices) -> tuple[Floats, NDArray[np.int64]]:
        """Return the determinants of some simplices, and the exponents of their groups."""
        rows = simplices.copy()
        rows[:, 0] = len(self.monoid.rows)
        return _native.determinants(self.rows, rows)

    def form_counts(self, simplices: Simplices) -> Floats:
        """Return the number of linear forms with which each simplex is summed."""
        counts = np.full(len(simplices), min(self.forms.exponents.size, 1e100))
        for row, multiplicity, _ in self.binomials:
            counts[(simplices[:, 1:] != row).all(axis=1)] *= multiplicity
        return np.minimum(counts, 1e100)

    def costs(
        self, simplices: Simplices, determinants: Any, primes: int, single: bool
    ) -> tuple[int, list[Period], Floats]:
        """Return the order of the roots of unity, each ray's period and each simplex's seconds."""
        monoid, exponents = self.monoid, self.forms.exponents
        vectors = -(-primes // lifting.LANES)
        shape = Shape(monoid.rank - 1, self.order, exponents.degree, len(self.weights), vectors)
        forms = self.form_counts(simplices)
        if self.for_integral:
            return 1, [], cone_costs.integral_seconds(shape, forms)
        sizes, groups = determinants
        # One degree needs one residue, and no characters of it.
        lengths = [1 if single else d // gcd(d, self.residues) for d in monoid.degrees]
        order = cone_costs.roots_order(lengths, groups, sizes, monoid.rank, primes)
        by_degree: dict[int, Period] = {}
        end = 0
        for degree, length in dict(zip(monoid.degrees, lengths, strict=True)).items():
            characters = length if cone_costs.by_character(length, order) else 1
            by_degree[degree] = Period(end, 1 if single else degree // characters, characters)
            end = by_degree[degree].end
        periods = [by_degree[degree] for degree in monoid.degrees]
        _, residues, characters = np.array(periods, dtype=float)[simplices[:, 0]].T
        return order, periods, cone_costs.series_seconds(shape, forms, sizes, residues, characters)

    def memory(self, waves: int, primes: int, threads: int) -> float:
        """Estimate the bytes for a table with this number of waves."""
        exponents, lanes = self.forms.exponents, -(-primes // lifting.LANES) * lifting.LANES
        terms = self.order + exponents.degree + 1
        size = min(exponents.size, 1e200)
        weight = size * 8 * lanes * (exponents.degree + 1)
        table = waves * terms * 8 * lanes
        return len(self.weights) * (threads * weight + (2 * threads + 2) * table) + size * (
            8 + 4 * len(self.forms.forms)
        )

    def _solve(self, runner: Runner, bound: int, only_degree: int | None, finish: Any) -> Any:
        periodic = not self.for_integral and only_degree is None
        waves = sum(set(self.monoid.degrees)) if periodic else 1
        require_memory(
            self.memory(waves, lifting.prime_count(bound), runner.threads),
            "the vertex engine, for this weight and period,",
            _ADVICE,
        )
        label = "integral" if self.for_integral else "series"
        return lifting.solve(
            runner, label, lambda attempt: VertexJob(self, bound, only_degree, attempt), finish
        )

    def _quasipolynomial(
        self, runner: Runner, first: int, count: int, bound: int
    ) -> list[list[int]]:
        """Return q(first), ... for each weight's factors over their fixed divisor."""

        def finish(job: VertexJob, table: Residues) -> list[list[int]]:
            values = job.kernel.evaluate(instruction_set(), table, first, count)
            return [
                lifting.lift(
                    values[:, i * count : (i + 1) * count].tolist(),
                    job.primes,
                    scalar / weight.content,
                    bound,
                )
                for i, (weight, scalar) in enumerate(
                    zip(self.weights, self.forms.scalars, strict=True)
                )
            ]

        return self._solve(runner, bound, first if count == 1 else None, finish)

    def series(self, runner: Runner) -> list[Series]:
        """Return the series of each weight, with the degrees divided by the step."""
        poles = bounds.poles(self.monoid, self.degree)
        window = bounds.window(self.monoid, self.summand.bound, poles)
        low, high, bound = window
        # q(0) counts the origin as the coefficients at infinity count their points.
        bound <<= 0 if high else len(self.monoid.strict)
        zero = max(high - 1, 0)
        results = []
        for weight, q in zip(
            self.weights, self._quasipolynomial(runner, -zero, zero + low, bound), strict=True
        ):
            origin = 0 if self.monoid.strict else weight.at_origin // weight.fixed_divisor
            at_infinity = [origin - q[zero], *[-value for value in reversed(q[:zero])]][:high]
            values = [origin, *q[zero + 1 :], *at_infinity]
            results.append(lifting.assemble(values, window, poles, weight.content))
        return results

    def values(self, runner: Runner) -> list[Fraction]:
        """Return the sums of the first weight in some positive degrees."""
        scalar = self.weights[0].content
        return [
            scalar * self._quasipolynomial(runner, k, 1, self.summand.bound(k))[0][0]
            for k in self.summand.degrees
        ]

    def integral(self, runner: Runner) -> Fraction:
        """Return the integral of the first weight."""
        monoid, weight = self.monoid, self.weights[0]
        scale, bound = self.summand.integral_bound
        rule, divisor = lifting.rule_by_degree(self.forms.exponents.degree, self.order, monoid.step)
        factor = self.forms.scalars[0] / weight.scalar * scale / divisor

        def finish(job: VertexJob, table: Residues) -> int:
            return lifting.lift_sum(table, rule, job.primes, factor, bound)

        return weight.scalar * self._solve(runner, bound, None, finish) / scale


class VertexOffer(SummedOffer[VertexSolver]):
    """Estimated from random descents through the normal fan, without its triangulation."""

    def __init__(self, request: Request, monoid: GradedMonoid, solvers: list[VertexSolver]) -> None:
        super().__init__(request, monoid, solvers)
        self.seconds = self.simplices = self.volume = 0.0
        if solvers:
            # The vertices' parts in the work differ far more than those of the simplices do.
            counts, simplices = monoid.incidences.sample_normal_fan(300 if request.thorough else 24)
            counts = np.minimum(counts, 1e50) / len(counts)
            self._estimate(counts, simplices, solvers[0].measure(simplices))

    def _estimate(self, counts: Floats, simplices: Simplices, determinants: Any) -> None:
        """Each simplex stands for so many."""
        monoid, goal = self.monoid, self.request.goal
        self.simplices, self.volume = float(counts.sum()), float(counts @ determinants[0])
        self.seconds = 2e-3 + 3e-7 * monoid.rank * self.simplices + 2e-9 * len(monoid.rays) ** 2
        waves = sum(set(monoid.degrees)) if goal == SERIES else 1
        if waves > HUGE_DEGREE:
            self.seconds = inf
            return
        for solver in self.solvers:
            primes = solver.summand.primes
            costs = solver.costs(simplices, determinants, primes, goal != SERIES)[2]
            seconds = float(counts @ costs) * max(len(solver.summand.degrees), 1)
            self.seconds += unless_too_large(seconds, solver.memory(waves, primes, 2))

    @property
    def details(self) -> str:
        exponents = sum(solver.forms.exponents.size for solver in self.solvers)
        return (
            f"vertex cones {rough(self.simplices)}, determinant sum {rough(self.volume)}, "
            f"exponents {rough(exponents)}"
        )

    def refine(self) -> None:
        fan = normal_fan(self.monoid)
        for solver in self.solvers:
            solver.fan = fan
            if not solver.for_integral:
                solver.determinants = solver.measure(fan)
        if self.solvers and self.request.goal != INTEGRAL:
            determinants = self.solvers[0].determinants
            if determinants[0].sum() > 2 * self.volume or len(fan) > 2 * self.simplices:
                self._estimate(np.ones(len(fan)), fan, determinants)


def _offer(request: Request, budget: Budget) -> Offer:
    monoid, parts = summands(request, budget)
    decline_unless_worth_preparing(parts, request, budget.rival)
    solvers = request.notes.get(VertexSolver)
    if not isinstance(solvers, list):
        solvers = request.notes[VertexSolver] = list(map(VertexSolver, parts))
    return VertexOffer(request, monoid, solvers)


ENGINE = Engine("vertices", _offer)
