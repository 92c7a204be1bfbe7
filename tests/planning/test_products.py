"""Products are split, and give what the paper's engine gives for the whole."""

from functools import partial
from random import Random

import pytest
from reference import answer_of, enumerated
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.vectors import unit
from sage_gehrhart._engines.interface import INTEGRAL, SERIES, Goal
from sage_gehrhart._planning.problem import _PRODUCTS

split = partial(answer_of, _PRODUCTS)


@pytest.mark.parametrize("seed", range(15))
def test_polytopes(seed):
    random = Random(seed)

    def factor(size):
        corner = lambda: [QQ((random.randint(-2, 2), random.choice([1, 2]))) for _ in range(size)]  # noqa: E731
        return Polyhedron([corner() for _ in range(random.randint(1, size + 2))])

    polytope = factor(2) * factor(1)
    # The first row ties the factors together, but is redundant.
    rows = [[9, 1, 1, 1]] * (seed % 2) + polytope.inequalities_list()
    strict = random.choice([[], [[1, 0, 0, 0]], polytope.inequalities_list()[:1]])
    ehrhart = GeneralizedEhrhart.from_constraints(
        rows, polytope.equations_list(), "(x1 + x3 + 1)^2*(x2 - 3) + 5", strict=strict
    )
    expected = enumerated(
        polytope, lambda x, y, z: (x + z + 1) ** 2 * (y - 3) + 5, 3, strict=strict
    )
    assert split(ehrhart, Goal("values", range(1, 3))) == expected[1:]
    [series] = split(ehrhart, SERIES)
    assert series.coefficients(3) == expected
    assert series.fraction() == ehrhart.series(algorithm="moments")
    assert str(split(ehrhart, INTEGRAL)) == str(ehrhart.integral(algorithm="reduct"))


@pytest.mark.parametrize("strict", [[], [[0, 1, 0, 0, 0]]])
def test_cones(strict):
    rows = [[0, *unit(i, 4)] for i in range(4)] + [[0, 2, -3, 0, 0], [0, 0, 0, -1, 2]]
    cone = GeneralizedEhrhart.from_constraints(
        rows, weight="x1*x4 + x2^2 + 1", grading=[1, 2, 2, 1], strict=strict
    )
    assert split(cone, SERIES)[0].fraction() == cone.series(algorithm="reduct")


def test_a_power_of_a_wide_polygon():
    """Its 5^8 vertices are never listed."""
    polygon = Polyhedron([[0, 0], [1009, 3], [1511, 877], [499, 1613], [-307, 701]])
    rows = [
        [b] + [0] * (2 * i) + a + [0] * (14 - 2 * i)
        for i in range(8)
        for b, *a in polygon.inequalities_list()
    ]
    power = GeneralizedEhrhart.from_constraints(rows)
    k = QQ["k"].gen()
    boundary = sum(
        (a.vector() - b.vector()).list()[0].gcd((a.vector() - b.vector())[1])
        for a, b in polygon.bounded_edges()
    )
    # Pick's theorem.
    assert power.quasipolynomial().constituents() == (
        (polygon.volume() * k**2 + boundary * k / 2 + 1) ** 8,
    )
    assert "factors 8" in power.plan().reason
