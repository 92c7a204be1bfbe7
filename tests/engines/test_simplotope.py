"""Integrals over products of simplices in disguise, against Dirichlet's formula."""

from math import factorial, prod
from pathlib import Path
from random import Random

import pytest
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._kernels import _native

SHARED = Path(__file__).parents[3] / "shared"


def disguised(random, dimensions, reach):
    """Return the rows of a product of standard simplices in y = A x + b, with A and b."""
    size = sum(dimensions)
    change = matrix(QQ, size, size)
    while not change.det():
        change = matrix(QQ, size, size, lambda *_: random.randint(-reach, reach)) / 3
    shift = vector(QQ, [QQ((random.randint(-reach, reach), 2)) for _ in range(size)])
    forms = [vector([b, *row]) for b, row in zip(shift, change, strict=True)]
    rows, start = list(forms), 0
    for n in dimensions:
        rows.append(vector([1] + [0] * size) - sum(forms[start : start + n]))
        start += n
    random.shuffle(rows)
    return list(map(list, rows)), change, shift


def dirichlet(polynomial, dimensions):
    total = 0
    for exponent, c in polynomial.dict().items():
        start, exponent = 0, tuple(exponent)
        for n in dimensions:
            own = exponent[start : start + n]
            c = c * prod(map(factorial, own)) / factorial(sum(own) + n)
            start += n
        total += c
    return total


@pytest.mark.parametrize("seed", range(24))
def test_against_dirichlet(seed, monkeypatch):
    sets = _native.instruction_sets()
    monkeypatch.setenv("SAGE_GEHRHART_ISA", sets[seed % len(sets)])
    random = Random(seed)
    dimensions = [random.randint(1, 2) for _ in range(random.randint(1, 3))]
    dimensions[0] += sum(dimensions) == 1
    reach = (3, 2**31, 2**53, 2**62, 2**64, 2**128)[seed % 6]
    rows, change, shift = disguised(random, dimensions, reach)
    ring = PolynomialRing(QQ, sum(dimensions), "x")
    x = ring.gens()
    weight = (
        ring(5),
        x[0] ** 2 * x[-1] - x[1] / 2 + 7,
        (x[0] + x[-1] - 2) ** (4 if reach < 2**60 else 2),
    )[seed // 6 % 3]
    redundant = [[row[0] + 1, *row[1:]] for row in rows[:1]]
    ehrhart = GeneralizedEhrhart.from_constraints(rows[1:] + redundant, [], weight, strict=rows[:1])
    pulled_back = ring(weight(*(change.inverse() * (vector(x) - shift))))
    expected = dirichlet(pulled_back, dimensions) / abs(change.det())
    assert ehrhart.integral(algorithm="simplotope") == expected


@pytest.mark.parametrize(
    "make",
    [
        lambda w: GeneralizedEhrhart.from_vertices(
            [[0, 0, QQ((1, 2))], [3, 1, QQ((1, 2))], [1, 4, QQ((1, 2))]], w
        ),
        lambda w: GeneralizedEhrhart.from_vertices(
            [[0, 0, 1], [3, 1, 1], [1, 4, 2], [4, 5, 2]],
            w,
            lattice=[[2, 0, 0], [1, 1, 0], [0, 1, 3]],
        ),
        lambda w: GeneralizedEhrhart.from_constraints(
            [[0, 1, 0, 0], [0, 0, 1, 0], [0, 1, -1, 2]], [], w, grading=[4, 2, 4]
        ),
    ],
)
def test_flat_sets_lattices_and_gradings(make):
    weight = "(x1 + 2*x3 + 1)^2 * x2 + x3"
    assert make(weight).integral(algorithm="simplotope") == make(weight).integral(
        algorithm="reduct"
    )


def test_other_polytopes_are_declined():
    trapezium = GeneralizedEhrhart.from_vertices([[0, 0], [2, 0], [1, 1], [0, 1]])
    with pytest.raises(ValueError, match="products of simplices"):
        trapezium.integral(algorithm="simplotope")


def test_a_parallelotope_with_too_many_vertices():
    rows, change, shift = disguised(Random(1), [1] * 40, 2)
    ehrhart = GeneralizedEhrhart.from_constraints(rows, [], "x1")
    centre = change.inverse() * (vector([QQ((1, 2))] * 40) - shift)
    assert ehrhart.integral() == centre[0] / abs(change.det())


@pytest.mark.skipif(not SHARED.exists(), reason="needs the files of Normaliz")
def test_the_parallelotope_of_normaliz():
    ehrhart = GeneralizedEhrhart.from_normaliz(SHARED / "more-normaliz-files" / "parallel_24.in")
    assert ehrhart.virtual_multiplicity() == ZZ(54215608607986106530529280000)
