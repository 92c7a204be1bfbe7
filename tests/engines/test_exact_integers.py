"""The kernels' integers against Python's, on both sides of every size at which they change form."""

from math import gcd
from random import Random

import pytest

from sage_gehrhart._kernels import _native

BITS = (1, 5, 31, 32, 61, 62, 63, 64, 65, 93, 124, 125, 126, 127, 128, 129, 192, 250, 1700)


def number(random):
    bits = random.choice(BITS)
    edge = (1 << bits) + random.randint(-2, 1)
    holes = (1 << bits) - (1 << random.randrange(bits))
    return random.choice((-1, 1)) * random.choice((edge, holes, random.getrandbits(bits)))


@pytest.mark.parametrize("seed", range(4))
def test_plain_operations(seed):
    random = Random(seed)
    for _ in range(3000):
        a, b = number(random), number(random) or 1
        if random.random() < 0.3:
            a = a * b + random.randint(-1, 1)
        quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        *exact, rough = _native.arithmetic(a, b)
        assert exact == [a + b, a - b, a * b, quotient, a % abs(b), a.bit_length()]
        assert a.bit_length() > 1000 or abs(rough - a) <= abs(a) * 2.0**-51


@pytest.mark.parametrize("seed", range(4))
def test_fused_operations(seed):
    random = Random(seed)
    for _ in range(3000):
        a, b, c, d = (number(random) for _ in range(4))
        divisor = abs(number(random)) or 1
        if gcd(b, divisor) == 1:
            a += (c * d * pow(b, -1, divisor) - a) % divisor
        else:
            a, d = a - a % divisor, d - d % divisor
        expected = (a - b * c, (a * b - c * d) // divisor, gcd(a, b), a < b, a == b)
        assert _native.fused_arithmetic(a, b, c, d, divisor) == expected
        assert _native.fused_arithmetic(a, a, 0, 0, 1)[3:] == (False, True)
