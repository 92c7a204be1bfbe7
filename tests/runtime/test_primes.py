"""Primes and divisors agree with Sage's."""

from random import Random

import pytest
from sage.rings.integer_ring import ZZ

from sage_gehrhart._base.primes import divisors, is_prime, prime_divisors

#: The least numbers that pass Miller and Rabin's test for the first 4, 7, 9 and 12 primes.
LIARS = (3215031751, 341550071728321, 3825123056546413051, 318665857834031151167461)


def test_primality():
    for n in (*range(-2, 3000), *LIARS, *range(2**46 - 300, 2**46), 2**61 - 1, 2**200 + 1):
        assert is_prime(n) == ZZ(n).is_prime()
    with pytest.raises(OverflowError):
        is_prime(2**127 - 1)


def test_divisors():
    random = Random(0)
    large = [random.randrange(1, 10**14) for _ in range(50)]
    for n in (*range(1, 2000), *large, 43**2, 47**5, (10**6 + 3) ** 2, 10**40):
        assert list(divisors(n)) == ZZ(n).divisors()
        assert list(prime_divisors(n)) == ZZ(n).prime_divisors()
