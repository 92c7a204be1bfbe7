"""Sums over the tree of a Stanley decomposition: what the engines moments and points share."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from .._base.vectors import Rows, Vector
from .._geometry.monoid import GradedMonoid
from .._geometry.triangulation import (
    Triangulation,
    estimate_triangulation,
    gains_from_bottom,
    order_vector,
    triangulate,
)
from .._kernels import _native
from .._results.series import Series
from .._runtime.job import Block, Residues
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .._runtime.units import KernelJob, Shares, digest, instruction_set, unit_seconds
from .._weight.forms import Forms
from . import bounds, lifting
from .interface import INTEGRAL, QUICK_SECONDS, SERIES, Request
from .summands import Summand, SummedOffer, require_series_memory, rough, unless_too_large

T = TypeVar("T")

AT_ZERO, AT_INFINITY, INTEGRATING = range(3)
#: A unit takes at most this many primes, which fill the widest vector.
_PRIMES_PER_UNIT = 8
#: For a job of fewer seconds, a better triangulation saves less than Normaliz takes to find it.
_SHORT, _SHORT_PER_RAY = 0.1, 3e-5


class Integrand(NamedTuple):
    """What the kernel sums: polynomials in forms, or one product of forms plus constants."""

    forms: Forms
    #: The number of factors and the power of each pack of a product.
    packs: tuple[tuple[int, int], ...] = ()
    constants: Vector = ()
    period: int = 1


class Costs(NamedTuple):
    """Estimated seconds for one vector of primes."""

    node: float
    offset: float
    #: Whether the work for one offset can be shared out.
    divisible: bool = False


class TreeJob(KernelJob):
    """For each side in turn, the table holds that many columns for each weight."""

    def __init__(
        self, engine: TreeSolver, lengths: dict[int, int], primes: tuple[int, ...]
    ) -> None:
        super().__init__()
        monoid = engine.monoid
        self.sides = [(side, length) for side, length in lengths.items() if length]
        self.grading, self.primes, self.weights = monoid.grading, primes, len(engine.weights)
        self.width = sum(lengths.values()) * self.weights
        self.integrand = engine.integrand
        self.triangulation: Triangulation = engine.triangulation
        self.strict: Rows = () if INTEGRATING in lengths else monoid.strict
        self.order: Vector = (
            () if INTEGRATING in lengths else order_vector(monoid, self.triangulation)
        )
        tree = self._tree()
        self._kernel = self._build(tree)

        vectors = -(-min(len(primes), _PRIMES_PER_UNIT) // lifting.LANES)
        offsets = np.array(tree.offsets, dtype=float)
        node, offset, divisible = engine.costs(
            lengths.get(AT_ZERO, 0), offsets.sum() / len(offsets)
        )
        costs = (np.array(tree.new_nodes) * node + offsets * offset) * vectors
        self.copies = len(self.sides) * -(-len(primes) // _PRIMES_PER_UNIT)
        self.seconds = float(costs.sum()) * self.copies
        # Each share repeats the divisions on its way to the root.
        path = monoid.rank * node * vectors
        target = max(unit_seconds(self.seconds), min(8 * path, self.seconds / 2))
        most_parts = costs * np.inf if divisible else offsets * min(offset * vectors / path, 1)
        self.shares = Shares(costs, most_parts, target)
        self.units = len(self.shares) * self.copies

    def _tree(self) -> _native.Tree:
        return _native.Tree(*self.triangulation, self.strict, self.order)

    def _build(self, tree: _native.Tree | None = None) -> _native.MomentUnits:
        forms, packs, constants, period = self.integrand
        exponents = forms.exponents if forms.weights else None
        return _native.MomentUnits(
            tree or self._tree(),
            self.grading,
            self.primes,
            forms.forms,
            exponents,
            packs,
            constants,
            period,
        )

    def fingerprint(self) -> bytes:
        generators, simplices = self.triangulation
        cones = (generators, simplices.astype("<i4").tobytes(), self.strict, self.order)
        forms, *product = self.integrand
        work = (self.sides, self.primes, self.shares.groups)
        return digest(("tree", 1, cones, self.grading, forms.forms, forms.weights, product, work))

    def run(self, unit: int, stop: bytearray) -> Block:
        share, copy = divmod(unit, self.copies)
        batch, side = divmod(copy, len(self.sides))
        first = batch * _PRIMES_PER_UNIT
        end = min(first + _PRIMES_PER_UNIT, len(self.primes))
        values = self.kernel.run(
            instruction_set(), self.shares[share], first, end, *self.sides[side], stop
        )
        return Block(first, side * self.sides[0][1] * self.weights, values)


class TreeSolver:
    """Sums and integrals of several weights over a monoid of positive rank, from one tree."""

    integrand: Integrand
    #: Set once the offer is taken.
    triangulation: Triangulation

    def __init__(self, summand: Summand) -> None:
        self.summand, self.monoid, self.weights = summand, summand.monoid, summand.weights
        self.degree = summand.degree

    def seconds(self, simplices: float, volume: float) -> float:
        """Estimate the time for so many simplices, with this sum of determinants."""
        goal, length = self.summand.goal, min(self.summand.length, 10**50)
        node, offset, _ = self.costs(length, volume / simplices)
        # The tree has between two and three nodes for each leaf.
        nodes = 2.4 * (simplices - 1) + self.monoid.rank
        seconds = nodes * node + (simplices if goal == INTEGRAL else volume) * offset
        seconds *= 2 if goal == SERIES else 1
        if seconds > QUICK_SECONDS / 16:
            seconds *= -(-self.summand.primes // lifting.LANES)
        return unless_too_large(seconds, self.memory(length, 2, simplices))

    def costs(self, length: int, offsets: float) -> Costs:
        """Estimate the work for this many coefficients (0: the integral) and offsets per cone."""
        raise NotImplementedError

    def memory(self, length: int, threads: int, simplices: float) -> float:
        """Estimate the bytes that the kernel needs."""
        raise NotImplementedError

    def integration_rule(self) -> tuple[list[int], int]:
        """Return the coefficients of the kernel's columns in the integral, and their divisor."""
        raise NotImplementedError

    def _require_memory(self, length: int, threads: int, simplices: int) -> None:
        require_memory(
            self.memory(min(length, 10**50), threads, simplices),
            "the moment engine, for this weight and period,",
            "give the weight in factored form, or try algorithm='vertices'",
        )

    def _solve(
        self,
        runner: Runner,
        lengths: dict[int, int],
        bound: int,
        finish: Callable[[TreeJob, Residues], T],
    ) -> T:
        count = len(self.triangulation.simplices)
        self._require_memory(lengths.get(AT_ZERO, 0), min(runner.threads, 2 * count), count)
        bits = lifting.snug_bits(bound)

        def make_job(attempt: int) -> TreeJob:
            return TreeJob(self, lengths, lifting.choose_primes(bound, bits, 1, attempt))

        return lifting.solve(
            runner, "integral" if INTEGRATING in lengths else "series", make_job, finish
        )

    def _coefficients(self, runner: Runner, low: int, high: int, bound: int) -> list[list[int]]:
        """Return the coefficients for each weight's factors over their fixed divisor."""

        def finish(job: TreeJob, table: Residues) -> list[list[int]]:
            rows, count = table.tolist(), len(self.weights)
            results = []
            for i, weight in enumerate(self.weights):
                start = low * count + i * high
                residues = [
                    row[i * low : (i + 1) * low] + row[start : start + high] for row in rows
                ]
                factor = self.integrand.forms.scalars[i] / weight.content
                results.append(lifting.lift(residues, job.primes, factor, bound))
            return results

        return self._solve(runner, {AT_ZERO: low, AT_INFINITY: high}, bound, finish)

    def series(self, runner: Runner) -> list[Series]:
        """Return the series of each weight, with the degrees divided by the step."""
        self._require_memory(self.monoid.degrees[-1] * (self.degree + 1) // 4, 1, 1)
        poles = bounds.poles(self.monoid, self.degree, self.triangulation)
        window = bounds.window(self.monoid, self.summand.bound, poles)
        return [
            lifting.assemble(values, window, poles, weight.content)
            for weight, values in zip(
                self.weights, self._coefficients(runner, *window), strict=True
            )
        ]

    def values(self, runner: Runner) -> list[Fraction]:
        """Return the sums of the first weight in the goal's degrees."""
        degrees = self.summand.degrees
        self._require_memory(degrees.stop, 1, 1)
        bound = self.summand.bound(degrees[-1])
        lifted = self._coefficients(runner, degrees.stop, 0, bound)[0]
        return [self.weights[0].content * lifted[k] for k in degrees]

    def integral(self, runner: Runner) -> Fraction:
        """Return the integral of the first weight."""
        self._require_memory(0, 1, 1)
        weight = self.weights[0]
        scale, bound = self.summand.integral_bound
        rule, divisor = self.integration_rule()
        factor = self.integrand.forms.scalars[0] / weight.scalar * scale / divisor

        def finish(job: TreeJob, table: Residues) -> int:
            return lifting.lift_sum(table, rule, job.primes, factor, bound)

        return weight.scalar * self._solve(runner, {INTEGRATING: len(rule)}, bound, finish) / scale


class TreeOffer(SummedOffer[TreeSolver]):
    """Estimated from random descents through the face lattice, without the triangulation."""

    def __init__(self, request: Request, monoid: GradedMonoid, solvers: list[TreeSolver]) -> None:
        super().__init__(request, monoid, solvers)
        self._estimate(*estimate_triangulation(monoid, 100 if request.thorough else 8))

    def _estimate(self, simplices: float, volume: float) -> None:
        self.simplices, self.volume = simplices, volume
        self.seconds = 2e-6 * self.monoid.rank * simplices
        self.seconds += sum([solver.seconds(simplices, volume) for solver in self.solvers])

    @property
    def details(self) -> str:
        forms = [solver.integrand.forms for solver in self.solvers]
        exponents = sum(f.exponents.size for f in forms if f.weights)
        return f"simplicial cones {rough(self.simplices)}, determinant sum {rough(self.volume)}" + (
            f", exponents {rough(exponents)}" * bool(exponents)
        )

    def refine(self) -> None:
        if self.request.goal == SERIES:
            require_series_memory(self.monoid, self.request)
        short = _SHORT + _SHORT_PER_RAY * self.monoid.rank * self.simplices
        few = self.seconds < (_SHORT if gains_from_bottom(self.monoid) else short)
        triangulation = triangulate(self.monoid, self.simplices if few else None)
        for solver in self.solvers:
            solver.triangulation = triangulation
        if self.request.goal != INTEGRAL and len(triangulation.simplices) > 1:
            sizes = _native.determinants(*triangulation)[0]
            # A small miss is not worth another estimate.
            if (volume := float(sizes.sum())) > 2 * self.volume or len(sizes) > 2 * self.simplices:
                self._estimate(len(sizes), volume)
