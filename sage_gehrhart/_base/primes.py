"""Primes and divisors in plain Python. Sage's use PARI, which works in the main thread only."""

from __future__ import annotations

import threading
from functools import lru_cache
from itertools import count
from math import gcd

from sage.rings.integer import Integer

#: Miller and Rabin's test with these bases is exact below the limit (Sorenson and Webster).
_BASES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)
_LIMIT = 3_317_044_064_679_887_385_961_981
#: Below this limit the first seven of them suffice (Jaeschke).
_LIMIT_OF_SEVEN = 341_550_071_728_321


def is_prime(n: int) -> bool:
    """Tell whether ``n`` is prime, with proof. A prime beyond 3 * 10^24 is an ``OverflowError``."""
    if n < 2 or any(n % p == 0 for p in _BASES):
        return n in _BASES
    twos = ((n - 1) & (1 - n)).bit_length() - 1
    for base in _BASES[:7] if n < _LIMIT_OF_SEVEN else _BASES:
        power = pow(base, n >> twos, n)
        if power != 1 and power != n - 1:
            if not any((power := power * power % n) == n - 1 for _ in range(twos - 1)):
                return False
    if n >= _LIMIT:
        raise OverflowError(f"a number of {n.bit_length()} bits is too large to be proven prime")
    return True


def _proper_factor(n: int) -> int:
    """Split a composite number by Pollard's rho method."""
    for p in _BASES:
        if n % p == 0:
            return p
    for constant in count(1):
        slow = fast = 2
        for _ in range(1 << 22):
            slow = (slow * slow + constant) % n
            fast = ((fast * fast + constant) ** 2 + constant) % n
            if (factor := gcd(slow - fast, n)) > 1:
                break
        if factor < n:
            break
    if factor == 1:
        raise OverflowError(f"a number of {n.bit_length()} bits is too hard to factor")
    return factor


@lru_cache(maxsize=4096)
def prime_divisors(n: int) -> tuple[int, ...]:
    """Return the primes that divide a positive integer, in increasing order."""
    if (n := int(n)) == 1:
        return ()
    if n >= _LIMIT_OF_SEVEN and threading.current_thread() is threading.main_thread():
        # The rho method may take seconds for these, or give up.
        return tuple(int(p) for p, _ in Integer(n).factor())
    if is_prime(n):
        return (n,)
    factor = _proper_factor(n)
    while n % factor == 0:
        n //= factor
    return tuple(sorted({*prime_divisors(factor), *prime_divisors(n)}))


@lru_cache(maxsize=4096)
def divisors(n: int) -> tuple[int, ...]:
    """Return the positive divisors of a positive integer, in increasing order."""
    found = [1]
    for p in prime_divisors(n):
        multiples = found
        while multiples := [d * p for d in multiples if n % (d * p) == 0]:
            found = found + multiples
    return tuple(sorted(found))
