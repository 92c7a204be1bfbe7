"""
Read a polynomial from text. Nothing in the text is ever evaluated as code.

Weights, relations and Normaliz's symbolic constraints share this grammar::

    sum      product (("+" | "-") product)*
    product  power (("*" | "/" | nothing) power)*
    power    ("+" | "-")* (number | name | "(" sum ")") (("^" | "**") integer)?

Decimal numbers are exact, and ``x[1]`` is the name ``x1``.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Mapping
from fractions import Fraction
from typing import NoReturn

from sage.rings.integer import Integer

from .._base.caching import cached_property
from .terms import Terms
from .weight import MAX_DEGREE, Weight, check_size

MAX_NESTING = 100
MAX_DECIMAL_EXPONENT = 1000

Number = Fraction | int

_NUMBER = re.compile(r"([0-9]*\.[0-9]+|[0-9]+\.?)(?:([eE])([-+]?[0-9]+))?")
_TOKEN = re.compile(
    r"[^\W\d]\w*(?:\s*\[\s*[0-9]+\s*\])?"
    r"|(?:[0-9]*\.[0-9]+|[0-9]+\.?)(?:[eE][-+]?[0-9]+)?"
    r"|\*\*|[<>=!]=|\S"
)
# What typeset text has in place of the plain signs.
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-") | dict.fromkeys("\xb7\xd7\u22c5", "*")
)
END = ""
#: One summand of an expanded polynomial: its sign, numerator, denominator and monomial.
_TERM = re.compile(
    r"\s*([-+])\s*(?:(\()?(-?[0-9]{1,500})(?:/([1-9][0-9]{0,499}))?(?(2)\))"
    r"(?:\*(?=[^\W\d])|(?![\w[^])))?"
    r"([\w*^[\]]*)"
)


def parse(
    text: str, variables: int, names: Mapping[str, int] | None = None, advice: str = ""
) -> Weight:
    """
    Return the polynomial in ``x1``, ....

    ``names`` replaces these with other names and the indices of their variables. ``advice`` ends
    the refusal of an unknown name.
    """
    if names is None:
        names = {f"x{i + 1}": i for i in range(variables)}
    if (terms := _expanded(text, variables, names)) is not None:
        return Weight.from_terms(terms, variables)
    parser = Parser(text, variables, names)
    parser.advice = advice
    return parser.whole()


class _Codes(dict[str, int]):
    """Powers such as ``x1^2`` as integers with 64 bits for each exponent, so that products add."""

    def __init__(self, names: Mapping[str, int]) -> None:
        self.names = names

    def __missing__(self, factor: str) -> int:
        base, caret, power = factor.partition("^")
        if caret and not (_is_integer(power) and len(power) < 5):
            raise KeyError(factor)
        self[factor] = int(power or 1) << 64 * self.names[name_of(base) or ""]
        return self[factor]


def _expanded(text: str, variables: int, names: Mapping[str, int]) -> Terms | None:
    """Read a plain sum of monomials in one step for each, or leave the text to the parser."""
    text = text.strip()
    parts = _TERM.split(text if text.startswith(("+", "-")) else "+" + text)
    if any(parts[::6]):
        return None
    codes = _Codes(names).__getitem__
    sums: dict[int, Number] = {}
    try:
        for sign, above, below, monomial in zip(*[parts[i::6] for i in (1, 3, 4, 5)], strict=True):
            code = sum(map(codes, monomial.split("*"))) if monomial or not above else 0
            c = int(above or 1) if sign == "+" else -int(above or 1)
            sums[code] = sums.get(code, 0) + (Fraction(c, int(below)) if below else c)
    except KeyError:
        return None
    unpack = struct.Struct(f"<{variables}Q").unpack
    return {unpack(code.to_bytes(8 * variables, "little")): c for code, c in sums.items()}


def tokens_of(text: str) -> list[str]:
    """Return the names, numbers and signs of a text."""
    return _TOKEN.findall(text.translate(_PLAIN))


def name_of(token: str) -> str | None:
    """Return the name that a token stands for, if it is one."""
    stem, bracket, index = token.partition("[")
    if bracket and index.endswith("]") and _is_integer(index := index[:-1].strip()):
        token = stem.rstrip() + (index.lstrip("0") or "0")
    return token if token.isidentifier() and stem else None


def not_a_variable(name: str, names: Mapping[str, int]) -> str:
    """Return the words that refuse an unknown name."""
    known = list(names)
    hint = "; for the degree, give dilation='k'" if name == "k" else ""
    listed = ", ".join(known if len(known) < 6 else [*known[:2], "...", *known[-2:]])
    return f"{name[:20]} is not one of the {len(known)} variables {listed}{hint}"


def _is_integer(token: str) -> bool:
    return token.isdigit() and token.isascii()


def _integer(digits: str) -> int:
    # Python refuses very long numerals; GMP reads them in nearly linear time.
    return int(digits) if len(digits) < 600 else int(Integer(digits, 10))


class Parser:
    """Recursive descent. A monomial never becomes a ``Weight``, so long sums are read fast."""

    subject = "the weight as a polynomial"
    #: What to do about an unknown name.
    advice = ""

    def __init__(self, text: str, variables: int, names: Mapping[str, int]) -> None:
        self.text = text
        self.tokens = [*tokens_of(text), END, END, END, END]
        self.position = 0
        self.variables = variables
        self.names = names

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        return [match.span() for match in _TOKEN.finditer(self.text.translate(_PLAIN))]

    def gap(self) -> str:
        """Return the white space before the next token, which is neither the first nor the end."""
        return self.text[self.spans[self.position - 1][1] : self.spans[self.position][0]]

    def whole(self) -> Weight:
        weight = self.sum(0)
        if self.tokens[self.position] != END:
            self.fail("expected +, -, *, / or ^")
        return weight

    def fail(self, reason: str) -> NoReturn:
        if self.position < len(self.spans):
            start = self.spans[self.position][0]
            place = f"at character {start + 1} ({self.text[start : start + 20]!r})"
        else:
            place = "at its end"
        raise ValueError(f"cannot read {self.subject} {place}: {reason}")

    def sum(self, depth: int) -> Weight:
        if depth > MAX_NESTING:
            self.fail(f"parentheses are nested deeper than the limit of {MAX_NESTING}")
        terms: Terms = {}
        summands = []
        while True:
            scalar, monomial, others = self.product(depth)
            if others:
                others.append(Weight.from_terms({monomial: scalar}, self.variables))
                summands.append(Weight.product(others, self.variables))
            else:
                terms[monomial] = terms.get(monomial, 0) + scalar
            if self.tokens[self.position] not in ("+", "-"):
                break
        if terms:
            summands.append(Weight.from_terms(terms, self.variables))
        return summands[0] if len(summands) == 1 else Weight.sum(summands, self.variables)

    def product(self, depth: int) -> tuple[Number, tuple[int, ...], list[Weight]]:
        """Read one summand, with its sign: a number, a monomial and the other factors."""
        tokens, names = self.tokens, self.names
        scalar: Number = 1
        monomial = [0] * self.variables
        others = []
        dividing = False
        while True:
            while (token := tokens[self.position]) in ("+", "-"):
                scalar = -scalar if token == "-" else scalar
                self.position += 1
            if token in names or len(token) > 1 and token[-1] == "]":
                if dividing:
                    self.fail("only numbers can be divided by")
                index = names[token] if token in names else self.index(token)
                self.position += 1
                monomial[index] += self.exponent() if tokens[self.position] in ("^", "**") else 1
            else:
                start = self.position
                value = self.atom(depth)
                if tokens[self.position] in ("^", "**"):
                    if not isinstance(value, Weight):
                        value = Weight.constant(value, self.variables)
                    value = self.simplified(value.power(self.exponent()))
                if dividing and (isinstance(value, Weight) or value == 0):
                    self.position = start
                    self.fail(
                        "division by zero" if value == 0 else "only numbers can be divided by"
                    )
                if isinstance(value, Weight):
                    others.append(value)
                else:
                    scalar = Fraction(scalar) / value if dividing else scalar * value
                    check_size(scalar)
            token = tokens[self.position]
            dividing = token == "/"
            if dividing or token == "*":
                self.position += 1
            elif token in ("+", "-", ")", END) or not self.juxtaposed(depth):
                return scalar, tuple(monomial), others

    def juxtaposed(self, depth: int) -> bool:
        """Tell whether another factor follows without a ``*``, as in ``2x`` or ``2(x + 1)``."""
        token = self.tokens[self.position]
        if token == "(":
            # x(1) and abs(x) are no products.
            follows = not name_of(self.tokens[self.position - 1])
        else:
            follows = bool(name_of(token))
        return follows and "\n" not in self.gap()

    def index(self, token: str) -> int:
        name = name_of(token)
        if name is None or name not in self.names:
            self.unknown(token)
        return self.names[name]

    def unknown(self, token: str) -> NoReturn:
        self.fail(not_a_variable(token, self.names) + self.advice)

    def atom(self, depth: int) -> Weight | Number:
        """Read a number or a parenthesis; a constant comes back as a number."""
        tokens, at = self.tokens, self.position
        token = tokens[at]
        if _is_integer(token):
            self.position += 1
            return _integer(token)
        if token == "(":
            negative = tokens[at + 1] == "-"
            if (
                _is_integer(digits := tokens[at + 1 + negative])
                and tokens[at + 2 + negative] == ")"
            ):
                self.position += 3 + negative
                return -_integer(digits) if negative else _integer(digits)
            self.position += 1
            weight = self.sum(depth + 1)
            if tokens[self.position] != ")":
                self.fail("expected an operator or a closing parenthesis")
            self.position += 1
            return self.simplified(weight)
        if number := _NUMBER.fullmatch(token):
            return self.decimal(*number.groups(""))
        if token.isidentifier():
            self.unknown(token)
        self.fail("expected a number, a variable or a parenthesis")

    def decimal(self, digits: str, letter: str, exponent: str) -> Number:
        name = letter + exponent if _is_integer(exponent) else letter
        if name in self.names:
            self.fail(f"this is a number or a product with {name}; write out the *")
        if len(exponent) > 9 or abs(int(exponent or 0)) > MAX_DECIMAL_EXPONENT:
            self.fail(f"a decimal exponent may be at most {MAX_DECIMAL_EXPONENT}")
        self.position += 1
        whole, _, decimals = digits.partition(".")
        return _integer(whole + decimals) * Fraction(10) ** (int(exponent or 0) - len(decimals))

    @staticmethod
    def simplified(weight: Weight) -> Weight | Number:
        if any(product.factors for product in weight.products):
            return weight
        return sum(product.scalar for product in weight.products)

    def exponent(self) -> int:
        self.position += 1
        enclosed = self.tokens[self.position] == "("
        self.position += enclosed
        token = self.tokens[self.position]
        if not _is_integer(token) or enclosed and self.tokens[self.position + 1] != ")":
            self.fail("an exponent must be a nonnegative integer")
        exponent = _integer(token)
        if exponent > MAX_DEGREE:
            self.fail(
                f"the exponent is above the limit of {MAX_DEGREE:,}, and the series would not "
                "fit in memory; lower it"
            )
        self.position += 1 + enclosed
        return exponent
