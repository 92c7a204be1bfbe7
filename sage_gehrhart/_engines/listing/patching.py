"""
Single values from Normaliz's project-and-lift, whose patching is unmatched on many equations in
nonnegative variables. Its time cannot be foretold, so it is tried under the planner's budget.
"""

from __future__ import annotations

from fractions import Fraction
from math import inf

from ..._base.budget import Budget, OverBudget
from ..._base.vectors import Rows, direction
from ..._geometry.normaliz import Query
from ..._input.description import Description
from ..._runtime.runner import Runner
from ..._weight.weight import Weight
from ..interface import Engine, Offer, Request, Unsuitable
from ..summands import rough
from .search import require_values

#: Normaliz's process takes about this long to start.
_START_SECONDS = 0.04
_FEWEST_EQUATIONS = 2


def _query(description: Description, k: int, listed: bool) -> Query:
    d = description

    def affine(rows: Rows, least: int = 0) -> Rows:
        if d.polytope:
            return tuple([(*row[:-1], row[-1] * k - least) for row in rows])
        return tuple([(*row, -least) for row in rows])

    degree = () if d.polytope else (direction((*d.grading, -k)),)
    inputs = {
        "inhom_inequalities": affine(d.inequalities) + affine(d.strict, 1),
        "inhom_equations": affine(d.equations) + degree,
    }
    return Query(inputs, ["LatticePoints" if listed else "NumberLatticePoints"])


class _Offer(Offer):
    """The points are found; only the weight is left."""

    def __init__(self, weight: Weight, k: int, found: int | list[list[int]]) -> None:
        self._weight, self._k, self._found = weight, k, found
        terms = sum(len(f) for product in weight.products for f, _ in product.factors)
        self._count = found if isinstance(found, int) else len(found)
        self.seconds = 1e-7 * terms * (20 + weight.variables) * self._count

    @property
    def details(self) -> str:
        return f"lattice points {rough(self._count)}, found by Normaliz"

    def values(self, runner: Runner) -> list[Fraction]:
        if isinstance(self._found, int):
            return [self._found * self._weight((0,) * self._weight.variables)]
        # Each point ends with a 1, whose place the degree takes.
        return [sum((self._weight((*x[:-1], self._k)) for x in self._found), Fraction(0))]


def _offer(request: Request, budget: Budget) -> Offer:
    require_values(request)
    d, degrees = request.region.description, request.goal.degrees
    suits = d.generators is None and d.lattice is None and len(d.equations) >= _FEWEST_EQUATIONS
    if not suits or len(degrees) > 1 or request.region.outline().rank < 2:
        raise Unsuitable("Normaliz lists points best for one degree of a system of equations")
    if budget.seconds < _START_SECONDS:
        raise OverBudget
    if Query not in request.notes:
        request.notes[Query] = _query(d, degrees[0], request.weight.degree_bound > 0)
    # What it has spent is not lost, so it gets more than a mere estimate would.
    seconds = budget.seconds * (4 if budget.rival == inf else 3)
    return _Offer(request.weight, degrees[0], request.notes[Query].result(seconds)[0])


ENGINE = Engine("listing", _offer, has_units=False)
