"""Recognise some matrices whose polyhedra have integral or half-integral vertices."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import lcm

from ..._base.graphs import bits_of, components
from .sparse import Form, up_to_sign

#: The tests that compare all pairs of rows take at most this many.
_MOST_PAIRED = 400


def denominator(rows: Iterable[Form]) -> int | None:
    """
    Return 1 or 2 if that multiple of the inverse of each regular submatrix is known to be integral.

    With 1, the matrix is totally unimodular.
    """
    matrix = list(rows)
    if any(abs(c) != 1 for row in matrix for _, c in row):
        return None
    # Neither transposing nor unit rows and repeated ones make a difference.
    size = None
    while size != (size := sum(map(len, matrix))):
        matrix = _transposed(_essential(_transposed(_essential(matrix))))
    result = 1
    for block in _blocks(matrix):
        found = list(filter(None, map(_of_block, (block, _transposed(block)))))
        if not found:
            return None
        result = lcm(result, min(found))
    return result


def _essential(matrix: Iterable[Form]) -> list[Form]:
    return list(dict.fromkeys(up_to_sign(row) for row in matrix if len(row) > 1))


def _transposed(matrix: Iterable[Form]) -> list[Form]:
    columns: dict[int, list[tuple[int, int]]] = {}
    for i, row in enumerate(matrix):
        for j, c in row:
            columns.setdefault(j, []).append((i, c))
    return list(map(tuple, columns.values()))


def _support(row: Form) -> int:
    return bits_of(j for j, _ in row)


def _blocks(matrix: Sequence[Form]) -> Iterator[list[Form]]:
    supports = list(map(_support, matrix))
    for block in components(supports):
        yield [row for row, support in zip(matrix, supports, strict=True) if support & block]


def signing(edges: Iterable[tuple[int, int, int]]) -> dict[int, int] | None:
    """Return signs of the nodes whose product along each edge is the edge's sign, if there are."""
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for u, v, sign in edges:
        neighbours.setdefault(u, []).append((v, sign))
        neighbours.setdefault(v, []).append((u, sign))
    signs: dict[int, int] = {}
    for start in neighbours:
        reached = [] if start in signs else [start]
        signs.setdefault(start, 1)
        for u in reached:
            for v, sign in neighbours[u]:
                if v not in signs:
                    signs[v] = signs[u] * sign
                    reached.append(v)
                elif signs[v] != signs[u] * sign:
                    return None
    return signs


def _of_block(rows: Sequence[Form]) -> int | None:
    if all(len(row) == 2 for row in rows):
        # The incidence matrix of a bidirected graph; with the right signs, of a directed one.
        return 2 if signing((i, j, -a * b) for (i, a), (j, b) in rows) is None else 1
    entries = ((~i, j, c) for i, row in enumerate(rows) for j, c in row)
    if len(rows) > _MOST_PAIRED or signing(entries) is None:
        return None
    # With these signs, the rows are indicators of sets.
    sets = list(map(_support, rows))
    crossing = {a: [b for b in sets if a & b not in (0, a, b)] for a in sets}
    two_laminar_families = signing((a, b, -1) for a in sets for b in crossing[a]) is not None
    return 1 if two_laminar_families or _are_intervals(crossing) else None


def _are_intervals(crossing: dict[int, list[int]]) -> bool:
    """Whether some order makes all sets intervals. One for each crossing family is enough."""
    seen: set[int] = set()
    for start in crossing:
        if start in seen:
            continue
        seen.add(start)
        family, parts = [start], [start]
        for a in family:
            for b in crossing[a]:
                if b not in seen:
                    seen.add(b)
                    family.append(b)
                    if not (parts := _refined(parts, b) or _refined(parts[::-1], b)):
                        return False
    return True


def _refined(parts: list[int], new: int) -> list[int]:
    """Split a row of disjoint sets, and extend it to the right, so that ``new`` is an interval."""
    met = [i for i, part in enumerate(parts) if part & new]
    first, last, outside = met[0], met[-1], new & ~sum(parts)
    if outside:
        parts, last = [*parts, outside], len(parts)
    if any(part & ~new for part in parts[first + 1 : last]):
        return []
    left, right = parts[first], parts[last]
    middle = [left & ~new, left & new, *parts[first + 1 : last], right & new, right & ~new]
    return [*parts[:first], *filter(None, middle), *parts[last + 1 :]]
