"""Every kind of input, the degenerate kinds, and the errors for bad input."""

import pytest
from reference import ENGINES, enumerated, t
from sage.geometry.cone import Cone
from sage.geometry.lattice_polytope import LatticePolytope
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.matrix.constructor import matrix
from sage.modules.free_module import FreeModule
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.structure.factorization import Factorization
from sage.symbolic.ring import SR

from sage_gehrhart import GeneralizedEhrhart

CORNERS = [[0, 0], [2, 0], [0, 1]]
TRIANGLE = Polyhedron(CORNERS)
ORTHANT = Polyhedron(rays=[[1, 0], [0, 1]])
x, y = QQ["x, y"].gens()
a, b = SR.var("a, b")
engines = pytest.mark.parametrize("algorithm", ENGINES)


@pytest.mark.parametrize(
    "weight",
    [
        (x + 1) ** 2 * y / 2,
        ((x + 1) ** 2 * y / 2).factor(),
        Factorization([(x + 1, 2), (y, 1)], unit=QQ((1, 2))),
        (x + 1) ** 2 * y * x / (2 * x),
        QQ["u"]["v"]([0, QQ["u"]([1, 2, 1]) / 2]),
        ((x + 1) ** 2 * y / 2).change_ring(AA),
        Factorization([(x + 1, 2), (QQ["y, x"].gen(0), 1), (QQ(2), -1)], sort=False),
        Factorization([(a + 1, 2), (b / 2, 1)], sort=False),
        (SR.var("x0") + 1) ** 2 * SR.var("x1") / 2,
        (a + 1) ** 2 * b / 2,
        ((b + 1) ** 2 * a / 2).function(b, a),
        (SR.var("x1") + 1) ** 2 * SR.var("x2") / 2,
        "(x1 + 1)^2 * x2 / 2",
        "0.5*x2*(x1^2 + 2x1 + 1)",
        "1/2*x[2]*(x[1]**2 \N{MINUS SIGN} -2*x1 + 1)",
    ],
    ids=str,
)
def test_kinds_of_weight(weight):
    expected = enumerated(TRIANGLE, (x + 1) ** 2 * y / 2, 5)
    assert GeneralizedEhrhart(TRIANGLE, weight).coefficients(5) == expected


@pytest.mark.parametrize(
    "polytope",
    [
        LatticePolytope(CORNERS),
        *(Polyhedron(CORNERS, base_ring=QQ, backend=name) for name in ("ppl", "field", "normaliz")),
        Polyhedron(CORNERS, base_ring=AA),
    ],
    ids=repr,
)
def test_kinds_of_polytope(polytope):
    assert GeneralizedEhrhart(polytope, x * y).coefficients(5) == enumerated(TRIANGLE, x * y, 5)


@engines
@pytest.mark.parametrize("cone", [ORTHANT, Cone([[1, 0], [0, 1]])], ids=repr)
def test_the_grading_is_used_as_given(cone, algorithm):
    ehrhart = GeneralizedEhrhart(cone, "x1*k", grading=[2, 4], dilation="k")
    plain = t**2 / (1 - t**2) ** 2 / (1 - t**4)
    assert ehrhart.series(algorithm=algorithm) == t * plain.derivative()
    # The points of degree k have x1 = k/2, k/2 - 2, ..., which add up to about k^2/16.
    assert ehrhart.virtual_leading_coefficient(algorithm=algorithm) == QQ((1, 16))


def test_matrices_and_modules_as_rows():
    lattice = FreeModule(ZZ, 2).span([[2, 0], [1, 1]])
    expected = enumerated(TRIANGLE, x, 6, lattice=lattice, strict=[[0, 0, 1]])
    for rows in (lattice, lattice.basis_matrix()):
        ehrhart = GeneralizedEhrhart(TRIANGLE, x, lattice=rows, strict=matrix([[0, 0, 1]]))
        assert ehrhart.coefficients(6) == expected
    facets = GeneralizedEhrhart.from_constraints(TRIANGLE.inequalities(), weight=x)
    assert facets.coefficients(4) == enumerated(TRIANGLE, x, 4)


@engines
def test_a_product_is_never_expanded(algorithm):
    """The weight has 10^13 terms, and the set is a segment."""
    total = "+".join(f"x{i + 1}" for i in range(30))
    ehrhart = GeneralizedEhrhart.from_vertices(
        [[0] * 30, [1] * 30], f"({total} + 1)^19 - ({total})^19"
    )
    expected = sum((30 * i + 1) ** 19 - (30 * i) ** 19 for i in range(8))
    assert ehrhart(7, algorithm=algorithm) == expected


@engines
def test_a_factor_that_vanishes_in_degree_one_only(algorithm):
    ehrhart = GeneralizedEhrhart.from_vertices([[1]], "x1 - 1")
    assert ehrhart.integral(algorithm=algorithm) == 0
    assert ehrhart.coefficients(4, algorithm=algorithm) == [-1, 0, 1, 2]


def test_an_expanded_product_is_factored():
    ring = QQ["a, b, c, d, e, f"]
    form = sum((i + 1) * x for i, x in enumerate(ring.gens()))
    cross = [[sign * (i == j) for j in range(6)] for i in range(6) for sign in (1, -1)]
    ehrhart = GeneralizedEhrhart.from_vertices(cross, ring.gen(0) ** 2 * form**12)
    assert "exponents 39" in ehrhart.plan().reason
    assert ehrhart(1) == 2


def test_leading_terms_that_cancel():
    ehrhart = GeneralizedEhrhart(TRIANGLE, "(x1 + x2 + 1)^30 - (x1 + x2)^30")
    assert ehrhart.expected_degree() == 31
    assert ehrhart.virtual_leading_coefficient() == ehrhart.quasipolynomial().coefficient(31)


@engines
@pytest.mark.parametrize(
    "ehrhart, series, rank, integral",
    [
        (GeneralizedEhrhart(Polyhedron(ambient_dim=2), x + 3), 0, 0, 0),
        (GeneralizedEhrhart(Polyhedron(ambient_dim=2), x + 3, grading=[1, 1]), 0, 0, 0),
        (GeneralizedEhrhart.from_constraints([[-1, 1, 0], [0, -1, 0]]), 0, 0, 0),
        (GeneralizedEhrhart(TRIANGLE, strict=[[0, -1, 0]]), 0, 0, 0),
        (GeneralizedEhrhart(TRIANGLE, strict=[[0, 0, 0]]), 0, 0, 0),
        (GeneralizedEhrhart(TRIANGLE, 0), 0, 3, 0),
        (GeneralizedEhrhart(Polyhedron([[0, 1]]), x), 0, 1, 0),
        (GeneralizedEhrhart(Polyhedron([[0, 1]]), x * x + x * y), 0, 1, 0),
        (GeneralizedEhrhart(Polyhedron([[0, 0]]), x + 3, grading=[1, 1]), 3, 0, 0),
        (GeneralizedEhrhart(Cone([], lattice=ZZ**2), x + 3, grading=[1, 1]), 3, 0, 0),
        (GeneralizedEhrhart(Polyhedron([[1, 1]]), x + 3, lattice=[[1, 0]]), 3, 0, 0),
        (GeneralizedEhrhart(Polyhedron([[]]), 5), 5 / (1 - t), 1, 5),
        (
            GeneralizedEhrhart(Polyhedron([[QQ((1, 2)), 0]]), x),
            t**2 / (1 - t**2) ** 2,
            1,
            QQ((1, 2)),
        ),
        (GeneralizedEhrhart(Polyhedron([[0, 0]])).interior(), t / (1 - t), 1, 1),
        (GeneralizedEhrhart(Polyhedron([[0], [1]]), strict=[[1, 0]]), 1 / (1 - t) ** 2 - 1, 2, 1),
    ],
)
def test_degenerate_input(ehrhart, series, rank, integral, algorithm):
    assert ehrhart.series(algorithm=algorithm) == series
    assert ehrhart.integral(algorithm=algorithm) == integral
    assert ehrhart.rank() == rank
    assert ehrhart(0) == (series(0) if callable(series) else series)
    assert ehrhart.moments(0, algorithm=algorithm).popitem()[1] == series
    assert ehrhart.symmetrize().series() == series
    assert ehrhart.plan().algorithm in ENGINES
    assert bool(ehrhart.h_star_polynomial()) == bool(series)
    assert ehrhart.interior().rank() == rank
    assert ehrhart.virtual_multiplicity().parent() is QQ


def test_h_star_polynomial():
    ehrhart = GeneralizedEhrhart(Polyhedron([[QQ((-1, 3))], [QQ((1, 2))]]), "x1^2")
    assert ehrhart.h_star_polynomial() == ehrhart.series() * (1 - t**6) ** 4
    assert ehrhart.h_star_polynomial("z").variable_name() == "z"


@pytest.mark.parametrize("algorithm", ENGINES[1:])
def test_primes_that_divide_a_degree_or_a_determinant(algorithm):
    for bits in (36, 46):
        prime = ZZ(2**bits).previous_prime()
        ehrhart = GeneralizedEhrhart.from_vertices([[0], [QQ((1, prime))]], "x1")
        assert ehrhart.integral(algorithm=algorithm) == QQ((1, 2 * prime**2))


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: GeneralizedEhrhart(ORTHANT), r"unbounded in the direction \(., .\).*`grading`"),
        (lambda: GeneralizedEhrhart(Cone([[1, 0]])), "unbounded"),
        (lambda: GeneralizedEhrhart.from_constraints([[0, 1, 0]]).series(), "unbounded"),
        (lambda: GeneralizedEhrhart.from_constraints(), "unbounded"),
        (
            lambda: GeneralizedEhrhart(Polyhedron(lines=[[1, 1]]), grading=[1, 0]),
            r"line through \(1, 1\)",
        ),
        (lambda: GeneralizedEhrhart.from_constraints(grading=[1, 1]).rank(), "line"),
        (lambda: GeneralizedEhrhart(ORTHANT, grading=[0, 1]), r"ray \(1, 0\) has degree 0"),
        (lambda: GeneralizedEhrhart(ORTHANT, grading=x + y), "list of integers"),
        (lambda: GeneralizedEhrhart(ORTHANT, grading=[1]), "length 2"),
        (lambda: GeneralizedEhrhart(ORTHANT, grading=[1, QQ((1, 2))]), "integral"),
        (lambda: GeneralizedEhrhart(Polyhedron([[0], [AA(2).sqrt()]])), "rational"),
        (lambda: GeneralizedEhrhart.from_constraints([[0.5, 1]]), "floating-point"),
        (lambda: GeneralizedEhrhart.from_constraints([[0, 1], [1, 1, 1]]), "length 2"),
        (lambda: GeneralizedEhrhart.from_constraints([0, 1]), "list of rows"),
        (lambda: GeneralizedEhrhart.from_constraints([["1", 1]]), "integers or rationals"),
        (lambda: GeneralizedEhrhart(CORNERS), "from_vertices"),
        (lambda: GeneralizedEhrhart(TRIANGLE, strict=[[1, 0]]), "length 3"),
        (lambda: GeneralizedEhrhart(TRIANGLE, strict=[0, 1, 0]), "rows"),
        (lambda: GeneralizedEhrhart(TRIANGLE, lattice=[[1, 0, 0]]), "length 2"),
        (lambda: GeneralizedEhrhart(TRIANGLE, x, dilation="k"), "dilation variable k"),
        (lambda: GeneralizedEhrhart(TRIANGLE).series(algorithm="fast"), "must be one of"),
        (lambda: GeneralizedEhrhart(TRIANGLE).series(thread=2), "unexpected keyword"),
        (lambda: GeneralizedEhrhart(TRIANGLE).integral("euclid"), "'lattice' or 'induced'"),
        (lambda: GeneralizedEhrhart(TRIANGLE)(-1), "quasipolynomial"),
        (lambda: GeneralizedEhrhart(TRIANGLE)(2.5), "floating-point"),
        (lambda: GeneralizedEhrhart(TRIANGLE)(1e23), "floating-point"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


@pytest.mark.parametrize(
    "weight, message",
    [
        (0.5, "floating-point"),
        (RDF["x, y"].gen() / 3, "floating-point"),
        (a * b * 0.5, "floating-point"),
        (SR(2).sqrt() * a * b, "rational"),
        (GF(5)["x, y"].gen(), "rational"),
        (x / y, "polynomial"),
        (Factorization([(x, -1)]), "polynomial"),
        (a.sin() * b, "polynomial"),
        (a / b, "polynomial"),
        (a.sqrt() * b, "polynomial"),
        (lambda x, y: x, "a weight is"),
        (None, "a weight is"),
        (QQ["x"].gen(), "2 coordinates"),
        (QQ["x, y, z"].one(), "2 coordinates"),
        (a, "2 coordinates"),
        (SR.var("x1") * SR.var("k"), "`dilation`"),
        (SR.var("x2") * SR.var("x3"), "not among"),
        ("k*x1", "dilation='k'"),
        ("x3", "not one of the 2 variables"),
        ("x1/x2", "only numbers"),
        ("x1^-1", "exponent"),
        ("x1^2^3", "expected"),
        ("1/(1 - 1)", "division by zero"),
        ("", "at its end"),
        ("__import__('os').getpid()", "not one of"),
        ("(" * 5000 + "x1" + ")" * 5000, "nested"),
        ("x1^1000000000", "limit"),
        ("((x1 + 1)^1000)^1000", "limit"),
        ("((9^9999)^9999)^9999", "limit"),
        ("(10^9999)^20*" * 200 + "1", "limit"),
        (Factorization([(x, 10**9)]), "limit"),
    ],
    ids=lambda value: str(value)[:20] if not callable(value) else type(value).__name__,
)
def test_bad_weights(weight, message):
    with pytest.raises((TypeError, ValueError), match=message):
        GeneralizedEhrhart(TRIANGLE, weight)


def test_messages_with_more_digits_than_python_prints():
    assert repr(GeneralizedEhrhart(TRIANGLE, 10**5000)).endswith("weight 1" + "0" * 5000)
    with pytest.raises(ValueError, match="has degree -10{5000};"):
        GeneralizedEhrhart(ORTHANT, grading=[1, -(10**5000)])
    with pytest.raises(MemoryError, match=r"degree about 10\^5000,"):
        GeneralizedEhrhart.from_vertices([[0], [QQ((1, 10**5000))]]).series()
