"""
A polytope by way of a simpler one, Q, that a linear substitution leads to.

Either short equations give some coordinates by others, or the polytope is cQ + v for a number c
and a lattice point v. More engines can take the rows of Q.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import compress
from math import gcd, lcm, prod
from typing import NamedTuple

from .._base.budget import Budget, OverBudget
from .._base.vectors import Rows, Vector, dot, identity, primitive, unit
from .._engines.interface import INTEGRAL, SERIES, Goal, Offer, Request, Unsuitable
from .._geometry.system import System
from .._input.description import Description
from .._kernels import _native
from .._results.series import Series
from .._runtime.runner import Runner
from .._weight.terms import Terms, affine, substitute
from .._weight.weight import Factor, Weight
from .planner import PartPlanner, Planner

#: All engines are asked for Q, and each gets this share of the budget. That is too much work
#: before they have had their first rounds with the polytope itself.
_SHARE, _LEAST_BUDGET = 0.25, 0.04
#: The time to set up Q, and for each coefficient of its series that the series of cQ depends on.
_FIXED_SECONDS, _SECONDS_PER_COEFFICIENT = 0.01, 2e-5
#: Several values are picked from all those between them only if these are so few.
_MOST_DEGREES = 10**4
#: A factor of the weight is rewritten only if that makes at most about so many terms.
_MOST_TERMS = 10**5


class Substitution(NamedTuple):
    """Each coordinate and the degree as a form in those of Q, and the number c."""

    forms: Sequence[Sequence[Fraction | int]]
    factor: Fraction = Fraction(1)


def _elimination(d: Description) -> Substitution | None:
    """Solve the equations x = bk and x = y + bk or -y + bk, which keeps the lattice."""
    # The direction of each coordinate that is left, and of the degree.
    columns = list(identity(d.ambient))
    for equation in d.equations if d.lattice is None else ():
        row = list(primitive(_native.products([equation], columns)[0]))
        used = [i for i, a in enumerate(row[:-1]) if a]
        if 1 <= len(used) <= 2 and all(abs(row[i]) == 1 for i in used):
            sign, solved = row.pop(used[-1]), columns.pop(used[-1])
            for i in compress(range(len(row)), row):
                pairs = zip(columns[i], solved, strict=True)
                columns[i] = tuple([e - sign * row[i] * s for e, s in pairs])
    return Substitution(list(zip(*columns, strict=True))) if len(columns) < d.ambient else None


def _common_factor(d: Description, shift: Vector) -> tuple[Fraction, Fraction]:
    """Return the gcd of the constants, in primitive rows, and the largest of them over it."""
    rows = [row for row in (*d.inequalities, *d.equations, *d.strict) if any(row[:-1])]
    constants = [Fraction(dot(row, (*shift, 1)), gcd(*row[:-1])) for row in rows]
    above, below = gcd(*[b.numerator for b in constants]), lcm(*[b.denominator for b in constants])
    factor = Fraction(above or 1, below)
    return factor, max(map(abs, constants)) / factor


def _dilation(system: System, d: Description, goal: Goal) -> Substitution:
    shift = (0,) * d.coordinates
    c, largest = _common_factor(d, shift)
    *corner, denominator = system.lowest_vertex()
    if denominator == 1 and d.lattice is None:
        moved = _common_factor(d, tuple(corner))
        # A shift spoils symmetries and monomials, so it has to gain something.
        if moved[0] > c or 2 * moved[1] <= largest:
            shift, (c, largest) = tuple(corner), moved
    if goal != INTEGRAL or largest > 1:
        # Only whole multiples of Q have sums, and a larger Q is seldom simpler.
        c = Fraction(c.numerator)
    if c == 1 and not any(shift):
        raise Unsuitable("the polytope is no multiple or translate of a simpler one")
    # A point of degree k is cy + kv for y in kQ, or y + kv for y in ckQ.
    stretch, degree = (c, Fraction(1)) if goal == INTEGRAL else (Fraction(1), 1 / c)
    forms: list[list[Fraction | int]] = [[0] * d.coordinates + [degree * v] for v in (*shift, 1)]
    for i in range(d.coordinates):
        forms[i][i] = stretch
    return Substitution(forms, c)


def _is_alike_in_all_degrees(lattice: Rows) -> bool:
    size = len(lattice[0])
    return [row for row in lattice if row[-1]] == [unit(size - 1, size)]


def _substituted(d: Description, weight: Weight, substitution: Substitution) -> Description:
    images, size = list(map(affine, substitution.forms)), len(substitution.forms[0])
    is_sum = [len(image) > 1 for image in images]
    scale = lcm(*[c.denominator for image in images for c in image.values()])
    columns = [[int(c * scale) for c in column] for column in zip(*substitution.forms, strict=True)]

    def rows(given: Rows) -> Rows:
        found = map(primitive, _native.products(given, columns))
        return tuple(filter(any, dict.fromkeys(found)))

    def rewritten(factor: Factor) -> Terms:
        # Each form has at most two terms.
        sizes = (prod([e + 1 for e in compress(m, is_sum)]) for m, _ in factor)
        if sum(sizes) > _MOST_TERMS:
            raise Unsuitable("the weight is too large for a substitution")
        return substitute(factor, images, size)

    return replace(
        d,
        ambient=size,
        grading=unit(size - 1, size),
        weight=weight.transformed(rewritten, size),
        inequalities=rows(d.inequalities),
        equations=rows(d.equations),
        strict=rows(d.strict),
        names=(),
    )


def _degrees_of_q(degrees: range, factor: int) -> range:
    if (degrees.stop - degrees.start - 1) * factor > _MOST_DEGREES:
        raise Unsuitable("too many degrees lie between those of a multiple")
    return range(factor * degrees.start, factor * (degrees.stop - 1) + 1)


class SubstitutionOffer(Offer):
    """The best offer for Q, whose degree ck stands for k."""

    def __init__(self, request: Request, budget: Budget, planner: PartPlanner) -> None:
        if SubstitutionOffer not in request.notes:
            request.notes[SubstitutionOffer] = self._prepare(request, budget, planner)
        self._planner: Planner
        self._factor, self._dimension, self._planner = request.notes[SubstitutionOffer]
        option = self._planner.best(_SHARE * budget.seconds)
        self.seconds, self.algorithm = _FIXED_SECONDS + option.seconds, option.algorithm
        self.may_improve = bool(self._planner.waiting)
        monoid = option.formulation.request.region.known
        if request.goal == SERIES and self._factor > 1 and monoid is not None:
            length = min(monoid.step * sum(set(monoid.degrees)), 10**50)
            self.seconds += _SECONDS_PER_COEFFICIENT * length * (monoid.rank + self._dimension)
        self._details = option.offer.details if option.offer else ""

    @staticmethod
    def _prepare(
        request: Request, budget: Budget, planner: PartPlanner
    ) -> tuple[Fraction, int, Planner]:
        d, goal = request.region.description, request.goal
        plain = d.polytope and d.grading == unit(d.coordinates, d.ambient)
        if not plain or d.generators is not None or request.monomials:
            raise Unsuitable("only polytopes that are given by rows are simplified")
        alike = d.lattice is None or _is_alike_in_all_degrees(d.lattice)
        if not alike or request.weight.variables != d.ambient:
            raise Unsuitable("the lattice or the weight does not allow for another degree")
        if budget.seconds < _LEAST_BUDGET:
            raise OverBudget
        if (system := request.region.system(budget.seconds)).rank < 2:
            raise Unsuitable("the set has at most one point")
        # A redundant row would hide the common factor.
        d = system.reduced()
        substitution = _elimination(d) or _dilation(system, d, goal)
        simpler = _substituted(d, request.weight, substitution)
        if goal.kind == "values":
            goal = Goal("values", _degrees_of_q(goal.degrees, int(substitution.factor)))
        if (found := planner(simpler, goal)) is None:
            raise Unsuitable("the simpler polytope has no points in most degrees")
        return substitution.factor, system.rank - 1, found

    @property
    def details(self) -> str:
        return f"by way of a simpler polytope, {self._details}"

    def series(self, runner: Runner) -> list[Series]:
        [series] = self._planner.run(lambda offer, _: offer.series(runner))
        return [series.every(int(self._factor))]

    def values(self, runner: Runner) -> list[Fraction]:
        values: Sequence[Fraction] = self._planner.run(lambda offer, _: offer.values(runner))
        return list(values[:: int(self._factor)])

    def integral(self, runner: Runner) -> Fraction:
        scale: Fraction = self._factor**self._dimension
        return scale * self._planner.run(lambda offer, _: offer.integral(runner))
