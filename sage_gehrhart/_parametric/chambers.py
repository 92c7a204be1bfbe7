"""The chambers of a family, and the convex unions of those that have one formula."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from .._base.vectors import Rows, dot, negated
from .._kernels import _native
from .._runtime.memory import require_memory
from .family import Chart

ADVICE = "single values S(...) need no chambers"


class Chamber(NamedTuple):
    """Indices of a complex's walls, of the chamber beyond each or -1, and of its vertices."""

    walls: list[int]
    neighbours: list[int]
    vertices: list[int]


def require_as_much_again(nbytes: float) -> None:
    """Refuse to go on if the memory that the kernel uses cannot double."""
    require_memory(nbytes, "the next step in listing the vertices, cones and chambers", ADVICE)


class Complex:
    """Closed polyhedra of parameters q, on each of which the same bases give the vertices."""

    def __init__(self, chart: Chart) -> None:
        inside = chart.inside[chart.dimension :]
        walls, bases, chambers = chart.polytope.chambers(inside, require_as_much_again)
        #: Rows over (q, h) for >= 0.
        self.walls: Rows = tuple(map(tuple, walls))
        #: For each vertex, the indices of the chart's rows that meet in it.
        self.bases: Rows = tuple(map(tuple, bases))
        self.chambers = [Chamber(*chamber) for chamber in chambers]
        self._programs: dict[int, _native.LinearProgram] = {}
        self._holds: dict[tuple[int, int], bool] = {}

    def boundary(self, union: Iterable[int]) -> set[int]:
        """Return the walls between these chambers and the rest of space."""
        members = set(union)
        return {
            wall
            for walls, neighbours, _ in map(self.chambers.__getitem__, members)
            for wall, beyond in zip(walls, neighbours, strict=True)
            if beyond not in members
        }

    def merged(self, numbers: Iterable[int], same: Callable[[int, int], bool]) -> list[set[int]]:
        """Divide chambers into convex unions of like ones, no two of which could be joined."""
        unions = []
        for component in self._components(set(numbers), same):
            if len(component) == 1 or self._is_convex(component):
                unions.append(component)
                continue
            parts = [{number} for number in sorted(component, key=self._rows)]
            while pair := next(self._joinable(parts), None):
                pair[0].update(pair[1])
                parts.remove(pair[1])
            unions += parts
        return unions

    def _rows(self, number: int) -> list[tuple[int, ...]]:
        return sorted([self.walls[wall] for wall in self.chambers[number].walls])

    def _components(self, left: set[int], same: Callable[[int, int], bool]) -> Iterator[set[int]]:
        while left:
            found = [left.pop()]
            for number in found:
                for beyond in self.chambers[number].neighbours:
                    if beyond in left and same(number, beyond):
                        left.remove(beyond)
                        found.append(beyond)
            yield set(found)

    def _joinable(self, parts: list[set[int]]) -> Iterator[tuple[set[int], set[int]]]:
        around = [
            {n for number in part for n in self.chambers[number].neighbours} for part in parts
        ]
        for i, j in combinations(range(len(parts)), 2):
            if not around[i].isdisjoint(parts[j]) and self._is_convex(parts[i] | parts[j]):
                yield parts[i], parts[j]

    def _is_convex(self, union: set[int]) -> bool:
        return all(self._holds_on(wall, n) for wall in self.boundary(union) for n in union)

    def _holds_on(self, wall: int, number: int) -> bool:
        if (wall, number) not in self._holds:
            row = self.walls[wall]
            if number not in self._programs:
                self._programs[number] = _native.LinearProgram(len(row) - 1, self._rows(number), ())
            program = self._programs[number]
            bounded = program.maximize(negated(row[:-1]))
            self._holds[wall, number] = bounded and dot(row, program.point()) >= 0
        return self._holds[wall, number]
