"""Primes, and the way from residues back to integers, series and integrals."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import count
from math import factorial, prod
from typing import TypeVar

import numpy as np

from .._base.numbers import to_sage
from .._base.primes import prime_divisors
from .._base.vectors import dot
from .._kernels import _native
from .._results.cyclotomic import times_denominator
from .._results.polynomials import from_integers
from .._results.series import Series
from .._runtime.job import Job, Residues
from .._runtime.runner import Runner
from .bounds import Window

T = TypeVar("T")
J = TypeVar("J", bound=Job)

PRIME_BITS: int = _native.PRIME_BITS
#: The lanes of the narrowest vector. Counts of primes are best multiples of it.
LANES = 4
_LEAST_BITS = 36
_ATTEMPTS = 50


class SelfCheckError(ArithmeticError):
    """The spare prime disagrees with the others."""


@lru_cache(maxsize=1 << 16)
def _prime_below(limit: int, order: int) -> int:
    """Return the greatest prime below the limit that is 1 modulo ``order``."""
    if order < limit and (prime := _native.prime_below(limit, order)):
        return prime
    raise OverflowError(f"there are too few primes that are 1 modulo {order}")


def _descending(bits: int, order: int) -> Iterator[int]:
    prime = 1 << bits
    while True:
        yield (prime := _prime_below(prime, order))


def prime_count(bound: int) -> int:
    """Return about how many primes :func:`choose_primes` takes."""
    return (bound.bit_length() + 2) // PRIME_BITS + 2


def snug_bits(bound: int) -> int:
    """Return the least size of primes that needs no more vectors; small primes reduce less."""
    lanes = -(-prime_count(bound) // LANES) * LANES
    return min(max((bound.bit_length() + 2) // (lanes - 1) + 1, _LEAST_BITS), PRIME_BITS)


def choose_primes(bound: int, bits: int, order: int, attempt: int) -> tuple[int, ...]:
    """Return primes that determine integers up to ``bound`` in size, and one to spare."""
    supply = _descending(bits, order)
    for _ in range(attempt + 1):
        primes, product = [next(supply)], 1
        while product <= 2 * bound or len(primes) < 2:
            product *= primes[-1]
            primes.append(next(supply))
    return tuple(primes)


def root_of_unity(order: int, prime: int) -> int:
    """Return a primitive root of unity of this order."""
    roots = (pow(base, (prime - 1) // order, prime) for base in count(2))
    factors = prime_divisors(order)
    return next(r for r in roots if all(pow(r, order // q, prime) != 1 for q in factors))


def lift(
    residues: Sequence[Sequence[int]], primes: Sequence[int], factor: Fraction, bound: int
) -> list[int]:
    """
    Return the integers, at most ``bound`` in size, that are ``factor`` times the residues.

    Because of the spare prime, wrong residues pass for such an integer with a chance of 2^-35.
    """
    if any(factor.denominator % p == 0 for p in primes):
        raise _native.UnluckyPrime
    modulus = prod(primes)
    above, below = factor.numerator, factor.denominator
    units = [
        (rest := modulus // p) * (above % p * pow(rest % p * (below % p), -1, p) % p)
        for p in primes
    ]
    columns = zip(*residues, strict=True)
    values = [
        (sum(map(int.__mul__, column, units)) + bound) % modulus - bound for column in columns
    ]
    if max(values, default=0) > bound:
        raise SelfCheckError(
            "the self-check failed: the result modulo a spare prime disagrees with the others, so "
            "a worker or the memory is faulty, or this is a bug; no result is returned. Run it "
            "again, and report the input if it fails again"
        )
    return values


def solve(
    runner: Runner, label: str, make_job: Callable[[int], J], finish: Callable[[J, Residues], T]
) -> T:
    """Run the job of attempt 0, 1, ... until no prime divides a number that has to be inverted."""
    for attempt in range(_ATTEMPTS):
        job = make_job(attempt)
        try:
            return finish(job, runner.run(job, label))
        except _native.UnluckyPrime:
            continue
        except SelfCheckError:
            runner.discard(job)
            raise
    raise ArithmeticError(f"{_ATTEMPTS} sets of primes all divide a degree or a determinant")


def assemble(
    values: Sequence[int], window: Window, poles: dict[int, int], scalar: Fraction
) -> Series:
    """Return the series with these coefficients around t = 0 and then around t = infinity."""
    numerator = times_denominator(from_integers(values[: window.low]), poles, window.low)
    if top := times_denominator(from_integers(values[window.low :]), poles, window.high):
        # The denominator reads the same backwards, up to the sign from its factors 1 - t.
        top = top.reverse() << (len(values) - 1 - top.degree())
        numerator = numerator - top if poles[1] % 2 else numerator + top
    return Series(numerator if scalar == 1 else numerator * to_sage(scalar), poles)


def rule_by_degree(top: int, order: int, step: int) -> tuple[list[int], int]:
    """
    Return the coefficients of columns 0, ..., top in an integral over P, and their divisor.

    Column m is (m + order)! times the integral of degree m over ``step`` times P.
    """
    rule = [1]
    for m in range(top, 0, -1):
        rule.append(rule[-1] * (m + order) * step)
    return rule[::-1], factorial(top + order) * step ** (top + order)


def lift_sum(
    table: Residues, rule: Sequence[int], primes: Sequence[int], factor: Fraction, bound: int
) -> int:
    """Return the integer that is ``factor`` times this combination of the columns."""
    # A homogeneous weight fills one column only.
    used = np.flatnonzero(table.any(axis=0)).tolist()
    rule, rows = [rule[i] for i in used], table[:, used].tolist()
    sums = [[dot(rule, row) % prime] for row, prime in zip(rows, primes, strict=True)]
    return lift(sums, primes, factor, bound)[0]
