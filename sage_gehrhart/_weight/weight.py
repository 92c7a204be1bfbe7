"""A rational polynomial kept as a sum of products, because expanding it can be hopeless."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import comb, gcd, lcm, prod
from typing import NamedTuple

from .._base.caching import cached_property
from .._base.vectors import Vector, unit
from .terms import Terms, collect, evaluate, multiply

#: A primitive integer polynomial, highest degree first, with a positive first coefficient.
Factor = tuple[tuple[Vector, int], ...]

#: The number of variables, and each product's numerator, denominator and factors.
WeightData = tuple[int, tuple[tuple[int, int, tuple[tuple[Factor, int], ...]], ...]]

MAX_DEGREE = 10_000
MAX_PRODUCTS = 10_000
MAX_CONSTANT_BITS = 1_000_000
#: The most terms that are multiplied out to learn whether leading terms cancel.
MAX_EXPANDED_TERMS = 2_000_000
#: Summands that take at most this many steps to expand are cheaper merged than kept apart.
_CHEAP = 4096


def factor_degree(factor: Factor) -> int:
    """Return the total degree."""
    return sum(factor[0][0])


def linear_parts(factor: Factor) -> tuple[Vector, int]:
    """Return the linear form and the constant term of a factor of degree 1."""
    linear, constant = [0] * len(factor[0][0]), 0
    for exponents, coefficient in factor:
        if 1 in exponents:
            linear[exponents.index(1)] = coefficient
        else:
            constant = coefficient
    return tuple(linear), constant


def partial_degrees(factor: Factor) -> Vector:
    """Return the degree in each variable."""
    return tuple(map(max, zip(*[exponents for exponents, _ in factor], strict=True)))


def _check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        size = f"{degree:,}" if degree < 10**18 else "over 10^18"
        raise ValueError(
            f"the weight has degree {size}, above the limit of {MAX_DEGREE:,}: memory for the "
            "series grows with the square of the degree (1 GB at 30,000); lower the exponent"
        )


def check_size(number: Fraction | int, exponent: int = 1) -> None:
    """Refuse a power of a number that is too large to compute with."""
    bits = (max(abs(number.numerator), number.denominator) - 1).bit_length()
    if bits * exponent > MAX_CONSTANT_BITS:
        raise ValueError(
            f"a number in the weight has more than the limit of {MAX_CONSTANT_BITS:,} bits; "
            "scale the weight down, and the result up"
        )


class Product(NamedTuple):
    """A nonzero scalar times powers of distinct factors."""

    scalar: Fraction
    factors: tuple[tuple[Factor, int], ...] = ()

    @property
    def degree(self) -> int:
        """The total degree."""
        return sum([factor_degree(factor) * power for factor, power in self.factors])

    @property
    def most_terms(self) -> int:
        """An upper bound on the number of monomials that divide a term of the expansion."""
        scaled = [[d * power for d in partial_degrees(f)] for f, power in self.factors]
        used = [total for total in map(sum, zip(*scaled, strict=True)) if total]
        return min(prod(d + 1 for d in used), comb(self.degree + len(used), len(used)))

    @property
    def is_expanded(self) -> bool:
        """Whether multiplying out leaves the number of terms as it is."""
        return sum(power for factor, power in self.factors if len(factor) > 1) <= 1

    def times(self, *others: Product) -> Product:
        """Return the product with other products."""
        scalar, powers = self.scalar, dict(self.factors)
        for other in others:
            if other.scalar != 1:
                check_size(scalar := scalar * other.scalar)
            for factor, power in other.factors:
                powers[factor] = powers.get(factor, 0) + power
        return Product(scalar, tuple(sorted(powers.items())))

    def expand(self, variables: int) -> Terms:
        """Multiply out."""
        terms: Terms = {(0,) * variables: 1}
        for factor, power in self.factors:
            if len(factor) == 1:
                terms = multiply(terms.items(), [(tuple([e * power for e in factor[0][0]]), 1)])
            else:
                for _ in range(power):
                    terms = multiply(terms.items(), factor)
        scalar = self.scalar.numerator if self.scalar.denominator == 1 else self.scalar
        return {exponents: scalar * c for exponents, c in terms.items()}


@dataclass(frozen=True)
class Weight:
    """A polynomial in ``variables`` variables: the sum of ``products``."""

    variables: int
    products: tuple[Product, ...] = ()

    @classmethod
    def constant(cls, value: Fraction | int, variables: int) -> Weight:
        """Return a constant."""
        return cls(variables, (Product(Fraction(value)),) if value else ())

    @classmethod
    def from_terms(cls, terms: Terms, variables: int) -> Weight:
        """Return an expanded polynomial, with the monomial that divides it split off."""
        items = sorted(
            [item for item in terms.items() if item[1]],
            key=lambda item: (sum(item[0]), item[0]),
            reverse=True,
        )
        if not items:
            return cls(variables)
        _check_degree(sum(items[0][0]))
        monomials = [exponents for exponents, _ in items]
        denominator = lcm(*[c.denominator for _, c in items])
        integers = [c.numerator * (denominator // c.denominator) for _, c in items]
        content = gcd(*integers) if integers[0] > 0 else -gcd(*integers)
        shared = list(map(min, zip(*monomials, strict=True)))
        factors: list[tuple[Factor, int]] = [
            (((unit(i, variables), 1),), power) for i, power in enumerate(shared) if power
        ]
        if len(items) > 1:
            if factors:
                monomials = [tuple(map(int.__sub__, m, shared)) for m in monomials]
            factors.append(
                (tuple(zip(monomials, [c // content for c in integers], strict=True)), 1)
            )
        return cls(variables, (Product(Fraction(content, denominator), tuple(sorted(factors))),))

    @classmethod
    def sum(cls, summands: Iterable[Weight], variables: int) -> Weight:
        """Add weights. Small summands merge into one polynomial; large products stay apart."""
        scalars = collect(
            (product.factors, product.scalar)  # type: ignore[misc]
            for weight in summands
            for product in weight.products
        )
        products = [Product(scalar, factors) for factors, scalar in scalars.items()]  # type: ignore[arg-type]
        large: list[Product] = []
        small: list[Product] = []
        for product in products:
            few = product.is_expanded or product.most_terms * product.degree <= _CHEAP
            (small if few else large).append(product)
        if len(small) > 1:
            small = list(cls(variables, tuple(small)).expanded().products)
        return cls(variables, (*large, *small))

    @classmethod
    def product(cls, weights: Iterable[Weight], variables: int) -> Weight:
        """Multiply weights, expanding no more than the small sums among them."""
        factors = [weight._as_factor() for weight in weights]
        if not all(weight.products for weight in factors):
            return cls(variables)
        _check_degree(sum(weight.degree_bound for weight in factors))
        single = [weight.products[0] for weight in factors if len(weight.products) == 1]
        result = cls(variables, (Product(Fraction(1)).times(*single),))
        for weight in factors:
            if len(weight.products) > 1:
                if len(result.products) * len(weight.products) > MAX_PRODUCTS:
                    raise ValueError(
                        f"the weight is a sum of more than {MAX_PRODUCTS:,} large products; "
                        "write it with fewer sums inside products"
                    )
                pairs = (a.times(b) for a in result.products for b in weight.products)
                result = cls.sum([cls(variables, tuple(pairs))], variables)
        return result

    def _as_factor(self) -> Weight:
        if len(self.products) > 1 and self._cheap_to_expand():
            return self.expanded()
        return self

    def _cheap_to_expand(self) -> bool:
        steps = sum(p.most_terms * p.degree for p in self.products if not p.is_expanded)
        return steps <= 20 * _CHEAP

    def _terms_when_expanded(self) -> int:
        return sum(
            max((len(f) for f, _ in p.factors), default=1) if p.is_expanded else p.most_terms
            for p in self.products
        )

    def power(self, exponent: int) -> Weight:
        """Raise to a nonnegative power."""
        if exponent == 0:
            return Weight.constant(1, self.variables)
        _check_degree(self.degree_bound * exponent)
        base = self._as_factor()
        if not base.products:
            return base
        if len(base.products) > 1:
            return Weight.product([base] * exponent, self.variables)
        scalar, factors = base.products[0]
        check_size(scalar, exponent)
        powers = tuple((factor, power * exponent) for factor, power in factors)
        return Weight(self.variables, (Product(scalar**exponent, powers),))

    def scaled(self, scalar: Fraction | int) -> Weight:
        """Multiply by a number."""
        products = (Product(p.scalar * scalar, p.factors) for p in self.products if scalar)
        return Weight(self.variables, tuple(products))

    def divided(self, scalar: Fraction | int) -> Weight:
        """Divide by a number."""
        return self.scaled(1 / Fraction(scalar))

    def expanded(self) -> Weight:
        """Multiply out into one polynomial."""
        items = (item for p in self.products for item in p.expand(self.variables).items())
        return Weight.from_terms(collect(items), self.variables)

    def transformed(self, change: Callable[[Factor], Terms], variables: int) -> Weight:
        """Apply a multiplicative map, given as a function from a factor to its new terms."""
        return Weight.sum(
            (
                Weight.product(
                    (Weight.from_terms(change(f), variables).power(e) for f, e in p.factors),
                    variables,
                ).scaled(p.scalar)
                for p in self.products
            ),
            variables,
        )

    def __call__(self, point: Sequence[Fraction | int]) -> Fraction:
        values = (
            p.scalar * prod(evaluate(f, point) ** e for f, e in p.factors) for p in self.products
        )
        return sum(values, Fraction(0))

    @property
    def degree_bound(self) -> int:
        """The degree, unless the leading terms of several products cancel."""
        return max([product.degree for product in self.products], default=-1)

    @cached_property
    def top(self) -> Weight:
        """The homogeneous component of highest degree."""
        degree = self.degree_bound
        highest = Weight(self.variables, tuple(p for p in self.products if p.degree == degree))
        top = highest.transformed(
            lambda f: {m: c for m, c in f if sum(m) == factor_degree(f)}, self.variables
        )
        # One nonzero value proves that nothing cancels; only expanding proves the opposite.
        point = [pow(3, 41 + i, 2**61 - 1) for i in range(self.variables)]
        if len(highest.products) <= 1 or top(point):
            return top
        if self._terms_when_expanded() > MAX_EXPANDED_TERMS:
            raise ValueError(
                "the leading terms of the weight's summands cancel, and it is too large to expand "
                "for its degree; write it without the cancellation"
            )
        return self.expanded().top

    @property
    def degree(self) -> int:
        """The total degree; -1 for the zero weight."""
        return self.top.degree_bound

    def to_data(self) -> WeightData:
        """Return nested tuples of integers."""
        products = ((p.scalar.numerator, p.scalar.denominator, p.factors) for p in self.products)
        return (self.variables, tuple(products))

    @classmethod
    def from_data(cls, data: WeightData) -> Weight:
        """Invert :meth:`to_data`."""
        return cls(data[0], tuple(Product(Fraction(n, d), factors) for n, d, factors in data[1]))
