"""The listing engine and ``points``, against testing every point of a box."""

from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from itertools import product
from math import comb
from random import Random

import pytest
from reference import lattice_points, request_for
from runtime_support import FORK
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.budget import Budget
from sage_gehrhart._base.vectors import dot, negated, unit
from sage_gehrhart._engines.interface import Goal
from sage_gehrhart._engines.listing import patching, slices

SIZES = [2**31, 2**53, 2**62, 2**64, 2**128]


def random_case(seed):
    random = Random(seed)
    size = random.randint(1, 4)
    vertices = [
        [QQ((random.randint(size - 6, 6 - size), random.choice([1, 2, 3]))) for _ in range(size)]
        for _ in range(random.randint(1, size + 4))
    ]
    strict = [[random.randint(-1, 2) for _ in range(size + 1)]] * random.randint(0, 1)
    rows = [[random.randint(-2, 2) for _ in range(size)] for _ in range(size + 1)]
    return vertices, strict, rows if random.random() < 0.3 else None


@pytest.mark.parametrize("route", ["facets", "generators", "constraints"])
def test_random_polytopes(route, monkeypatch):
    if route == "generators":
        monkeypatch.setattr(slices, "_FACETS_PER_GENERATOR", 0)
    for seed in range(40):
        vertices, strict, rows = random_case(seed)
        polytope, size = Polyhedron(vertices), len(vertices[0])
        options = {"strict": strict, "lattice": rows, "dilation": "k"}
        weight = f"(x1 - 2*x{size} + k)^2*(x1^2 + 1)/3 + x{size}"
        if route == "constraints":
            constraints = polytope.inequalities_list(), polytope.equations_list()
            ehrhart = GeneralizedEhrhart.from_constraints(*constraints, weight, **options)
        else:
            ehrhart = GeneralizedEhrhart.from_vertices(vertices, weight, **options)
        lattice = rows and (ZZ**size).span(rows)
        points = [lattice_points(polytope, k, strict, lattice) for k in range(3)]
        assert [ehrhart._problem.points(k) for k in range(3)] == points
        assert ehrhart.coefficients(3, algorithm="listing") == [
            sum(QQ(((x[0] - 2 * x[-1] + k) ** 2 * (x[0] ** 2 + 1), 3)) + x[-1] for x in found)
            for k, found in enumerate(points)
        ]


@pytest.mark.parametrize("size", [n + d for n in SIZES for d in (-1, 1)])
def test_rows_that_are_rounded(size):
    """Facets with huge coefficients pass through lattice points, or just miss them."""
    random = Random(size)
    box = [[4, *row] for i in range(3) for row in (unit(i, 3), negated(unit(i, 3)))]
    for _ in range(12):
        cuts = []
        for _ in range(3):
            normal = [random.randint(-2, 2) * size + random.randint(-2, 2) for _ in range(3)]
            through = [random.randint(-2, 2) for _ in range(3)]
            cuts.append([abs(dot(normal, through)) + random.randint(-1, 1), *normal])
        shift = random.choice([0, size])
        moved = [[b - shift * a[0], *a] for b, *a in box + cuts]
        inside = [
            (x + shift, y, z)
            for x, y, z in product(range(-4, 5), repeat=3)
            if all(dot(row, (1, x, y, z)) >= 0 for row in cuts)
        ]
        ehrhart = GeneralizedEhrhart.from_constraints(moved, weight="x1*x2^2 + x3")
        assert ehrhart(1, algorithm="listing") == sum(x * y * y + z for x, y, z in inside)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("k", [1, 2, 3])
def test_a_sheared_polygon_with_rational_vertices(size, k):
    corners = [(QQ(x) / 3, QQ(y) / 3) for x, y in ([1, -2], [2, 0], [-1, -1], [-2, 1])]
    ehrhart = GeneralizedEhrhart.from_vertices([[x + size * y, y] for x, y in corners])
    expected = sorted((x + size * y, y) for x, y in lattice_points(Polyhedron(corners), k))
    assert list(map(tuple, ehrhart.points(k))) == expected


@pytest.mark.parametrize("size", [n + d for n in [2**36, *SIZES] for d in (-1, 1)])
def test_long_runs(size):
    strip = GeneralizedEhrhart.from_vertices([[0, 0], [size, 0], [0, 2], [size, 2]], "x1^2*x2")
    assert strip(1, algorithm="listing") == 3 * size * (size + 1) * (2 * size + 1) // 6
    short = GeneralizedEhrhart.from_vertices([[0], [Fraction(7, size)]], "x1")
    assert short(size, algorithm="listing") == 28


def test_a_cross_polytope_needs_no_facets():
    vertices = [v for i in range(22) for v in (unit(i, 22), negated(unit(i, 22)))]
    ehrhart = GeneralizedEhrhart.from_vertices(vertices)
    assert ehrhart.rank() == 23
    assert ehrhart(2) == sum(2**j * comb(22, j) * comb(2, j) for j in range(3))


def test_units_checkpoints_and_workers(tmp_path):
    def simplex():
        rows = [[0, *unit(i, 6)] for i in range(6)] + [[1] + [-1] * 6]
        return GeneralizedEhrhart.from_constraints(rows, weight="x1*x2 + x3*x4 + x5*x6")

    # Each product of two coordinates sums to this binomial coefficient.
    expected = 3 * comb(36, 8)
    for _ in range(2):
        assert simplex()(30, algorithm="listing", checkpoint=tmp_path / "run") == expected
    with ProcessPoolExecutor(2, FORK) as pool:
        assert simplex()(30, algorithm="listing", executor=pool) == expected


@pytest.mark.parametrize("grading", [None, [1, 1, 2, 1, 1]])
@pytest.mark.parametrize("weight", ["2", "x1*x5 + k"])
def test_normalizs_patching(weight, grading):
    signs = [[0, *unit(i, 5)] for i in range(5)]
    equations = [[0, 1, -1, 0, 1, -1], [0 if grading else -1, 1, 1, 2 - 5 * bool(grading), 1, 1]]
    strict = [[0, 0, 1, 0, 0, 1]]
    ehrhart = GeneralizedEhrhart.from_constraints(
        signs, equations, weight, grading=grading, strict=strict, dilation="k"
    )
    request = request_for(ehrhart, Goal("values", range(10, 11)))
    points = [
        x
        for x in product(range(11), repeat=5)
        if (not grading or dot(grading, x) == 10)
        and not any(dot(row, (10, *x)) for row in equations)
        and x[1] + x[4] > 0
    ]
    assert points
    expected = sum(2 if weight == "2" else x[0] * x[4] + 10 for x in points)
    assert patching.ENGINE.offer(request, Budget()).values(None) == [expected]


def test_refusals():
    square = GeneralizedEhrhart.from_vertices([[0, 0], [1, 0], [0, 1], [1, 1]])
    with pytest.raises(ValueError, match="single values"):
        square.series(algorithm="listing")
    with pytest.raises(MemoryError, match="lattice points"):
        square._problem.points(10**12)
