"""
The transfer engine's offer. Each goal comes down to the sums in some degrees.

A series is fixed by as many of them as its denominator has coefficients, half of them at infinity,
and an integral is the leading coefficient for the weight made homogeneous.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Generator
from fractions import Fraction
from math import factorial, inf, prod

import numpy as np

from ..._base.budget import Budget, OverBudget
from ..._geometry.region import Region
from ..._input.description import Description
from ..._kernels import _native
from ..._results.cyclotomic import exponents_of, totient_sum
from ..._results.series import Series
from ..._runtime.job import Residues
from ..._runtime.memory import require_memory
from ..._runtime.runner import Runner
from ..._runtime.units import Shares, unit_seconds
from ..._weight.weight import Weight
from .. import bounds, lifting
from ..interface import INTEGRAL, Engine, Offer, Request, Unsuitable
from ..summands import HUGE_DEGREE, rough, unless_too_large
from .constraints import Constraints, Side
from .costs import costs
from .job import Program, TransferJob, Unit
from .perfect import Packing
from .poles import pole_orders
from .search import Search, Slice
from .stages import decline_if_tangled, stages
from .weights import Weights

#: Below this budget, the engine does not even look at a problem.
_LEAST_SECONDS = 0.002
#: Nor does it if another is this quick, since looking would add a tenth to that.
_QUICK_RIVAL = 0.06
_SECONDS_PER_ENTRY = 5e-7
#: An offer that seems to take up to this many budgets is worked out without another round.
_NEAR = 20
#: An estimate may be too high by this factor.
_HOPELESS = 5
_MOST_DEGREES = 10**6
_MOST_DEGREES_FOR_VALUES = 5000
#: What each degree adds to the time of making an offer, and five times over to its cost.
_SECONDS_PER_DEGREE = 2e-6
#: Beyond this degree, a round polytope gets a budget that is smaller by this factor.
_LOW_DEGREE, _DOUBT_IF_ROUND = 10, 8
#: In this dimension, the vertices are always in reach.
_LOW_RANK = 7


def _poles(
    request: Request, constraints: Constraints, packing: Packing, degree: int, seconds: float
) -> dict[int, int]:
    """Bound the poles by the rows, and by the vertices if the rows tell little or nothing."""
    orders = pole_orders(constraints, packing, degree)
    at_hand = request.region.description.generators is not None or constraints.rank <= _LOW_RANK
    if orders is not None and (len(orders) == 1 or not at_hand):
        return orders
    monoid = request.region.monoid(seconds)
    if monoid.degrees[-1] > HUGE_DEGREE:
        raise _too_long()
    found = bounds.poles(monoid, degree)
    return (
        found if orders is None else {e: min(m, orders[e]) for e, m in found.items() if e in orders}
    )


def require_time_to_read(description: Description, weight: Weight, budget: Budget) -> float:
    """Return the time to take in the rows and the weight, or raise ``OverBudget``."""
    d, terms = description, sum(len(f) for p in weight.products for f, _ in p.factors)
    rows = len(d.inequalities) + len(d.equations) + len(d.strict)
    seconds = _LEAST_SECONDS + _SECONDS_PER_ENTRY * (rows + 4 * terms) * d.ambient
    if budget.seconds < seconds:
        raise OverBudget
    return seconds


def _too_long() -> Unsuitable:
    return Unsuitable(
        f"the 'transfer' engine would need the sums in more than {_MOST_DEGREES:,} degrees; "
        "use algorithm='auto'"
    )


class TransferOffer(Offer):
    """It is ready once :meth:`prepare` has returned."""

    def __init__(self, request: Request, budget: Budget) -> None:
        system = request.region.system(budget.seconds)
        if system.rank == 0:
            raise Unsuitable("the set has no point of positive degree")
        self._spent = require_time_to_read(system.description, request.weight, budget)
        self._goal, self._step = goal, step = request.goal, system.step
        constraints = Constraints(system, closed=goal == INTEGRAL)
        packing = Packing(constraints)
        if request.weight.degree_bound == 0 and not request.monomials:
            if simpler := packing.order_polytope():
                constraints = Constraints(Region(simpler).system(), closed=False)
        self._constraints = constraints
        self._weights = weights = Weights(request, constraints)
        decline_if_tangled(weights)
        self._colours = weights.colours()
        self._system = _native.TransferSystem(rows=constraints.rows, colours=self._colours)

        #: The degrees on each side, divided by the step, and the least that may have points.
        self._degrees: dict[Side, range] = {}
        self._least: dict[Side, int] = {}
        if goal.kind == "values":
            self._choose_degrees(-(-goal.degrees.start // step), (goal.degrees.stop - 1) // step)
        else:
            self._poles = _poles(request, constraints, packing, weights.degree, budget.seconds)
            self._choose_window(totient_sum(self._poles) + 1)
        count = sum(map(len, self._degrees.values()))
        if request.for_values and count > _MOST_DEGREES_FOR_VALUES:
            raise Unsuitable("the series is too long to take single values from")
        if count * _SECONDS_PER_DEGREE > min(budget.seconds, budget.rival / 5):
            raise OverBudget
        self._slices = self._cut_into_slices()
        self._heights = np.array([float(s.last - self._least[s.side]) for s in self._slices])
        last = max(s.last for s in self._slices)
        self._bound = weights.bound(self._system.box(last, False))
        self._vectors = -(-lifting.prime_count(self._bound) // lifting.LANES)
        self._search = Search(
            constraints,
            self._system,
            packing=packing,
            top=[s for s in self._slices if s.side == Side.ZERO][-1],
            least=self._least[Side.ZERO],
            heights=self._heights,
            burden=self._vectors * (0.3 + 0.1 * min(weights.degree, 20)),
        )
        self._steps: Generator[float, None, None] | None = self._plan()

    def _least_degree(self, side: Side, last: int) -> int:
        """Guess the least degree with points; if there is none up to ``last``, that one."""
        if not self._system.is_empty(0, side):
            return 0
        return bisect_left(
            range(min(last, 1 << 20)), True, key=lambda k: not self._system.is_empty(k, side)
        )

    def _choose_degrees(self, first: int, last: int) -> None:
        if last - first >= _MOST_DEGREES:
            raise _too_long()
        # If the step skips all degrees, one that is not asked for stands in.
        self._degrees[Side.ZERO] = range(min(first, last), last + 1) if first <= last else range(1)
        self._least[Side.ZERO] = self._least_degree(Side.ZERO, self._degrees[Side.ZERO][-1])

    def _choose_window(self, length: int) -> None:
        if length > _MOST_DEGREES:
            raise _too_long()
        low = length
        self._least = {side: self._least_degree(side, length) for side in Side}
        if self._constraints.has_reciprocity:
            # The work is least if both sides go equally far beyond their first points.
            low = min(
                max((length + self._least[Side.ZERO] - self._least[Side.INFINITY] + 1) // 2, 1),
                length,
            )
        self._least[Side.ZERO] = min(self._least[Side.ZERO], low - 1)
        self._degrees = {Side.ZERO: range(low), Side.INFINITY: range(length - low)}

    def _cut_into_slices(self) -> list[Slice]:
        sides = [(side, degrees) for side, degrees in self._degrees.items() if degrees]
        if not self._weights.one_degree:
            return [Slice(degrees[0], degrees[-1], side) for side, degrees in sides]
        return [Slice(k, k, side) for side, degrees in sides for k in degrees]

    def prepare(self, budget: Budget) -> None:
        """Go on with the search for as long as the budget allows, or raise ``OverBudget``."""
        search = self._search
        while self._steps is not None:
            if search.measured and search.seconds > _HOPELESS * budget.rival:
                raise OverBudget
            near = self._spent < 2 * budget.seconds and search.seconds < _NEAR * budget.seconds
            if self._spent > budget.seconds and not near:
                raise OverBudget
            if (seconds := next(self._steps, None)) is None:
                self._steps = None
            else:
                self._spent += seconds

    def _plan(self) -> Generator[float, None, None]:
        self._probe = probe = yield from self._search.run()
        parents = probe.arrangement.parents
        self._stages = yield from stages(self._weights, parents)
        self._costs = one = costs(probe, self._stages)
        scales = probe.scales(self._heights)
        vectors = self._vectors
        self._times = scales * (one.building + vectors * one.summing)
        self._times += np.where(scales > 0, one.layout + vectors * one.preparing, 1e-4)
        # Refusals rest on the low end of the estimate; the kernel stops short of the rest.
        self._bytes = np.array([self._search.least_bytes])
        if self._search.measured:
            self._bytes = one.bytes / 2 * np.sort(scales)[::-1]
        self._states = one.states * float(scales.sum())
        columns = sum(map(len, self._degrees.values())) * len(self._weights.outputs)
        self.seconds = float(self._times.sum()) + columns * vectors * (2e-6 + 2e-7 * vectors) + 1e-3
        self.seconds = unless_too_large(self.seconds, self._bytes[0])

    @property
    def details(self) -> str:
        degrees = sum(map(len, self._degrees.values()))
        size = "about" if self._search.measured else "perhaps"
        return f"{size} {rough(self._states)} states in {degrees:,} degree{'s' * (degrees > 1)}"

    def _units(self, primes: int) -> list[Unit]:
        """Group cheap slices. Cut dear ones by primes, if the sums cost more than the diagram."""
        total = float(self._times.sum())
        one, lanes = self._costs, lifting.LANES
        vectors = -(-primes // lanes)
        most = min(max(vectors * one.summing / (2 * one.building + 1e-9), 1), vectors)
        shares = Shares(
            self._times, np.full(len(self._slices), float(int(most))), unit_seconds(total)
        )
        columns = np.cumsum([0, *[s.last - s.first + 1 for s in self._slices]]).tolist()
        units = []
        for begin, end, part, parts in map(shares.__getitem__, range(len(shares))):
            first, stop = (min(vectors * i // parts * lanes, primes) for i in (part, part + 1))
            column = columns[begin] * len(self._weights.outputs)
            unit = Unit(self._slices[begin:end], column, first, stop)
            units.append((-self._times[begin:end].sum() / parts, unit))
        # The dearest come first, so that no thread is left alone with one at the end.
        return [unit for _, unit in sorted(units, key=lambda pair: pair[0])]

    def _sums(self, runner: Runner, label: str) -> list[list[int]]:
        """Return for each output its sums in all degrees, over the weights' content."""
        probe, weights = self._probe, self._weights
        require_memory(
            self._bytes[: runner.threads].sum(),
            "the 'transfer' engine",
            "fewer threads need less, and so do single values E(k) in low degrees",
        )
        program = Program(self._constraints.rows, self._colours, probe.arrangement, self._stages)

        def make_job(attempt: int) -> TransferJob:
            primes = lifting.choose_primes(self._bound, lifting.PRIME_BITS, 1, attempt)
            job = TransferJob(program, self._units(len(primes)), primes, float(self._times.sum()))
            job.adopt(probe.slice, probe.diagram)
            return job

        def finish(job: TransferJob, table: Residues) -> list[int]:
            factor = Fraction(1, weights.divisor)
            return lifting.lift(table.tolist(), job.primes, factor, self._bound)

        sums = lifting.solve(runner, label, make_job, finish)
        return [sums[i :: len(weights.outputs)] for i in range(len(weights.outputs))]

    def _series(self, runner: Runner, label: str) -> list[Series]:
        low, high = map(len, self._degrees.values())
        window, sign = bounds.Window(low, high, self._bound), (-1) ** self._constraints.rank
        return [
            lifting.assemble(
                [*sums[:low], *[sign * s for s in sums[low:]]],
                window,
                self._poles,
                self._weights.content,
            )
            for sums in self._sums(runner, label)
        ]

    def series(self, runner: Runner) -> list[Series]:
        return [series.inflate(self._step) for series in self._series(runner, "series")]

    def values(self, runner: Runner) -> list[Fraction]:
        degrees = (k * self._step for k in self._degrees[Side.ZERO])
        sums = dict(zip(degrees, self._sums(runner, "values")[0], strict=True))
        return [sums.get(k, 0) * self._weights.content for k in self._goal.degrees]

    def integral(self, runner: Runner) -> Fraction:
        series, order = self._series(runner, "integral")[0], self._poles[1]
        if series.poles.get(1, 0) < order:
            return Fraction(0)
        at_one = series.numerator(1)
        others = prod(Fraction(u) ** a for u, a in exponents_of(series.poles).items())
        scale = others * factorial(order - 1) * self._step ** (order - 1)
        return Fraction(int(at_one.numerator()), int(at_one.denominator())) / scale


def _is_round(region: Region) -> bool:
    """Whether it has many dense facets, so that few states merge and high degrees are dear."""
    if (monoid := region.known) is None or len(monoid.ambient_facets) <= 4 * monoid.rank:
        return False
    sample = monoid.ambient_facets[:: len(monoid.ambient_facets) // 16 + 1]
    return sum([row.count(0) for row in sample]) < len(sample) * region.description.ambient / 4


def _offer(request: Request, budget: Budget) -> Offer:
    if not request.with_vertices:
        raise Unsuitable("the 'transfer' engine prefers the symmetrized problem")
    if budget.rival < (_QUICK_RIVAL if request.goal.kind == "values" else 5 * _QUICK_RIVAL):
        raise OverBudget
    high = request.goal.kind != "values" or request.goal.degrees.stop > _LOW_DEGREE
    if high and budget.rival < inf and _is_round(request.region):
        budget = Budget(budget.seconds / _DOUBT_IF_ROUND, budget.rival)
    # It is taken out of the notes, so that an interrupted search is not resumed.
    offer: TransferOffer | None = request.notes.pop(TransferOffer, None)
    if offer is None:
        require_time_to_read(request.region.description, request.weight, budget)
        offer = TransferOffer(request, budget)
    try:
        offer.prepare(budget)
    except OverBudget:
        request.notes[TransferOffer] = offer
        raise
    except (MemoryError, Unsuitable) as error:
        # The planner keeps the error, whose frames would keep the search's memory.
        error.__context__ = None
        raise error.with_traceback(None) from None
    request.notes[TransferOffer] = offer
    return offer


ENGINE = Engine("transfer", _offer)
