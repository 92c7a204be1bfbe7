"""
Quasipolynomials as plain data: one part for each order of root of unity.

A function of period e is a *table*: the polynomial whose coefficient of t^r is its value at the
residue r. The part of order e is a tuple of tables, those of the coefficients of k^0, k^1, ...
Each is a combination of the k-th powers of the primitive e-th roots of unity alone, and the last
is not zero. A quasipolynomial is a sum of parts in exactly one way.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from math import comb, lcm

from sage.rings.rational_field import QQ

from .._base.primes import divisors, prime_divisors
from .._base.types import SageInteger, SageRational
from .._runtime.memory import require_memory
from .cyclotomic import folds
from .polynomials import (
    ZERO,
    Polynomial,
    clear_denominator,
    convert,
    from_integers,
    from_rationals,
    remainder,
    typical_bits,
)

Part = tuple[Polynomial, ...]
Parts = dict[int, Part]


def collect(terms: Iterable[tuple[int, Sequence[Polynomial]]]) -> Parts:
    """Add up parts, given with their orders."""
    sums: dict[int, list[Polynomial]] = {}
    for e, part in terms:
        sums[e] = [a + b for a, b in zip_longest(sums.get(e, ()), part, fillvalue=ZERO)]
    for tables in sums.values():
        while tables and not tables[-1]:
            tables.pop()
    return {e: tuple(sums[e]) for e in sorted(sums) if sums[e]}


def primitive(table: Polynomial, e: int) -> Polynomial:
    """Return the share of the primitive e-th roots of unity in a table of period e."""
    result, scale = clear_denominator(table)
    for p in prime_divisors(e):
        # Take away the mean over the shifts by e/p.
        result = p * result - repeat(remainder(result, e // p), e // p, e)
        scale /= p
    return result * scale


def split(tables: Sequence[Polynomial], period: int) -> Parts:
    """Return the parts of the quasipolynomial whose coefficients have these tables."""
    folded = [folds(table, divisors(period)) for table in tables]
    return collect(
        (e, [primitive(f[e], e) * (QQ(e) / period) for f in folded]) for e in divisors(period)
    )


def period(parts: Parts) -> int:
    """Return the least period."""
    return lcm(*parts)


def length(parts: Parts) -> int:
    """Return the degree plus one."""
    return max(map(len, parts.values()), default=0)


def bits(parts: Parts) -> int:
    """Estimate the size of the numerator of a coefficient."""
    sizes = [typical_bits(table) for part in parts.values() for table in part]
    return sum(sizes) // max(len(sizes), 1)


def coefficients_at(parts: Parts, k: int) -> list[SageRational]:
    """Return the coefficients of the constituent that holds at ``k``."""
    coefficients = [QQ.zero()] * length(parts)
    for e, part in parts.items():
        for i, table in enumerate(part):
            coefficients[i] += table[k % e]
    return coefficients


def constituent(parts: Parts, k: int) -> Polynomial:
    """Return the constituent that holds at ``k``."""
    return from_rationals(coefficients_at(parts, k))


def value(parts: Parts, k: SageInteger) -> SageRational:
    """Return the value at the Sage integer ``k``."""
    require_memory(
        length(parts) * int(k.nbits()), "this value of the quasipolynomial", "try a smaller k"
    )
    return QQ(constituent(parts, int(k))(k))


def translate(parts: Parts, a: int) -> Parts:
    """Return the function q(k + a)."""
    moved = {}
    for e, part in parts.items():
        tables = [remainder(table << (-a % e), e) for table in part]
        moved[e] = tuple(
            sum((tables[i] * (comb(i, j) * a ** (i - j)) for i in range(j, len(part))), ZERO)
            for j in range(len(part))
        )
    return moved


def multiply(left: Parts, right: Parts) -> Parts:
    """Return the product."""
    entries = sum(lcm(e, f) for e in left for f in right) * (length(left) + length(right))
    require_memory(
        entries * (150 + (bits(left) + bits(right)) // 4),
        "the product of these quasipolynomials",
        "multiply their values or single constituents instead",
    )
    return collect(
        term
        for e, a in left.items()
        for f, b in right.items()
        for term in _multiply_parts(e, a, f, b).items()
    )


def _multiply_parts(e: int, a: Part, f: int, b: Part) -> Parts:
    if e > f:
        return _multiply_parts(f, b, e, a)
    n = lcm(e, f)
    tables = [ZERO] * (len(a) + len(b) - 1)
    if e == 1 and len(a) <= f:
        # A polynomial factor keeps the order, and needs no work by residue.
        for i, x in enumerate(a):
            for j, y in enumerate(b if x else ()):
                tables[i + j] += x[0] * y
        return {f: tuple(tables)}
    (rows_a, divisor_a), (rows_b, divisor_b) = _rows(a, e), _rows(b, f)
    products = [rows_a[r % e] * rows_b[r % f] for r in range(n)]
    divisor = divisor_a * divisor_b
    return split([from_integers([p[i] for p in products], divisor) for i in range(len(tables))], n)


def _rows(part: Part, e: int) -> tuple[list[Polynomial], int]:
    """Return the constituents of a part, times a common denominator, and that denominator."""
    divisor = lcm(*(int(table.denominator()) for table in part))
    tables = [(table * divisor).numerator() for table in part]
    ring = tables[0].parent()
    return [ring([table[r] for table in tables]) for r in range(e)], divisor


def constituents(parts: Parts) -> list[Polynomial]:
    """Return the constituents by residue."""
    n, current = 1, [ZERO]
    for e, part in parts.items():
        rows, divisor = _rows(part, e)
        scale = ~QQ(divisor)
        rows = [convert(row) * scale for row in rows]
        current = [current[r % n] + rows[r % e] for r in range(lcm(n, e))]
        n = len(current)
    return current


def repeat(table: Polynomial, e: int, n: int) -> Polynomial:
    """Return the first n values of a table of period e."""
    while e < n:
        table += table.truncate(n - e) << e
        e *= 2
    return table.truncate(n)
