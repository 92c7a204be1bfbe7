"""The residue engine, against stored answers, closed formulas and triangulations."""

import json
import pickle
from fractions import Fraction
from itertools import combinations, permutations, product
from math import comb, factorial, prod
from pathlib import Path
from random import Random

import pytest
from reference import build, cases, rational

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.vectors import identity
from sage_gehrhart._engines.residues import job
from sage_gehrhart._kernels import _native
from sage_gehrhart._runtime.runner import Runner

SMALL, HEAVY = cases("small"), cases("heavy")
LIMITS = json.loads((Path(__file__).parents[1] / "cases" / "election-limits.json").read_text())
PLURALITY = (1, 0, 0, 0, 0)


def cone(rows, weight=1, grading=None, eqns=(), **options):
    """Return the part of the orthant where these rows are not negative."""
    size = len(grading or rows[0])
    ieqs = [[0, *row] for row in (*rows, *identity(size))]
    eqns = [[0, *row] for row in eqns]
    return GeneralizedEhrhart.from_constraints(
        ieqs, eqns, weight, grading=grading or [1] * size, **options
    )


def integral(ehrhart, **options):
    return ehrhart.integral(algorithm="residues", **{"threads": 1, **options})


def chance(rows):
    return cone(rows).virtual_multiplicity(algorithm="residues", threads=1)


def margin(candidates, a, b):
    return [1 if r.index(a) < r.index(b) else -1 for r in permutations(range(candidates))]


def lead(candidates, points, a, b):
    return [points[r.index(a)] - points[r.index(b)] for r in permutations(range(candidates))]


@pytest.mark.parametrize("instruction_set", _native.instruction_sets())
def test_stored_integrals(instruction_set, monkeypatch):
    monkeypatch.setenv("SAGE_GEHRHART_ISA", instruction_set)
    for name, case in SMALL.items():
        assert integral(build(case)) == rational(case["integral"]), name
    case = HEAVY["condorcet-efficiency-24"]
    multiplicity = build(case).virtual_multiplicity(algorithm="residues", threads=1)
    assert multiplicity == rational(case["virtual_multiplicity"])


@pytest.mark.parametrize("name", ["strict-borda", "condorcet-5"])
def test_stored_multiplicities(name):
    multiplicity = build(HEAVY[name]).virtual_multiplicity(algorithm="residues")
    assert multiplicity == rational(HEAVY[name]["virtual_multiplicity"])


def test_one_of_five_wins_plurality():
    assert chance([lead(5, PLURALITY, 0, b) for b in range(1, 5)]) == rational("1/5")


@pytest.mark.slow
def test_five_candidates_runoff():
    rows = [lead(5, PLURALITY, 1, b) for b in range(2, 5)]
    rows += [lead(5, PLURALITY, 0, 1), margin(5, 1, 0)]
    assert 20 * chance(rows) == rational(LIMITS["five-plurality-loses-runoff"])


@pytest.mark.slow
def test_four_rules_agree():
    rules = (PLURALITY, (1, 1, 1, 0), (3, 2, 1, 0))
    rows = [lead(4, points, 0, b) for points in rules for b in range(1, 4)]
    rows += [margin(4, 0, b) for b in range(1, 4)]
    assert 4 * chance(rows) == rational(LIMITS["four-rules-agree"])


@pytest.mark.parametrize("m, n", [(1, 1), (2, 7), (8, 9), (59, 61), (3, 130), (260, 2)])
@pytest.mark.parametrize("a, b", [(1, 1), (12, 5), (1031 * 1033, 2), (3, 2**21 + 17)])
def test_incomplete_beta_function(m, n, a, b):
    # The chance of a x >= b y is that of n successes or more in m + n - 1 trials.
    p, trials = Fraction(a, a + b), m + n - 1
    tail = sum(comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in range(n, trials + 1))
    beta = Fraction(factorial(m - 1) * factorial(n - 1), factorial(trials))
    assert integral(cone([[a, -b]], f"x1^{m - 1} * x2^{n - 1}")) == rational(tail * beta)


def test_order_of_many_equal_variables():
    # All 5! orders are equally likely, and the one vertex where they meet is in every basis.
    rows = [[(j == i) - (j == i + 1) for j in range(5)] for i in range(4)]
    value = integral(cone(rows, "(x1*x2*x3*x4*x5)^9"))
    assert value == rational(f"{factorial(9) ** 5}/{factorial(49) * factorial(5)}")


def random_problem(random):
    size = random.randint(2, 6)
    top = random.choice([1, 1, 2, 4, 30])

    def row():
        return [random.randint(-top, top) for _ in range(size)]

    def linear():
        terms = [f"({c})*x{i + 1}" for i, c in enumerate(row())]
        return f"({' + '.join(terms)} + {random.randint(0, 2)})"

    powers = [random.choice([0, 0, 1, 2, 3, 9 if size < 5 else 1]) for _ in range(size)]
    weight = "*".join(f"x{i + 1}^{e}" for i, e in enumerate(powers))
    weight += random.choice(["", "", f"*{linear()}^2", f"*(x1^2 - 3*x2 + 1) + {linear()}"])
    options = {"grading": [random.choice([1, 1, 1, 2, 4, 9, 35]) for _ in range(size)]}
    if random.random() < 0.3:
        options["eqns"] = [row()]
    if random.random() < 0.2:
        options["lattice"] = [[random.randint(1, 3) * c for c in v] for v in identity(size)]
    return [row() for _ in range(random.randint(1, 4))], weight, options


@pytest.mark.parametrize("seed", range(4))
def test_against_a_triangulation(seed):
    random, nonzero = Random(seed), 0
    for _ in range(40):
        rows, weight, options = random_problem(random)
        expected = cone(rows, weight, **options).integral(algorithm="moments", threads=1)
        assert integral(cone(rows, weight, **options)) == expected, (rows, weight, options)
        nonzero += expected != 0
    assert nonzero > 10


def test_selberg_integral_over_a_cube_by_its_vertices():
    n = 5
    factors = [f"(x{i} - x{j})^2" for i, j in combinations(range(1, n + 1), 2)]
    weight = "*".join(factors + [f"x{i}^2" for i in range(1, n + 1)])
    cube = GeneralizedEhrhart.from_vertices(list(product((0, 1), repeat=n)), weight)
    assert cube.plan("integral").algorithm == "residues"
    assert cube.integral() == rational(
        prod(
            Fraction(factorial(j + 2) * factorial(j) * factorial(j + 1), factorial(n + j + 2))
            for j in range(n)
        )
    )


def test_free_coordinates():
    # The cube [-1, 2]^4 has no sign conditions at all.
    ieqs = [[c, *[s * e for e in v]] for v in identity(4) for c, s in ((1, 1), (2, -1))]
    powers = (0, 1, 6, 13)
    weight = "*".join(f"x{i + 1}^{e}" for i, e in enumerate(powers))
    expected = prod(Fraction(2 ** (e + 1) - (-1) ** (e + 1), e + 1) for e in powers)
    assert integral(GeneralizedEhrhart.from_constraints(ieqs, [], weight)) == rational(expected)


@pytest.mark.parametrize("seconds", [1e-6, 3e-5])
def test_units_may_cut_anywhere(seconds, monkeypatch):
    monkeypatch.setattr(job, "unit_seconds", lambda total: seconds)
    case = HEAVY["condorcet-efficiency-24"]
    multiplicity = build(case).virtual_multiplicity(algorithm="residues", threads=2)
    assert multiplicity == rational(case["virtual_multiplicity"])
    rows = [[(j == i) - (j == i + 1) for j in range(4)] for i in range(3)]
    value = integral(cone(rows, "(x1*x2*x3*x4)^11"))
    assert value == rational(f"{factorial(11) ** 4}/{factorial(47) * factorial(4)}")


def test_jobs_survive_pickling_and_other_instruction_sets(monkeypatch):
    jobs, run = [], Runner.run
    monkeypatch.setattr(Runner, "run", lambda self, j, label: jobs.append(j) or run(self, j, label))
    for instruction_set in _native.instruction_sets():
        monkeypatch.setenv("SAGE_GEHRHART_ISA", instruction_set)
        integral(build(HEAVY["condorcet-efficiency-24"]))
    copy = pickle.loads(pickle.dumps(jobs[0]))
    assert {j.fingerprint() for j in jobs} == {copy.fingerprint()}
    assert (copy.run(0, bytearray(1)).values == jobs[0].run(0, bytearray(1)).values).all()
    with pytest.raises(InterruptedError):
        copy.run(0, bytearray([1]))


def test_a_vanishing_reduced_cost_is_tried_again(monkeypatch):
    draws, seeds = job.draws, []

    def unlucky(seed, count, most):
        seeds.append(seed)
        return [1] * count if seed < 2 else draws(seed, count, most)

    monkeypatch.setattr(job, "draws", unlucky)
    assert chance([lead(3, PLURALITY, 0, b) for b in (1, 2)] + [margin(3, 0, 1)]) == cone(
        [lead(3, PLURALITY, 0, b) for b in (1, 2)] + [margin(3, 0, 1)]
    ).virtual_multiplicity(algorithm="reduct")
    assert 2 in seeds


@pytest.mark.parametrize("bits", [20, 26, 28, 31, 47, 50, 54, 63, 70])
def test_large_minors_are_exact_or_refused(bits):
    a, b = 2**bits + 1, 2**bits - 1
    expected = rational(f"{a}/{a + b}")
    assert cone([[a, -b]]).integral() == expected
    try:
        assert integral(cone([[a, -b]])) == expected
    except OverflowError:
        assert bits > 20


def test_a_single_point():
    point = cone([], "x1^40 * x2^50 * (x1 - 3*x2)^7", grading=[1, 1], eqns=[[1, -2]])
    assert integral(point) == rational(Fraction(2, 3) ** 40 / 3**50 * Fraction(-1, 3) ** 7)


def test_too_many_bases_are_refused():
    ieqs = [[c, *[s * e for e in v]] for v in identity(70) for c, s in ((0, 1), (1, -1))]
    with pytest.raises(ValueError, match="feasible bases"):
        integral(GeneralizedEhrhart.from_constraints([*ieqs, [69, *[-1] * 70]]))


def test_only_integrals():
    with pytest.raises(ValueError, match="only integrals"):
        cone([[1, -1]]).series(algorithm="residues")
