"""The stored cases, whose answers come from Normaliz, LattE and direct counting."""

import pytest
from reference import COMPILED, ENGINES, build, cases, rational, stored_series

from sage_gehrhart._kernels import _native

SMALL, WORKLOADS, HEAVY = cases("small"), cases("workloads"), cases("heavy")


def check_small(name, algorithm):
    case = SMALL[name]
    ehrhart = build(case, polyhedron=True)
    assert ehrhart.series(algorithm=algorithm) == stored_series(case), name
    assert ehrhart.integral(algorithm=algorithm) == rational(case["integral"]), name


def check_workload(name, algorithm):
    case = WORKLOADS[name]
    if case["goal"] == "series":
        assert build(case).series(algorithm=algorithm) == stored_series(case)
    else:
        assert build(case).integral(algorithm=algorithm) == rational(case["integral"])


@pytest.mark.parametrize("algorithm", ENGINES)
@pytest.mark.parametrize("name", SMALL)
def test_small(name, algorithm):
    check_small(name, algorithm)


@pytest.mark.parametrize("algorithm", COMPILED)
@pytest.mark.parametrize("instruction_set", _native.instruction_sets())
def test_each_instruction_set(instruction_set, algorithm, monkeypatch):
    monkeypatch.setenv("SAGE_GEHRHART_ISA", instruction_set)
    for name in SMALL:
        check_small(name, algorithm)
    for name in ("condorcet", "plurality-vs-cutoff", "large-volume", "dense-integral"):
        check_workload(name, algorithm)


@pytest.mark.parametrize("algorithm", ["auto", "moments"])
@pytest.mark.parametrize("name", WORKLOADS)
def test_workload(name, algorithm):
    check_workload(name, algorithm)


@pytest.mark.slow
@pytest.mark.parametrize("name", WORKLOADS)
def test_workload_by_vertices(name):
    check_workload(name, "vertices")


@pytest.mark.parametrize("name", ["condorcet", "plurality-vs-cutoff"])
def test_the_papers_algorithm_on_its_voting_problems(name):
    check_workload(name, "reduct")


@pytest.mark.parametrize(
    "name, algorithm",
    [
        ("condorcet-efficiency", "moments"),
        ("condorcet-efficiency", "auto"),
        ("condorcet-efficiency-24", "auto"),
        ("huge-tetrahedron", "auto"),
        ("huge-polytrope", "auto"),
    ],
)
def test_heavy_series(name, algorithm):
    assert build(HEAVY[name]).series(algorithm=algorithm) == stored_series(HEAVY[name])


@pytest.mark.parametrize(
    "name, algorithm",
    [
        ("condorcet-efficiency", "moments"),
        ("condorcet-efficiency-24", "vertices"),
        ("strict-borda", "auto"),
        pytest.param("condorcet-5", "auto", marks=pytest.mark.slow),
    ],
)
def test_heavy_virtual_multiplicity(name, algorithm):
    multiplicity = build(HEAVY[name]).virtual_multiplicity(algorithm=algorithm)
    assert multiplicity == rational(HEAVY[name]["virtual_multiplicity"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["strict-borda", "condorcet-5"])
def test_series_with_no_stored_answer(name):
    case = HEAVY[name]
    ehrhart = build(case)
    assert ehrhart.coefficients(len(case["first"])) == [rational(c) for c in case["first"]]
    degree = ehrhart.expected_degree()
    leading = ehrhart.quasipolynomial().coefficient(degree)
    assert leading * degree.factorial() == rational(case["virtual_multiplicity"])
    series = ehrhart.series()
    t = series.parent().gen()
    assert ehrhart.interior().series() == (-1) ** ehrhart.rank() * series(1 / t)
