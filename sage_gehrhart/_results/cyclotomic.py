"""
Denominators whose roots are roots of unity.

*Poles* ``{e: m}`` stand for the product of the Psi_e^m, where Psi_e is the e-th cyclotomic
polynomial with constant term 1. *Exponents* ``{u: a}`` stand for that of the (1 - t^u)^a.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import combinations
from math import gcd, lcm, prod
from operator import sub

from sage.rings.integer_ring import ZZ

from .._base.primes import divisors, prime_divisors
from .._base.types import RationalFunction, Variable
from .polynomials import (
    INTEGER_RING,
    ONE,
    Exponents,
    Polynomial,
    clear_denominator,
    convert,
    polynomial_ring,
    remainder,
    shifted,
    times_product,
)

Poles = Mapping[int, int]

# e/phi(e) stays below this for every e whose cyclotomic polynomial fits in a computer.
_ORDER_PER_DEGREE = 7
# Up to this degree, dense products beat passes over the factors 1 - t^u.
_MODERATE = 1000
# Its neighbours are primes, so they are unlikely to divide a value by chance.
_POINT = 65538


def totient_sum(poles: Poles) -> int:
    """Return the degree of the denominator with these poles."""
    return sum(u * a for u, a in exponents_of(poles).items())


def exponents_of(poles: Poles) -> dict[int, int]:
    """Write a product of cyclotomic polynomials exactly, by Moebius inversion."""
    exponents = {int(e): int(m) for e, m in poles.items()}
    primes: list[int] = []
    for e in sorted(exponents):
        for p in primes:
            while e % p == 0:
                e //= p
        primes += prime_divisors(e)
    for p in primes:
        for u, a in [(u, a) for u, a in exponents.items() if a and u % p == 0]:
            exponents[u // p] = exponents.get(u // p, 0) - a
    return {u: a for u, a in exponents.items() if a}


def poles_of(exponents: Exponents) -> dict[int, int]:
    """Invert :func:`exponents_of`."""
    poles: dict[int, int] = {}
    for u, a in exponents.items():
        for e in divisors(int(u)):
            poles[e] = poles.get(e, 0) + int(a)
    return {e: m for e, m in sorted(poles.items()) if m}


def denominator(poles: Poles) -> Polynomial:
    """Return the product of the Psi_e^m in ``ZZ['t']``."""
    return _denominator(poles).numerator()


def _denominator(poles: Poles) -> Polynomial:
    if _is_moderate(poles):
        return _moderate_denominator(*poles.items())
    return times_product(ONE, exponents_of(poles))


def _is_moderate(poles: Poles) -> bool:
    return sum(e * m for e, m in poles.items()) <= _MODERATE


# A search through many small polytopes meets the same few denominators again and again.
@lru_cache(maxsize=256)
def _moderate_denominator(*poles: tuple[int, int]) -> Polynomial:
    """Poles of equal order share one power."""
    product = ONE
    for m in {m for _, m in poles}:
        coefficients = [1]
        factors = exponents_of({e: 1 for e, order in poles if order == m})
        for u, a in sorted(factors.items(), key=lambda factor: -factor[1]):
            for _ in range(a):
                coefficients = list(map(sub, coefficients + [0] * u, [0] * u + coefficients))
            for _ in range(-a):
                del coefficients[-u:]
                for i in range(u, len(coefficients)):
                    coefficients[i] += coefficients[i - u]
        product *= convert(INTEGER_RING(coefficients) ** m)
    return product


def times_denominator(series: Polynomial, poles: Poles, length: int) -> Polynomial:
    """Multiply a power series by the product of the Psi_e^m, modulo t^length."""
    if length > 0 and _is_moderate(poles):
        return series._mul_trunc_(_denominator(poles), length)
    return times_product(series, exponents_of(poles), length)


def expand_to(numerator: Polynomial, poles: Poles, target: Poles) -> Polynomial:
    """Return the numerator of the same function over ``target``, which has to allow that."""
    change = {e: target.get(e, 0) - poles.get(e, 0) for e in {*poles, *target}}
    return times_product(numerator, exponents_of(change))


def fraction(
    numerator: Polynomial, poles: Poles, variable: Variable, order: int = 0
) -> RationalFunction:
    """Return a function in lowest terms, over t^order too, in Sage's field, without a gcd."""
    ring = polynomial_ring(variable)
    below = shifted(_denominator(poles), order)
    # Sage wants it monic, and of all the Psi_e only 1 - t is not.
    if poles.get(1, 0) % 2:
        numerator, below = -numerator, -below
    field = ring.fraction_field()
    return field._element_class(
        field, convert(numerator, ring), convert(below, ring), coerce=False, reduce=False
    )


def folds(polynomial: Polynomial, orders: Iterable[int], m: int = 1) -> dict[int, Polynomial]:
    """Reduce modulo (1 - t^e)^m for each order, from a multiple's remainder if there is one."""
    folded: dict[int, Polynomial] = {}
    for e in sorted(orders, reverse=True):
        source = next((folded[u] for u in reversed(folded) if u % e == 0), polynomial)
        folded[e] = remainder(source, e, m)
    return folded


def cancel(numerator: Polynomial, poles: Poles) -> tuple[Polynomial, dict[int, int]]:
    """Return a nonzero numerator and its poles in lowest terms."""
    degree = int(numerator.degree())
    candidates = {e: m for e, m in poles.items() if e <= _ORDER_PER_DEGREE * degree}
    quotient = None
    if degree <= _MODERATE and _is_moderate(candidates):
        if not (common := _bound_common_factor(numerator, candidates)):
            return numerator, dict(poles)
        quotient, rest = numerator.quo_rem(_denominator(common))
    if quotient is None or rest:
        common = _common_factor(numerator, candidates)
        quotient = expand_to(numerator, common, {}) if common else numerator
    return quotient, {e: m - common.get(e, 0) for e, m in poles.items() if m != common.get(e)}


def _bound_common_factor(numerator: Polynomial, poles: Poles) -> dict[int, int]:
    """Return a multiple of the gcd, and nearly always the gcd: factors divide values too."""
    value = ZZ(numerator.numerator()(ZZ(_POINT)))
    bounds = {e: min(m, value.valuation(_at_point(e))) for e, m in poles.items()}
    return {e: int(m) for e, m in bounds.items() if m}


@lru_cache(maxsize=_MODERATE)
def _at_point(e: int) -> int:
    """Return the value of the e-th cyclotomic polynomial."""
    return (_POINT**e - 1) // prod([_at_point(d) for d in range(1, e // 2 + 1) if e % d == 0])


def _common_factor(numerator: Polynomial, poles: Poles) -> dict[int, int]:
    """Return the greatest common divisor of a nonzero numerator and a denominator, as poles."""
    common: dict[int, int] = {}
    derivative, orders = clear_denominator(numerator)[0], list(poles)
    while orders := _vanishing_orders(derivative, orders):
        for e in orders:
            common[e] = common.get(e, 0) + 1
        orders = [e for e in orders if common[e] < poles[e]]
        derivative = derivative._derivative()
    return common


def _vanishing_orders(polynomial: Polynomial, orders: list[int]) -> list[int]:
    """Return the orders e for which Psi_e divides the polynomial."""
    vanishing = []
    for e, folded in folds(polynomial, orders).items():
        # This product vanishes at exactly those e-th roots of unity that are not primitive.
        for p in prime_divisors(e):
            folded = remainder(folded - (folded << (e // p)), e)
        if not folded:
            vanishing.append(e)
    return vanishing


def cover(poles: Poles) -> dict[int, int]:
    """Return positive exponents of a small product that the denominator divides."""
    chosen: Counter[int] = Counter()
    spare = Counter({e: -m for e, m in poles.items()})

    def take(u: int, count: int) -> None:
        chosen[u] += count
        for e in divisors(u):
            spare[e] += count

    for e in sorted(poles, reverse=True):
        if spare[e] < 0:
            take(e, -spare[e])
    # Two factors become one, as 2 and 3 become 6, where no pole needs both and the degree
    # at most doubles.
    for u, v in combinations(sorted(chosen), 2):
        if lcm(u, v) <= 2 * (u + v):
            count = min(chosen[u], chosen[v], *(spare[e] for e in divisors(gcd(u, v))))
            take(u, -count)
            take(v, -count)
            take(lcm(u, v), count)
    return {u: a for u, a in sorted(chosen.items()) if a}


def factor(polynomial: Polynomial, largest_order: int = 0) -> dict[int, int] | None:
    """
    Return the poles of a polynomial with constant term 1, or ``None`` if it has other roots.

    ``largest_order`` is a guess that can save time.
    """
    degree = int(polynomial.degree())
    if polynomial.denominator() != 1 or polynomial.reverse() not in (polynomial, -polynomial):
        return None
    length = max(degree, min(largest_order, _ORDER_PER_DEGREE * degree)) + 1
    exponents: dict[int, int] = {}
    while True:
        # The lowest term of what is left of the power series shows the next exponent.
        rest = times_product(polynomial, {u: -a for u, a in exponents.items()}, length)
        while rest != ONE:
            u = int((rest - ONE).valuation())
            exponents[u] = -int(rest[u])
            if abs(exponents[u]) > degree:
                return None
            rest = times_product(rest, {u: -exponents[u]}, length)
        poles = poles_of(exponents)
        if all(m > 0 for m in poles.values()) and totient_sum(poles) == degree:
            return poles
        if length > _ORDER_PER_DEGREE * degree:
            return None
        length *= 2
