"""Multiples, translates and embeddings of simpler polytopes, against enumeration and formulas."""

from fractions import Fraction
from functools import partial
from itertools import accumulate
from math import comb
from random import Random

import families
import pytest
from families import dilated
from reference import answer_of, build, lattice_points, rational
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.integer_ring import ZZ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.numbers import to_sage
from sage_gehrhart._engines.interface import INTEGRAL, SERIES, Goal, Unsuitable
from sage_gehrhart._planning.problem import _SUBSTITUTIONS

SIZES = [2**bits + d for bits in (31, 53, 62, 64, 128) for d in (-1, 1)]


by_way_of_q = partial(answer_of, _SUBSTITUTIONS)


def compare_with_enumeration(seed):
    """Return the number of goals that went by way of a simpler polytope."""
    random = Random(seed)
    size = random.randint(2, 3)
    factor = random.choice([1, 2, 3, 4, Fraction(3, 2), Fraction(1, 2)])
    shift = [random.randint(-2, 2) for _ in range(size)] if seed % 2 else ()

    def rows(count):
        entries = [[random.randint(-2, 2) for _ in range(size)] for _ in range(count)]
        return dilated([[random.randint(0, 1), *a] for a in entries], factor, shift)

    ieqs = dilated(families.cube(size)["ieqs"], factor, shift) + rows(random.randint(0, 2))
    eqns, strict = rows(seed % 3 == 0), rows(seed % 5 < 2)
    if seed % 4 == 0:
        signs = [random.choice([-1, 1]), random.randint(-1, 1), 0][:size]
        eqns += dilated([[random.randint(-1, 1), *random.sample(signs, size)]], factor, shift)
    basis = [[2] + [0] * (size - 1)] + [[1, *row[2:]] for row in families.signs(size)[1:]]
    basis = basis if seed % 7 == 0 else None
    ehrhart = GeneralizedEhrhart.from_constraints(
        ieqs, eqns, "(x1 - 2*x2 + k)^2*x1 + 3*k - 1/2", strict=strict, lattice=basis, dilation="k"
    )
    closed, flat = ([list(map(to_sage, row)) for row in part] for part in (ieqs, eqns))
    polytope, lattice = Polyhedron(ieqs=closed, eqns=flat), basis and (ZZ**size).span(basis)
    sums = [
        sum(
            (x[0] - 2 * x[1] + k) ** 2 * x[0] + 3 * k - Fraction(1, 2)
            for x in lattice_points(polytope, k, strict, lattice)
        )
        for k in range(4)
    ]
    taken = 0
    for goal in (Goal("values", range(1, 4)), Goal("values", range(3, 4)), SERIES, INTEGRAL):
        try:
            found = by_way_of_q(ehrhart, goal)
        except Unsuitable:
            continue
        taken += 1
        if goal == SERIES:
            assert found[0].coefficients(4) == list(map(to_sage, sums))
            assert found[0].fraction() == ehrhart.series(algorithm="moments")
        elif goal == INTEGRAL:
            assert to_sage(found) == ehrhart.integral(algorithm="moments")
        else:
            assert found == sums[goal.degrees.start :]
    return taken


@pytest.mark.parametrize("first", range(0, 60, 15))
def test_random_polytopes(first):
    assert sum(map(compare_with_enumeration, range(first, first + 15))) > 20


@pytest.mark.parametrize("size", SIZES)
def test_large_factors_and_shifts(size):
    """The points a <= x1 <= x2 <= b, with the weight x2."""
    rows = families.order_polytope(2, [(0, 1)])["ieqs"]
    for factor, a in ((size, 0), (1, size), (size, -size - 1)):
        ehrhart = GeneralizedEhrhart.from_constraints(dilated(rows, factor, (a, a)), weight="x2")
        n, low = 3 * factor, 3 * a
        expected = low * comb(n + 2, 2) + 2 * comb(n + 2, 3)
        assert by_way_of_q(ehrhart, Goal("values", range(3, 4))) == [expected]
        assert by_way_of_q(ehrhart, SERIES)[0].coefficient(3) == expected
        assert by_way_of_q(ehrhart, INTEGRAL) == Fraction(3 * a * factor**2 + 2 * factor**3, 6)


@pytest.mark.parametrize(("low", "height"), [(0, 100), (-1, 2), (1, 1), (0, 10**6)])
def test_plane_partitions_in_a_box(low, height):
    rows = families.order_polytope(*families.grid(7, 7))["ieqs"]
    ehrhart = build({"ieqs": dilated(rows, height, [low] * 49)})
    assert ehrhart(1) == families.plane_partitions(7, 7, height)


def test_a_multiple_of_the_birkhoff_polytope():
    volume = rational(families.BIRKHOFF_VOLUMES[6])
    assert build(families.tables([100] * 6, [100] * 6)).integral() == volume * 100**25


def test_one_element_below_many_in_a_large_box():
    rows = families.order_polytope(21, [(0, i) for i in range(1, 21)])["ieqs"]
    assert build({"ieqs": dilated(rows, 10**9)}).integral() * 21 == 10**189
    assert build({"ieqs": dilated(rows, Fraction(1, 2))}).integral() * 21 * 2**21 == 1


def test_a_chain_of_equations():
    """With x1 = x2 = k - x3 and x4 = 2k, the points are those of 0 <= x1, x5 <= k."""
    relations = "0 <= x1 <= 1, 0 <= x5 <= 1, x3 + x2 = 1, x2 = x1, x1 + x3 = 1, x4 = 2"
    ehrhart = GeneralizedEhrhart.from_relations(relations, "x2*x3^2 + x4*x5")
    sums = [
        sum(a * (k - a) ** 2 + 2 * k * b for a in range(k + 1) for b in range(k + 1))
        for k in range(9)
    ]
    assert by_way_of_q(ehrhart, SERIES)[0].coefficients(9) == sums
    assert by_way_of_q(ehrhart, Goal("values", range(1, 9))) == sums[1:]
    assert by_way_of_q(ehrhart, INTEGRAL) == Fraction(1, 12) + 1


def test_tables_with_two_rows():
    columns, counts = [1000 + i for i in range(20)], [1] + [0] * 10**4
    for column in columns:
        sums = list(accumulate(counts))
        counts = [s - (sums[i - column - 1] if i > column else 0) for i, s in enumerate(sums)]
    assert build(families.tables([10**4, 10**4 + 190], columns))(1) == counts[-1]
