"""Polyhedra with a grading, against enumeration."""

import itertools
import pickle
import random
from collections import Counter
from math import comb, factorial

import pytest
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.infinity import minus_infinity
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart.ehrhart import _load

from_relations = GeneralizedEhrhart.from_relations
t = QQ["t"].gen()
LOW, HIGH = -14, 14


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def expansion(series, low=LOW, high=HIGH):
    ring = LaurentSeriesRing(QQ, "t", default_prec=high - low + 40)
    found = ring(series.numerator()) / ring(series.denominator())
    return [found[k] for k in range(low, high)]


def random_polyhedron(seed):
    """Return the object, and its points below degree HIGH with their weights."""
    rng = random.Random(seed)
    size = rng.choice([1, 2, 2, 3, 3])
    grading = [rng.randint(1, 3) for _ in range(size)]
    corner = [rng.randint(-2, 2) for _ in range(size)]

    def row():
        return [rng.randint(-4, 7), *[rng.randint(-2, 2) for _ in range(size)]]

    ieqs = [[-corner[i], *[int(i == j) for j in range(size)]] for i in range(size)]
    ieqs += [row() for _ in range(rng.randint(0, 2))]
    eqns = [row() for _ in range(size > 1 and rng.random() < 0.25)]
    strict = [row() for _ in range(rng.random() < 0.4)]
    modulus = rng.choice([1, 1, 2, 3])
    lattice = [[modulus] + [0] * (size - 1)]
    lattice += [[1, *[int(i == j) for j in range(1, size)]] for i in range(1, size)]
    text, weight = rng.choice(
        [
            ("1", lambda x, k: 1),
            ("x1^2 - 3", lambda x, k: x[0] ** 2 - 3),
            (f"(k - x{size})*(x1 + 1)/2", lambda x, k: QQ((k - x[-1]) * (x[0] + 1)) / 2),
        ]
    )
    options = {"grading": grading, "strict": strict, "dilation": "k" if "k" in text else None}
    options["lattice"] = lattice if modulus > 1 else None
    if seed % 3:
        ehrhart = GeneralizedEhrhart.from_constraints(ieqs, eqns, text, **options)
    else:
        ehrhart = GeneralizedEhrhart(Polyhedron(ieqs=ieqs, eqns=eqns), text, **options)
    room = HIGH - dot(grading, corner)
    box = [range(c, c + room // g + 1) for c, g in zip(corner, grading, strict=True)]
    points = {
        x: weight(x, dot(grading, x))
        for x in itertools.product(*box)
        if dot(grading, x) < HIGH
        and all(dot(r, (1, *x)) >= 0 for r in ieqs)
        and all(dot(r, (1, *x)) == 0 for r in eqns)
        and all(dot(r, (1, *x)) > 0 for r in strict)
        and (x[0] - sum(x[1:])) % modulus == 0
    }
    return ehrhart, grading, points


def check(seed):
    ehrhart, grading, points = random_polyhedron(seed)
    sums = Counter()
    for x, value in points.items():
        sums[dot(grading, x)] += value
    low = min([LOW, *sums])
    assert [ehrhart(k) for k in (-3, 0, 7)] == [sums[k] for k in (-3, 0, 7)]
    assert ehrhart.coefficients(6) == [sums[k] for k in range(6)]
    assert list(map(tuple, ehrhart.points(5))) == sorted(x for x in points if dot(grading, x) == 5)
    for algorithm in ("auto", "moments", "vertices"):
        series = ehrhart.series(algorithm=algorithm)
        assert expansion(series, low) == [sums[k] for k in range(low, HIGH)]
        assert series == ehrhart.series()
    q, start = ehrhart.quasipolynomial(), ehrhart.stable_from()
    if series:
        assert q(start - 1) != ehrhart(start - 1)
        assert all(q(k) == sums[k] for k in range(max(start, low), HIGH))
        # A fresh object sums over one polytope.
        assert q(10**20 + 1) == random_polyhedron(seed)[0](10**20 + 1)
    else:
        assert start == minus_infinity
    if ehrhart.rank():
        top = q.coefficient(ehrhart.expected_degree())
        monoid = ehrhart._problem.smallest
        assert ehrhart.virtual_leading_coefficient() == sum(map(top, range(monoid.step)))
    listed = Counter()
    for generators, _, offsets in ehrhart.stanley_decomposition():
        steps = [dot(grading, generator) for generator in generators]
        for offset in offsets:
            room = HIGH - dot(grading, offset)
            for factors in itertools.product(*[range(room // step + 1) for step in steps]):
                if dot(factors, steps) < room:
                    listed[tuple(offset + dot(factors, generators))] += 1
    assert listed == Counter(list(points))
    assert pickle.loads(pickle.dumps(ehrhart)).series() == series
    assert ehrhart.symmetrize().series() == series


@pytest.mark.parametrize("seed", range(24))
def test_random_polyhedra(seed):
    check(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24, 400))
def test_more_random_polyhedra(seed):
    check(seed)


def test_a_polytope_with_a_grading():
    ehrhart = GeneralizedEhrhart(Polyhedron([[-1, 0], [1, 0], [0, 1]]), "x1 + 2", grading=[1, 3])
    assert ehrhart.series() == 1 / t + 2 + 3 * t + 2 * t**3
    assert (ehrhart.rank(), ehrhart.quasipolynomial(), ehrhart.stable_from()) == (0, 0, 4)
    assert ehrhart.interior().series() == 0


def test_congruences_and_strict_rows_keep_their_constants():
    ehrhart = from_relations("x > -3, y > 1/2, (x + 2y) % 3 = 1", "x*y", grading="x + y")
    expected = [
        sum(x * (k - x) for x in range(-2, k) if (2 * k - x) % 3 == 1) for k in range(LOW, HIGH)
    ]
    assert expansion(ehrhart.series()) == expected
    assert expansion(ehrhart.moments(1)[0, 0]) == expected


def test_the_other_methods():
    ehrhart = from_relations("x >= -2, y >= -1", grading="x + y")
    assert ehrhart.series() == 1 / (t**3 * (1 - t) ** 2)
    assert str(ehrhart.h_star_polynomial()) == "t^-3"
    assert ehrhart.interior().series() == 1 / (t * (1 - t) ** 2)
    assert (ehrhart.integral(), ehrhart.integral_moments(1)[1, 0]) == (4, 0)
    assert expansion(ehrhart.moments(1)[1, 0]) == [sum(range(-2, k + 2)) for k in range(LOW, HIGH)]
    for goal in ("series", "integral", "virtual_multiplicity"):
        assert ehrhart.plan(goal).seconds < 10
    assert "graded polyhedron in QQ^2" in repr(ehrhart)


def test_a_cone_has_no_points_of_negative_degree():
    cone = from_relations("x >= 0, y >= 0", grading=[1, 1])
    assert (cone(-5), cone.points(-5), cone.stable_from()) == (0, [], -1)
    segment = from_relations("0 <= x <= 1")
    assert (segment.stable_from(), segment.interior().stable_from()) == (0, 1)


@pytest.mark.parametrize("far", [10**6, -(10**30)])
def test_far_vertices_need_no_series(far):
    ehrhart = from_relations(f"x >= {far}, y >= 0, y <= {abs(far)}", grading="x + y")
    assert ehrhart(far + 5) == 6 and ehrhart(far - 1) == 0
    assert ehrhart.quasipolynomial() == abs(far) + 1 == ehrhart.virtual_multiplicity()
    assert ehrhart.stable_from() == far + abs(far)
    assert ehrhart.coefficients(3) == [0 if far > 0 else abs(far) + 1] * 3
    odd = from_relations(f"x >= {far}, -{abs(far)} <= y <= {abs(far)}", "y", grading="x")
    assert odd.stable_from() == minus_infinity
    assert from_relations(f"0 <= x <= {abs(far)}", grading="x").stable_from() == abs(far) + 1
    assert from_relations(f"x >= {far}", grading="2x").stable_from() == 2 * far - 1


def test_symmetrization_applies():
    """Twelve kinds of voters are for a candidate and twelve against, with a margin of 3 or more."""
    signs = [[0, *[int(i == j) for j in range(24)]] for i in range(24)]
    ehrhart = GeneralizedEhrhart.from_constraints(
        [*signs, [-3, *[1] * 12, *[-1] * 12]], grading=[1] * 24
    )
    expected = [
        sum(comb(a + 11, 11) * comb(k - a + 11, 11) for a in range(k + 1) if 2 * a - k >= 3)
        for k in range(80)
    ]
    assert ehrhart(79) == expected[79]
    assert expansion(ehrhart.series(), 0, 80) == expected
    assert ehrhart.virtual_leading_coefficient() == QQ((1, 2 * factorial(23)))
    assert "QQ^2 " in repr(ehrhart.symmetrize())


@pytest.mark.parametrize(
    "relations, message",
    [("x >= 1, y <= 1", r"the ray \(0, -1\) has degree -1"), ("x + y >= 2", "line through")],
)
def test_the_grading_must_be_positive_on_the_recession_cone(relations, message):
    ehrhart = from_relations(relations, grading="x + y")
    for method in (ehrhart.series, ehrhart.rank, ehrhart.integral, lambda: ehrhart(-9)):
        with pytest.raises(ValueError, match=message):
            method()


def test_an_empty_polyhedron_may_have_any_grading():
    ehrhart = from_relations("2 <= x <= 1", variables="x y", grading=[1, -1])
    assert (ehrhart.series(), ehrhart(1), ehrhart.rank(), ehrhart.integral()) == (0, 0, 0, 0)
    assert ehrhart.stanley_decomposition() == ehrhart.points(1) == []
    assert ehrhart.interior().series() == 0


def test_a_stored_polyhedron_with_names():
    description = {
        "ambient": 3,
        "grading": ((1, 1), (1, 1), (0, 1)),
        "weight": (2, ((1, 1, (((((1, 0), 1),), 1),)),)),
        "generators": None,
        "inequalities": ((1, 0, 2), (0, 1, 0), (0, -1, 1)),
        "equations": (),
        "strict": (),
        "lattice": None,
        "polytope": False,
        "affine": True,
    }
    series = {"version": 2, "numerator": [-2, 1, 3], "divisor": 1, "poles": [[1, 2]], "shift": -2}
    stored = 1, description, {"series": {"auto": series}}
    ehrhart = _load(*stored, (1, ("x", "y"), None))
    assert ehrhart == from_relations("x >= -2, 0 <= y <= 1", "x", grading="x + y")
    assert expansion(ehrhart.series(), -3, 3) == [0, -2, -3, -1, 1, 3]
    assert "(x, y)" in ehrhart._latex_()
    with pytest.raises(ValueError, match="upgrade"):
        _load(*stored, (2,))
