"""The ideal engine against enumeration, linear extensions and MacMahon's formula."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, permutations, product
from math import comb, factorial
from random import Random

import families
import pytest
from reference import build, request_for, t
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.budget import Budget, OverBudget
from sage_gehrhart._base.vectors import dot
from sage_gehrhart._engines import ideals
from sage_gehrhart._engines.interface import SERIES, Goal
from sage_gehrhart._kernels import _native
from sage_gehrhart._runtime import memory
from sage_gehrhart._runtime.runner import Runner

OPTIONS = {"algorithm": "ideals", "threads": 1}


def offer(case, goal, seconds=10):
    request = request_for(build(case), goal)
    return ideals.ENGINE.offer(request, Budget(seconds))


def random_relations(random, size):
    names = random.sample(range(size), size)
    return [pair for pair in combinations(names, 2) if random.random() < 0.4]


def enumerated(case, size, k):
    return sum(
        all(dot(row, (k, *x)) >= 0 for row in case["ieqs"])
        and all(dot(row, (k, *x)) > 0 for row in case.get("strict", ()))
        for x in product(range(k + 1), repeat=size)
    )


def test_any_mixture_of_strict_rows():
    answered = 0
    for seed in range(80):
        random, size = Random(seed), 1 + seed % 4
        relations = random_relations(random, size)
        case = {**families.order_polytope(size, relations), "weight": "-2/3"}
        share = random.choice([0, 0.2, 0.6, 1])
        case["strict"] = [row for row in case["ieqs"] if random.random() < share]
        try:
            series = build(case)._series(**OPTIONS)
        except ValueError as error:
            assert "labelling" in str(error) and 0 < share < 1
            continue
        answered += 1
        expected = [QQ((-2, 3)) * enumerated(case, size, k) for k in range(size + 3)]
        assert series.coefficients(size + 3) == expected, seed
        assert offer(case, Goal("values", range(2, 4))).values(Runner(bytes)) == [
            -2 * Fraction(enumerated(case, size, k), 3) for k in (2, 3)
        ]
        extensions = sum(all(p[a] < p[b] for a, b in relations) for p in permutations(range(size)))
        assert build(case).integral(**OPTIONS) == QQ((-2 * extensions, 3 * factorial(size)))
    assert answered > 50


@pytest.mark.parametrize("instructions", _native.instruction_sets())
@pytest.mark.parametrize("sides", [(2, 30), (2, 31), (7, 9), (8, 8), (1, 127), (3, 43)])
def test_plane_partitions(sides, instructions, monkeypatch):
    """The ideals fill one word or more, and the counts pass every word size."""
    monkeypatch.setenv("SAGE_GEHRHART_ISA", instructions)
    case = families.shuffled(families.order_polytope(*families.grid(*sides)), 0)
    degrees = (0, 1, 2, 50, 1000, 2**64 + 1)
    series = build(case)._series(**OPTIONS)
    assert list(map(series.coefficient, degrees)) == [
        families.plane_partitions(*sides, k) for k in degrees
    ]


def test_chain_polytopes_and_vertices():
    chains = build(families.chain_polytope(*families.grid(3, 4)))
    assert chains(9, **OPTIONS) == families.plane_partitions(3, 4, 9)
    simplex = GeneralizedEhrhart.from_vertices([[0, 0, 0], [0, 1, 0], [1, 1, 0], [1, 1, 1]])
    assert simplex.series(**OPTIONS) == 1 / (1 - t) ** 4


def test_auto_takes_it_for_a_wide_poset():
    ehrhart = build(families.order_polytope(*families.grid(8, 8)))
    assert ehrhart.plan().algorithm == "ideals"
    assert f"order ideals {ideals.rough(comb(16, 8))}" in str(ehrhart.plan())


@pytest.mark.parametrize(
    "change",
    [
        {"weight": "x1"},
        {"lattice": [[2, 0], [0, 1]]},
        {"eqns": [[0, 1, -1]]},
        {"ieqs": [[0, 1, 0], [0, 0, 1], [2, -1, 0], [1, 0, -1]]},
        {"ieqs": [[1, 1, 0], [0, -1, 0], [0, 0, 1], [1, 0, -1]]},
        {"strict": [[-1, 1, 1]]},
    ],
)
def test_other_problems_are_declined(change):
    with pytest.raises(ValueError, match="order polytopes"):
        build({**families.cube(2), **change}).series(**OPTIONS)


def test_too_many_ideals(monkeypatch):
    with pytest.raises(OverBudget):
        offer(families.cube(40), SERIES, 0.02)
    monkeypatch.setattr(memory, "_physical_room", lambda resident: 2**27)
    with pytest.raises(MemoryError, match="order ideals"):
        offer(families.cube(40), SERIES)


def test_checkpoints_executors_and_pickled_jobs(tmp_path):
    case = families.order_polytope(*families.grid(6, 6))
    expected = families.plane_partitions(6, 6, 77)
    with ThreadPoolExecutor(2) as pool:
        for options in ({"checkpoint": tmp_path / "file"},) * 2 + ({"executor": pool},):
            assert build(case)._series(**OPTIONS, **options).coefficient(77) == expected
    prime = 2**31 - 1
    job = ideals.IdealJob(offer(case, Goal("values", range(77, 78))), (prime,))
    assert pickle.loads(pickle.dumps(job)).run(0, bytearray(1)).values[0, 77] == expected % prime
