"""Products of polytopes or of cones, whose factors are planned and computed by themselves."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache, reduce
from itertools import compress, starmap
from math import prod
from typing import TypeVar

from .._base.budget import Budget, OverBudget
from .._base.graphs import bits_of, components, members
from .._base.numbers import to_sage
from .._base.vectors import Rows, Vector
from .._engines.interface import Offer, Request, Unsuitable
from .._input.description import Description
from .._results.series import Series
from .._runtime.runner import Runner
from .._weight.terms import Terms
from .._weight.weight import Factor, Product, Weight, partial_degrees
from .planner import PartPlanner, Planner

T = TypeVar("T")

#: Each factor's problem takes about this long to set up, and each product of series to form.
_SECONDS_PER_FACTOR = 0.002
#: The time to multiply or add two values.
_SECONDS_PER_VALUE = 2e-6
_MOST_TERMS = 2000
#: Looking for redundant rows that tie the factors together pays beyond this many seconds.
_WORTH_PRESOLVING = 0.2
#: The time to separate one variable of one term.
_SECONDS_PER_ENTRY = 3e-6
_TOO_SLOW = "another engine is done before the factors are prepared"


def _blocks(description: Description) -> list[list[int]]:
    """Return the classes of coordinates that rows connect."""
    d = description
    coordinates, rows = range(d.coordinates), (*d.inequalities, *d.equations, *d.strict)
    supports = [1 << i for i in coordinates] + [bits_of(compress(coordinates, r)) for r in rows]
    return sorted([list(members(block)) for block in components(supports)])


def _separated(weight: Weight, places: list[int], budget: Budget) -> list[Product]:
    """Multiply out those factors whose variables lie in several blocks, given by ``places``."""

    def mixes(factor: Factor) -> bool:
        return len({b for b, e in zip(places, partial_degrees(factor), strict=False) if e}) > 1

    products: list[Product] = []
    for scalar, factors in weight.products:
        mixed = Product(scalar, tuple([(f, e) for f, e in factors if mixes(f)]))
        if not mixed.is_expanded and mixed.most_terms > _MOST_TERMS:
            raise Unsuitable("the weight ties the factors together")
        terms = max([len(f) for f, _ in mixed.factors], default=1)
        terms = terms if mixed.is_expanded else mixed.most_terms
        if (len(products) + terms) * weight.variables * _SECONDS_PER_ENTRY > 2 * budget.seconds:
            raise OverBudget
        rest = Product(Fraction(1), tuple([(f, e) for f, e in factors if not mixes(f)]))
        for monomial, c in mixed.expand(weight.variables).items():
            products.append(
                rest.times(*Weight.from_terms({monomial: c}, weight.variables).products)
            )
    if len(products) > _MOST_TERMS:
        raise Unsuitable("the weight ties the factors together")
    return products


def _factor(
    description: Description, block: list[int], factors: tuple[tuple[Factor, int], ...]
) -> Description:
    d = description
    kept = [*block, *range(d.coordinates, d.ambient)]

    def cut(vector: Vector) -> Vector:
        return tuple([vector[i] for i in kept])

    def rows(given: Rows) -> Rows:
        return tuple([cut(row) for row in given if any(row[i] for i in block)])

    def project(factor: Factor) -> Terms:
        return {cut(monomial): c for monomial, c in factor}

    weight = Weight(d.weight.variables, (Product(Fraction(1), factors),))
    return replace(
        d,
        ambient=len(kept),
        grading=tuple([d.grading[i] for i in kept]),
        weight=weight.transformed(project, len(kept)),
        inequalities=rows(d.inequalities),
        equations=rows(d.equations),
        strict=rows(d.strict),
    )


class ProductOffer(Offer):
    """The weight is a sum of terms, each a scalar times one weight on each factor."""

    def __init__(self, request: Request, budget: Budget, planner: PartPlanner) -> None:
        self._request = request
        if ProductOffer not in request.notes:
            request.notes[ProductOffer] = self._split(budget), {}
        self._terms: list[tuple[Fraction, list[Description]]]
        self._planners: dict[Description, Planner | None]
        self._terms, self._planners = request.notes[ProductOffer]
        distinct = dict.fromkeys(factor for _, factors in self._terms for factor in factors)
        products = len(self._terms) * len(self._terms[0][1]) * (request.goal.kind == "series")
        self.seconds = _SECONDS_PER_FACTOR * (len(distinct) + products / 4)
        values = min(request.goal.degrees.stop - request.goal.degrees.start, 10**50)
        steps = sum([len(factors) + 1 for _, factors in self._terms])
        self.seconds += _SECONDS_PER_VALUE * values * steps
        if self.seconds > budget.rival:
            raise Unsuitable(_TOO_SLOW)
        if self.seconds > 8 * budget.seconds:
            raise OverBudget
        options = []
        for factor in distinct:
            if factor not in self._planners:
                self._planners[factor] = planner(factor, request.goal)
            if (found := self._planners[factor]) is None:
                raise Unsuitable("a factor has no points in most degrees")
            options.append(found.best(budget.seconds))
            self.may_improve |= bool(found.waiting)
        self.seconds += sum(option.seconds for option in options)
        #: The engine of the dearest factor.
        self.algorithm = max(options, key=lambda option: option.seconds).algorithm

    def _split(self, budget: Budget) -> list[tuple[Fraction, list[Description]]]:
        request = self._request
        d, weight = request.region.description, request.weight
        # The degree of a point of a product of cones belongs to no factor.
        cones = request.goal.kind == "series" and weight.variables == d.ambient
        if request.for_values:
            raise Unsuitable("values are multiplied without any series")
        if (
            d.generators is not None
            or d.lattice is not None
            or request.monomials
            or not (d.polytope or cones)
        ):
            raise Unsuitable("only polytopes and the series of cones are split into factors")
        if len(blocks := _blocks(d)) < 2:
            if budget.seconds < _WORTH_PRESOLVING / 10:
                raise OverBudget
            blocks = _blocks(d := request.region.system(budget.seconds).reduced())
        if len(blocks) < 2:
            raise Unsuitable("the set is no product")
        places = [
            next(b for b, block in enumerate(blocks) if i in block) for i in range(d.coordinates)
        ]
        if _SECONDS_PER_FACTOR * len(blocks) / 4 > budget.rival:
            raise Unsuitable(_TOO_SLOW)

        @cache
        def factor_of(block: int, part: tuple[tuple[Factor, int], ...]) -> Description:
            return _factor(d, blocks[block], part)

        terms = []
        for scalar, factors in _separated(weight, places, budget):
            parts: list[tuple[tuple[Factor, int], ...]] = [()] * len(blocks)
            for factor, power in factors:
                used = (b for b, e in zip(places, partial_degrees(factor), strict=False) if e)
                parts[next(used, 0)] += ((factor, power),)
            terms.append((scalar, list(starmap(factor_of, enumerate(parts)))))
        return terms

    @property
    def details(self) -> str:
        return f"factors {len(self._terms[0][1])}, separate terms of the weight {len(self._terms)}"

    def _results(self, compute: Callable[[Offer], T]) -> list[tuple[Fraction, list[T]]]:
        found = {
            factor: planner.run(lambda offer, _: compute(offer))
            for factor, planner in self._planners.items()
            if planner is not None
        }
        return [(scalar, [found[f] for f in factors]) for scalar, factors in self._terms]

    def series(self, runner: Runner) -> list[Series]:
        d, weight = self._request.region.description, self._request.weight
        times = Series.hadamard if d.polytope else Series.__mul__
        results = self._results(lambda offer: offer.series(runner)[0])
        total = sum((reduce(times, parts) * to_sage(c) for c, parts in results), Series.zero())
        # A quasipolynomial need not give degree 0, and a strict row may involve k alone.
        origin = 0 if d.strict else weight((0,) * weight.variables)
        return [total + Series(to_sage(origin) - total.coefficient(0), {})]

    def values(self, runner: Runner) -> list[Fraction]:
        results = self._results(lambda offer: offer.values(runner))
        terms = [[c * prod(column) for column in zip(*parts, strict=True)] for c, parts in results]
        return [sum(column, Fraction(0)) for column in zip(*terms, strict=True)]

    def integral(self, runner: Runner) -> Fraction:
        results = self._results(lambda offer: offer.integral(runner))
        return sum((c * prod(parts) for c, parts in results), Fraction(0))
