"""Volumes by the placing triangulation, against formulas and Normaliz's triangulation."""

from itertools import product
from math import factorial
from random import Random

import pytest
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart


@pytest.mark.parametrize("seed", range(36))
def test_against_the_papers_algorithm(seed):
    """Small coordinates give many points on common facets."""
    random = Random(seed)
    size, reach = 1 + seed % 5, (1, 2, 1, 2**31, 2**62, 2**128)[seed // 6]
    points = [
        [QQ((random.randint(-reach, reach), q)) for _ in range(size)]
        for q in random.choices(
            (1, 1, 1, 2, reach + 2)[: 3 + seed % 3], k=size + random.randint(3, 14)
        )
    ]
    points += [[0] * size, [1] * size]
    options = {}
    if seed % 4 == 0:
        points = [[*x, sum(x) + QQ((1, 3))] for x in points]
    elif seed % 4 == 1:
        options["lattice"] = [[(i == j) + (i == 0) for j in range(size)] for i in range(size)]
    volumes = (
        GeneralizedEhrhart.from_vertices(points, 3, **options).integral(algorithm=algorithm)
        for algorithm in ("placing", "reduct")
    )
    assert next(volumes) == next(volumes)


def test_all_points_of_a_cube():
    points = list(product(range(3), repeat=4))
    assert GeneralizedEhrhart.from_vertices(points).integral(algorithm="placing") == 16


def test_a_cross_polytope_needs_no_hull():
    points = [[sign * (i == j) for j in range(12)] for i in range(12) for sign in (1, -1)]
    ehrhart = GeneralizedEhrhart.from_vertices(points)
    assert ehrhart.plan("integral").algorithm == "placing"
    assert ehrhart.integral() == QQ((2**12, factorial(12)))


def test_a_weight_is_declined():
    with pytest.raises(ValueError, match="only volumes"):
        GeneralizedEhrhart.from_vertices([[0], [1]], "x1").integral(algorithm="placing")


@pytest.mark.parametrize("strict", [[], [[0, 1, -1, 0, 0]]])
def test_a_graded_cone_that_may_be_cut(strict):
    cone = Polyhedron(rays=[[1, 0, 0, 0], [0, 2, 1, 0], [0, 0, 1, 0], [1, 1, 0, 3], [0, 1, 0, 1]])
    volumes = (
        GeneralizedEhrhart(cone, grading=[2, 4, 2, 6], strict=strict).integral(algorithm=algorithm)
        for algorithm in ("placing", "reduct")
    )
    assert next(volumes) == next(volumes) > 0
