"""Theorems and enumeration against random problems, on every engine."""

from itertools import product
from math import prod
from random import Random

import pytest
from reference import COMPILED, ENGINES, enumerated, lattice_points, t
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.matrix.constructor import matrix
from sage.modules.free_module import FreeModule
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.factorization import Factorization

from sage_gehrhart import GeneralizedEhrhart

seeds = pytest.mark.parametrize("seed", range(12))
engines = pytest.mark.parametrize("algorithm", ENGINES)
compiled = pytest.mark.parametrize("algorithm", COMPILED)


def random_polytope(random, size=None, reach=2, denominators=(1, 1, 2, 3)):
    size = size or random.randint(1, 3)
    points = []
    for _ in range(random.randint(1, size + 3)):
        q = random.choice(denominators)
        points.append([QQ((random.randint(-reach, reach), q)) for _ in range(size)])
    return Polyhedron(points, base_ring=QQ)


def random_factors(random, size, most=3):
    ring = PolynomialRing(QQ, size, "x")

    def linear():
        return sum(random.randint(-2, 2) * x for x in (*ring.gens(), ring.one())) or ring.one()

    factors = [(linear(), random.randint(1, 2)) for _ in range(random.randint(0, most - 1))]
    if random.random() < 0.5:
        factors.append((linear() * linear() + linear() / 3 or ring.one(), 1))
    return Factorization(
        factors, unit=ring(QQ((random.randint(1, 5), 2))), simplify=False, sort=False
    )


def random_problem(seed):
    random = Random(seed)
    polytope = random_polytope(random)
    return random, polytope, random_factors(random, polytope.ambient_dim()).value()


def random_strict(random, polytope):
    """Return rows that are facets, touch a smaller face, or cut."""
    facets = [vector(row) for row in polytope.inequalities_list()]
    rows = []
    for _ in range(random.randint(0, 3)):
        if facets and random.random() < 0.7:
            rows.append(list(sum(random.sample(facets, random.randint(1, min(3, len(facets)))))))
        else:
            rows.append([random.randint(-1, 2) for _ in range(polytope.ambient_dim() + 1)])
    return rows


@engines
@pytest.mark.parametrize("seed", range(40))
def test_enumeration(seed, algorithm):
    random = Random(seed)
    polytope = random_polytope(random)
    size = polytope.ambient_dim()
    factors, strict = random_factors(random, size), random_strict(random, polytope)
    rows = lattice = None
    if random.random() < 0.4:
        rows = [[random.randint(-2, 2) for _ in range(size)] for _ in range(size)]
        lattice = FreeModule(ZZ, size).span(rows)
    ehrhart = GeneralizedEhrhart(polytope, factors, strict=strict, lattice=rows)
    expected = enumerated(polytope, factors.value(), 5, strict=strict, lattice=lattice)
    assert ehrhart.coefficients(5, algorithm=algorithm) == expected


@compiled
@pytest.mark.parametrize("seed", range(30))
def test_barvinok_with_strict_rows_and_multiple_poles(seed, algorithm):
    """Wide rational polygons and tetrahedra, with weights that vanish near their facets."""
    random = Random(seed)
    size = 2 + seed % 2
    reach, denominators = ((25, (1, 5, 7)), (5, (1, 1, 2)))[seed % 2]
    polytope = random_polytope(random, size, reach, denominators)
    ring = PolynomialRing(QQ, size + 1, "x")
    *xs, k = ring.gens()
    factors = [(xs[0] + 2, 1)]
    for row in polytope.inequalities_list()[:2]:
        slack = row[0] * k + sum(a * x for a, x in zip(row[1:], xs, strict=True))
        start = random.randint(-2, 1)
        factors += [(slack + start + i, 1) for i in range(random.randint(1, 2))]
    strict = random_strict(random, polytope)
    ehrhart = GeneralizedEhrhart(polytope, Factorization(factors), strict=strict, dilation=k)
    weight = prod(f for f, _ in factors)
    expected = [sum(weight(*x, n) for x in lattice_points(polytope, n, strict)) for n in range(3)]
    assert ehrhart.coefficients(3, algorithm=algorithm) == expected


@seeds
def test_vertices_of_large_degree(seed):
    """No prime has all the roots of unity, so the cones are summed residue by residue."""
    random = Random(seed)
    degrees = random.sample([1, 7, 1601, 1607, 2048, 2310], 4)
    points = [[QQ((random.randint(-3 * q, 3 * q), q)) for _ in range(2)] for q in degrees]
    polytope = Polyhedron(points)
    strict = random_strict(random, polytope)[:1] if seed % 2 else polytope.inequalities_list()[:2]
    weight = random_factors(random, 2, most=2).value()
    ehrhart = GeneralizedEhrhart(polytope, weight, strict=strict)
    expected = enumerated(polytope, weight, 6, strict=strict)
    assert ehrhart.coefficients(6, algorithm="vertices") == expected


@pytest.mark.parametrize("seed", range(8))
def test_single_values_when_the_period_is_out_of_reach(seed):
    random = Random(seed)
    size = 2 + seed % 2
    least = 10**20 if size == 2 else 10**3
    degrees = [random.randint(least, 2 * least) for _ in range(size + 2)]
    polytope = Polyhedron([[QQ((random.randint(-q, q), q)) for _ in range(size)] for q in degrees])
    strict = polytope.inequalities_list()[: seed % 3]
    weight = random_factors(random, size, most=1).value()
    ehrhart = GeneralizedEhrhart(polytope, weight, strict=strict)
    assert ehrhart(5) == enumerated(polytope, weight, 6, strict=strict)[5]


@compiled
def test_first_values_of_a_long_series(algorithm):
    degrees = [3 * 30011, 3 * 7, 3 * 5]
    orthant = Polyhedron(rays=matrix.identity(3).rows())
    ehrhart = GeneralizedEhrhart(orthant, "x2 + 1", grading=degrees)
    expected = [
        sum(a + 1 for a in range(9) for b in range(9) if 21 * a + 15 * b == k) for k in range(110)
    ]
    assert ehrhart.coefficients(110, algorithm=algorithm) == expected


@engines
@seeds
def test_reciprocity(seed, algorithm):
    _, polytope, weight = random_problem(seed)
    closed = GeneralizedEhrhart(polytope, weight)
    inner = GeneralizedEhrhart(polytope, weight(*[-x for x in weight.parent().gens()])).interior()
    series = closed.series(algorithm=algorithm)
    assert inner.series(algorithm=algorithm) == (-1) ** closed.rank() * series(1 / t)


@engines
@seeds
@pytest.mark.parametrize("shear", [3, 10**25])
def test_unimodular_maps(seed, shear, algorithm):
    random, polytope, weight = random_problem(seed)
    size = polytope.ambient_dim()
    change = -matrix.identity(ZZ, size)
    for _ in range(3 * (size - 1)):
        change.add_multiple_of_row(*random.sample(range(size), 2), random.randint(-shear, shear))
    image = Polyhedron([change * vector(v) for v in polytope.vertices_list()], base_ring=QQ)
    moved = weight(*(change.inverse() * vector(weight.parent().gens())))
    before, after = GeneralizedEhrhart(polytope, weight), GeneralizedEhrhart(image, moved)
    assert after.series(algorithm=algorithm) == before.series(algorithm="reduct")
    assert after.integral(algorithm=algorithm) == before.integral(algorithm="reduct")


@engines
@seeds
def test_linearity(seed, algorithm):
    random, polytope, first = random_problem(seed)
    second = random_factors(random, polytope.ambient_dim()).value()
    scalar = QQ((10**40 + 7, 3))
    a, b, both = (GeneralizedEhrhart(polytope, f) for f in (first, second, first + scalar * second))
    for method in (GeneralizedEhrhart.series, GeneralizedEhrhart.integral):
        expected = method(a, algorithm=algorithm) + scalar * method(b, algorithm=algorithm)
        assert method(both, algorithm=algorithm) == expected


@engines
@seeds
def test_additivity_under_a_cut(seed, algorithm):
    random, polytope, weight = random_problem(seed)
    row = [random.randint(-1, 1) for _ in range(polytope.ambient_dim() + 1)]
    above = GeneralizedEhrhart(polytope, weight, strict=[row])
    rest = polytope & Polyhedron(ieqs=[[-c for c in row]], base_ring=QQ)
    total = above.series(algorithm=algorithm) + GeneralizedEhrhart(rest, weight).series(
        algorithm=algorithm
    )
    # An empty part does not hold the origin.
    origin = weight.constant_coefficient() if rest.is_empty() else 0
    assert total + origin == GeneralizedEhrhart(polytope, weight).series(algorithm=algorithm)


@engines
@seeds
def test_leading_coefficient_is_the_integral(seed, algorithm):
    _, polytope, weight = random_problem(seed)
    ehrhart = GeneralizedEhrhart(polytope, weight)
    constituent = ehrhart.quasipolynomial(algorithm=algorithm).constituents()[0]
    leading = constituent[ehrhart.expected_degree()]
    assert ehrhart.virtual_leading_coefficient(algorithm=algorithm) == leading
    top = weight.homogeneous_components()[weight.degree()]
    assert GeneralizedEhrhart(polytope, top).integral(algorithm=algorithm) == leading


@engines
@seeds
def test_weight_one_is_sages_ehrhart_quasipolynomial(seed, algorithm):
    random = Random(seed)
    polytope = Polyhedron(ambient_dim=1)
    while not polytope.is_full_dimensional():
        polytope = random_polytope(random)
    expected = Polyhedron(
        polytope.vertices_list(), base_ring=QQ, backend="normaliz"
    ).ehrhart_quasipolynomial(engine="normaliz")
    found = GeneralizedEhrhart(polytope).quasipolynomial("t", algorithm=algorithm)
    assert found.constituents() == (expected if isinstance(expected, tuple) else (expected,))


@pytest.mark.parametrize("seed", range(20))
def test_products_of_linear_factors_point_by_point(seed):
    random = Random(seed)
    polytope = random_polytope(random)
    ring = PolynomialRing(QQ, polytope.ambient_dim(), "x")
    lines = [
        sum(random.randint(-3, 3) * x for x in ring.gens()) + random.randint(1, 9) for _ in range(4)
    ]
    factors = Factorization([(line, random.randint(2, 5)) for line in lines], sort=False)
    strict = random_strict(random, polytope)
    ehrhart = GeneralizedEhrhart(polytope, factors, strict=strict)
    expected = enumerated(polytope, factors.value(), 4, strict=strict)
    assert ehrhart.coefficients(4, algorithm="moments") == expected
    assert ehrhart.series(algorithm="moments") == ehrhart.series(algorithm="vertices")
    assert ehrhart.integral(algorithm="moments") == ehrhart.integral(algorithm="reduct")


@pytest.mark.parametrize("algorithm", COMPILED)
@pytest.mark.parametrize("seed", range(8))
def test_tiny_units_add_up(seed, algorithm, monkeypatch):
    """Cuts offsets, points, linear forms and Barvinok's trees into as many parts as will go."""
    monkeypatch.setattr("sage_gehrhart._runtime.units._SHORTEST_UNIT_SECONDS", 0)
    monkeypatch.setattr("sage_gehrhart._runtime.units._FEWEST_UNITS", 150)
    random = Random(seed)
    polytope = random_polytope(random, 2 + seed % 2, 9 if seed < 6 else 1, (1,))
    weight = "(x1 + x2 + 1)^5 * (x1 - 2*x2)^4" if seed > 3 else "(x1^2 + 1) * x2"
    ehrhart = GeneralizedEhrhart(polytope, weight)
    ring = PolynomialRing(QQ, polytope.ambient_dim(), "x")
    x, y = ring.gens()[:2]
    function = (x + y + 1) ** 5 * (x - 2 * y) ** 4 if seed > 3 else (x**2 + 1) * y
    series = ehrhart.series(algorithm=algorithm)
    expected = t.parent()(enumerated(polytope, function, 3))
    assert (series.numerator() - expected * series.denominator()) % t**3 == 0
    assert ehrhart.integral(algorithm=algorithm) == ehrhart.integral(algorithm="reduct")


@seeds
def test_induced_measure_is_sages(seed):
    polytope = random_polytope(Random(seed), 3)
    expected = polytope.volume(measure="induced") if polytope.dim() else 1
    assert GeneralizedEhrhart(polytope).integral("induced") == expected


@engines
@pytest.mark.parametrize("seed", range(6))
def test_moments(seed, algorithm):
    random, polytope, weight = random_problem(seed)
    strict = random_strict(random, polytope)
    moments = GeneralizedEhrhart(polytope, weight, strict=strict).moments(2, algorithm=algorithm)
    size = polytope.ambient_dim()
    assert set(moments) == {e for e in product(range(3), repeat=size) if sum(e) <= 2}
    for exponents, series in moments.items():
        expected = enumerated(
            polytope, weight * weight.parent().monomial(*exponents), 4, strict=strict
        )
        assert (series.numerator() - t.parent()(expected) * series.denominator()) % t**4 == 0


@seeds
def test_stanley_decomposition_holds_each_point_once(seed):
    random, polytope, _ = random_problem(seed)
    strict, top = random_strict(random, polytope), 4
    points = [
        tuple(offset + sum(m * v for m, v in zip(multiples, cone.generators, strict=True)))
        for cone in GeneralizedEhrhart(polytope, strict=strict).stanley_decomposition()
        for offset in cone.offsets
        for multiples in product(*[range((top - offset[-1]) // v[-1] + 1) for v in cone.generators])
    ]
    expected = [(*x, k) for k in range(top + 1) for x in lattice_points(polytope, k, strict)]
    assert sorted(p for p in points if p[-1] <= top) == sorted(expected)


@seeds
def test_compiled_engines_agree_in_higher_dimension(seed):
    random = Random(seed)
    size = random.randint(4, 6)
    polytope = random_polytope(random, size, 1, (1, 1, 1, 2))
    strict, factors = random_strict(random, polytope), random_factors(random, size, most=2)
    ehrhart = GeneralizedEhrhart(polytope, factors, strict=strict)
    assert ehrhart.series(algorithm="moments") == ehrhart.series(algorithm="vertices")
    assert ehrhart.integral(algorithm="moments") == ehrhart.integral(algorithm="vertices")


@compiled
@pytest.mark.parametrize("degree, reach, step", [(150, 1, 1), (125, 3, 1), (130, 10**6, 10**6)])
def test_high_degree(degree, reach, step, algorithm):
    """These sums have more terms than the kernel adds up between two reductions."""
    segment, lattice = Polyhedron([[-reach], [reach]]), [[step]]
    ehrhart = GeneralizedEhrhart(segment, f"(3*x1 + 1)^{degree}", lattice=lattice)
    expected = sum((3 * x + 1) ** degree for x in range(-200 * reach, 200 * reach + 1, step))
    assert ehrhart(200, algorithm=algorithm) == expected
    area = QQ((3 * reach + 1) ** (degree + 1) - (1 - 3 * reach) ** (degree + 1)) / (3 * degree + 3)
    assert ehrhart.integral(algorithm=algorithm) == area / step
