"""Recognise chain polytopes, and other stable set polytopes of perfect graphs, by their rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..._base.caching import cached_property
from ..._base.graphs import bits_of, members
from ..._input.description import Description
from .constraints import Constraints, Relation

#: Sets of variables are the bits of an integer. A graph has the neighbours of each variable.
Graph = dict[int, int]
Arcs = list[tuple[int, int]]

#: Orienting a graph takes time that grows with the cube of its size.
_MOST_VARIABLES = 200


def _transitive_orientation(graph: Graph) -> Arcs | None:
    """Golumbic's algorithm: direct an edge and all that it forces, remove them, and go on."""
    left, arcs = dict(graph), []
    for start in graph:
        while left[start]:
            forced = [(start, next(members(left[start])))]
            seen = set(forced)
            for u, v in forced:
                from_u = [(u, w) for w in members(left[u] & ~left[v] & ~(1 << v))]
                to_v = [(w, v) for w in members(left[v] & ~left[u] & ~(1 << u))]
                for arc in (*from_u, *to_v):
                    if arc[::-1] in seen:
                        return None
                    if arc not in seen:
                        seen.add(arc)
                        forced.append(arc)
            for u, v in forced:
                left[u] &= ~(1 << v)
                left[v] &= ~(1 << u)
            arcs += forced
    return arcs


def _maximal_cliques(graph: Graph) -> Iterator[int]:
    """The algorithm of Bron and Kerbosch, with a pivot."""
    stack = [(0, bits_of(graph), 0)]
    while stack:
        clique, free, tried = stack.pop()
        if not free | tried:
            yield clique
            continue
        pivot = max(((graph[v] & free).bit_count(), v) for v in members(free | tried))[1]
        for v in members(free & ~graph[pivot]):
            stack.append((clique | 1 << v, free & graph[v], tried & graph[v]))
            free, tried = free & ~(1 << v), tried | 1 << v


class Packing:
    """Rows that bound sums of nonnegative variables by one multiple of the degree, if they do."""

    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self._sets: set[int] = set()
        self._graph: Graph = {}
        variables = range(1, constraints.coordinates + 1)
        signs = {row.form for row in constraints.rows}
        if len(variables) > _MOST_VARIABLES or any(((v, 1),) not in signs for v in variables):
            return
        ratios = set()
        for row in constraints.facets:
            if len(row.form) > 1:
                sign = -1 if row.relation == Relation.EQUATION and row.constant < 0 else 1
                ratios |= {(sign * row.constant, sign * c) for _, c in row.linear}
                self._sets.add(bits_of(v for v, _ in row.linear))
        if len(ratios) == 1 and min(ratios)[0] > 0 > min(ratios)[1]:
            self._ratio = min(ratios)
            self._graph = dict.fromkeys(variables, 0)
            for bits in self._sets:
                for v in members(bits):
                    self._graph[v] |= bits & ~(1 << v)

    @cached_property
    def order(self) -> Arcs | None:
        """A partial order in which the variables that share a row are the comparable ones."""
        return _transitive_orientation(self._graph) if self._graph else None

    @cached_property
    def is_perfect(self) -> bool:
        """Whether the rows are known to be a perfect graph's cliques, and so integral."""
        if not self._graph:
            return False
        everything = bits_of(self._graph)
        complement = {v: everything & ~bits & ~(1 << v) for v, bits in self._graph.items()}
        if self.order is None and _transitive_orientation(complement) is None:
            return False
        return all(clique in self._sets for clique in _maximal_cliques(self._graph))

    def order_polytope(self) -> Description | None:
        """
        If this is a closed chain polytope, return the order polytope of the same poset.

        By Stanley's transfer map it has as many points in each degree, and it has far fewer rows.
        """
        system = self._constraints.system
        d = system.description
        plain = d.polytope and d.lattice is None and not d.strict and system.rank == d.ambient
        if not plain or self.order is None or not self.is_perfect:
            return None
        above, below = dict.fromkeys(self._graph, 0), dict.fromkeys(self._graph, 0)
        for u, v in self.order:
            above[u] |= 1 << v
            below[v] |= 1 << u
        constant, coefficient = self._ratio
        rows = [{u: -1, v: 1} for u, v in self.order if not above[u] & below[v]]
        rows += [{v: 1} for v in below if not below[v]]
        rows += [{v: coefficient, d.ambient: constant} for v in above if not above[v]]
        places = range(1, d.ambient + 1)
        return replace(d, inequalities=tuple(tuple([r.get(v, 0) for v in places]) for r in rows))
