"""From whatever a user gives as a weight to a ``Weight``."""

from __future__ import annotations

import inspect
import operator
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Element, Expression, coercion_model
from sage.structure.factorization import Factorization

from .._base.numbers import exact, integer
from .._base.types import Given
from .._base.vectors import Vector, unit
from .parser import name_of, not_a_variable, parse
from .weight import Weight

_COEFFICIENTS = "the weight's coefficients"
_KINDS = (
    "a rational, a polynomial, a Factorization, a symbolic polynomial or a string in x1, x2, ..."
)


def convert_weight(
    weight: Given,
    coordinates: int,
    variables: int,
    dilation: Given,
    names: Sequence[str] | None = None,
) -> Weight:
    """
    Return the weight in ``variables`` variables: the coordinates, and then the degree.

    If the coordinates have ``names``, the weight is read by them.
    """
    degree = dilation_name(dilation)
    if names is None:
        return _Converter(coordinates, variables, degree).convert(weight)
    if degree in names:
        raise ValueError(f"{degree} stands for the degree, so it cannot be one of `variables`")
    return _Converter(coordinates, variables, degree, _numbered([*names, degree])).convert(weight)


def weight_by_name(weight: Given, names: Sequence[str]) -> Weight:
    """Return the weight in the variables with these names, of which it may leave out any."""
    return convert_weight(weight, len(names), len(names), None, names)


def times_monomial(weight: Weight, exponents: Vector) -> Weight:
    """Return the weight times a monomial in its first variables."""
    size = weight.variables
    monomial = Weight.from_terms({exponents + (0,) * (size - len(exponents)): 1}, size)
    return Weight.product([weight, monomial], size)


def dilation_name(dilation: Given) -> str | None:
    """Return the name of the variable that stands for the degree, if there is one."""
    name = None if dilation is None else name_of(str(dilation))
    if dilation is not None and name is None:
        raise ValueError(
            f"`dilation` must be a variable of the weight or its name, not {dilation!s:.40}"
        )
    return name


def natural_order(names: Iterable[str]) -> list[str]:
    """Sort names alphabetically, with x2 before x10."""
    return sorted(set(names), key=lambda n: (re.sub(r"\d+", lambda m: m[0].zfill(18), n), n))


def _standard_names(coordinates: int, dilation: str | None) -> dict[str, int]:
    names = [f"x{i + 1}" for i in range(coordinates + 1) if f"x{i + 1}" != dilation]
    return _numbered([*names[:coordinates], dilation])


def _numbered(names: list[str | None]) -> dict[str, int]:
    return {name: i for i, name in enumerate(names) if name is not None}


def _is_sequence(names: list[str]) -> bool:
    """Tell whether sorted names plainly belong together, like x, y, z or p1, p2."""
    if all(len(name) == 1 for name in names):
        return all(ord(b) - ord(a) == 1 for a, b in zip(names, names[1:], strict=False))
    stems = {re.sub(r"\d+", "0", name) for name in names}
    return len(stems) == 1


class _Converter:
    """Without ``places``, the names in the weight get their coordinates by their order."""

    def __init__(
        self,
        coordinates: int,
        variables: int,
        dilation: str | None,
        places: Mapping[str, int] | None = None,
    ) -> None:
        self.coordinates = coordinates
        self.variables = variables
        self.dilation = dilation
        self.places = places

    def convert(self, weight: Given) -> Weight:
        if isinstance(weight, str):
            if self.places is not None:
                return parse(weight, self.variables, self.places)
            standard = _standard_names(self.coordinates, self.dilation)
            return parse(weight, self.variables, standard, "; other names need `variables=`")
        if isinstance(weight, Factorization):
            return self.factorization(weight)
        if isinstance(weight, FractionFieldElement):
            if not weight.denominator().is_constant():
                raise ValueError(f"the weight must be a polynomial, but {weight} has a denominator")
            divisor = exact(weight.denominator().constant_coefficient(), _COEFFICIENTS)
            return self.convert(weight.numerator()).divided(divisor)
        if isinstance(weight, (Polynomial, MPolynomial)):
            return self.polynomial(weight)
        if isinstance(weight, Expression):
            return from_expression(weight, self.symbol_places([weight]), self.variables)
        if hasattr(weight, "exponents") or not isinstance(weight, (Element, Number)):
            kind = weight.parent() if isinstance(weight, Element) else type(weight).__name__
            raise TypeError(
                f"the weight must be a polynomial, not from {kind}; a weight is {_KINDS}"
            )
        try:
            return Weight.constant(exact(weight, "the weight"), self.variables)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{error}; a weight is {_KINDS}") from None

    def assign(self, names: list[str], owner: str) -> dict[str, int]:
        """Give each variable, in this order, its coordinate."""
        dilation = self.dilation
        if dilation is not None and dilation not in names:
            raise ValueError(f"the dilation variable {dilation} is not one of {owner}: {names}")
        others = [name for name in names if name != dilation]
        if len(others) != self.coordinates:
            beside = "" if dilation is None else f" beside {dilation}"
            raise ValueError(
                f"the space has {self.coordinates} coordinates, but the number of {owner} is "
                f"{len(others)} ({', '.join(others):.100}){beside}; name the coordinates in order "
                "with `variables=`, and an extra variable for k with `dilation`"
            )
        return _numbered([*others, dilation])

    def factorization(self, weight: Factorization) -> Weight:
        """The factors may come from different rings; the one that holds all names the variables."""
        given = [(weight.unit(), 1), *weight]
        ring = coercion_model.common_parent(*[factor for factor, _ in given])
        powers = [(ring(f), integer(power, "the weight's exponents")) for f, power in given]
        if isinstance(powers[0][0], Expression):
            places = self.symbol_places([factor for factor, _ in powers])
            bases = [from_expression(factor, places, self.variables) for factor, _ in powers]
        else:
            bases = [self.convert(factor) for factor, _ in powers]
        factors = []
        for base, (factor, power) in zip(bases, powers, strict=True):
            if power < 0:
                if base.degree_bound != 0:
                    raise ValueError(f"the weight must be a polynomial, but it divides by {factor}")
                base = Weight.constant(1 / base((0,) * self.variables), self.variables)
            factors.append(base.power(abs(power)))
        return Weight.product(factors, self.variables)

    def polynomial(self, weight: Polynomial | MPolynomial) -> Weight:
        if isinstance(weight.base_ring().one(), (Polynomial, MPolynomial)):
            weight = weight.parent().flattening_morphism()(weight)
        names = list(weight.parent().variable_names())
        places = self.places
        if places is None:
            places = self.assign(names, "the variables of the weight's ring")
        for name in map(str, weight.variables()):
            if name not in places:
                raise ValueError(f"cannot read the weight: {not_a_variable(name, places)}")
        # A variable that the ring lacks reads the 0 behind the exponents.
        order = [-1] * self.variables
        for i, name in enumerate(names):
            if name in places:
                order[places[name]] = i
        exact(weight.base_ring().one(), _COEFFICIENTS)
        terms = {}
        for key, c in weight.dict().items():
            exponents = (key, 0) if isinstance(weight, Polynomial) else (*key, 0)
            terms[tuple([int(exponents[i]) for i in order])] = exact(c, _COEFFICIENTS)
        return Weight.from_terms(terms, self.variables)

    def symbol_places(self, factors: list[Expression]) -> Mapping[str, int]:
        """A function's arguments count in order; x1, x2, ... by number; others alphabetically."""
        if self.places is not None:
            return self.places
        if hasattr(factors[0].parent(), "arguments"):
            names = [str(v) for v in factors[0].parent().arguments()]
            return self.assign(names, "the weight's arguments")
        names = natural_order(str(v) for factor in factors for v in factor.variables())
        standard = _standard_names(self.coordinates, self.dilation)
        if set(names) <= set(standard):
            return standard
        others = [name for name in names if name != self.dilation]
        from_zero = others == [f"x{i}" for i in range(self.coordinates)]
        if not from_zero and any(re.fullmatch(r"x\d+", name) for name in others):
            raise ValueError(
                f"the weight's variables {', '.join(others):.100} are not among those of the "
                f"{self.coordinates} coordinates x1, x2, ...; name the coordinates in order with "
                "`variables=`, or a variable for k with `dilation`"
            )
        places = self.assign(names, "the weight's variables")
        if not _is_sequence(others):
            warnings.warn(
                f"the weight's variables {', '.join(others):.100} are taken for the coordinates, "
                "in this order; name the coordinates with `variables=`",
                stacklevel=_callers_level(),
            )
        return places


def _callers_level() -> int:
    """Return the ``stacklevel`` at which the calling function blames the package's user."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("sage_gehrhart."):
        frame, level = frame.f_back, level + 1
    return level


def from_expression(
    expression: Expression, places: Mapping[str, int], variables: int, what: str = "the weight"
) -> Weight:
    """Return a symbolic polynomial whose variables have these places."""
    if not expression.variables():
        coefficients = f"the coefficients of {what}"
        return Weight.constant(exact(_constant(expression, coefficients), coefficients), variables)
    operation, operands = expression.operator(), expression.operands()
    kind = getattr(operation, "__name__", None)
    if operation is None:
        if (name := str(expression.variables()[0])) not in places:
            raise ValueError(f"cannot read {what}: {not_a_variable(name, places)}")
        return Weight.from_terms({unit(places[name], variables): 1}, variables)
    if kind in ("add_vararg", "mul_vararg"):
        combine = Weight.sum if kind == "add_vararg" else Weight.product
        return combine([from_expression(e, places, variables, what) for e in operands], variables)
    if operation is operator.pow and operands[1].is_numeric():
        power = exact(operands[1], f"the exponents of {what}")
        if isinstance(power, int) and power >= 0:
            return from_expression(operands[0], places, variables, what).power(power)
    raise ValueError(
        f"{what} must be a polynomial in {', '.join(places):.100}, but it contains {expression}"
    )


def _constant(expression: Expression, what: str) -> Expression:
    """Refuse floating-point numbers anywhere in a symbolic constant, which QQ would round."""
    for operand in expression.operands():
        if operand.is_numeric():
            exact(operand, what)
        _constant(operand, what)
    return expression
