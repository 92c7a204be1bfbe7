"""Factor a weight that was given expanded: remark (b) of the paper."""

from __future__ import annotations

from contextlib import suppress

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._base.numbers import exact
from .._base.types import MultivariatePolynomial
from .weight import Factor, Weight, factor_degree


def factored(weight: Weight) -> Weight:
    """Return the same polynomial with irreducible factors, if this Sage can factor."""
    count = weight.variables
    if all(factor_degree(f) == 1 for p in weight.products for f, _ in p.factors):
        return weight

    def convert(polynomial: MultivariatePolynomial) -> Weight:
        items = polynomial.dict().items()
        terms = {tuple(map(int, m))[:count]: exact(c, "a coefficient") for m, c in items}
        return Weight.from_terms(terms, count)

    def split(factor: Factor) -> Weight:
        if factor_degree(factor) > 1:
            # The spare variable keeps the ring multivariate.
            ring = PolynomialRing(QQ, count + 1, "x")
            with suppress(ImportError, NotImplementedError):
                factors = ring({(*m, 0): c for m, c in factor}).factor()
                powers = [convert(f).power(int(e)) for f, e in factors]
                return Weight.product(powers, count).scaled(exact(factors.unit(), "a unit"))
        return Weight.from_terms(dict(factor), count)

    products = (
        Weight.product((split(f).power(e) for f, e in p.factors), count).scaled(p.scalar)
        for p in weight.products
    )
    return Weight(count, tuple(p for summand in products for p in summand.products))
