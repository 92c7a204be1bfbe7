"""From the bytes of an input file to words and exact numbers, each with its line."""

from __future__ import annotations

import codecs
import re
from decimal import Decimal
from fractions import Fraction

Number = int | Fraction

#: The most characters in a number, and the largest exponent of a decimal number.
MAX_DIGITS = 100_000
MAX_DECIMAL_EXPONENT = 1000

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What editors put in place of the plain sign. U+DCxx is the byte xx of a Windows code page.
_PLAIN = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\udc96", "-")
    | dict.fromkeys("\ufeff\u200b\udca0\x1a", " ")
    | {"\r": "\n", "\u2264": "<=", "\u2265": ">="}
)

_SPACE = re.compile(r"\s*")
_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_COUNT = re.compile(r"[0-9]{1,18}(?![0-9/e]|\.(?!\.))")
_SMALL_INTEGER = re.compile(r"(?:-?[1-9][0-9]{0,17}|0)(?=[\s,;\]])")
# Too generous on purpose, so that "1-2" or "1.0/2" is one bad number and not two good ones.
_NUMBER_LIKE = re.compile(r"[-+.0-9][-+./0-9eE]*")
_FRACTION = re.compile(r"([-+]?[0-9]+)(?:/(-?[0-9]+))?")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([-+]?[0-9]+))?")
_SHOWN = re.compile(r"\S{1,30}")


def error_at(line: int, message: str) -> ValueError:
    """Return the error for a fault on this line."""
    return ValueError(f"line {line}: {message}")


def decode(data: bytes) -> str:
    """Return the text of a file, with plain signs and line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    # Other bytes than ASCII belong in comments, so an unknown code page needs no guess.
    text = data.decode(encoding, "replace") if encoding else data.decode(errors="surrogateescape")
    return text.replace("\r\n", "\n").translate(_PLAIN)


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

    def take_word(self, word: str) -> bool:
        """Read this whole word if it comes next."""
        found = _WORD.match(self._text, self._position)
        return found is not None and found.group() == word and bool(self.take(word))

    def word(self, what: str) -> str:
        """Read a word."""
        found = _WORD.match(self._text, self._position)
        if found is None:
            raise self.expected(what)
        return self.take(found.group())

    def until_semicolon(self, what: str) -> str:
        """Read the text up to the next semicolon, and the semicolon."""
        end = self._text.find(";", self._position)
        if end < 0:
            raise self.error(f"{what} must end with a semicolon")
        text = self._text[self._position : end]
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

    def number(self, what: str, pattern: re.Pattern[str] = _NUMBER_LIKE) -> Number:
        """Read an integer, a fraction or a decimal number that extends as far as ``pattern``."""
        if found := _SMALL_INTEGER.match(self._text, self._position):
            value: Number = int(found.group())
        elif found := pattern.match(self._text, self._position):
            value = self._value(found.group(), what)
        else:
            raise self.expected(what)
        self._move(found.end())
        return value

    def _value(self, text: str, what: str) -> Number:
        if len(text) > MAX_DIGITS:
            raise self.error(f"a number may have at most {MAX_DIGITS} digits")
        if fraction := _FRACTION.fullmatch(text):
            numerator, denominator = map(self._integer, fraction.groups("1"))
            if denominator == 0:
                raise self.expected("a fraction whose denominator is not 0")
            value = Fraction(numerator, denominator)
        elif decimal := _DECIMAL.fullmatch(text):
            if not -MAX_DECIMAL_EXPONENT <= Decimal(decimal.group(1) or 0) <= MAX_DECIMAL_EXPONENT:
                raise self.error(f"a decimal exponent may be at most {MAX_DECIMAL_EXPONENT}")
            value = Fraction(Decimal(text))
        else:
            raise self.expected(what)
        return value.numerator if value.denominator == 1 else value

    def _integer(self, text: str) -> int:
        # Decimal is exact here and, unlike int, takes more than 4300 digits.
        value = int(Decimal(text))
        if abs(value) > 7 and text.lstrip("+-").startswith("0"):
            raise self.expected("a number without a leading 0, which Normaliz would read as octal")
        return value
