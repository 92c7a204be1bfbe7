"""One product of a weight as a function on a monoid's lattice."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import gcd, prod
from typing import NamedTuple

from .._base.caching import cached_property
from .._base.vectors import Rows, Vector, split_line
from .weight import Factor, Product, factor_degree, linear_parts


class Linear(NamedTuple):
    """The factor (multiple * line + constant)^power, for a primitive form ``line``."""

    line: Vector
    multiple: int
    constant: int
    power: int


@dataclass(frozen=True)
class Restriction:
    """A scalar times integer factors. Variable i of ``others`` is the form ``variables[i]``."""

    scalar: Fraction
    linear: tuple[Linear, ...]
    others: tuple[tuple[Factor, int], ...]
    variables: Rows

    @cached_property
    def degree(self) -> int:
        """The total degree, at most."""
        return sum([f.power for f in self.linear] + [factor_degree(f) * e for f, e in self.others])

    @property
    def at_origin(self) -> int:
        """The value of the factors at 0."""
        constants = [(0 if any(f[-1][0]) else f[-1][1]) ** power for f, power in self.others]
        return prod(constants) * prod([f.constant**f.power for f in self.linear])

    @property
    def content(self) -> Fraction:
        """The weight is this number times a function with integer values."""
        return self.scalar * self.fixed_divisor

    @cached_property
    def fixed_divisor(self) -> int:
        """A number that divides all values of the factors, as m! divides a rising factorial."""
        lines: dict[Vector, list[Linear]] = {}
        for factor in self.linear:
            lines.setdefault(factor.line, []).append(factor)
        divisor = 1
        for factors in lines.values():
            degree = sum([factor.power for factor in factors])
            if len(factors) > 1 and degree <= 200:
                values = (
                    prod([(f.multiple * x + f.constant) ** f.power for f in factors])
                    for x in range(degree + 1)
                )
                divisor *= gcd(*values)
        return divisor


def restrict(product: Product, variables: Rows) -> Restriction:
    """Return a product with these forms for its variables."""
    scalar = product.scalar
    linear, others = [], []
    for factor, power in product.factors:
        if factor_degree(factor) > 1:
            others.append((factor, power))
            continue
        coefficients, constant = linear_parts(factor)
        form = [0] * len(variables[0])
        for c, variable in zip(coefficients, variables, strict=False):
            if c:
                form = [a + c * b for a, b in zip(form, variable, strict=True)]
        if any(form):
            multiple, line = split_line(form)
            linear.append(Linear(line, multiple, constant, power))
        else:
            scalar *= constant**power
    return Restriction(scalar, tuple(linear), tuple(others), variables)
