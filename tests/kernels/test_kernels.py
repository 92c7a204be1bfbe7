"""The kernels' own integers and sets of exponents, against Python."""

from itertools import product
from math import isclose
from random import Random

import pytest

from sage_gehrhart._kernels import _native
from sage_gehrhart._weight.terms import multiply


def awkward_integer(random):
    """Return a number whose limbs are often all zeros or all ones, where carries go wrong."""
    limbs = [0, 1, 2**30, 2**31, 2**32 - 1, random.getrandbits(32)]
    value = sum(random.choice(limbs) << 32 * i for i in range(random.randint(1, 6)))
    return random.choice([-1, 1]) * value


def test_integers():
    random = Random(0)
    for _ in range(20_000):
        a, b = awkward_integer(random), awkward_integer(random) or 1
        *exact, approximate = _native.arithmetic(a, b)
        quotient = abs(a) // abs(b) * (-1 if a * b < 0 else 1)
        assert exact == [a + b, a - b, a * b, quotient, a % abs(b), a.bit_length()]
        assert isclose(approximate, a, rel_tol=1e-14)


@pytest.mark.parametrize("seed", range(20))
def test_the_size_of_the_set_of_exponents(seed):
    random = Random(seed)
    size = random.randint(1, 4)
    factors, expanded = [], {(0,) * size: 1}
    for _ in range(random.randint(1, 3)):
        terms = {tuple(random.randint(0, 2) for _ in range(size)): 1 for _ in range(3)}
        factors.append((list(terms.items()), random.randint(1, 2)))
        for _ in range(factors[-1][1]):
            expanded = multiply(expanded.items(), terms.items())
    divisors = {d for m in expanded for d in product(*[range(e + 1) for e in m])}
    assert _native.Exponents(size, [factors]).size == len(divisors)
