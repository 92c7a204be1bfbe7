"""Barvinok's decomposition of tangent cones, alone and beside that of normal cones."""

import pickle
from fractions import Fraction
from hashlib import sha1
from math import gcd, prod
from random import Random

import pytest
from reference import build, cases, lattice_points, stored_series
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.matrix.constructor import matrix
from sage.modules.free_module import FreeModule
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.factorization import Factorization

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._engines.vertices import cone_costs
from sage_gehrhart._engines.vertices.engine import VertexOffer
from sage_gehrhart._engines.vertices.solver import VertexSolver
from sage_gehrhart._kernels import _native
from sage_gehrhart._runtime.runner import Runner


@pytest.fixture
def force(monkeypatch):
    """Put this share of the vertices on the tangent side, and decompose down to a limit."""

    def forcing(share, limit, seed=0):
        def refine(offer):
            random, rays = Random(seed), range(len(offer.monoid.rays))
            offer._tangent_rays = [r for r in rays if len(rays) > 1 and random.random() < share]
            offer._triangulate()

        monkeypatch.setattr(VertexOffer, "refine", refine)
        monkeypatch.setattr(cone_costs, "tangent_limit", lambda *_: limit)

    return forcing


def random_polytope(random, size, reach, denominators):
    points = []
    for _ in range(random.randint(size, size + 4)):
        q = random.choice(denominators)
        points.append([QQ((random.randint(-reach * q, reach * q), q)) for _ in range(size)])
    return Polyhedron(points, base_ring=QQ)


def random_strict(random, polytope):
    """Return all facets, or some rows that are facets, touch a smaller face, or cut."""
    facets = [vector(row) for row in polytope.inequalities_list()]
    if random.random() < 0.2:
        return list(map(list, facets))
    rows = []
    for _ in range(random.randint(0, 4)):
        if random.random() < 0.9:
            rows.append(
                list(sum(random.sample(facets, min(random.choice((1, 1, 2, 3)), len(facets)))))
            )
        else:
            rows.append([1, *[random.randint(-1, 1) for _ in range(polytope.ambient_dim())]])
    return rows


@pytest.mark.parametrize("seed", range(40))
def test_enumeration(seed, force):
    random = Random(seed)
    size = (2, 3, 3, 4)[seed % 4]
    force(random.choice((0.5, 1)), random.choice((2, 7, 300) if size < 4 else (40, 300)), seed)
    polytope = random_polytope(random, size, (9, 2, 1)[size - 2], (1, 1, 2, 3)[: 7 - size])
    *xs, k = PolynomialRing(QQ, size + 1, "x").gens()
    factors = [(xs[0] * xs[1] + 2, 1)] if seed % 3 else [(xs[0] + 2, 1)]
    # Factors that vanish near a facet are multiple poles on the normal side.
    for row in polytope.inequalities_list()[: seed % 3]:
        slack = row[0] * k + sum(a * x for a, x in zip(row[1:], xs, strict=True))
        start = random.randint(-1, 1)
        factors += [(slack + start + i, 1) for i in range(random.randint(1, 2))]
    strict, rows, lattice = random_strict(random, polytope), None, None
    if seed % 5 == 0:
        rows = [[int(i == j) + (i == 0) for j in range(size)] for i in range(size)]
        lattice = FreeModule(ZZ, size).span(rows)
    ehrhart = GeneralizedEhrhart(
        polytope, Factorization(factors), strict=strict, lattice=rows, dilation=k
    )
    weight = prod(f for f, _ in factors)
    expected = [
        sum(weight(*x, n) for x in lattice_points(polytope, n, strict, lattice)) for n in range(4)
    ]
    assert ehrhart.coefficients(4, algorithm="vertices") == expected


@pytest.mark.parametrize("bits", [20, 31, 53, 62, 64, 128])
def test_single_values_with_large_numbers(bits, force):
    """A shear and huge denominators make every number large but the count."""
    force(0.7, 500, bits)
    random = Random(bits)
    q = 2**bits + 1
    size = 3 if bits < 40 else 2
    polytope = random_polytope(random, size, 2, (1, 1, q))
    strict = polytope.inequalities_list()[:2]
    points = lattice_points(polytope, 3, strict)
    shear = matrix(ZZ, size, size, lambda i, j: (i == j) + q * (j == i + 1))
    ehrhart = GeneralizedEhrhart.from_vertices(
        [vector(v) * shear for v in polytope.vertices_list()],
        "x2 + 1",
        strict=[[row[0], *shear.inverse() * vector(row[1:])] for row in strict],
    )
    assert ehrhart(3, algorithm="vertices") == sum(q * x[0] + x[1] + 1 for x in points)


@pytest.mark.parametrize("share", [0, 1])
def test_determinants_beyond_the_range_of_a_double(share, force):
    """Pick's theorem, for a triangle with primitive sides."""
    force(share, 100)
    a, b = 2**2600, 2**2600 + 1
    ehrhart = GeneralizedEhrhart.from_vertices([[0, 0], [a + 1, 1], [2, b]])
    assert gcd(a - 1, b - 1) == 1
    assert ehrhart(1, algorithm="vertices") == ((a + 1) * b - 2 + 3) // 2 + 1


@pytest.mark.parametrize("instruction_set", _native.instruction_sets())
@pytest.mark.parametrize("size", [5, 9])
def test_more_coordinates_than_a_word_holds(size, instruction_set, force, monkeypatch):
    monkeypatch.setenv("SAGE_GEHRHART_ISA", instruction_set)
    force(1, 3000)
    random = Random(size)
    top = [random.randint(0, 3) for _ in range(size - 1)]
    units = [[(1 + (i < 3)) * (i == j) for j in range(size)] for i in range(-1, size - 1)]
    ehrhart = GeneralizedEhrhart.from_vertices([*units, [*top, Fraction(5, 2)]], "x1^2 + x3")
    assert ehrhart.series(algorithm="vertices") == ehrhart.series(algorithm="moments")


@pytest.mark.parametrize("seed", range(4))
def test_tiny_units_of_a_pickled_job_add_up(seed, force, monkeypatch):
    monkeypatch.setattr("sage_gehrhart._runtime.units._SHORTEST_UNIT_SECONDS", 0)
    monkeypatch.setattr("sage_gehrhart._runtime.units._FEWEST_UNITS", 300)
    make = VertexSolver._job
    monkeypatch.setattr(VertexSolver, "_job", lambda *how: pickle.loads(pickle.dumps(make(*how))))
    force(0.6, 20, seed)
    random = Random(seed)
    polytope = random_polytope(random, 3, 4, (1, 2))
    strict = random_strict(random, polytope)
    expected = [sum(x[0] ** 2 for x in lattice_points(polytope, k, strict)) for k in range(3)]
    ehrhart = GeneralizedEhrhart(polytope, "x1^2", strict=strict)
    assert ehrhart.coefficients(3, algorithm="vertices") == expected


@pytest.mark.parametrize("name", ["wide-4", "wide-5", "wide-weighted"])
def test_large_coordinates(name):
    case = cases("reach")[name]
    ehrhart = build(case)
    assert "by their edges" in str(ehrhart.plan())
    assert ehrhart.series() == stored_series(case)


@pytest.mark.parametrize(
    ("size", "count", "reach", "fingerprint", "values"),
    [(4, 7, 60, "075a04e9", "7c9ceb47"), (3, 4, 10**8, "c7b30a0a", "089240d2")],
)
def test_parts_of_normal_cones_are_as_in_stored_checkpoints(
    size, count, reach, fingerprint, values, monkeypatch, tmp_path
):
    """The digests are those of the release that wrote format 1."""
    jobs, run = [], Runner.run
    monkeypatch.setattr(Runner, "run", lambda *how: jobs.append(how[1]) or run(*how))
    random = Random(size)
    rows = [[random.randint(-reach, reach) for _ in range(size)] for _ in range(count - 1)]
    rows.append([-sum(column) for column in zip(*rows, strict=True)])
    rows = [[random.randint(reach, 9 * reach), *row] for row in rows]
    ehrhart = GeneralizedEhrhart.from_constraints(rows, [], "x1")
    ehrhart(10**6, algorithm="vertices", checkpoint=tmp_path / "saved")
    [job] = jobs
    units = (job.run(u, bytearray(1)).values.astype("<i8") for u in range(0, job.units, 3))
    assert job.fingerprint().hex().startswith(fingerprint)
    assert sha1(b"".join(unit.tobytes() for unit in units)).hexdigest().startswith(values)
