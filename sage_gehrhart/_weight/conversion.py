"""From whatever a user gives as a weight to a ``Weight``."""

from __future__ import annotations

import operator
import re
from numbers import Number
from typing import Any

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element, Expression, coercion_model
from sage.structure.factorization import Factorization

from .._base.numbers import exact, integer
from .._base.vectors import unit
from .parser import parse
from .weight import Weight

_COEFFICIENTS = "the weight's coefficients"
_KINDS = (
    "a rational, a polynomial, a Factorization, a symbolic polynomial or a string in x1, x2, ..."
)


def convert_weight(weight: Any, coordinates: int, variables: int, dilation: Any) -> Weight:
    """Return the weight in ``variables`` variables: the coordinates, and then the degree."""
    name = None if dilation is None else str(dilation)
    if name is not None and not name.isidentifier():
        raise ValueError(f"`dilation` must be a variable of the weight or its name, not {name:.40}")
    if isinstance(weight, str):
        return parse(weight, variables, _standard_names(coordinates, name))
    return _from_sage(weight, coordinates, variables, name)


def _standard_names(coordinates: int, dilation: str | None) -> dict[str, int]:
    names = [f"x{i + 1}" for i in range(coordinates + 1) if f"x{i + 1}" != dilation]
    return _numbered([*names[:coordinates], dilation])


def _numbered(names: list[str | None]) -> dict[str, int]:
    return {name: i for i, name in enumerate(names) if name is not None}


def _assign(names: list[str], coordinates: int, dilation: str | None, owner: str) -> dict[str, int]:
    """Give each variable, in this order, its coordinate."""
    if dilation is not None and dilation not in names:
        raise ValueError(f"the dilation variable {dilation} is not one of {owner}: {names}")
    others = [name for name in names if name != dilation]
    if len(others) != coordinates:
        beside = "" if dilation is None else f" beside {dilation}"
        raise ValueError(
            f"the space has {coordinates} coordinates, but the number of {owner} is "
            f"{len(others)} ({', '.join(others):.100}){beside}"
            "; use a polynomial ring with one variable for each coordinate, and name an extra "
            "variable for k with `dilation`"
        )
    return _numbered([*others, dilation])


def _from_sage(weight: Any, coordinates: int, variables: int, dilation: str | None) -> Weight:
    """Convert anything but a string."""
    if isinstance(weight, Factorization):
        return _from_factorization(weight, coordinates, variables, dilation)
    if isinstance(weight, FractionFieldElement):
        if not weight.denominator().is_constant():
            raise ValueError(f"the weight must be a polynomial, but {weight} has a denominator")
        divisor = exact(weight.denominator().constant_coefficient(), _COEFFICIENTS)
        numerator = _from_sage(weight.numerator(), coordinates, variables, dilation)
        return numerator.divided(divisor)
    if isinstance(weight, (Polynomial, MPolynomial)):
        return _from_polynomial(weight, coordinates, variables, dilation)
    if isinstance(weight, Expression):
        return _from_expression(weight, _symbol_names([weight], coordinates, dilation), variables)
    if hasattr(weight, "exponents") or not isinstance(weight, (Element, Number)):
        kind = weight.parent() if isinstance(weight, Element) else type(weight).__name__
        raise TypeError(f"the weight must be a polynomial, not from {kind}; a weight is {_KINDS}")
    try:
        return Weight.constant(exact(weight, "the weight"), variables)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{error}; a weight is {_KINDS}") from None


def _from_factorization(
    weight: Any, coordinates: int, variables: int, dilation: str | None
) -> Weight:
    """The factors may come from different rings; the one that holds all names the variables."""
    given = [(weight.unit(), 1), *weight]
    ring = coercion_model.common_parent(*[factor for factor, _ in given])
    powers = [(ring(factor), integer(power, "the weight's exponents")) for factor, power in given]
    if isinstance(powers[0][0], Expression):
        names = _symbol_names([factor for factor, _ in powers], coordinates, dilation)
        bases = [_from_expression(factor, names, variables) for factor, _ in powers]
    else:
        bases = [_from_sage(factor, coordinates, variables, dilation) for factor, _ in powers]
    factors = []
    for base, (factor, power) in zip(bases, powers, strict=True):
        if power < 0:
            if base.degree_bound != 0:
                raise ValueError(f"the weight must be a polynomial, but it divides by {factor}")
            base = Weight.constant(1 / base((0,) * variables), variables)
        factors.append(base.power(abs(power)))
    return Weight.product(factors, variables)


def _from_polynomial(weight: Any, coordinates: int, variables: int, dilation: str | None) -> Weight:
    if isinstance(weight.base_ring().one(), (Polynomial, MPolynomial)):
        weight = weight.parent().flattening_morphism()(weight)
    names = list(weight.parent().variable_names())
    places = _assign(names, coordinates, dilation, "the variables of the weight's ring")
    order = [names.index(name) for name in places]
    padding = (0,) * (variables - len(order))
    exact(weight.base_ring().one(), _COEFFICIENTS)
    terms = {}
    for key, c in weight.dict().items():
        exponents = (key,) if isinstance(weight, Polynomial) else tuple(key)
        terms[(*[int(exponents[i]) for i in order], *padding)] = exact(c, _COEFFICIENTS)
    return Weight.from_terms(terms, variables)


def _symbol_names(factors: list[Any], coordinates: int, dilation: str | None) -> dict[str, int]:
    """A function's arguments count in order; x1, x2, ... by number; others alphabetically."""
    if hasattr(factors[0].parent(), "arguments"):
        names = [str(v) for v in factors[0].parent().arguments()]
        return _assign(names, coordinates, dilation, "the weight's arguments")
    names = list({str(v) for factor in factors for v in factor.variables()})
    standard = _standard_names(coordinates, dilation)
    if set(names) <= set(standard):
        return standard
    names.sort(key=lambda name: re.sub(r"\d+", lambda number: number[0].zfill(9), name))
    others = [name for name in names if name != dilation]
    from_zero = others == [f"x{i}" for i in range(coordinates)]
    if not from_zero and any(re.fullmatch(r"x\d+", name) for name in others):
        raise ValueError(
            f"the weight's variables {', '.join(others):.100} are not among those of the "
            f"{coordinates} coordinates x1, x2, ...; name a variable for k with `dilation`, or use "
            "a polynomial ring, whose order of variables counts"
        )
    return _assign(names, coordinates, dilation, "the weight's variables")


def _from_expression(expression: Any, names: dict[str, int], variables: int) -> Weight:
    if not expression.variables():
        return Weight.constant(exact(_constant(expression), _COEFFICIENTS), variables)
    operation, operands = expression.operator(), expression.operands()
    kind = getattr(operation, "__name__", None)
    if operation is None and (name := str(expression.variables()[0])) in names:
        return Weight.from_terms({unit(names[name], variables): 1}, variables)
    if kind in ("add_vararg", "mul_vararg"):
        combine = Weight.sum if kind == "add_vararg" else Weight.product
        return combine([_from_expression(e, names, variables) for e in operands], variables)
    if operation is operator.pow and operands[1].is_numeric():
        power = exact(operands[1], "the weight's exponents")
        if isinstance(power, int) and power >= 0:
            return _from_expression(operands[0], names, variables).power(power)
    raise ValueError(
        f"the weight must be a polynomial in {', '.join(names):.100}, but it contains {expression}"
    )


def _constant(expression: Any) -> Any:
    """Refuse floating-point numbers anywhere in a symbolic constant, which QQ would round."""
    for operand in expression.operands():
        if operand.is_numeric():
            exact(operand, _COEFFICIENTS)
        _constant(operand)
    return expression
