r"""
Series as mathematicians write them

Sage multiplies out the denominator of a rational function. :class:`FactoredSeries` shows it as a
product of powers of `1 - t^u` instead.

EXAMPLES::

    sage: from sage_gehrhart.display import FactoredSeries
    sage: t = polygen(QQ, 't')
    sage: f = (1 + 3*t) / ((1 - t) * (1 - t^2)^2); f
    (-3*t - 1)/(t^5 - t^4 - 2*t^3 + 2*t^2 + t - 1)
    sage: FactoredSeries(f)
    (1 + 3*t)/((1 - t)*(1 - t^2)^2)
    sage: latex(FactoredSeries(f))
    \frac{1 + 3 t}{(1 - t) (1 - t^{2})^{2}}
"""

from __future__ import annotations

import numbers

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_element import Polynomial as SagePolynomial
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.structure.sage_object import SageObject

from ._base.types import Given, RationalFunction, SageInteger, Variable
from ._results.polynomials import RING, Polynomial, convert, polynomial_ring
from ._results.printing import Printer
from ._results.series import Series
from ._runtime.turns import takes_turns

__all__ = ["FactoredSeries"]


@takes_turns
class FactoredSeries(SageObject):
    """
    A rational function, written as a numerator over a product of powers of `1 - t^u`.

    Such a form is not unique. This one depends on the function alone, and keeps the `u` small:
    it does not go to the least common multiple of all the orders of the poles.

    INPUT:

    - ``f`` -- a rational function in one variable over ``QQ`` whose poles are roots of unity or 0

    EXAMPLES::

        sage: from sage_gehrhart.display import FactoredSeries
        sage: t = polygen(QQ, 't')
        sage: FactoredSeries(1 / prod(1 - t^u for u in [101, 103, 107, 109]))
        1/((1 - t^101)*(1 - t^103)*(1 - t^107)*(1 - t^109))
        sage: FactoredSeries(1 / (2 + 2*t^2))
        (1 - t^2)/(2*(1 - t^4))
        sage: FactoredSeries((1 + t^3) / (t^2 * (1 - t)))
        (t^-2 + t)/(1 - t)
        sage: FactoredSeries(1 / (1 - 2*t))
        Traceback (most recent call last):
        ...
        ValueError: the rational function has a pole that is not a root of unity, so its
        denominator divides no product of factors 1 - t^u
    """

    def __init__(self, f: Given) -> None:
        if isinstance(f, numbers.Rational):
            f = RING(QQ(f))
        below = f.denominator() if isinstance(f, FractionFieldElement) else f
        if not (isinstance(below, SagePolynomial) and below.base_ring() in (QQ, ZZ)):
            raise TypeError(
                f"expected a rational function in one variable over QQ, not an element of "
                f"{parent(f)}; convert it to FractionField(QQ['t']) first"
            )
        self._set(Series.from_fraction(f), below.variable_name())

    @classmethod
    def _from_series(cls, series: Series, variable: Variable = "t") -> FactoredSeries:
        self = cls.__new__(cls)
        self._set(series, variable)
        return self

    def _set(self, series: Series, variable: Variable) -> None:
        ring = polynomial_ring(variable)
        numerator, self._exponents = series.as_product()
        self._numerator = convert(numerator, ring)
        self._series = series
        self._variable: str = ring.variable_name()

    def numerator(self) -> Polynomial:
        """
        Return the numerator over the product that :meth:`exponents` describes.

        It is a Laurent polynomial if the series has negative powers.

        EXAMPLES::

            sage: from sage_gehrhart.display import FactoredSeries
            sage: t = polygen(QQ, 't')
            sage: FactoredSeries(1 / (2 + 2*t^2)).numerator()
            -1/2*t^2 + 1/2
            sage: FactoredSeries((1 + t) / (t^2 * (1 - t))).numerator()
            t^-2 + t^-1
        """
        if shift := self._series.shift:
            from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing

            return LaurentPolynomialRing(QQ, self._variable)(self._numerator).shift(shift)
        return self._numerator

    def exponents(self) -> dict[SageInteger, SageInteger]:
        """
        Return a dict with ``u: e`` for each factor `(1 - t^u)^e` of the denominator.

        EXAMPLES::

            sage: from sage_gehrhart.display import FactoredSeries
            sage: t = polygen(QQ, 't')
            sage: FactoredSeries(t / ((1 - t^2)^3 * (1 - t^5))).exponents()
            {2: 3, 5: 1}
        """
        return {ZZ(u): ZZ(e) for u, e in self._exponents.items()}

    def fraction(self) -> RationalFunction:
        """
        Return the function as an element of Sage's fraction field, to compute with.

        EXAMPLES::

            sage: from sage_gehrhart.display import FactoredSeries
            sage: t = polygen(QQ, 't')
            sage: FactoredSeries(t / (1 + t)).fraction()
            t/(t + 1)
        """
        return self._series.fraction(self._variable)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FactoredSeries):
            return NotImplemented
        return self._variable == other._variable and self._series == other._series

    def __hash__(self) -> int:
        return hash((self._variable, self._series))

    def __reduce__(self) -> tuple[object, ...]:
        return _load, (self._series.to_data(), self._variable)

    def _repr_(self) -> str:
        above, below = self._write(Printer(self._variable, latex=False))
        if not below:
            return above
        above = f"({above})" if self._numerator.number_of_terms() > 1 else above
        return f"{above}/{below[0]}" if len(below) == 1 else f"{above}/({'*'.join(below)})"

    def _latex_(self) -> str:
        above, below = self._write(Printer(self._variable, latex=True))
        return rf"\frac{{{above}}}{{{' '.join(below)}}}" if below else above

    def _write(self, printer: Printer) -> tuple[str, list[str]]:
        """Return a numerator with integer coefficients, and the factors below it."""
        coefficients = self._numerator.numerator().list()
        divisor = self._numerator.denominator()
        below = [] if divisor == 1 else [str(divisor)]
        for u, e in self._exponents.items():
            below.append(printer.power(f"(1 - {printer.power(printer.variable, u)})", e))
        terms = enumerate(coefficients, self._series.shift)
        return printer.polynomial((i, c) for i, c in terms if c), below


def _load(data: dict[str, Given], variable: str) -> FactoredSeries:
    """Rebuild a pickled series. Saved files name this function, so it must stay."""
    return FactoredSeries._from_series(Series.from_data(data), variable)
