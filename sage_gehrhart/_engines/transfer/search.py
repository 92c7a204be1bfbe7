"""
Find a good order of the variables, and with it the work, by trying orders on small degrees.

Several orders race to build the diagram of one degree, and the quickest go on to a higher one.
Work is counted, not timed, so that the outcome depends on the problem alone.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from math import inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._kernels import _native
from ..._runtime.memory import available_memory, shown_size
from .constraints import Constraints, Relation, Side
from .perfect import Arcs, Packing
from .unimodular import signing

#: The kernel counts its work in units of this many seconds.
WORK_SECONDS = 1.5e-9
#: The search takes about this share of the time that it expects the sums to take.
_SHARE = 0.1
#: All orders get this much work at first, and three times as much in each further lap.
_FIRST_LAP = 3e5
#: A lap of the race is kept to a few times this work by dropping the orders that promise least.
_LAP = 5e7
#: Beyond this, a diagram is left to the job, which shows progress.
_LONGEST_PROBE = 1e9
#: Less work than this says little about higher degrees.
_TELLING = 2e5
#: The first order gets as much work as it takes to find this many others.
_FIRST_TRY = 20
#: Ties are broken by lot. While it seems worth it, further rounds draw more lots.
_SEEDS = (range(1), range(1, 4), range(4, 16))
#: States often grow like a binomial coefficient, which is close to a power of a shifted height.
_SHIFT = 2.5

_SLOTS, _OPEN, _NEWEST, _OLDEST, _SHORTEST_ROW, _NEIGHBOURS = range(6)


class Arrangement(NamedTuple):
    """The tree of the variables, and whether to loosen their box so that it stays symmetric."""

    parents: tuple[int, ...]
    loose: bool = False


class Slice(NamedTuple):
    """The degrees that one diagram serves."""

    first: int
    last: int
    side: Side

    def diagram(self, system: _native.TransferSystem, arrangement: Arrangement) -> _native.Diagram:
        """Return the diagram, with no layer built yet."""
        parents, loose = arrangement
        return _native.Diagram(
            system, parents=parents, loose=loose, first=self.first, last=self.last, side=self.side
        )


@dataclass(eq=False)
class Probe:
    """The best diagram at one height: so many degrees above the least that may have points."""

    arrangement: Arrangement
    slice: Slice
    diagram: _native.Diagram
    height: int
    #: The power of height + ``_SHIFT`` with which the work grows.
    exponent: float = 1.0

    def scales(self, heights: NDArray[np.float64]) -> NDArray[np.float64]:
        """Estimate the sizes of the diagrams at other heights, as multiples of this one."""
        ratios = np.maximum(heights + _SHIFT, 1) / (self.height + _SHIFT)
        return np.where(heights < 0, 0.0, np.exp(np.minimum(self.exponent * np.log(ratios), 200)))


def out_of_memory(diagram: _native.Diagram, available: float) -> MemoryError:
    """Return the error for states that turn out not to fit."""
    need = max(diagram.next_bytes, 1.1 * available)
    return MemoryError(
        f"the 'transfer' engine needs about {shown_size(need)} of memory or more, but only "
        f"{shown_size(available)} is available; try a lower degree or another algorithm"
    )


def _advance(diagram: _native.Diagram, limit: float) -> bool:
    # A unit of work never takes more than a few bytes.
    memory = available_memory() if limit > _LAP / 5 else inf
    try:
        return diagram.advance(limit, memory)
    except MemoryError:
        raise out_of_memory(diagram, min(memory, available_memory())) from None


def _precedences(constraints: Constraints) -> Arcs:
    """Order the variables as in a poset, or as the edges into a node precede those out of it."""
    most = max(constraints.coordinates // 2, 2)
    rows = [row for row in constraints.facets if len(row.linear) <= most]
    # Equations come with either sign, but what leaves one node should enter the other.
    ends: dict[int, list[tuple[int, int]]] = {}
    for i, row in enumerate(rows):
        for v, c in row.linear if row.relation == Relation.EQUATION else ():
            ends.setdefault(v, []).append((i, 1 if c > 0 else -1))
    pairs = (pair for pair in ends.values() if len(pair) == 2)
    signs = signing((i, j, -a * b) for (i, a), (j, b) in pairs) or {}
    return [
        (u, v)
        for i, row in enumerate(rows)
        for u, a in row.linear
        if a * signs.get(i, 1) < 0
        for v, b in row.linear
        if a * b < 0
    ]


class Search:
    """
    The search for the diagrams of some heights, of which ``top`` is the dearest at ``Side.ZERO``.

    A diagram's sums take about ``burden`` times as long as it does.
    """

    def __init__(
        self,
        constraints: Constraints,
        system: _native.TransferSystem,
        *,
        packing: Packing,
        top: Slice,
        least: int,
        heights: NDArray[np.float64],
        burden: float,
    ) -> None:
        self._constraints, self._system, self._packing = constraints, system, packing
        self._top, self._least, self._heights, self._burden = top, least, heights, burden
        self._spent = 0.0
        #: What the first order takes at most.
        self._most_seconds = inf
        #: The latest estimate of all the work, and whether it rests on finished diagrams.
        self.seconds, self.measured = inf, False
        #: If it does not: the memory that the largest diagram takes at least.
        self.least_bytes = 0.0

    def _spend(self, work: float) -> float:
        self._spent += work * WORK_SECONDS
        return work * WORK_SECONDS

    def _seconds(self, probe: Probe) -> float:
        diagram = probe.diagram
        work = diagram.projected_work * (1 + self._burden) * probe.scales(self._heights).sum()
        return float(work + diagram.overhead * len(self._heights)) * WORK_SECONDS

    def _orders(self, seeds: Iterable[int]) -> Iterator[Sequence[int]]:
        greedy, size = self._system.greedy_order, self._constraints.variables
        before = _precedences(self._constraints) or self._packing.order or []
        after = [(v, u) for u, v in before]
        # The other priorities need neighbours, which only short rows make.
        sparse = any(1 < len(row.linear) <= max(size // 2, 4) for row in self._constraints.rows)
        for seed in seeds:
            yield greedy(_SLOTS, [], seed)
            if seed == 0:
                yield from (range(1, size), range(size - 1, 0, -1))
            for arcs in (before, after) if before else ():
                for priority in (_NEWEST, _OLDEST, _SLOTS, _SHORTEST_ROW):
                    yield greedy(priority, arcs, seed)
            for priority in (_NEIGHBOURS, _OPEN, _SHORTEST_ROW, _OLDEST, _NEWEST) * sparse:
                yield greedy(priority, [], seed)

    def run(self) -> Generator[float, None, Probe]:
        """Return the best probe, and meanwhile yield the seconds that each step takes."""
        size = self._constraints.variables
        entries = sum(len(row.form) for row in self._constraints.facets if len(row.linear) > 1)
        per_order = 1e5 + 20 * size * (size + entries)
        yield self._spend(per_order)
        # A small problem is done before other orders are even found.
        first = Arrangement(tuple(self._system.parents(self._system.greedy_order(_SLOTS, [], 0))))
        best = self._probe(first, self._top.last - self._least)
        self._most_seconds = self._seconds(best)
        yield self._spend(best.diagram.overhead)
        _advance(best.diagram, _FIRST_TRY * per_order / best.scales(self._heights).sum())
        yield self._spend(best.diagram.work)
        self.seconds = self._seconds(best)
        if best.diagram.done or self.seconds < _FIRST_TRY * self._spent:
            self.measured = best.diagram.done
            return best

        tried = {first}
        for seeds in _SEEDS:
            field = [best.arrangement]
            for order in self._orders(seeds):
                yield self._spend(per_order)
                if (found := Arrangement(tuple(self._system.parents(order)))) not in tried:
                    tried.add(found)
                    field.append(found)
            if len(field) > 1 or seeds is _SEEDS[0]:
                best = yield from self._climb(field)
            # Another round may take as long as the last one for each new order.
            dear = self._spent > _LONGEST_PROBE / 3 * WORK_SECONDS
            if dear or self.least_bytes > _LONGEST_PROBE or self.seconds * _SHARE < 3 * self._spent:
                break
        return best

    def _probe(self, arrangement: Arrangement, height: int) -> Probe:
        top, last = self._top, self._least + height
        first = top.first if last == top.last else last if top.first == top.last else 0
        part = Slice(first, last, Side.ZERO)
        return Probe(arrangement, part, part.diagram(self._system, arrangement), height)

    def _climb(self, field: list[Arrangement]) -> Generator[float, None, Probe]:
        top = self._top.last - self._least
        height, lower, exponent = min(top, 2), None, inf
        self.measured, self.least_bytes = False, 0.0
        field = yield from self._with_loose_boxes(field, height)
        while True:
            probes = []
            for arrangement in field:
                probes.append(self._probe(arrangement, height))
                yield self._spend(probes[-1].diagram.overhead)
            probes = yield from self._race(probes, height == top)
            best, work = probes[0], probes[0].diagram.projected_work
            if not best.diagram.done:
                self.least_bytes = min(probe.diagram.next_bytes for probe in probes)
                self.least_bytes *= (top + _SHIFT) / (height + _SHIFT)
                # If even a low degree is out of reach, only the bound for the top one is left.
                best = best if height == top else self._probe(best.arrangement, top)
                self.seconds, self.measured = self._seconds(best), False
                return best
            if lower is None and height < top and work > _TELLING:
                lower = self._probe(best.arrangement, height // 2)
                _advance(lower.diagram, work)
                yield self._spend(lower.diagram.work)
            if lower is not None and work > lower.diagram.work > 0:
                ratio = (height + _SHIFT) / (lower.height + _SHIFT)
                before, exponent = exponent, log(work / lower.diagram.work, ratio)
                best.exponent = exponent
                if exponent > before:
                    # A power that has grown will go on growing.
                    steps = log((top + _SHIFT) / (height + _SHIFT), ratio) / 2
                    best.exponent += min((exponent - before) * steps, exponent / 5)
                self.measured |= work > _TELLING or 3 * height > top
            self.measured |= height == top
            if self.measured or work > _LONGEST_PROBE / 10:
                self.seconds = self._seconds(best)
                enough = self.seconds / WORK_SECONDS * (0.003 if len(probes) == 1 else 1)
                if height == top or work > min(enough, _LONGEST_PROBE / 10):
                    return best
                if self._spent > _SHARE * self.seconds:
                    return best
            # A slice that is plainly empty says nothing about the orders.
            if work > 0:
                field, lower = [probe.arrangement for probe in probes], best
            height = min(top, height * 3 if work < _TELLING / 10 else height * 3 // 2 + 1)

    def _with_loose_boxes(
        self, field: list[Arrangement], height: int
    ) -> Generator[float, None, list[Arrangement]]:
        """Add the loose form of each arrangement in which that has a symmetry."""
        if self._system.box(self._top.last, True) == self._system.box(self._top.last, False):
            return field
        result = list(field)
        for parents, _ in field:
            loose = self._probe(Arrangement(parents, True), height)
            yield self._spend(loose.diagram.overhead)
            if loose.diagram.has_symmetry and loose.arrangement not in result:
                result.append(loose.arrangement)
        return result

    def _race(self, probes: list[Probe], final: bool) -> Generator[float, None, list[Probe]]:
        """Return the probes that finish first, or else those that promise most, the best first."""
        limit, margin = _FIRST_LAP, inf
        while True:
            for probe in probes:
                diagram = probe.diagram
                if diagram.next_work <= min(limit, margin):
                    yield self._spend(min(limit, margin, diagram.projected_work) - diagram.work)
                if _advance(diagram, min(limit, margin)):
                    if final and len(self._heights) == 1:
                        return [probe]
                    # An order that is a little behind may grow more slowly.
                    margin = min(margin, 1.3 * diagram.work + _TELLING / 2)
            probes.sort(key=lambda probe: (not probe.diagram.done, probe.diagram.projected_work))
            leader = probes[0].diagram
            if leader.done and (final or limit >= margin):
                return [p for p in probes if p.diagram.done and p.diagram.work <= margin]
            if final:
                self.seconds = self._seconds(probes[0])
            known = leader.work > 2 * _SHARE * leader.projected_work
            if limit >= _LONGEST_PROBE or (final and known and self._spent > _SHARE * self.seconds):
                return probes
            if final and self._spent > _SHARE * self._most_seconds:
                return [self._probe(probes[0].arrangement, probes[0].height)]
            limit *= 3
            # Projections miss the states that die, so how far an order has come counts as well.
            furthest = sorted(probes, key=lambda probe: -probe.diagram.layers)
            ranked = dict.fromkeys(chain(*zip(furthest, probes, strict=True)))
            agreed = furthest[0] is probes[0] and limit > 5 * _LAP
            # Of orders that have done exactly the same work, one will do.
            distinct = {probe.diagram.next_work: probe for probe in reversed(ranked)}
            probes = [p for p in ranked if p in distinct.values() or limit < _LAP / 10]
            lap = min(max(leader.projected_work / 100, _LAP), 3 * _LAP)
            del probes[max(int(lap / limit), 1 if agreed else 3) :]
