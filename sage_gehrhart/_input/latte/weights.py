"""LattE's lists of monomials, ``[[c, [e1, ..., en]], ...]``, and of powers of linear forms."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..._weight.parser import Number
from ..._weight.terms import affine, collect
from ..._weight.weight import Weight
from ..files import MAX_ENTRIES, error_at, number_of

_TOKEN = re.compile(r"[][,]|[^][,\s]+")


def monomials(text: str, size: int) -> Weight:
    """Return the sum of monomials in so many coordinates, as the weight of a polytope."""
    reader = _Reader(text, size, "[[c, [e1, ..., en]], ...]")
    terms = collect(((*map(reader.exponent, reader.vector()), 0), c) for c in reader.coefficients())
    return Weight.from_terms(terms, size + 1)


def linear_forms(text: str, size: int) -> Weight:
    """Return the sum of c (a.x)^m over the entries ``[c, [m, [a1, ..., an]]]``."""
    reader = _Reader(text, size, "[[c, [m, [a1, ..., an]]], ...]")
    powers = []
    for c in reader.coefficients():
        reader.need("[")
        power = reader.exponent(reader.number())
        reader.need(",")
        form = Weight.from_terms(affine([*reader.vector(), 0]), size + 1)
        reader.need("]")
        powers.append(form.power(power).scaled(c))
    return Weight.sum(powers, size + 1)


class _Reader:
    def __init__(self, text: str, size: int, shape: str) -> None:
        self._size, self._shape = size, shape
        self._tokens = (
            (number, token[0])
            for number, line in enumerate(text.split("\n"), 1)
            for token in _TOKEN.finditer(line)
        )
        self._line = self._entries = 0
        self._next = next(self._tokens)

    def _take(self) -> str:
        self._line, token = self._next
        self._next = next(self._tokens, (self._line, ""))
        return token

    def _expected(self, what: str, token: str) -> ValueError:
        found = f"{token!r:.30}" if token else "the end of the file"
        return error_at(self._line, f"expected {what} in {self._shape}, found {found}")

    def need(self, sign: str) -> None:
        if (token := self._take()) != sign:
            raise self._expected(f"'{sign}'" if sign else "nothing after the last ']'", token)

    def number(self) -> Number:
        if (value := number_of(token := self._take(), self._line)) is None:
            raise self._expected("a number", token)
        self._entries += 1
        if self._entries > MAX_ENTRIES:
            raise error_at(self._line, f"a weight may have at most {MAX_ENTRIES} numbers")
        return value

    def exponent(self, value: Number) -> int:
        if not isinstance(value, int) or value < 0:
            raise error_at(self._line, "an exponent must be a nonnegative integer")
        return value

    def _list(self) -> Iterator[None]:
        """Stop before each entry of a list."""
        self.need("[")
        if self._next[1] != "]":
            yield
            while self._next[1] == ",":
                self._take()
                yield
        self.need("]")

    def vector(self) -> list[Number]:
        entries = [self.number() for _ in self._list()]
        if len(entries) != self._size:
            raise error_at(
                self._line,
                f"the polytope has {self._size} coordinates, but this list has {len(entries)}",
            )
        return entries

    def coefficients(self) -> Iterator[Number]:
        """Yield the coefficient of each summand, whose second entry the caller reads."""
        for _ in self._list():
            self.need("[")
            coefficient = self.number()
            self.need(",")
            yield coefficient
            self.need("]")
        self.need("")
