"""Numbers that depend on the profile."""

from __future__ import annotations

from fractions import Fraction
from math import ceil, floor, inf
from typing import TYPE_CHECKING, NoReturn

from sage.structure.sage_object import SageObject

from .._base.numbers import exact, integer, to_sage
from .._base.types import Given
from . import polynomials
from .forms import Bound
from .polynomials import ONE, Polynomial

if TYPE_CHECKING:
    from ..voting import Election
    from .event import Event

_HIGHEST_POWER = 1000
# How tightly a tally's words hold together.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class Tally(SageObject):
    r"""
    A polynomial in the numbers of voters who hold each ranking.

    The methods ``voters``, ``margin`` and ``score`` of an :class:`Election` make tallies. They
    combine with each other and with rational numbers by ``+``, ``-``, ``*`` and powers, and can be
    divided by a number. Comparing linear tallies gives an :class:`Event`, and
    :meth:`Event.expectation` gives the mean of any tally.

    EXAMPLES::

        sage: from sage_gehrhart.voting import Election
        sage: e = Election(3)
        sage: lead = e.score(0, 'borda') - e.score(1, 'borda'); lead^2 / 2
        Tally (score(0, 'borda') - score(1, 'borda'))^2/2, among 3 candidates
        sage: majority = 2*e.score(0, 'plurality') > e.voters(); majority
        Event that 2*score(0, 'plurality') > voters(), among 3 candidates
        sage: majority.probability()
        3/16
        sage: (e.margin(0, 1) == 3).count(3)
        10
        sage: lead^2 > 4
        Traceback (most recent call last):
        ...
        ValueError: only linear tallies can be compared, but (score(0, 'borda') -
        score(1, 'borda'))^2 > 4 has degree 2; split it into linear cases
    """

    # NumPy's integers then leave an operation with a tally to the tally.
    __array_ufunc__ = None

    def __init__(
        self, election: Election, polynomial: Polynomial, words: str, binding: int = _ATOM
    ) -> None:
        self._election = election
        #: Its forms have an entry for every ranking, since a changed profile may hold any.
        self._polynomial = polynomial
        self._words, self._binding = words, binding

    def _repr_(self) -> str:
        return f"Tally {self._words}, among {self._election._culture.candidates} candidates"

    def __reduce__(self) -> tuple[object, ...]:
        from ..voting import _FORMAT, _load_tally

        terms = [(m, c.numerator, c.denominator) for m, c in self._polynomial.items()]
        return _load_tally, (_FORMAT, self._election, terms, self._words, self._binding)

    def __bool__(self) -> bool:
        raise TypeError("a tally is neither true nor false; compare it, as in `tally > 0`")

    def __and__(self, other: Given) -> NoReturn:
        raise TypeError(
            "a tally is no event; put each comparison in parentheses: (a > b) & (c > d)"
        )

    __rand__ = __or__ = __ror__ = __and__

    def __add__(self, other: Given) -> Tally:
        return self._plus(self._operand(other), 1)

    def __radd__(self, other: Given) -> Tally:
        # Python's sum() starts with 0.
        first = self._operand(other)
        return self if first._words == "0" else first + self

    def __sub__(self, other: Given) -> Tally:
        return self._plus(self._operand(other), -1)

    def __rsub__(self, other: Given) -> Tally:
        return self._operand(other) - self

    def __pos__(self) -> Tally:
        return self

    def __neg__(self) -> Tally:
        return Tally(self._election, (self * -1)._polynomial, f"-{self._bound(_PRODUCT)}", _SUM)

    def __mul__(self, other: Given) -> Tally:
        factor = self._operand(other)
        product = polynomials.product(self._polynomial, factor._polynomial)
        words = f"{self._bound(_PRODUCT)}*{factor._bound(_PRODUCT)}"
        return Tally(self._election, product, words, _PRODUCT)

    def __rmul__(self, other: Given) -> Tally:
        return self._operand(other) * self

    def __truediv__(self, other: Given) -> Tally:
        if isinstance(other, Tally):
            raise TypeError("a tally can be divided by a number only; multiply the other side")
        divisor = self._operand(other)
        if not divisor._polynomial:
            raise ZeroDivisionError("a tally cannot be divided by 0")
        quotient = (self * (1 / divisor._polynomial[()]))._polynomial
        words = f"{self._bound(_PRODUCT)}/{divisor._bound(_POWER)}"
        return Tally(self._election, quotient, words, _PRODUCT)

    def __pow__(self, exponent: Given) -> Tally:
        if (exponent := integer(exponent, "the exponent of a tally", 0)) > _HIGHEST_POWER:
            raise ValueError(f"the exponent of a tally must be at most {_HIGHEST_POWER}")
        power = ONE
        for _ in range(exponent):
            power = polynomials.product(power, self._polynomial)
        return Tally(self._election, power, f"{self._bound(_ATOM)}^{exponent}", _POWER)

    def __lt__(self, other: Given) -> Event:
        return self._compared("<", other)

    def __le__(self, other: Given) -> Event:
        return self._compared("<=", other)

    def __gt__(self, other: Given) -> Event:
        return self._compared(">", other)

    def __ge__(self, other: Given) -> Event:
        return self._compared(">=", other)

    def __eq__(self, other: Given) -> Event:  # type: ignore[override]
        return self._compared("==", other)

    def __ne__(self, other: Given) -> Event:  # type: ignore[override]
        return ~self._compared("==", other)

    def _operand(self, other: Given) -> Tally:
        return as_tally(self._election, other)

    def _bound(self, binding: int) -> str:
        return self._words if self._binding >= binding else f"({self._words})"

    def _plus(self, other: Tally, sign: int) -> Tally:
        terms = [*self._polynomial.items(), *((m, sign * c) for m, c in other._polynomial.items())]
        words = f"{self._words} {'+' if sign > 0 else '-'} {other._bound(_PRODUCT)}"
        return Tally(self._election, polynomials.collected(terms), words, _SUM)

    def _compared(self, relation: str, other: Given) -> Event:
        right = self._operand(other)
        words, difference = f"{self._words} {relation} {right._words}", (self - right)._polynomial
        higher = polynomials.top({m: c for m, c in difference.items() if len(m) > 1})
        if higher:
            raise ValueError(
                f"only linear tallies can be compared, but {words} has degree "
                f"{len(next(iter(higher)))}; split it into linear cases"
            )
        linear = [(m[0], c) for m, c in difference.items() if len(m) == 1]
        row, slope = linear[0] if linear else ((), Fraction(1))
        row = row if slope > 0 else tuple(-entry for entry in row)
        threshold = -difference.get((), Fraction(0)) / abs(slope)
        low: Bound = floor(threshold) + 1 if relation == ">" else ceil(threshold)
        high: Bound = ceil(threshold) - 1 if relation == "<" else floor(threshold)
        bounds = -inf if "<" in relation else low, inf if ">" in relation else high
        return self._election._event(("compare", words, row, *bounds))


def as_tally(election: Election, value: Given) -> Tally:
    """Return a tally of this election, or a rational number as one."""
    if isinstance(value, Tally):
        election._check(value._election, "tallies")
        return value
    number = exact(value, "the constants in a tally")
    binding = _SUM if number < 0 else _ATOM if isinstance(number, int) else _PRODUCT
    return Tally(election, polynomials.collected([((), number)]), str(to_sage(number)), binding)
