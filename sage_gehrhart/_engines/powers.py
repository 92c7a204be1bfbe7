"""
The moment engine's short cut for integrals of powers of linear forms, in exact integers.

The mean of l^m on a simplex of dimension d is the divided difference of z^(m + d) at the values of
l on the vertices, over binomial(m + d, d). That takes a few long numbers, where primes take m each.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import comb, factorial, prod

from sage.rings.integer import Integer

from .._base.budget import Budget
from .._base.types import SageInteger
from .._base.vectors import dot
from .._geometry.monoid import GradedMonoid
from .._geometry.triangulation import estimate_triangulation, triangulate
from .._kernels import _native
from .._runtime.runner import Runner
from .._weight.restriction import restrict
from .._weight.weight import factor_degree
from .interface import INTEGRAL, Engine, Offer, Request, Unsuitable
from .summands import monoid_for, rough

#: Below this degree, one vector of primes does it all.
_LEAST_DEGREE = 40
#: The time for one difference, and for one bit of it.
_STEP_SECONDS, _BIT_SECONDS = 4e-7, 8e-11
#: Longer work is left to a job, which has threads and a progress bar.
_LONGEST_SECONDS = 2.0
_REFUSAL = "divided differences serve only short integrals of high powers of linear forms"


def _sum_of_differences(volumes: Counter[tuple[int, ...]], exponent: int) -> int:
    """Add up multiples of the divided differences of z^exponent at sorted nodes."""

    @cache
    def at_equal_nodes(node: int, order: int) -> SageInteger:
        return Integer(node) ** (exponent - order) * comb(exponent, order)

    total = Integer(0)
    for given, volume in volumes.items():
        nodes = list(map(Integer, given))
        row = [at_equal_nodes(node, 0) for node in given]
        for order in range(1, len(nodes)):
            row = [
                (high - low) // (b - a) if a != b else at_equal_nodes(a, order)
                for low, high, a, b in zip(row, row[1:], nodes, nodes[order:], strict=False)
            ]
        total += row[0] * volume
    return int(total)


class _Offer(Offer):
    def __init__(self, request: Request, monoid: GradedMonoid) -> None:
        self._monoid = monoid
        #: This multiple of each vertex is a lattice point.
        self._scale = monoid.period * monoid.step
        #: Each summand's scalar, its form on those points, and its power.
        self._powers: list[tuple[Fraction, Sequence[int], int]] = []
        for product in request.weight.products:
            part = restrict(product, monoid.variables)
            line, multiple, constant, power = part.linear[0] if part.linear else ((), 0, 0, 0)
            values = [
                multiple * dot(line, ray) * (monoid.period // degree) + constant * self._scale
                for ray, degree in zip(monoid.rays, monoid.degrees, strict=True)
            ]
            self._powers.append((part.scalar, values, power))
        self._estimate(estimate_triangulation(monoid, 100 if request.thorough else 6)[0])

    def _estimate(self, simplices: float) -> None:
        self._simplices, rank, self.seconds = simplices, self._monoid.rank, 0.0
        for _, values, power in self._powers:
            bits = (power + rank) * max(map(abs, values)).bit_length()
            steps = simplices * rank * (rank + 9) / 2 + 100 * len(values)
            self.seconds += steps * (_STEP_SECONDS + bits * _BIT_SECONDS)
        if self.seconds > _LONGEST_SECONDS:
            raise Unsuitable(_REFUSAL)

    @property
    def details(self) -> str:
        return f"simplicial cones {rough(self._simplices)}, powers {len(self._powers)}"

    def refine(self) -> None:
        self._triangulation = triangulate(self._monoid, self._simplices)
        self._estimate(len(self._triangulation.simplices))

    def integral(self, runner: Runner) -> Fraction:
        monoid, dimension = self._monoid, self._monoid.rank - 1
        generators, simplices = self._triangulation
        assert generators == monoid.rays
        corners = simplices.tolist()
        stretches = [monoid.period // degree for degree in monoid.degrees]
        sizes = _native.exact_determinants(generators, simplices)
        sizes = [d * prod([stretches[i] for i in c]) for d, c in zip(sizes, corners, strict=True)]
        total = Integer(0)
        for scalar, values, power in self._powers:
            volumes: Counter[tuple[int, ...]] = Counter()
            for simplex, size in zip(corners, sizes, strict=True):
                volumes[tuple(sorted([values[i] for i in simplex]))] += size
            above = _sum_of_differences(volumes, power + dimension) * scalar.numerator
            below = comb(power + dimension, power) * self._scale**power * scalar.denominator
            total += Integer(above) / Integer(below)
        total /= factorial(dimension) * monoid.period * self._scale**dimension
        return Fraction(int(total.numerator()), int(total.denominator()))


def _offer(request: Request, budget: Budget) -> Offer:
    weight = request.weight
    if (
        request.goal != INTEGRAL
        or request.monomials
        or weight.degree_bound < _LEAST_DEGREE
        or any(sum([factor_degree(f) for f, _ in p.factors]) > 1 for p in weight.products)
        or not Runner.current().plain
    ):
        raise Unsuitable(_REFUSAL)
    return _Offer(request, monoid_for(request, budget))


ENGINE = Engine("moments", _offer, has_units=False)
