"""Integrals of high powers of linear forms, against iterated integration and the paper's way."""

from itertools import product
from math import comb, prod
from random import Random

import pytest
from reference import request_for
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.budget import Budget
from sage_gehrhart._base.numbers import to_sage
from sage_gehrhart._engines import powers
from sage_gehrhart._engines.interface import INTEGRAL
from sage_gehrhart._runtime.runner import Runner


def by_differences(ehrhart):
    request = request_for(ehrhart, INTEGRAL)
    offer = powers.ENGINE.offer(request, Budget(1))
    offer.refine()
    return to_sage(offer.integral(Runner(bytes)))


def over_a_box(sides, form, constant, power):
    """Each integration leaves the difference of two higher powers."""
    total = sum(
        (-1) ** sum(ends)
        * (constant + sum(a * side[1 - e] for a, side, e in zip(form, sides, ends, strict=True)))
        ** (power + len(form))
        for ends in product((0, 1), repeat=len(form))
    )
    return total / prod(form) / prod(range(power + 1, power + len(form) + 1))


@pytest.mark.parametrize("bits", [1, 31, 53, 62, 64, 128])
@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_boxes(size, bits):
    """Small coefficients give the form equal values on many vertices."""
    random = Random(size * bits)
    for n in (2**bits - 1, 2**bits + 1):
        sides = [
            (-QQ((1, random.choice([1, 2, n]))), QQ(random.choice([1, n]))) for _ in range(size)
        ]
        summands = [
            ([random.choice([1, -1, 2, n]) for _ in sides], random.choice([3, -n]), power)
            for power in (random.randint(70, 90), 101)
        ]
        weight = " - 2/3*".join(
            f"({c} + {' + '.join(f'({a})*x{i}' for i, a in enumerate(form, 1))})^{power}"
            for form, c, power in summands
        )
        first, second = (over_a_box(sides, *summand) for summand in summands)
        box = GeneralizedEhrhart.from_vertices(list(product(*sides)), weight)
        assert by_differences(box) == box.integral() == first - second * QQ((2, 3))


@pytest.mark.parametrize("seed", range(12))
def test_lattices_and_flat_polytopes(seed):
    random = Random(seed)
    points = [[QQ((random.randint(-3, 3), 1 + seed % 3)) for _ in range(2)] for _ in range(4)]
    level = QQ((1, 1 + seed % 2))
    options = {"lattice": [[2, 1, 0], [0, 3, 0], [0, 0, 1]]} if seed % 4 > 1 else {}
    weight = random.choice(["(x1 - 2*x2 + x3)^40", "(x3 + 1)^41", "x1^45"])
    ehrhart = GeneralizedEhrhart.from_vertices([[*p, level] for p in points], weight, **options)
    assert by_differences(ehrhart) == ehrhart.integral(algorithm="reduct")


def test_the_highest_degree():
    triangle = GeneralizedEhrhart.from_vertices([[0, 0], [1, 0], [0, 1]], "(x1 + 2*x2)^10000")
    assert triangle.integral() == QQ((2**10001 - 1, 2 * comb(10002, 2)))
