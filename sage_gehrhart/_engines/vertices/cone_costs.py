"""What vertex cones cost to sum, and which roots of unity are worth having."""

from __future__ import annotations

from collections import Counter
from math import lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._kernels import _native
from ..._runtime.units import HERTZ
from ..lifting import PRIME_BITS

Floats = NDArray[np.float64]

#: Characters of k cost the square of their number to turn into residues.
_MOST_WAVES_BY_CHARACTER = 1500


class Shape(NamedTuple):
    """The sizes that all cones of a fan share."""

    dimension: int
    #: The number of edges with multiplicity.
    order: int
    #: The degree of the part of the weight that is no binomial.
    degree: int
    weights: int
    #: The number of vectors of primes.
    vectors: int


def roots_order(
    periods: list[int], exponents: NDArray[np.int64], sizes: Floats, rank: int, primes: int
) -> int:
    """
    Return the order of the root of unity that each prime must have.

    Enough primes have to be 1 modulo it, so it serves the commonest periods and groups only.
    Barvinok's decomposition removes the need for the others.
    """
    limit = (1 << PRIME_BITS) // (2000 * (primes + 8))
    threshold = _native.barvinok_threshold(rank)
    wanted = [d for d, _ in Counter(periods).most_common() if d <= _MOST_WAVES_BY_CHARACTER]
    small = sizes < threshold
    values, counts = np.unique(exponents[small], return_counts=True)
    wanted += values[np.argsort(-counts, kind="stable")].tolist()
    order = 1
    for number in wanted:
        if lcm(order, number) <= limit:
            order = lcm(order, number)
    if not small.all() or (order % values).any():
        for number in range(2, min(threshold, 64)):
            if lcm(order, number) <= limit:
                order = lcm(order, number)
    return order


def by_character(period: int, order: int) -> bool:
    """Whether a function of k with this period is held by characters, or else by residues."""
    return period <= _MOST_WAVES_BY_CHARACTER and order % period == 0


def integral_seconds(shape: Shape, forms: Floats) -> Floats:
    """Estimate the time for cones with these numbers of forms."""
    d = shape.dimension
    each = 300 + 40 * d + 25 * shape.degree + 3 * shape.order
    return (15 * d * d + shape.vectors * (300 + 40 * d + 3 * d * d + forms * each)) / HERTZ


def series_seconds(
    shape: Shape, forms: Floats, sizes: Floats, residues: Floats, floor: Floats
) -> Floats:
    """
    Estimate the time for cones with these numbers of forms, determinants and residues.

    ``floor`` is the number of characters of k', below which no determinant can be brought.
    """
    d = max(shape.dimension, 1)
    threshold = np.maximum(_native.barvinok_threshold(d + 1), floor)
    cones = np.ones_like(sizes)
    for _ in range(400):
        large = sizes > threshold
        if not large.any():
            break
        index = np.maximum(sizes / floor, 1.0)
        # Near the end most coefficients of the short form vanish.
        children = np.minimum(d, 1 + np.log2(index) * 0.8)
        cones = np.minimum(np.where(large, cones * children, cones), 1e100)
        sizes = np.where(large, floor * np.maximum(0.4 * index ** (1 - 1 / d), 1.0), sizes)

    terms = shape.order + shape.degree + 1
    # A character is trivial on about a third of the edges, and only those give poles.
    length = shape.order / (2 if shape.order > 2 * d else 4) + shape.degree + 1
    character = 150 + 35 * d + length * (90 + 5 * d + 1.6 * length)
    wave = terms * (60 + 1.2 * terms + shape.weights * (20 + 3 * shape.degree))
    first = 1500 + 100 * d + terms * (90 + 10 * d + 0.5 * terms)
    residue = 20 * d + sizes * (20 + 2 * d + 8 * length) + np.minimum(floor, sizes) * wave
    each = first + (sizes - 1) / 2 * character + residues * residue
    geometry = 30 * d * d + 10 * d * sizes + (cones > 1) * 1500 * d**2.5
    return (
        cones
        * (geometry + shape.vectors * (500 + 3 * d * d + 10 * d * sizes + forms * each))
        / HERTZ
    )
