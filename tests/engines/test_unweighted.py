"""The count of offsets for a constant weight, against enumeration and Pick's theorem."""

from itertools import product
from math import gcd
from random import Random

import pytest
from reference import enumerated, request_for, t
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.budget import Budget
from sage_gehrhart._engines import unweighted
from sage_gehrhart._engines.interface import SERIES
from sage_gehrhart._runtime.runner import Runner


def counted(ehrhart, threads=1):
    request = request_for(ehrhart, SERIES)
    offer = unweighted.ENGINE.offer(request, Budget(1))
    offer.refine()
    # It would give up on work beyond its estimate.
    offer.seconds = 1
    return offer.series(Runner(bytes, threads=threads))[0]


@pytest.mark.parametrize("seed", range(24))
def test_groups_of_every_shape(seed):
    """Stretching makes the groups of offsets far from cyclic."""
    random, size = Random(seed), 2 + seed % 2
    stretch, reach = random.choice([(1, 6), (2, 3), (3, 2), (6, 1)])
    polytope = Polyhedron(ambient_dim=size)
    while polytope.dim() < size:
        points = [[random.randint(-reach, reach) for _ in range(size)] for _ in range(size + 2)]
        polytope = Polyhedron(
            [[QQ((stretch * c, q)) for c in p] for p in points for q in [random.randint(1, 3)]]
        )
    share = 1 if seed % 4 == 3 else 0.3
    strict = [row for row in polytope.inequalities_list() if random.random() < share]
    found = counted(GeneralizedEhrhart(polytope, strict=strict)).coefficients(3)
    assert found == enumerated(polytope, lambda *_: 1, 3, strict=strict)


@pytest.mark.parametrize("height", [31, 32, 33, 2**15 - 1, 2**15 + 1, 2**16 + 1, 1024**2 + 3])
def test_triangles_by_picks_theorem(height):
    boundary = 1 + gcd(4, height) + gcd(3, height)
    inner = (height - boundary + 2) // 2
    triangle = GeneralizedEhrhart.from_vertices([[0, 0], [1, 0], [4, height]])
    numerator = 1 + (inner + boundary - 3) * t + inner * t**2
    assert counted(triangle).fraction() == numerator / (1 - t) ** 3


@pytest.mark.parametrize("count", [30, 45, 50, 55, 70])
def test_numerators_on_both_sides_of_a_word(count):
    """Each vertex has a degree of its own, and so adds a factor to the common denominator."""
    polygon = GeneralizedEhrhart.from_vertices([[QQ((1, q)), q] for q in range(1, count)])
    series, last = counted(polygon), count - 1
    for k in (1, 2, 3, 1000):
        # At height y, x lies between the chords of the hyperbola and the one that joins its ends.
        rows = ((y, min(y // k, last - 1)) for y in range(k, last * k + 1))
        assert series.coefficient(k) == sum(
            (count * k - y) // last + (y - (2 * q + 1) * k) // (q * (q + 1)) + 1 for y, q in rows
        )


@pytest.mark.parametrize("threads", [2, 3, 64])
def test_shares_of_threads(threads):
    """A cube of dimension 7, with two open facets, has 5,040 simplices."""
    strict = [[0, 1, 0, 0, 0, 0, 0, 0], [1, 0, -1, 0, 0, 0, 0, 0]]
    cube = GeneralizedEhrhart.from_vertices(list(product((0, 1), repeat=7)), strict=strict)
    assert counted(cube, threads).coefficients(10) == [k**2 * (k + 1) ** 5 for k in range(10)]
