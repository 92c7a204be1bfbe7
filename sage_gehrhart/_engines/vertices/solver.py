"""One summand of the weight on the cones at the vertices: its costs, its jobs and its results."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import gcd, lcm
from typing import TypeVar

import numpy as np

from ..._kernels import _native
from ..._results.series import Series
from ..._runtime.job import Residues
from ..._runtime.memory import require_memory
from ..._runtime.runner import Runner
from ..._runtime.units import instruction_set
from ..._weight.binomials import split_binomials
from ..._weight.forms import Forms, choose_forms
from .. import bounds, lifting
from ..interface import INTEGRAL
from ..summands import Summand
from . import cone_costs
from .cone_costs import Floats, Shape
from .fan import Fan, NormalCones, Period, Simplices, TangentCones, VertexJob

T = TypeVar("T")

_ADVICE = (
    "give the weight as a product of linear factors if it is one; "
    "single values E(k) and the virtual multiplicity need no period"
)


class VertexSolver:
    """Sums, or the integral, of several weights over a monoid of positive rank."""

    #: Set once the offer is taken. Each ray has its simplices on one side.
    normal: NormalCones
    tangent: TangentCones | None

    def __init__(self, summand: Summand) -> None:
        monoid, weights, for_integral = summand.monoid, summand.weights, summand.goal == INTEGRAL
        self.summand, self.degree = summand, summand.degree
        self.monoid, self.weights, self.for_integral = monoid, weights, for_integral
        self.binomials: tuple[tuple[int, int, int], ...] = ()
        if any(weight.linear for weight in weights):
            # The weights of `moments` share their linear factors, and so their binomials.
            grading = monoid.variables[-1] if for_integral else None
            splits = [split_binomials(w, monoid.rows, len(monoid.strict), grading) for w in weights]
            self.binomials, weights = splits[0][0], [rest for _, rest in splits]
            assert all(binomials == self.binomials for binomials, _ in splits)
        self.forms: Forms = choose_forms(weights, monoid.rays)
        #: The number of edges of a cone, with multiplicity.
        self.order = monoid.rank - 1 + sum(n - 1 for _, n, _ in self.binomials)
        #: The number of powers of k.
        self.terms: int = self.order + self.forms.exponents.degree + 1
        # A row such as k - 2x makes each determinant at its facet twice as large. It is replaced
        # by -x, at the price of treating even and odd k apart.
        whole = {row for row, _, _ in self.binomials}
        divided = [
            (1, row) if i in whole else monoid.divide(row) for i, row in enumerate(monoid.rows)
        ]
        self.rows = (*[row for _, row in divided], monoid.grading)
        self.residues = lcm(*[divisor for divisor, _ in divided])

    def measure(self, simplices: Simplices) -> NormalCones:
        """Return normal simplices with their determinants."""
        rows = simplices.copy()
        rows[:, 0] = len(self.monoid.rows)
        return NormalCones(simplices, *_native.determinants(self.rows, rows))

    def _form_counts(self, fan: Fan) -> Floats:
        """Return the number of linear forms with which each simplex is summed."""
        normal = fan.normal.simplices
        total = len(normal) + (len(fan.tangent.simplices) if fan.tangent else 0)
        counts = np.full(total, min(self.forms.exponents.size, 1e100))
        for row, multiplicity, _ in self.binomials:
            inactive = np.ones(total, dtype=bool)
            inactive[: len(normal)] = (normal[:, 1:] != row).all(axis=1)
            counts[inactive] = np.minimum(counts[inactive] * multiplicity, 1e100)
        return counts

    def _shape(self, primes: int) -> Shape:
        degree, vectors = self.forms.exponents.degree, -(-primes // lifting.LANES)
        return Shape(self.monoid.rank - 1, self.order, degree, len(self.weights), vectors)

    def fan(
        self,
        normal: NormalCones,
        tangent: TangentCones | None,
        primes: int,
        only_degree: int | None,
    ) -> Fan:
        """Choose the roots of unity, the waves of each ray, and how far tangent cones are split."""
        monoid, single = self.monoid, only_degree is not None
        strict = [i < len(monoid.strict) for i in range(len(self.rows))]
        fan = Fan(monoid.rays, self.rows, strict, self.binomials, self.forms, normal, tangent, [])
        if self.for_integral:
            return fan
        fan.only_degree = only_degree
        # The degree of each ray, after whether it is on the tangent side.
        keys = [(False, degree) for degree in monoid.degrees]
        for ray in set(tangent.simplices[:, 0].tolist()) if tangent else ():
            keys[ray] = (True, monoid.degrees[ray])
        # One degree needs one residue, and no characters of it. Points need no characters at all.
        lengths = [1 if single or side else d // gcd(d, self.residues) for side, d in keys]
        if len(normal.simplices):
            fan.roots_order = cone_costs.roots_order(
                lengths, normal.exponents, normal.determinants, monoid.rank, primes
            )
        periods: dict[tuple[bool, int], Period] = {}
        end = 0
        for key, length in sorted(set(zip(keys, lengths, strict=True))):
            characters = length if cone_costs.by_character(length, fan.roots_order) else 1
            periods[key] = Period(end, 1 if single else key[1] // characters, characters)
            end = periods[key].end
        fan.periods = [periods[key] for key in keys]
        if tangent:
            residues = [period.residues for (side, _), period in periods.items() if side]
            fan.tangent_limit = cone_costs.tangent_limit(
                self._shape(primes), self._form_counts(fan)[-1], sum(residues) / len(residues)
            )
        return fan

    def seconds(self, fan: Fan, primes: int, descend: bool, for_units: bool = False) -> Floats:
        """Estimate the time of each simplex, if allowed by a descent through its decomposition."""
        shape, forms = self._shape(primes), self._form_counts(fan)
        if self.for_integral:
            return cone_costs.integral_seconds(shape, forms)
        normal, tangent, count = fan.normal, fan.tangent, len(fan.normal.simplices)
        periods = np.array(fan.periods, dtype=float)
        costs = []
        if count:
            _, residues, characters = periods[normal.simplices[:, 0]].T
            threshold = np.full(count, _native.barvinok_threshold(max(shape.dimension, 1) + 1))
            if not for_units:
                threshold[fan.lacks_roots] = cone_costs.USUAL_ORDERS
            leaves = cone_costs.leaves(shape, normal.determinants, threshold, characters)
            if descend:
                leaves = leaves.corrected(lambda deep: fan.native().descend(deep.tolist()))
            costs.append(
                cone_costs.normal_seconds(shape, forms[:count], leaves, residues, characters)
            )
        if tangent:
            leaves = cone_costs.leaves(shape, tangent.determinants, fan.tangent_limit, np.ones(1))
            leaves = leaves._replace(cones=leaves.cones * tangent.pieces)
            if descend:
                leaves = leaves.corrected(
                    lambda deep: fan.native().descend((deep + count).tolist())
                )
            residues = periods[tangent.simplices[:, 0], 1]
            costs.append(cone_costs.tangent_seconds(shape, forms[count:], leaves, residues))
        return np.concatenate(costs)

    def _job(self, bound: int, only_degree: int | None, attempt: int) -> VertexJob:
        count = lifting.prime_count(bound)
        fan = self.fan(self.normal, self.tangent, count, only_degree)
        primes = lifting.choose_primes(bound, lifting.PRIME_BITS, fan.roots_order, attempt)
        # The cones of Barvinok's decomposition are shared out too.
        most_parts = self._form_counts(fan)
        large = self.normal.determinants > _native.barvinok_threshold(self.monoid.rank)
        most_parts[: len(large)][large] = np.inf
        if self.tangent:
            large = self.tangent.determinants > fan.tangent_limit
            most_parts[-len(large) :][large] = np.inf
        # Stored checkpoints rest on the way in which the formula cuts normal cones into units.
        costs = self.seconds(fan, count, descend=self.tangent is not None, for_units=True)
        return VertexJob(fan, primes, self.terms, costs, most_parts)

    def memory(self, waves: int, primes: int, threads: int) -> float:
        """Estimate the bytes for a table with this number of waves."""
        exponents, lanes = self.forms.exponents, -(-primes // lifting.LANES) * lifting.LANES
        size = min(exponents.size, 1e200)
        weight = size * 8 * lanes * (exponents.degree + 1)
        table = waves * self.terms * 8 * lanes
        return len(self.weights) * (threads * weight + (2 * threads + 2) * table) + size * (
            8 + 4 * len(self.forms.forms)
        )

    def _solve(
        self,
        runner: Runner,
        bound: int,
        only_degree: int | None,
        finish: Callable[[VertexJob, Residues], T],
    ) -> T:
        periodic = not self.for_integral and only_degree is None
        waves = sum(set(self.monoid.degrees)) if periodic else 1
        if self.tangent and len(self.normal.simplices):
            waves *= 2
        require_memory(
            self.memory(waves, lifting.prime_count(bound), runner.threads),
            "the vertex engine, for this weight and period,",
            _ADVICE,
        )
        label = "integral" if self.for_integral else "series"
        return lifting.solve(
            runner, label, lambda attempt: self._job(bound, only_degree, attempt), finish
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
