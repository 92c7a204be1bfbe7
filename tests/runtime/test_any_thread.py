"""Every computing method works off the main thread, where PARI would crash, several at once."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import reference
from reference import cases, rational, stored_series, t
from sage.plot.point import Point
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart, ParametricEhrhart
from sage_gehrhart._base import primes
from sage_gehrhart._base.vectors import negated, unit
from sage_gehrhart._engines.interface import Unsuitable
from sage_gehrhart._engines.registry import ALGORITHMS
from sage_gehrhart._runtime.turns import in_turn
from sage_gehrhart.voting import Election

CASES = list(cases("small").values())
SAMPLE = CASES[::25] + [case for case in CASES if "lattice" in case][:3]


def build(case):
    # A cone is made by Sage's own Polyhedron, which does not bear several threads.
    return (in_turn(reference.build) if "rays" in case else reference.build)(case)


def on_threads(function, arguments):
    # What the main thread has cached would hide a call.
    primes.divisors.cache_clear()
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
    assert on_threads(lambda _: found.series(), range(3)) == [stored_series(case)] * 3


def test_lattices_of_higher_rank():
    def even_sums(size):
        lattice = [[2 * c for c in unit(0, size)]]
        lattice += [[1, *unit(i, size - 1)] for i in range(size - 1)]
        orthant = [[0, *unit(i, size)] for i in range(size)]
        cone = GeneralizedEhrhart.from_constraints(orthant, grading=[1] * size, lattice=lattice)
        return cone.coefficients(3)

    assert on_threads(even_sums, [4, 8]) == [[1, 0, 10], [1, 0, 36]]


def test_pictures():
    def dots(lattice):
        picture = GeneralizedEhrhart.from_vertices([[0, 0], [3, 1], [1, 4]], lattice=lattice).plot(
            2
        )
        return sum(len(part.xdata) for part in picture if isinstance(part, Point))

    # By Pick's theorem, for the areas 22 and 11 with 6 and 4 points on the boundary.
    assert on_threads(dots, [None, [[1, 1], [0, 2]]]) == [26, 14]


def test_files_and_elections():
    path = Path(__file__).parents[2] / "examples" / "magic-squares.in"
    (found,) = on_threads(lambda p: GeneralizedEhrhart.from_normaliz(p).series(), [path])
    assert found == GeneralizedEhrhart.from_normaliz(path).series()
    (chance,) = on_threads(lambda m: Election(m).condorcet_winner(0).probability(), [3])
    assert chance == QQ((5, 16))


FRESH = """
import sys
from concurrent.futures import ThreadPoolExecutor
import sage_gehrhart
from runtime.test_any_thread import SAMPLE, everything, others

sys.setswitchinterval(1e-6)
with ThreadPoolExecutor(4) as pool:
    for work in (everything, others):
        first, *rest = pool.map(work, [SAMPLE[2]] * 4)
        assert rest == [first] * 3
"""


def others(case):
    pieces = ParametricEhrhart("0 <= 2*i <= j <= n, i + j <= m", "i*j", parameters="n m")
    event = Election(3).margin(0, 1) >= 2
    return (
        str(pieces.quasipolynomial()),
        pieces.series(),
        event.quasipolynomial("n").constituents(),
        build(case).series("q", algorithm="reduct"),
    )


def test_first_calls_at_once():
    """Sage discovers its coercions at their first use, so this needs a new process."""
    done = subprocess.run(
        [sys.executable, "-c", FRESH],
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[1],
        timeout=300,
    )
    assert done.returncode == 0, done.stderr


def test_threads_that_share_a_long_hull():
    cross = [v for i in range(14) for v in (unit(i, 14), negated(unit(i, 14)))]
    found = GeneralizedEhrhart.from_vertices(cross)
    assert on_threads(lambda _: found.series(), range(3)) == [(1 + t) ** 14 / (1 - t) ** 15] * 3
