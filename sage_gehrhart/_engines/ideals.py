"""
The ideal engine: the points of an order polytope, one value after another.

doc/engines.rst has the mathematics; the kernel is in ``_kernels/ideals``.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from math import comb, factorial, prod
from typing import NamedTuple

from .._base.budget import Budget, OverBudget
from .._base.vectors import Rows, Vector, primitive, unit
from .._geometry.region import Region
from .._geometry.system import System
from .._kernels import _native
from .._results.series import Series
from .._runtime.job import Block, Residues
from .._runtime.memory import available_memory, require_memory
from .._runtime.runner import Runner
from .._runtime.units import KernelJob, digest, instruction_set
from . import bounds, lifting
from .interface import Engine, Offer, Request, Unsuitable
from .summands import rough
from .transfer.constraints import Constraints
from .transfer.engine import require_time_to_read
from .transfer.perfect import Packing

#: The time to list one cover, for it and for each element, and to pass over it with one vector.
_LIST_SECONDS, _SCAN_SECONDS, _PASS_SECONDS = 2e-8, 3e-10, 3e-9
_COVER_BYTES, _IDEAL_BYTES = 24, 64
_MOST_COVERS, _MOST_DEGREES = 2**31 - 1, 10**6
_REFUSAL = (
    "the 'ideals' engine takes constant weights on order polytopes, whose rows compare 0, the "
    "coordinates and 1, and on closed chain polytopes; use algorithm='auto'"
)
_TOO_MANY = "the 'ideals' engine, for this many order ideals,", "try algorithm='transfer'"


class Poset(NamedTuple):
    """The elements 0, 1, ... are a linear extension, from the constant 0 to the degree."""

    below: Rows
    #: Of two related elements, the lower one comes first unless their relation is strict.
    passes: Vector


def _relation(row: Vector) -> tuple[int, int] | None:
    """Return a and b if the row says that x_a <= x_b. Number -1 is the constant 0."""
    if len(row) - row.count(0) > 2 or sorted(filter(None, row)) not in ([1], [-1, 1]):
        return None
    return row.index(-1) if -1 in row else -1, row.index(1)


def _sorted(arcs: Iterable[tuple[int, int]]) -> list[int]:
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for a, b in sorted(arcs):
        sorter.add(b, a)
    try:
        return list(sorter.static_order())
    except CycleError:
        raise Unsuitable("the strict rows fit no labelling of the poset") from None


def _poset(system: System) -> Poset | None:
    d = system.description
    plain = d.polytope and d.lattice is None and d.grading == unit(d.ambient - 1, d.ambient)
    if not plain or system.rank != d.ambient or system.rank < 2:
        return None
    strictness = dict.fromkeys(map(primitive, system.inequalities), False)
    strictness |= dict.fromkeys(system.strict, True)
    arcs = {}
    for row, strict in strictness.items():
        if (arc := _relation(row)) is None:
            return None
        arcs[arc] = strict
    # Since the polytope is bounded, each coordinate lies between 0 and the degree.
    numbers = {element: i for i, element in enumerate(_sorted(arcs))}
    assert (numbers[-1], numbers[d.ambient - 1]) == (0, d.ambient)
    below: list[list[int]] = [[] for _ in numbers]
    for a, b in sorted(arcs):
        below[numbers[b]].append(numbers[a])
    passes = _sorted([(b, a) if strict else (a, b) for (a, b), strict in arcs.items()])
    return Poset(tuple(map(tuple, below)), tuple([numbers[element] for element in passes]))


def _recognize(request: Request, budget: Budget) -> Poset:
    region, d = request.region, request.region.description
    rows = (*d.inequalities, *d.strict)
    if d.generators is None:
        if not d.polytope or d.equations or d.lattice is not None:
            raise Unsuitable(_REFUSAL)
        if any(max(map(abs, primitive(row))) > 1 for row in rows):
            raise Unsuitable(_REFUSAL)
    elif any(c not in (0, 1) for generator in d.generators for c in generator):
        raise Unsuitable(_REFUSAL)
    require_time_to_read(d, request.weight, budget)
    system = region.system(budget.seconds)
    require_time_to_read(system.description, request.weight, budget)
    if (poset := _poset(system)) is None and system.rank > 1 and not d.strict:
        if simpler := Packing(Constraints(system, closed=False)).order_polytope():
            poset = _poset(Region(simpler).system())
    if poset is None:
        raise Unsuitable(_REFUSAL)
    return poset


def _most_maps(poset: Poset, k: int) -> int:
    """Bound the count by that for a partition of the poset into chains."""
    lengths: dict[int, int] = {}
    for element in range(1, len(poset.below) - 1):
        longest = max(poset.below[element], key=lambda lower: lengths.get(lower, 0))
        lengths[element] = lengths.pop(longest, 0) + 1
    return prod([comb(k + length, k) for length in lengths.values()])


class IdealJob(KernelJob[_native.Ideals]):
    """The table has a column for each degree, and each unit takes one vector of primes."""

    def __init__(self, offer: IdealOffer, primes: tuple[int, ...]) -> None:
        super().__init__()
        self.poset, self.width, self.seconds = offer.poset, offer.length, offer.seconds
        self.primes, self.units = primes, -(-len(primes) // lifting.LANES)
        self._kernel = offer.ideals

    def _build(self) -> _native.Ideals:
        return _native.Ideals(self.poset.below, _MOST_COVERS)

    def fingerprint(self) -> bytes:
        return digest(("ideals", 1, tuple(self.poset), self.width, self.primes))

    def run(self, unit: int, stop: bytearray) -> Block:
        first = unit * lifting.LANES
        counts = self.kernel.count_maps(
            instruction_set(),
            passes=self.poset.passes,
            length=self.width,
            primes=self.primes[first : first + lifting.LANES],
            stop=stop,
        )
        return Block(first, 0, counts)


class IdealOffer(Offer):
    """Its size is known once the ideals are listed, which the budget has to allow for."""

    def __init__(self, request: Request, poset: Poset, budget: Budget) -> None:
        self.poset, self._goal, self._rank = poset, request.goal, len(poset.below) - 1
        self._scalar = request.weight((0,) * request.weight.variables)
        self.length = self._goal.degrees.stop or self._rank + 1
        if self.length > _MOST_DEGREES:
            raise Unsuitable("the 'ideals' engine would need too many degrees")
        self._bound = _most_maps(poset, self.length - 1)
        vectors = -(-lifting.prime_count(self._bound) // lifting.LANES)
        each = vectors * self.length * _PASS_SECONDS
        affordable = budget.seconds / (_LIST_SECONDS + _SCAN_SECONDS * self._rank)
        most = min(affordable, budget.rival / each, _MOST_COVERS)
        room = available_memory() / _COVER_BYTES if most > 1e7 else most
        self.ideals = _native.Ideals(poset.below, int(min(most, room)))
        if not self.ideals.complete:
            if room < most:
                require_memory(2 * room * _COVER_BYTES, *_TOO_MANY)
            if most < affordable:
                raise Unsuitable("the poset has too many order ideals")
            raise OverBudget
        self.seconds = 5e-4 + each * self.ideals.covers + 2e-6 * self.length * vectors**2

    @property
    def details(self) -> str:
        return f"order ideals {rough(self.ideals.size - 2)}"

    def _counts(self, runner: Runner) -> list[int]:
        require_memory(self.ideals.size * _IDEAL_BYTES * runner.threads, *_TOO_MANY)

        def make_job(attempt: int) -> IdealJob:
            return IdealJob(
                self, lifting.choose_primes(self._bound, lifting.PRIME_BITS, 1, attempt)
            )

        def finish(job: IdealJob, table: Residues) -> list[int]:
            return lifting.lift(table.tolist(), job.primes, Fraction(1), self._bound)

        return lifting.solve(runner, self._goal.kind, make_job, finish)

    def series(self, runner: Runner) -> list[Series]:
        window = bounds.Window(self.length, 0, self._bound)
        return [lifting.assemble(self._counts(runner), window, {1: self._rank}, self._scalar)]

    def values(self, runner: Runner) -> list[Fraction]:
        return [self._scalar * count for count in self._counts(runner)[self._goal.degrees.start :]]

    def integral(self, runner: Runner) -> Fraction:
        """The counts in positive degrees are those of a polynomial, with the volume on top."""
        dimension, counts = self._rank - 1, self._counts(runner)[1:]
        signed = [(-1) ** (dimension - j) * comb(dimension, j) * c for j, c in enumerate(counts)]
        return self._scalar * sum(signed) / factorial(dimension)


def _offer(request: Request, budget: Budget) -> Offer:
    if request.weight.degree_bound or request.monomials:
        raise Unsuitable(_REFUSAL)
    if Poset not in request.notes:
        request.notes[Poset] = _recognize(request, budget)
    return IdealOffer(request, request.notes[Poset], budget)


ENGINE = Engine("ideals", _offer)
