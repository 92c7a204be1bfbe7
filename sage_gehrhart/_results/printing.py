"""Polynomials as text and LaTeX, in full or in a bounded space."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.misc.latex import latex_variable_name
from sage.rings.integer_ring import ZZ

from .._base.types import SageInteger, SageRational

# A polynomial of up to this many characters is shown in full.
_FULL_WIDTH = 200
# A longer one keeps this many leading terms, and numbers of up to this many digits.
_LEADING_TERMS = 2
_FULL_DIGITS = 30
_END_DIGITS = 6

Term = tuple[int, SageRational]


class Printer:
    """Writes terms ``(exponent, rational)`` in one variable, and notes what it left out."""

    def __init__(self, variable: str, latex: bool) -> None:
        self.latex = latex
        self.variable = latex_variable_name(variable) if latex else variable
        self.times = " " if latex else "*"
        self.dots = r"\cdots" if latex else "..."
        self.shortened = False

    def power(self, base: str, exponent: int) -> str:
        """Write a nonzero power."""
        if exponent == 1:
            return base
        return f"{base}^{{{exponent}}}" if self.latex else f"{base}^{exponent}"

    def integer(self, number: SageInteger | int, bounded: bool = True) -> str:
        """Write a natural number; if it is long, only its ends and its length."""
        n = ZZ(number)
        digits = n.ndigits()
        if not bounded or digits <= _FULL_DIGITS:
            return str(n)
        self.shortened = True
        head, tail = n // ZZ(10) ** (digits - _END_DIGITS), int(n % 10**_END_DIGITS)
        ends = f"{head}{self.dots}{tail:0{_END_DIGITS}}"
        if self.latex:
            return rf"\underbrace{{{ends}}}_{{{digits}\text{{ digits}}}}"
        return f"<{ends}, {digits} digits>"

    def polynomial(self, terms: Iterable[Term], bounded: bool = False) -> str:
        """Write the sum of nonzero terms in the given order."""
        text = "".join(self._term(i, c, bounded) for i, c in terms)
        if not text:
            return "0"
        return text[3:] if text.startswith(" + ") else "-" + text[3:]

    def bounded_polynomial(self, coefficients: Sequence[SageRational]) -> str:
        """Write a polynomial from its highest term down, leaving out the middle if it is long."""
        terms = [(i, c) for i, c in enumerate(coefficients) if c][::-1]
        # Judged the same way for text and LaTeX, and without writing out huge numbers.
        width = sum(c.numerator().ndigits() + c.denominator().ndigits() + 7 for _, c in terms)
        if width <= _FULL_WIDTH:
            return self.polynomial(terms)
        if len(terms) <= _LEADING_TERMS + 1:
            return self.polynomial(terms, bounded=True)
        self.shortened = True
        leading = self.polynomial(terms[:_LEADING_TERMS], bounded=True)
        return f"{leading} + {self.dots}{self._term(*terms[-1], bounded=True)}"

    def _term(self, exponent: int, c: SageRational, bounded: bool) -> str:
        number = self.integer(abs(c.numerator()), bounded)
        if c.denominator() != 1:
            below = self.integer(c.denominator(), bounded)
            number = rf"\frac{{{number}}}{{{below}}}" if self.latex else f"{number}/{below}"
        factors = [] if exponent and number == "1" else [number]
        if exponent:
            factors.append(self.power(self.variable, exponent))
        return (" - " if c < 0 else " + ") + self.times.join(factors)
