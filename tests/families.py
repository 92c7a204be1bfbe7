"""Polytopes with many vertices and few rows, as cases, and what is known of them."""

import re
from fractions import Fraction
from itertools import combinations, product
from math import prod
from operator import mul
from random import Random

#: The lattice volumes of the Birkhoff polytopes, as published by Beck and Pixton.
BIRKHOFF_VOLUMES = {
    4: "11/11340",
    5: "188723/836911595520",
    6: "9700106723/10258736801144832000000",
    7: "225762910421308831/4709491654300668677115504230400000000",
}


def row(size, constant, terms):
    return [constant, *[terms.get(i, 0) for i in range(size)]]


def signs(size):
    return [row(size, 0, {i: 1}) for i in range(size)]


def cube(size):
    return {"ieqs": signs(size) + [row(size, 1, {i: -1}) for i in range(size)]}


def order_polytope(size, covers):
    return {"ieqs": cube(size)["ieqs"] + [row(size, 0, {a: -1, b: 1}) for a, b in covers]}


def chain_polytope(size, covers):
    above = {a: [b for low, b in covers if low == a] for a in range(size)}
    chains = [[a] for a in set(range(size)).difference(b for _, b in covers)]
    for chain in chains:
        chains += [[*chain, b] for b in above[chain[-1]]]
    maximal = (chain for chain in chains if not above[chain[-1]])
    return {"ieqs": signs(size) + [row(size, 1, dict.fromkeys(c, -1)) for c in maximal]}


def grid(*sides):
    """Return the size and the covers of a product of chains."""
    cells = {cell: i for i, cell in enumerate(product(*map(range, sides)))}
    steps = (
        (i, (*cell[:axis], cell[axis] + 1, *cell[axis + 1 :]))
        for cell, i in cells.items()
        for axis in range(len(sides))
    )
    return len(cells), [(i, cells[cell]) for i, cell in steps if cell in cells]


def plane_partitions(a, b, c):
    """MacMahon's count of those in a box: the points of c times the order polytope of a grid."""
    return int(prod(Fraction(i + j + c + 1, i + j + 1) for i in range(a) for j in range(b)))


def zigzag(size):
    return size, [(i, i + 1) if i % 2 else (i + 1, i) for i in range(size - 1)]


def random_tree(size, seed):
    random = Random(seed)
    return size, [(random.randrange(i), i)[:: random.choice((1, -1))] for i in range(1, size)]


def hypersimplex(size, total):
    return {**cube(size), "eqns": [[-total] + [1] * size]}


def cut_cube(sizes, total):
    return {"ieqs": [*cube(len(sizes))["ieqs"], [total, *[-a for a in sizes]]]}


def tables(row_sums, column_sums):
    width = len(column_sums)
    size = len(row_sums) * width
    lines = [range(i * width, (i + 1) * width) for i in range(len(row_sums))]
    lines += [range(j, size, width) for j in range(width)]
    pairs = zip((*row_sums, *column_sums), lines, strict=True)
    return {"ieqs": signs(size), "eqns": [row(size, -s, dict.fromkeys(c, 1)) for s, c in pairs]}


def birkhoff(n):
    return tables([1] * n, [1] * n)


def gelfand_tsetlin(top):
    """The patterns below a decreasing top row."""
    n = len(top)
    places = {cell: i for i, cell in enumerate((r, j) for r in range(1, n) for j in range(n - r))}
    ieqs = []
    for (r, j), i in places.items():
        for sign, above in ((1, j), (-1, j + 1)):
            if r == 1:
                ieqs.append(row(len(places), sign * top[above], {i: -sign}))
            else:
                ieqs.append(row(len(places), 0, {places[r - 1, above]: sign, i: -sign}))
    return {"ieqs": ieqs}


def weyl_dimension(top):
    """The number of Gelfand-Tsetlin patterns."""
    pairs = combinations(range(len(top)), 2)
    return int(prod(Fraction(top[i] - top[j] + j - i, j - i) for i, j in pairs))


def flows(supplies):
    """The flows on a complete graph, from lower to higher nodes; the last node takes the rest."""
    edges = list(combinations(range(len(supplies) + 1), 2))
    eqns = [[-s, *[(a == v) - (b == v) for a, b in edges]] for v, s in enumerate(supplies)]
    return {"ieqs": signs(len(edges)), "eqns": eqns}


def dilated(rows, factor, shift=()):
    """Return the rows of the factor times a polytope, plus the shift."""
    return [[factor * b - sum(map(mul, a, shift)), *a] for b, *a in rows]


def shuffled(case, seed):
    """Return a case by constraints with its rows and coordinates in another order."""
    random, size = Random(seed), len(case["ieqs"][0]) - 1
    order, result = random.sample(range(size), size), dict(case)
    for key in {"ieqs", "eqns", "strict"}.intersection(case):
        rows = [[r[0], *[r[1 + i] for i in order]] for r in case[key]]
        result[key] = Random(seed).sample(rows, len(rows))
    if "grading" in case:
        result["grading"] = [case["grading"][i] for i in order]
    weight = case.get("weight", "1")
    result["weight"] = re.sub(r"x(\d+)", lambda x: f"x{order.index(int(x[1]) - 1) + 1}", weight)
    return result
