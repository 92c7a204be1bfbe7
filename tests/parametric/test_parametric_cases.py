"""The stored cases with parameters, and counts that the literature gives."""

from math import prod

import pytest
from reference import cases, rational
from sage.rings.rational_field import QQ

from sage_gehrhart import ParametricEhrhart

SMALL, WORKLOADS = cases("parametric"), cases("parametric-workloads")


def build(case):
    names = {key: case[key] for key in ("variables", "parameters")}
    return ParametricEhrhart(case["relations"], case["weight"], **names)


def check(function, case, **options):
    found = [function(*point, **options) for point, _ in case["values"]]
    assert found == [rational(value) for _, value in case["values"]]


def kostant(rank):
    """Return the partition function of A_rank in the basis of simple roots, and the roots."""
    roots = [range(i, j) for j in range(rank + 1) for i in range(j)]
    relations = [f"x{n} >= 0" for n in range(len(roots))]
    for i in range(rank):
        relations.append(" + ".join(f"x{n}" for n, r in enumerate(roots) if i in r) + f" = a{i}")
    return ParametricEhrhart(relations, parameters=[f"a{i}" for i in range(rank)]), roots


@pytest.mark.parametrize("name", SMALL)
def test_single_values(name):
    check(build(SMALL[name]), SMALL[name], threads=1)


@pytest.mark.parametrize("name", SMALL)
def test_pieces(name):
    check(build(SMALL[name]).quasipolynomial(threads=1), SMALL[name])


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (name == "kostant-5")) for name in WORKLOADS],
)
def test_workloads(name):
    check(build(WORKLOADS[name]).quasipolynomial(), WORKLOADS[name])


@pytest.mark.slow
@pytest.mark.parametrize("name", WORKLOADS)
def test_single_values_of_workloads(name):
    check(build(WORKLOADS[name]), WORKLOADS[name])


@pytest.mark.parametrize(("rank", "chambers"), [(2, 2), (3, 7), (4, 48)])
def test_kostant_function_has_its_chambers_and_its_series(rank, chambers):
    K, roots = kostant(rank)
    assert len(K.quasipolynomial().pieces()) == len(K.integral().pieces()) == chambers
    t = K.series().parent().gens()
    assert K.series() == 1 / prod(1 - prod(t[i] for i in root) for root in roots)


def test_patterns_give_weyls_dimension_formula():
    [(cone, formula)] = build(WORKLOADS["patterns-5"]).quasipolynomial().pieces()
    weights = QQ["l0, l1, l2, l3, l4"].gens()
    pairs = [(i, j) for j in range(5) for i in range(j)]
    assert formula == prod((weights[i] - weights[j] + j - i) / (j - i) for i, j in pairs)
    assert (cone.n_lines(), cone.n_inequalities()) == (1, 4)
