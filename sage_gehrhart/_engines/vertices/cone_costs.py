"""What vertex cones cost to sum, and which roots of unity are worth having."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from math import lcm
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._kernels import _native
from ..._runtime.units import HERTZ
from ..lifting import PRIME_BITS

Floats = NDArray[np.float64]
N = TypeVar("N", float, Floats)

#: Characters of k cost the square of their number to turn into residues.
_MOST_WAVES_BY_CHARACTER = 1500
#: Roots of unity of about so many small orders exist, even where larger ones are missing.
USUAL_ORDERS = 16
#: From this number of cones on, one descent through a decomposition costs little beside them all,
_FEWEST_FOR_DESCENT = 64
#: and up to this number it can count them.
_MOST_FOR_DESCENT = 1e15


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
    small = exponents[sizes < threshold].tolist()
    groups = [exponent for exponent, _ in Counter(sorted(small)).most_common()]
    wanted += groups
    order = 1
    for number in wanted:
        if lcm(order, number) <= limit:
            order = lcm(order, number)
    if len(small) < len(sizes) or any(order % exponent for exponent in groups):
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


class Leaves(NamedTuple):
    """The cones that each simplex is decomposed into: their number and their determinant."""

    cones: Floats
    sizes: Floats
    #: The cycles that the decomposition takes for each cone.
    cycles: Floats

    def corrected(self, descend: Callable[[NDArray[np.intp]], tuple[Floats, Floats]]) -> Leaves:
        """Replace the formula for deep decompositions, which knows nothing of their structure."""
        deep = np.flatnonzero(
            (self.cones >= _FEWEST_FOR_DESCENT) & (self.cones < _MOST_FOR_DESCENT)
        )
        if len(deep):
            self.cones[deep], self.sizes[deep] = descend(deep)
            # Most of the cones are then the children of a small one.
            self.cycles[deep] /= 5
        return self


def leaves(
    shape: Shape, sizes: Floats, threshold: int | NDArray[np.int64], floor: Floats
) -> Leaves:
    """
    Estimate the decomposition of random cones with these determinants.

    ``floor`` is the number of characters of k', below which no determinant can be brought.
    """
    d = max(shape.dimension, 1)
    limit = np.maximum(threshold, floor)
    cones = np.ones_like(sizes)
    for _ in range(400):
        large = sizes > limit
        if not large.any():
            break
        index = np.maximum(sizes / floor, 1.0)
        # Near the end most coefficients of the short vector vanish.
        children = np.minimum(d, 1 + np.log2(index) * 0.8)
        cones = np.minimum(np.where(large, cones * children, cones), 1e100)
        sizes = np.where(large, floor * np.maximum(0.4 * index ** (1 - 1 / d), 1.0), sizes)
    return Leaves(cones, sizes.copy(), (cones > 1) * 1500 * d**2.5)


def normal_seconds(
    shape: Shape, forms: Floats, found: Leaves, residues: Floats, floor: Floats
) -> Floats:
    """Estimate the time for cones with these numbers of forms, residues and characters of k'."""
    d = max(shape.dimension, 1)
    cones, sizes, cycles = found
    terms = shape.order + shape.degree + 1
    # A character is trivial on about a third of the edges, and only those give poles.
    length = shape.order / (2 if shape.order > 2 * d else 4) + shape.degree + 1
    character = 150 + 35 * d + length * (90 + 5 * d + 1.6 * length)
    wave = terms * (60 + 1.2 * terms + shape.weights * (20 + 3 * shape.degree))
    first = 1500 + 100 * d + terms * (90 + 10 * d + 0.5 * terms)
    residue = 20 * d + sizes * (20 + 2 * d + 8 * length) + np.minimum(floor, sizes) * wave
    each = first + (sizes - 1) / 2 * character + residues * residue
    geometry = 30 * d * d + 10 * d * sizes + cycles
    return (
        cones
        * (geometry + shape.vectors * (500 + 3 * d * d + 10 * d * sizes + forms * each))
        / HERTZ
    )


def _tangent_cycles(shape: Shape, forms: N, residues: N) -> tuple[N, N]:
    """Return the cycles for a tangent cone, and for each of its points."""
    d, terms = shape.dimension, shape.order + shape.degree + 1
    wave = 200 + 40 * d + terms * (60 + 1.2 * terms + shape.weights * (20 + 3 * shape.degree))
    first = 2500 + 150 * d + terms * (90 + 10 * d + 0.5 * terms)
    cone = (
        2000 + 150 * d * d + shape.vectors * (500 + 30 * d * d + forms * (first + residues * wave))
    )
    return cone, shape.vectors * forms * residues * (d + 8 * terms)


def tangent_limit(shape: Shape, forms: float, residues: float) -> int:
    """Return the determinant up to which summing points beats a further decomposition."""
    cone, point = _tangent_cycles(shape, forms, residues)
    d = shape.dimension
    return int(min(1.3 * d * (cone + 300 * d**2.5) / point + 2, _native.MOST_TANGENT_LIMIT))


def tangent_seconds(shape: Shape, forms: Floats, found: Leaves, residues: Floats) -> Floats:
    """Estimate the time for tangent cones with these numbers of forms and residues."""
    cone, point = _tangent_cycles(shape, forms, residues)
    return found.cones * (found.cycles + cone + found.sizes * point) / HERTZ
