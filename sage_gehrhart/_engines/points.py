"""
The point engine, for products of many linear factors on few simplicial cones: it evaluates the
weight at each lattice point of the degrees that are needed, and has no set D at all.
"""

from __future__ import annotations

from math import comb, exp, factorial, lgamma, log
from statistics import fmean

from .._base.budget import Budget
from .._base.vectors import Vector
from .._runtime.units import HERTZ
from .._weight.forms import Forms
from . import bounds
from .interface import Engine, Offer, Request, Unsuitable
from .moments import moment_solver
from .summands import POINT_SECONDS, Summand, summands
from .tree import Costs, Integrand, TreeOffer, TreeSolver

#: Below this degree of the weight, D is never large enough for points to pay.
LEAST_DEGREE = 8
#: The kernel multiplies factors exactly while their product stays below this.
_EXACT = 1 << 45
_REFUSAL = (
    f"the 'points' engine takes products of at least {LEAST_DEGREE} linear factors with values "
    "below 2^45; use algorithm='auto'"
)


class PointSolver(TreeSolver):
    """Sums one product of linear factors, up to a degree or, with length 0, for its integral."""

    def __init__(self, summand: Summand) -> None:
        super().__init__(summand)
        monoid, weight = self.monoid, self.weights[0]
        # The window may take all its coefficients from one side.
        length = self.length = summand.whole if monoid.strict else summand.length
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
            size = bounds.reach(monoid, forms[-1], top) + abs(constant) + 1
            self.fits &= max(size, top) < _EXACT
            if not packs or packs[-1][1] != power or size > room:
                packs.append((0, power))
                room = _EXACT
            packs[-1] = (packs[-1][0] + 1, power)
            room //= size
        product = Forms(tuple(forms), (), (weight.scalar,))
        self.integrand = Integrand(
            product, tuple(packs), tuple(constants), 1 if length else monoid.period
        )

    def costs(self, length: int, offsets: float) -> Costs:
        # Beyond this, the packs would overflow in the same way for every prime.
        assert length <= self.length
        rank, packs = self.monoid.rank, self.integrand.packs
        if length:
            steps = length / exp(fmean(map(log, self.monoid.degrees)))
            # Offsets of low degree add the term that makes this count grow from 1.
            logarithm = rank * log(steps + rank / 4) - lgamma(rank + 1)
        else:
            logarithm = log(comb(self.degree // 2 + rank, rank))
        products = sum(power.bit_count() for _, power in packs) + packs[-1][1].bit_length()
        point = 35 + 3 * len(self.integrand.constants) + 6 * products
        offset = 30 * rank * len(self.integrand.constants) + point * exp(min(logarithm, 400))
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


def _solver(summand: Summand) -> PointSolver | None:
    if len(summand.weights) > 1 or summand.weights[0].others or summand.degree < LEAST_DEGREE:
        return None
    solver = PointSolver(summand)
    return solver if solver.fits else None


def _offer(request: Request, budget: Budget) -> Offer:
    if request.weight.degree_bound < LEAST_DEGREE:
        raise Unsuitable(_REFUSAL)
    monoid, parts = summands(request, budget)
    found = list(map(_solver, parts))
    if not any(found):
        raise Unsuitable(_REFUSAL)
    # Summands of another kind go over the same tree.
    solvers = [s or moment_solver(request, part) for s, part in zip(found, parts, strict=True)]
    offer = TreeOffer(request, monoid, list(solvers))
    request.notes[POINT_SECONDS] = offer.seconds
    return offer


# Programs that force 'moments' count on this engine's speed as well.
ENGINE = Engine("points", _offer, also=("auto", "moments"))
