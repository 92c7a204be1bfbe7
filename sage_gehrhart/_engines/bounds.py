"""
Proven bounds on poles, sums and integrals, in integer arithmetic.

They fix the number of coefficients and primes before anything is computed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from math import comb, factorial, gcd, prod
from typing import NamedTuple

import numpy as np

from .._base.primes import divisors
from .._base.types import Integers
from .._base.vectors import Vector, dot
from .._geometry.monoid import GradedMonoid
from .._geometry.triangulation import Triangulation
from .._results.cyclotomic import totient_sum
from .._weight.restriction import Restriction
from .._weight.weight import factor_degree

#: Fractions are rounded up to multiples of the reciprocal of this.
_FINE = 1 << 20
#: From this degree on, a sharper bound saves more primes than it costs.
_HIGH_DEGREE = 40


def poles(
    monoid: GradedMonoid, degree: int, triangulation: Triangulation | None = None
) -> dict[int, int]:
    """
    Bound the order of the pole at the primitive e-th roots of unity, for each e.

    A simplicial cone contributes the weight's degree plus its generators whose degree e divides.
    """
    counts: Counter[int] = Counter()
    for d, rays in Counter(monoid.degrees).items():
        for e in divisors(d):
            counts[e] += rays
    if triangulation is not None and len(counts) > 1 and len(triangulation.simplices) > 1:
        degrees = np.array([dot(monoid.grading, g) for g in triangulation.generators])
        for e, count in counts.items():
            if 1 < count < len(monoid.rays):
                counts[e] = int((degrees % e == 0)[triangulation.simplices].sum(axis=1).max())
    return {e: degree + min(count, monoid.rank) for e, count in sorted(counts.items())}


def _exact(size: int) -> type:
    """Return a type of array that holds integers up to this size."""
    return np.int64 if size < 1 << 62 else object


def _reaches(monoid: GradedMonoid, forms: Sequence[Vector], k: int) -> Integers:
    """Return the size of each form at each vertex of kP, rounded up."""
    largest = max([sum(map(abs, form)) for form in forms]) * monoid.largest_entry * max(k, 1)
    kind = _exact(max(largest, monoid.degrees[-1], k))
    values: Integers = np.array(forms, kind) @ monoid.ray_columns.astype(kind, copy=False)
    return -(-k * abs(values) // np.array(monoid.degrees, kind))


def reach(monoid: GradedMonoid, form: Vector, k: int) -> int:
    """Return the greatest size of a form on kP, rounded up."""
    return int(_reaches(monoid, [form], k).max())


def points(monoid: GradedMonoid, k: int) -> int:
    """Bound both the number of lattice points of kP and its volume, by a box and by a simplex."""
    kind = _exact(max(2 * monoid.largest_entry * max(k, 1), monoid.degrees[-1]))
    floors: Integers = (
        k * monoid.ray_columns.astype(kind, copy=False) // np.array(monoid.degrees, kind)
    )
    widths = (floors.max(axis=1) - floors.min(axis=1) + 2).tolist()
    # The degree and the other coordinates determine one that the grading involves.
    box = prod(widths) // max(w for w, c in zip(widths, monoid.grading, strict=True) if c)
    dimension = monoid.rank - 1
    if dimension <= 3:
        return box
    return min(box, comb(reach(monoid, monoid.simplex_form, k) + dimension, dimension))


def magnitude(monoid: GradedMonoid, weight: Restriction, k: int, unit: int = 1) -> int:
    """Bound unit^degree times the factors of the weight at x / unit, for x in kP or -kP."""
    bound = 1
    for factor, power in weight.others:
        sizes = _reaches(monoid, weight.variables, k).max(axis=1).tolist()
        degree = factor_degree(factor)
        terms = [abs(c) * prod(map(pow, sizes, m)) * unit ** (degree - sum(m)) for m, c in factor]
        bound *= sum(terms) ** power
    if not weight.linear:
        return 2 * bound
    lines, multiples, constants, powers = zip(*weight.linear, strict=True)
    places = {line: i for i, line in enumerate(dict.fromkeys(lines))}
    reaches = _reaches(monoid, list(places), k)
    slopes, offsets = list(map(abs, multiples)), [abs(c) * unit + 1 for c in constants]
    kind = _exact((max(slopes) * (int(reaches.max()) + 1) + max(offsets)) * _FINE * sum(powers))
    table: Integers = reaches.astype(kind)[[places[line] for line in lines]]
    table = table * np.array(slopes, kind)[:, None] + np.array(offsets, kind)[:, None]
    return bound * _product_bound(table, powers)


def _product_bound(table: Integers, powers: Sequence[int]) -> int:
    """
    Bound a product of powers of convex functions, from their values at the vertices.

    They do not all peak at one vertex. For any positive scales, the inequality of the means bounds
    their product by a convex function, which does.
    """
    tops, total = table.max(axis=1), sum(powers)
    scales = tops.tolist()
    if len(table) > 1 and total >= _HIGH_DEGREE:
        # The best scales are the values at the product's maximum. Rounding cannot hurt the proof.
        ratios, weights = (table / tops[:, None]).astype(float), np.array(powers)
        mixture = np.full(ratios.shape[1], 1 / ratios.shape[1])
        for _ in range(30):
            mixture *= (weights / (ratios @ mixture + 1e-6)) @ ratios / total
        shares = (ratios @ mixture * 1024).astype(int).tolist()
        scales = [top * (share + 1) // 1024 + 1 for top, share in zip(scales, shares, strict=True)]
    fine = table * _FINE // np.array(scales, table.dtype)[:, None] + 1
    mean = int((np.array(powers, table.dtype) @ fine).max())
    return prod(map(pow, scales, powers)) * mean**total // (total * _FINE) ** total + 1


def sums(monoid: GradedMonoid, weights: Sequence[Restriction], k: int) -> int:
    """Bound the sums over degrees up to k of the weights' factors over their fixed divisors."""
    return points(monoid, k) * max(magnitude(monoid, w, k) // w.fixed_divisor + 1 for w in weights)


class Window(NamedTuple):
    """How many coefficients around t = 0 and t = infinity fix a series, and a bound on them."""

    low: int
    high: int
    bound: int


def window(monoid: GradedMonoid, bound: Callable[[int], int], orders: dict[int, int]) -> Window:
    """
    Choose the coefficients to compute, for a series with these poles and degree at most 0.
    ``bound`` bounds the sums up to a given degree.

    Those at infinity are, by reciprocity, sums of f(-x) over open faces, so taking half from each
    end halves the degrees. Inclusion-exclusion counts a point at most once for each set of
    strict forms, and once in all if those are just the facets.
    """
    length = totient_sum(orders) + 1
    repeats = 0 if set(monoid.strict) == set(monoid.facets) else len(monoid.strict)
    if repeats > orders[1]:
        return Window(length, 0, bound(length - 1))
    low = (length + 1) // 2
    return Window(low, length - low, bound(low - 1) << repeats)


def integral(monoid: GradedMonoid, weight: Restriction) -> tuple[int, int]:
    """
    Return a multiple of the denominator of the factors' integral, and a bound on that numerator.

    By the paper's formula a simplex gives an integer over (degree + dimension)!, the product of
    its generators' degrees, and one more of these for each degree of the weight.
    """
    degree, dimension, period = weight.degree, monoid.rank - 1, monoid.period
    degrees = prod(d ** min(count, monoid.rank) for d, count in Counter(monoid.degrees).items())
    scale = factorial(degree + dimension) * gcd(degrees, period**monoid.rank) * period**degree
    size = points(monoid, _FINE) * magnitude(monoid, weight, _FINE, _FINE * monoid.step)
    total = degree + dimension
    return scale * monoid.step**total, scale * size // _FINE**total + 1
