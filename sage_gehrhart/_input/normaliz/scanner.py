"""From the text of an input file to words and exact numbers, each with its line."""

from __future__ import annotations

import re

from ..._weight.parser import Number
from ..files import error_at, number_of
from .keywords import KNOWN

_SPACE = re.compile(r"\s*")
_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_LONG_WORD = re.compile(r"[A-Za-z][A-Za-z0-9_]{2,}")
_COUNT = re.compile(r"[0-9]{1,18}(?![0-9/e]|\.(?!\.))")
_SMALL_INTEGER = re.compile(r"(?:-?[1-9][0-9]{0,17}|0)(?=[\s,;\]])")
# Too generous on purpose, so that "1-2" or "1.0/2" is one bad number and not two good ones.
_NUMBER_LIKE = re.compile(r"[-+.0-9][-+./0-9eE]*")
_OCTAL = re.compile(r"(?:^|/)[-+]?0+(?:[89]|[1-9][0-9]+)(?:/|$)")
_SHOWN = re.compile(r"\S{1,30}")


def refuse_octal(text: str, line: int) -> None:
    """Refuse an integer or a fraction whose value would differ for Normaliz."""
    if _OCTAL.search(text):
        raise error_at(line, f"Normaliz would read {text:.30} as octal; leave out the leading 0")


def _without_comments(text: str) -> str:
    pieces = []
    position = 0
    while (start := text.find("/*", position)) >= 0:
        end = text.find("*/", start + 2)
        if end < 0:
            raise error_at(text.count("\n", 0, start) + 1, "this comment is never closed by */")
        pieces += [text[position:start], " ", "\n" * text.count("\n", start, end)]
        position = end + 2
    return "".join([*pieces, text[position:]])


class Scanner:
    """A cursor in a file's text that always rests on the next thing to read."""

    def __init__(self, text: str) -> None:
        self._text = _without_comments(text).rstrip() + "\n"
        self._position = 0
        self._line = 1
        self._counted = 0
        self._move(0)

    def _move(self, position: int) -> None:
        space = _SPACE.match(self._text, position)
        assert space is not None
        self._position = space.end()

    def line(self) -> int:
        """Return the line of the next thing to read, or the last line."""
        position = min(self._position, len(self._text) - 1)
        self._line += self._text.count("\n", self._counted, position)
        self._counted = position
        return self._line

    def error(self, message: str) -> ValueError:
        """Return the error for a fault at the cursor."""
        return error_at(self.line(), message)

    def expected(self, what: str) -> ValueError:
        """Return the error that shows what stands here in place of ``what``."""
        shown = _SHOWN.match(self._text, self._position)
        found = repr(shown.group()) if shown else "the end of the file"
        return self.error(f"expected {what}, found {found}")

    def at_end(self) -> bool:
        """Tell whether everything has been read."""
        return self._position == len(self._text)

    def rest(self) -> str:
        """Return the text that has not been read."""
        return self._text[self._position :]

    def at(self, *signs: str) -> bool:
        """Tell whether one of these signs comes next."""
        return self._text.startswith(signs, self._position)

    def at_digit(self) -> bool:
        """Tell whether a digit comes next."""
        return self.at(*"0123456789")

    def take(self, *signs: str) -> str:
        """Read and return the first of these signs that comes next, or else ``''``."""
        for sign in signs:
            if self.at(sign):
                self._move(self._position + len(sign))
                return sign
        return ""

    def need(self, sign: str, where: str) -> None:
        """Read a sign that must come next."""
        if not self.take(sign):
            raise self.expected(f"'{sign}' {where}")

    def next_word(self) -> str:
        """Return the word that comes next, or else ``''``, without reading it."""
        found = _WORD.match(self._text, self._position)
        return found.group() if found else ""

    def take_word(self, word: str) -> bool:
        """Read this whole word if it comes next."""
        return self.next_word() == word and bool(self.take(word))

    def word(self, what: str) -> str:
        """Read a word."""
        if not (word := self.next_word()):
            raise self.expected(what)
        return self.take(word)

    def until_semicolon(self, what: str) -> str:
        """Read the text up to the next semicolon, and the semicolon."""
        end = self._text.find(";", self._position)
        text = self._text[self._position : end]
        # No keyword is as short as a variable.
        for word in _LONG_WORD.finditer(text):
            if word.group() in KNOWN:
                line = self.line() + text.count("\n", 0, word.start())
                raise self.error(
                    f"{what} must end with a semicolon, before {word.group()} (line {line})"
                )
        if end < 0:
            raise self.error(f"{what} must end with a semicolon")
        self._move(end + 1)
        return text

    def count(self, what: str) -> int:
        """Read a nonnegative integer that fits a machine word."""
        found = _COUNT.match(self._text, self._position)
        if found is None:
            raise self.expected(what)
        self._move(found.end())
        return int(found.group())

    def index(self, size: int, what: str) -> int:
        """Read a position from 1 to ``size``, and return it counted from 0."""
        line = self.line()
        index = self.count(what)
        if not 1 <= index <= size:
            raise error_at(line, f"{what} must lie between 1 and {size}, not {index}")
        return index - 1

    def number(self, what: str) -> Number:
        """Read an integer, a fraction or a decimal number."""
        value: Number | None = None
        if found := _SMALL_INTEGER.match(self._text, self._position):
            value = int(found.group())
        elif found := _NUMBER_LIKE.match(self._text, self._position):
            value = number_of(found.group(), self.line())
            refuse_octal(found.group(), self.line())
        if found is None or value is None:
            raise self.expected(what)
        self._move(found.end())
        return value
