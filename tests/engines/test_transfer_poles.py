"""What the transfer engine proves from the rows, against minors and against the vertices."""

from itertools import combinations, permutations
from random import Random

import families
import pytest
from reference import build
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ

from sage_gehrhart._engines.transfer.constraints import Constraints
from sage_gehrhart._engines.transfer.perfect import Packing
from sage_gehrhart._engines.transfer.poles import pole_orders
from sage_gehrhart._engines.transfer.unimodular import denominator
from sage_gehrhart._geometry.region import Region


def recognised(rows):
    return denominator(tuple((j, c) for j, c in enumerate(row) if c) for row in rows if any(row))


def proven(case, degree=0):
    constraints = Constraints(Region(build(case)._problem.description).system(), closed=False)
    return pole_orders(constraints, Packing(constraints), degree)


def test_recognised_matrices_have_the_inverses_claimed():
    random, seen = Random(0), set()
    for _ in range(400):
        entries = random.choice(((0, 1), (0, 0, 1), (0, 0, 1, -1)))
        rows = [[random.choice(entries) for _ in range(5)] for _ in range(random.randint(3, 5))]
        seen.add(claim := recognised(rows))
        whole = matrix(ZZ, rows)
        for size in range(2, len(rows) + 1) if claim else ():
            for square in (
                whole.matrix_from_rows_and_columns(some, columns)
                for some in combinations(range(len(rows)), size)
                for columns in combinations(range(5), size)
            ):
                assert abs(square.det()) <= 1 or claim * square.inverse() in square.parent(), rows
    assert seen == {None, 1, 2}


def test_intervals_are_recognised_in_any_order_and_with_any_signs():
    random = Random(0)
    for _ in range(100):
        order, signs = random.sample(range(12), 12), random.choices((1, -1), k=12)
        spans = [range(*sorted(random.sample(range(13), 2))) for _ in range(10)]
        rows = [[s * (j in span) for j, s in zip(order, signs, strict=True)] for span in spans]
        assert recognised(rows) == recognised(list(zip(*rows, strict=True))) == 1


def test_a_cycle_of_intervals_is_not():
    rows = [[int((j - i) % 7 < 3) for j in range(7)] for i in range(7)]
    assert all(
        recognised([rows[i] for i in p]) is None for p in permutations(range(7)) if p[0] == 0
    )


def stable_sets(size, cliques):
    rows = [families.row(size, 1, dict.fromkeys(clique, -1)) for clique in cliques]
    return {"ieqs": families.signs(size) + rows}


@pytest.mark.parametrize(
    "case, periods",
    [
        (families.order_polytope(*families.grid(2, 2, 3)), [1]),
        (families.chain_polytope(*families.grid(2, 2, 3)), [1]),
        (families.birkhoff(4), [1]),
        (families.flows([2, 0, 1, 0]), [1]),
        (families.gelfand_tsetlin([4, 2, 1, 0]), [1]),
        (families.hypersimplex(9, 4), [1]),
        (families.cut_cube([4, 1, 1, 3], 5), [1, 2, 3, 4]),
        (stable_sets(5, [(i, (i + 1) % 5) for i in range(5)]), [1, 2]),
        # A perfect graph, but its largest clique is no row.
        (stable_sets(6, list(combinations(range(6), 3))), None),
    ],
)
def test_known_kinds(case, periods):
    orders = proven(case)
    assert (orders and list(orders)) == periods


def random_case(random):
    size = random.randint(3, 5)

    def dense(entries):
        return [random.randint(1, 4), *random.choices(entries, k=size)]

    covers = [pair for pair in combinations(range(size), 2) if random.random() < 0.4]
    pairs = [{a: random.choice((1, -1)), b: random.choice((1, -1))} for a, b in covers]
    triples = random.sample(list(combinations(range(size), 3)), size - 2)
    rows = random.choice(
        (
            [dense(range(-6, 7))],
            [dense(range(-2, 3)) for _ in range(random.randint(2, 3))],
            [families.row(size, 0, {a: -1, b: 1}) for a, b in covers] + [dense(range(-2, 2))],
            [families.row(size, 0, {a: -1, b: 1}) for a, b in covers] + [dense((0, -1, -2))],
            [families.row(size, 1, pair) for pair in pairs]
            + [dense((0, -1))] * random.randint(0, 1),
            stable_sets(size, covers + triples)["ieqs"],
        )
    )
    case = {"ieqs": families.cube(size)["ieqs"] + rows}
    match random.randrange(6):
        case 0:
            case["ieqs"] = [*case["ieqs"], families.row(size, 1, {0: -2})]
        case 1:
            case["lattice"] = [
                families.row(size, 0, {i: 1, 0: 1 + (i == 0)})[1:] for i in range(size)
            ]
        case 2 if rows:
            case["strict"] = random.sample(case["ieqs"], 2)
        case 3 if rows:
            case["eqns"] = rows[-1:]
    return {**case, "weight": random.choice(("1", f"x1*x{size} + 1"))}


@pytest.mark.parametrize("seed", range(4))
def test_proven_poles_cover_those_that_the_vertices_give(seed):
    random, count = Random(seed), 0
    for _ in range(40):
        ehrhart = build(case := random_case(random))
        if ehrhart.rank() and (orders := proven(case, 2 * (case["weight"] != "1"))):
            step = Region(ehrhart._problem.description).system().step
            if step == 1:
                poles = ehrhart._series("moments", threads=1).poles
                assert all(m <= orders.get(e, 0) for e, m in poles.items()), case
                count += 1
    assert count > 20
