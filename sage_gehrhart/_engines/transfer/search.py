"""
Find a good order of the variables, and with it the work, by trying orders on small degrees.

Several orders race to build the diagram of one degree, and the quickest go on to a higher one.
Work is counted, not timed, so that the outcome depends on the problem alone.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass
from math import inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._kernels import _native
from ..._runtime.memory import available_memory
from .constraints import Constraints, Relation, Side
from .perfect import Arcs

#: The kernel counts its work in units of this many seconds.
WORK_SECONDS = 1e-9
#: The search takes about this share of the time that it expects the sums to take.
_SHARE = 0.1
#: All orders get this much work at first, and three times as much in each further lap.
_FIRST_LAP = 3e5
#: A lap of the race is kept to about this much work by dropping the orders that promise least.
_LAP = 5e7
#: Beyond this, a diagram is left to the job, which shows progress.
_LONGEST_PROBE = 3e9
#: Less work than this says little about higher degrees.
_TELLING = 2e5
_ROUNDS = 3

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


@dataclass
class Probe:
    """The best diagram at one height: so many degrees above the least that may have points."""

    arrangement: Arrangement
    slice: Slice
    diagram: _native.Diagram
    height: int
    #: The power of height + 2 with which the work grows.
    exponent: float = 0.0

    def scales(self, heights: NDArray[np.float64]) -> NDArray[np.float64]:
        """Estimate the sizes of the diagrams at other heights, as multiples of this one."""
        ratios = np.maximum(heights + 2, 1) / (self.height + 2)
        return np.where(heights < 0, 0.0, np.exp(np.minimum(self.exponent * np.log(ratios), 200)))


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
        before: Arcs,
        top: Slice,
        least: int,
        heights: NDArray[np.float64],
        burden: float,
    ) -> None:
        self._constraints, self._system, self._before = constraints, system, before
        self._top, self._least, self._heights, self._burden = top, least, heights, burden
        self._tried: set[tuple[int, ...]] = set()
        self._spent = 0.0
        #: The latest estimate of all the work, and whether it rests on finished diagrams.
        self.seconds, self.measured = inf, False

    def _spend(self, work: float) -> float:
        self._spent += work * WORK_SECONDS
        return work * WORK_SECONDS

    def _seconds(self, probe: Probe) -> float:
        diagram = probe.diagram
        work = diagram.projected_work * (1 + self._burden) * probe.scales(self._heights).sum()
        return float(work + diagram.overhead * len(self._heights)) * WORK_SECONDS

    def _orders(self, seeds: Iterable[int]) -> Iterable[Sequence[int]]:
        greedy, before = self._system.greedy_order, self._before
        after = [(v, u) for u, v in before]
        for seed in seeds:
            yield greedy(_SLOTS, [], seed)
            if seed == 0:
                given = range(1, self._constraints.variables)
                yield from (given, given[::-1])
            for arcs in (before, after) if before else ():
                yield from (greedy(priority, arcs, seed) for priority in (_NEWEST, _OLDEST, _SLOTS))
            for priority in (_NEIGHBOURS, _OPEN, _SHORTEST_ROW, _OLDEST, _NEWEST):
                yield greedy(priority, [], seed)

    def run(self) -> Generator[float, None, Probe]:
        """Return the best probe, and meanwhile yield the seconds that each step takes."""
        rows = [row for row in self._constraints.rows if row.relation != Relation.IMPLIED]
        variables = self._constraints.variables
        per_order = 3e4 + 20 * variables * (variables + sum(len(row.form) for row in rows))
        best: Probe | None = None
        for round in range(_ROUNDS):
            field = [best.arrangement] if best else []
            for order in self._orders(range(4**round // 2, 4**round) if round else (0,)):
                yield self._spend(per_order)
                parents = tuple(self._system.parents(order))
                if parents in self._tried:
                    continue
                self._tried.add(parents)
                field.append(Arrangement(parents))
                if len(self._tried) == 1:
                    # An upper bound may show that there is nothing to gain.
                    best = self._unbuilt(field[0])
                    self.seconds = self._seconds(best)
                    yield self._spend(best.diagram.overhead)
                    if self.seconds < 30 * self._spent:
                        return best
            if round and len(field) == 1:
                break
            best = yield from self._climb(field)
            if self.seconds * _SHARE < 3 * self._spent:
                break
        assert best is not None
        return best

    def _unbuilt(self, arrangement: Arrangement) -> Probe:
        diagram = self._top.diagram(self._system, arrangement)
        return Probe(arrangement, self._top, diagram, self._top.last - self._least, 1.0)

    def _slice(self, height: int) -> Slice:
        last = self._least + height
        return Slice(last if self._top.first == self._top.last else 0, last, Side.ZERO)

    def _climb(self, field: list[Arrangement]) -> Generator[float, None, Probe]:
        top = self._top.last - self._least
        height, lower = min(top, 2), None
        self.measured = False
        field = yield from self._with_loose_boxes(field, self._slice(height))
        while True:
            part = self._top if height == top else self._slice(height)
            probes = [Probe(a, part, part.diagram(self._system, a), height, 1.0) for a in field]
            yield self._spend(sum(probe.diagram.overhead for probe in probes))
            probes = yield from self._race(probes, height == top)
            best, work = probes[0], probes[0].diagram.projected_work
            if not best.diagram.done and height < top:
                # Even a low degree is out of reach, and the work is at least linear in it.
                self.seconds = self._seconds(best)
                return best
            if lower is not None and work > lower.diagram.work:
                best.exponent = log(work / lower.diagram.work) / log(
                    (height + 2) / (lower.height + 2)
                )
                self.measured = best.diagram.done and (work > _TELLING or 3 * height > top)
            if self.measured or height == top:
                self.seconds, self.measured = self._seconds(best), best.diagram.done
                settled = len(probes) == 1 and work > min(3e8, 0.003 * self.seconds / WORK_SECONDS)
                if height == top or settled or self._spent > _SHARE * self.seconds or work > 3e8:
                    return best
            # An empty slice says nothing about the orders.
            if work > 0:
                field, lower = [probe.arrangement for probe in probes], best
            height = min(top, height * 3 if work < _TELLING / 10 else height * 3 // 2 + 1)

    def _with_loose_boxes(
        self, field: list[Arrangement], part: Slice
    ) -> Generator[float, None, list[Arrangement]]:
        """Add the loose form of each arrangement in which that has a symmetry."""
        result = []
        for arrangement in field:
            loose = Arrangement(arrangement.parents, True)
            diagram = part.diagram(self._system, loose)
            yield self._spend(diagram.overhead)
            result += [arrangement, loose] if diagram.has_symmetry else [arrangement]
        return list(dict.fromkeys(result))

    def _race(self, probes: list[Probe], final: bool) -> Generator[float, None, list[Probe]]:
        """Return the probes that finish first, or else those that promise most, the best first."""
        limit, margin = _FIRST_LAP, inf
        while True:
            memory = available_memory() if limit > _LAP else inf
            for probe in probes:
                diagram = probe.diagram
                yield (
                    0.0
                    if diagram.done
                    else self._spend(
                        max(min(limit, margin, diagram.projected_work) - diagram.work, 0)
                    )
                )
                if diagram.advance(min(limit, margin), memory):
                    # An order that is a little behind may grow more slowly.
                    margin = min(margin, diagram.work * (1 if final else 1.3) + _TELLING / 2)
            probes.sort(key=lambda probe: probe.diagram.projected_work)
            finished = [p for p in probes if p.diagram.done and p.diagram.work <= margin]
            if finished and (final or limit >= margin):
                return finished
            if final:
                self.seconds = self._seconds(probes[0])
            if limit >= _LONGEST_PROBE or (final and self._spent > _SHARE * self.seconds):
                return probes
            limit *= 3
            probes = finished + [p for p in probes if not p.diagram.done]
            del probes[max(int(_LAP / limit), 1 + (limit < 10 * _LAP)) :]
