"""
The algorithm of Bruns and Söger, step by step, over ``FractionField(QQ['t'])``.

It is kept plain so that it can be read beside the paper, whose remark on speed has the parts
(a) denominator classes, (b) factors, (c) reordered exponents and (d) elimination in turn.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import groupby
from math import comb, factorial, prod

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._base.budget import Budget
from .._base.numbers import exact, to_sage
from .._base.types import MultivariatePolynomial, RationalFunction, SageRational, Scalar
from .._base.vectors import Vector, dot
from .._geometry.monoid import GradedMonoid
from .._geometry.stanley import stanley_decomposition
from .._geometry.triangulation import triangulate
from .._results.series import Series
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .._weight.factoring import factored
from .._weight.terms import evaluate
from .._weight.weight import Weight
from .interface import Engine, Offer, Request
from .summands import require_series_memory, summands

RING = PolynomialRing(QQ, "t")
FIELD = RING.fraction_field()


@cache
def power_sum(m: int, u: int) -> RationalFunction:
    """Return the sum of k^m t^(uk) over k >= 0, which is A_(m,u)(t) / (1 - t^u)^(m + 1)."""
    t = RING.gen()
    eulerian = RING.one()
    for i in range(m):
        eulerian = t * (1 - t) * eulerian.derivative() + (i + 1) * t * eulerian
    return FIELD(eulerian(t**u)) / (1 - t**u) ** (m + 1)


def transform(
    weight: Weight, monoid: GradedMonoid, generators: Sequence[Sequence[Scalar]], offset: Vector
) -> MultivariatePolynomial:
    """Return f(offset + sum of y_i v_i), transforming each factor by itself: part (b)."""
    ring = PolynomialRing(QQ, len(generators), "y")
    point = [
        dot([dot(form, v) for v in generators], ring.gens()) + dot(form, offset)
        for form in monoid.variables
    ]
    products = (
        prod(
            (evaluate(factor, point) ** e for factor, e in p.factors), start=ring(to_sage(p.scalar))
        )
        for p in weight.products
    )
    return sum(products, ring.zero())


def reorder(exponents: Sequence[int], blocks: Sequence[slice]) -> Vector:
    """Make the exponents decrease within each block of variables of one degree: part (c)."""
    return tuple([e for block in blocks for e in sorted(exponents[block], reverse=True)])


def reduct(polynomial: dict[Vector, RationalFunction], degrees: Vector) -> RationalFunction:
    """Sum a polynomial with coefficients in t over Z_+^d, one variable at a time: part (d)."""
    for u in reversed(degrees):
        shorter: dict[Vector, RationalFunction] = defaultdict(FIELD.zero)
        for exponents, coefficient in polynomial.items():
            shorter[exponents[:-1]] += coefficient * power_sum(exponents[-1], u)
        polynomial = shorter
    return polynomial.get((), FIELD.zero())


def _prepared(weight: Weight, monoid: GradedMonoid) -> Weight:
    """Return the weight factored, unless its expansion in a cone cannot fit in memory."""
    # Most substitutions leave no fewer terms than the weight's own expansion can have.
    terms = min(
        comb(max(weight.degree_bound, 0) + monoid.rank, monoid.rank),
        sum(p.most_terms for p in weight.products),
    )
    require_memory(100 * terms, "the expanded weight", "algorithm='auto' does not substitute it")
    return factored(weight)


def series(monoid: GradedMonoid, weight: Weight) -> Series:
    """Return the series, with the degrees divided by the step."""
    weight = _prepared(weight, monoid)
    # Part (a): cones whose generators have the same degrees are added up before the reduction.
    classes: dict[Vector, dict[Vector, dict[int, Scalar]]] = defaultdict(lambda: defaultdict(dict))
    for component in stanley_decomposition(monoid):
        generators = sorted(component.generators, key=lambda v: dot(monoid.grading, v))
        degrees = tuple(dot(monoid.grading, v) for v in generators)
        blocks = [slice(i := degrees.index(u), i + degrees.count(u)) for u, _ in groupby(degrees)]
        by_degree: dict[int, MultivariatePolynomial] = defaultdict(int)
        for offset in component.offsets:
            by_degree[dot(monoid.grading, offset)] += transform(weight, monoid, generators, offset)
        for degree, polynomial in by_degree.items():
            for exponents, c in polynomial.dict().items():
                coefficient = classes[degrees][reorder(tuple(exponents), blocks)]
                coefficient[degree] = coefficient.get(degree, 0) + c
    sums = (
        reduct({exponents: FIELD(RING(c)) for exponents, c in polynomial.items()}, degrees)
        for degrees, polynomial in classes.items()
    )
    return Series.from_fraction(sum(sums, FIELD.zero()), monoid.degrees)


def integral(monoid: GradedMonoid, weight: Weight) -> SageRational:
    """Integrate over each simplex by substitution, and over the unit simplex by monomials."""
    weight = _prepared(weight, monoid)
    generators, simplices = triangulate(monoid)
    total = QQ.zero()
    for simplex in simplices.tolist():
        vectors = [generators[i] for i in simplex]
        degrees = [ZZ(monoid.step * dot(monoid.grading, v)) for v in vectors]
        vertices = [[c / degree for c in v] for v, degree in zip(vectors, degrees, strict=True)]
        polynomial = transform(weight, monoid, vertices, (0,) * monoid.rank)
        over_unit_simplex = sum(
            c * prod(map(factorial, m)) / factorial(sum(m) + monoid.rank - 1)
            for m, c in polynomial.dict().items()
        )
        total += abs(matrix(ZZ, vectors).det()) / prod(degrees) * over_unit_simplex
    # The paper assumes a point of degree 1; without one, the determinants are `step` too small.
    return total * monoid.step


class _Offer(Offer):
    """It is taken only if it is forced, so it needs no estimate."""

    seconds = 0.0

    def __init__(self, request: Request, monoid: GradedMonoid) -> None:
        self._request, self._monoid = request, monoid

    def series(self, runner: Runner) -> list[Series]:
        require_series_memory(self._monoid, self._request)
        weight, count = self._request.weight, self._request.weight.variables
        factors = [Weight.from_terms({m: 1}, count) for m in self._request.monomials]
        weights = [Weight.product([weight, factor], count) for factor in factors] or [weight]
        return [series(self._monoid, w).inflate(self._monoid.step) for w in weights]

    def values(self, runner: Runner) -> list[Fraction]:
        [found] = self.series(runner)
        return [Fraction(exact(found.coefficient(k), "a sum")) for k in self._request.goal.degrees]

    def integral(self, runner: Runner) -> Fraction:
        return Fraction(exact(integral(self._monoid, self._request.weight), "an integral"))


def _offer(request: Request, budget: Budget) -> Offer:
    return _Offer(request, summands(request, budget)[0])


ENGINE = Engine("reduct", _offer, also=(), has_units=False)
