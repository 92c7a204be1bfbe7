"""
Proven bounds on the poles of a series, from the rows alone.

Call q the index of a face if q is the least degree in which its span has a lattice point. By the
local Euler-Maclaurin formula, each face adds to E(k) a quasipolynomial whose period is its index
and whose degree is at most its dimension plus that of the weight. So it is enough to know, for
each e, how large a face can be whose index e divides.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, product
from math import comb, gcd, lcm

import numpy as np

from ..._base.vectors import Vector
from ..._results.cyclotomic import divisors
from .constraints import Constraints
from .perfect import Packing
from .sparse import Form, up_to_sign
from .unimodular import denominator

#: For each e > 1, a bound on 1 + the dimension of the faces whose index e divides, if any.
Faces = dict[int, int]

#: No series with a pole of a higher order of a root of unity is in this engine's reach.
_LARGEST_INDEX = 10**4
_MOST_DENSE_ROWS = 3
_MOST_MINORS = 10**4


def pole_orders(constraints: Constraints, packing: Packing, degree: int) -> dict[int, int] | None:
    """Bound the poles for a weight of this degree, if the rows are of a kind that is known."""
    rank = constraints.rank
    # After this dilation, primitive rows have integer constants and the lattice is no obstacle.
    dilation, forms = 1, set()
    for row in constraints.facets:
        if content := gcd(*[c for _, c in row.linear]):
            dilation = lcm(dilation, content)
            forms.add(up_to_sign(tuple([(v, c // content) for v, c in row.linear])))
    dilation *= constraints.exponent
    if dilation > _LARGEST_INDEX:
        return None
    links = sorted(form for form in forms if len(form) > 1)
    known = denominator(links)
    if known == 1 or packing.is_perfect:
        faces: Faces | None = {}
    else:
        faces = {2: rank} if known else _few_dense_rows(links, constraints.coordinates)
    if faces is None:
        return None
    orders: dict[int, int] = {}
    for index, size in {1: rank, **faces}.items():
        for e in divisors(index * dilation):
            orders[e] = max(orders.get(e, 0), min(size, rank) + degree)
    return dict(sorted(orders.items()))


def _few_dense_rows(links: Sequence[Form], variables: int) -> Faces | None:
    if len(links) <= _MOST_DENSE_ROWS and (faces := _cut_box(links, variables)) is not None:
        return faces
    *rest, cut = sorted(links, key=lambda form: sum(abs(c) for _, c in form))
    values = [c for _, c in cut]
    total = sum(map(abs, values))
    if total > _LARGEST_INDEX or denominator(rest) != 1:
        return None
    # The other rows leave a face a lattice that vectors of 0, 1 and -1 generate. Its index divides
    # the values of the cut on them.
    if not all(len(form) == 2 and form[0][1] == -form[1][1] for form in rest):
        return dict.fromkeys(range(2, total + 1), variables)
    # For differences, these vectors are the indicators of disjoint sets.
    faces, absent = {}, variables - len(values)
    for e in range(2, (total + abs(sum(values))) // 2 + 1):
        alone = absent + sum(c % e == 0 for c in values)
        faces[e] = alone + (variables - alone) // 2
        if abs(sum(values)) == total:
            faces[e] = min(faces[e], absent + total // e)
    return faces


def _determinant(rows: Sequence[Vector]) -> int:
    if len(rows) == 1:
        return rows[0][0]
    minors = ([row[:j] + row[j + 1 :] for row in rows[1:]] for j in range(len(rows)))
    return sum((-1) ** j * rows[0][j] * _determinant(minor) for j, minor in enumerate(minors))


def _cut_box(cuts: Sequence[Form], variables: int) -> Faces | None:
    """
    The index of a face divides the last elementary divisor of its cuts on its free variables.

    So it divides a minor, and modulo e a primitive combination of the cuts vanishes on them.
    """
    tables = list(map(dict, cuts))
    columns = Counter(tuple([t.get(v, 0) for t in tables]) for v in range(1, variables + 1))
    if comb(len(columns) + len(cuts), len(cuts)) > _MOST_MINORS:
        return None
    minors = {
        abs(_determinant(square))
        for size in range(1, len(cuts) + 1)
        for rows in combinations(range(len(cuts)), size)
        for square in combinations([tuple([c[i] for i in rows]) for c in columns], size)
    } - {0}
    if max(minors) > _LARGEST_INDEX:
        return None
    faces = {}
    entries, counts = np.array(list(columns)).T, np.array(list(columns.values()))
    for e in {e for minor in minors for e in divisors(minor)} - {1}:
        faces[e] = variables
        if len(cuts) == 1 or e ** len(cuts) <= _MOST_MINORS // 10:
            # A combination may be scaled until its first entry divides e.
            choices = product(divisors(e), *[range(e)] * (len(cuts) - 1))
            primitive = np.array([y for y in choices if gcd(e, *y) == 1])
            faces[e] = int(((primitive @ entries % e == 0) @ counts).max())
    return faces
