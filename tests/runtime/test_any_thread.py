"""Every computing method works off the main thread, where PARI would crash, several at once."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from reference import build, cases, rational, stored_series
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base import primes
from sage_gehrhart._base.vectors import unit
from sage_gehrhart._engines.interface import Unsuitable
from sage_gehrhart._engines.registry import ALGORITHMS
from sage_gehrhart.voting import Election

CASES = list(cases("small").values())
SAMPLE = CASES[::25] + [case for case in CASES if "lattice" in case][:3]


def on_threads(function, arguments, alone_first=True):
    # What the main thread has cached would hide a call.
    primes.divisors.cache_clear()
    # Sage cannot discover one coercion in two threads at once, so one thread goes first.
    with ThreadPoolExecutor(1) as pool:
        list(pool.map(function, arguments if alone_first else ()))
    with ThreadPoolExecutor(3) as pool:
        return list(pool.map(function, arguments))


def everything(case):
    found = build(case)
    polytope = "grading" not in case
    return (
        found(10**6),
        found.series(),
        found.coefficients(5),
        str(found.factored_series()),
        found.quasipolynomial().constituents(),
        found.quasipolynomial().generating_function(),
        found.h_star_polynomial(),
        found.integral("induced") if polytope else None,
        found.virtual_multiplicity(),
        found.moments(1),
        found.stanley_decomposition(),
        found.interior().series(),
        found.symmetrize().series(),
        found.plan().algorithm in ALGORITHMS,
    )


def test_all_methods():
    for case, found in zip(SAMPLE, on_threads(everything, SAMPLE), strict=True):
        assert found[1] == stored_series(case)
        assert found == everything(case)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_all_engines(algorithm):
    def check(case):
        try:
            assert build(case).series(algorithm=algorithm) == stored_series(case)
            found = build(case).virtual_multiplicity(algorithm=algorithm)
            assert found == rational(case["virtual_multiplicity"])
        except Unsuitable:
            assert algorithm != "auto"

    on_threads(check, [case for case in SAMPLE if "virtual_multiplicity" in case])


def test_one_object_in_several_threads():
    case = cases("workloads")["condorcet"]
    found = build(case)
    assert (
        on_threads(lambda _: found.series(), range(3), alone_first=False)
        == [stored_series(case)] * 3
    )


def test_lattices_of_higher_rank():
    def even_sums(size):
        lattice = [[2 * c for c in unit(0, size)]]
        lattice += [[1, *unit(i, size - 1)] for i in range(size - 1)]
        orthant = [[0, *unit(i, size)] for i in range(size)]
        cone = GeneralizedEhrhart.from_constraints(orthant, grading=[1] * size, lattice=lattice)
        return cone.coefficients(3)

    assert on_threads(even_sums, [4, 8]) == [[1, 0, 10], [1, 0, 36]]


def test_files_and_elections():
    path = Path(__file__).parents[2] / "examples" / "magic-squares.in"
    (found,) = on_threads(lambda p: GeneralizedEhrhart.from_normaliz(p).series(), [path])
    assert found == GeneralizedEhrhart.from_normaliz(path).series()
    (chance,) = on_threads(lambda m: Election(m).condorcet_winner(0).probability(), [3])
    assert chance == QQ((5, 16))
