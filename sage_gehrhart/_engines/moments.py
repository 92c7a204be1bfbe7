"""
The moment engine: the paper's recursion as operators on the shifts of the weight.

doc/engines.rst has the mathematics; the kernels are ``tree_series.inc`` and ``tree_integral.inc``.
"""

from __future__ import annotations

from math import gcd

from .._base.budget import Budget
from .._base.caching import cached_property
from .._kernels import _native
from .._runtime.units import HERTZ
from .._weight.forms import choose_forms
from . import lifting
from .interface import Engine, Offer, Request
from .summands import Summand, decline_unless_worth_preparing, summands
from .tree import Costs, Integrand, TreeOffer, TreeSolver


class MomentSolver(TreeSolver):
    """Sums arrays over the set D of exponents."""

    def __init__(self, summand: Summand) -> None:
        super().__init__(summand)
        self.forms = choose_forms(self.weights, self.monoid.rays)
        self.integrand = Integrand(self.forms)
        self.size = min(self.forms.exponents.size, 1e200)

    @cached_property
    def _passes(self) -> float:
        return self.forms.passes(self.monoid.rays)

    @cached_property
    def _share_near_leaves(self) -> float:
        """Estimate how much of D the last few generators of a unimodular cone involve."""
        share = 1.0
        table = _native.products(self.forms.forms, self.monoid.rays)
        for values, top in zip(table, self.forms.exponents.partial_degrees, strict=True):
            absent = (values.count(0) / len(values)) ** 4
            share *= 1 - absent * top / (top + 1)
        return max(share, 0.25)

    def costs(self, length: int, offsets: float) -> Costs:
        forms = len(self.forms.forms)
        # Arrays beyond the second-level cache are slower.
        size = self.size * (1.0 if self.size < 8000 else 1.6)
        if not length:
            return Costs((200 + size * (10 + 4 * forms)) / HERTZ, 0.0)
        # Most divisions are near the leaves, where few degrees occur.
        degrees = self.monoid.degrees
        density = 1 / gcd(*degrees[len(degrees) // 8 :])
        if offsets < 2 and size > 100:
            density *= self._share_near_leaves
        node = length * density * (40 + size * (5 + 3 * self._passes))
        offset = 60 + (30 + 4 * self.monoid.rank) * forms + 14 * size
        return Costs(node / HERTZ, offset / HERTZ)

    def memory(self, length: int, threads: int, simplices: float) -> float:
        forms = len(self.forms.forms)
        # The kernel holds a series for each branching on the way to a leaf, the last ones small.
        depth = min(int(simplices).bit_length() // 2 + 1, self.monoid.rank)
        arrays = max(length, 1) * depth + 2 + len(self.weights)
        return self.size * (threads * (32 * arrays + 8 * forms) + 8 + 4 * forms)

    def integration_rule(self) -> tuple[list[int], int]:
        monoid = self.monoid
        return lifting.rule_by_degree(self.forms.exponents.degree, monoid.rank - 1, monoid.step)


def moment_solver(request: Request, summand: Summand) -> MomentSolver:
    """Return the solver for a summand, which is prepared once."""
    solver = request.notes.get((MomentSolver, summand))
    if not isinstance(solver, MomentSolver):
        solver = request.notes[MomentSolver, summand] = MomentSolver(summand)
    return solver


def _offer(request: Request, budget: Budget) -> Offer:
    monoid, parts = summands(request, budget)
    decline_unless_worth_preparing(request, budget)
    return TreeOffer(request, monoid, [moment_solver(request, part) for part in parts])


ENGINE = Engine("moments", _offer)
