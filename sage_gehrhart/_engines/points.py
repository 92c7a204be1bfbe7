"""
The moment engine's other way, for products of many linear factors on few cones: it evaluates the
weight at each lattice point of the degrees that are needed, and has no set D at all.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import comb, exp, factorial, lgamma, log
from statistics import fmean

from .._base.vectors import Vector
from .._geometry.monoid import GradedMonoid
from .._runtime.units import HERTZ
from .._weight.forms import Forms
from .._weight.restriction import Restriction
from . import bounds
from .tree import Costs, Summand, TreeEngine

#: Below this degree of the weight, D is never large enough for points to pay.
LEAST_DEGREE = 8
#: The kernel multiplies factors exactly while their product stays below this.
_EXACT = 1 << 45


class PointEngine(TreeEngine):
    """Sums one product of linear factors, up to a degree or, for ``length`` 0, for its integral."""

    def __init__(self, monoid: GradedMonoid, weights: Sequence[Restriction], length: int) -> None:
        super().__init__(monoid, weights)
        weight, self.length = weights[0], length
        if length:
            top = max(length, monoid.degrees[-1])
        else:
            top = monoid.period * (self.degree + monoid.rank)
        forms: list[Vector] = []
        packs: list[tuple[int, int]] = []
        constants, room = [], 0
        #: Whether the factors are small enough for the kernel.
        self.fits = True
        for line, multiple, constant, power in sorted(weight.linear, key=lambda f: f.power):
            # On the cone over the polytope, a constant is a multiple of the degree.
            slope, constant = (0, constant) if length else (constant, 0)
            degree = monoid.variables[-1]
            forms.append(
                tuple([multiple * a + slope * b for a, b in zip(line, degree, strict=True)])
            )
            constants.append(constant)
            size = max(bounds.reach(monoid, forms[-1], top)) + abs(constant) + 1
            self.fits &= max(size, top) < _EXACT
            if not packs or packs[-1][1] != power or size > room:
                packs.append((0, power))
                room = _EXACT
            packs[-1] = (packs[-1][0] + 1, power)
            room //= size
        product = Forms(tuple(forms), (), (weight.scalar,))
        self.summand = Summand(
            product, tuple(packs), tuple(constants), 1 if length else monoid.period
        )

    @staticmethod
    def suits(weights: Sequence[Restriction]) -> bool:
        """Whether the weights are of the kind that this engine takes."""
        return len(weights) == 1 and not weights[0].others and weights[0].degree >= LEAST_DEGREE

    def costs(self, length: int, offsets: float) -> Costs:
        # Beyond this, the packs would overflow in the same way for every prime.
        assert length <= self.length
        rank, packs = self.monoid.rank, self.summand.packs
        if length:
            steps = length / exp(fmean(map(log, self.monoid.degrees)))
            # Offsets of low degree add the term that makes this count grow from 1.
            logarithm = rank * log(steps + rank / 4) - lgamma(rank + 1)
        else:
            logarithm = log(comb(self.degree // 2 + rank, rank))
        products = sum(power.bit_count() for _, power in packs) + packs[-1][1].bit_length()
        point = 35 + 3 * len(self.summand.constants) + 6 * products
        offset = 30 * rank * len(self.summand.constants) + point * exp(min(logarithm, 400))
        return Costs(0.0, offset / HERTZ, divisible=True)

    def memory(self, length: int, threads: int, simplices: float) -> float:
        return 100.0 * length * threads

    def integration_rule(self) -> tuple[list[int], int]:
        """The rule of Grundmann and Möller of degree 2s + 1, which is exact up to that degree."""
        monoid, degree = self.monoid, self.degree
        s, rank = degree // 2, monoid.rank
        rule = [
            (-1) ** (s - j) * comb(2 * s + rank, s - j) * (2 * j + rank) ** (2 * s + 1 - degree)
            for j in range(s + 1)
        ]
        stretch = (monoid.period * monoid.step) ** degree * monoid.step ** (rank - 1)
        return rule, 4**s * factorial(2 * s + rank) * stretch
