"""What the readers of files share: from bytes to text and exact numbers, within limits."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from .._weight.parser import MAX_DECIMAL_EXPONENT, Number
from .description import Description

Path = str | os.PathLike[str]

MAX_BYTES = 100_000_000
#: The most characters in a number.
MAX_DIGITS = 100_000
#: A few lines can stand for huge matrices, so the size of the file is no bound.
MAX_DIMENSION = 3000
MAX_ENTRIES = 10_000_000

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
_FRACTION = re.compile(r"([-+]?[0-9]+)(?:/(-?[0-9]+))?")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([-+]?[0-9]+))?")


@dataclass(frozen=True)
class FileProblem:
    """A problem read from an input file, and what is asked of it."""

    description: Description
    #: The goals to compute: keys of ``normaliz.keywords.GOALS``, or the command's for LattE.
    goals: tuple[str, ...]
    #: The goals that only Normaliz computes.
    other_goals: tuple[str, ...]
    #: Whether a weight is given.
    weighted: bool
    #: False if the quasipolynomial is to be left out.
    quasipolynomial: bool
    #: The number that the file's grading has been divided by.
    grading_denominator: int = 1
    #: The file's numerical parameters, such as ``expansion_degree``.
    parameters: dict[str, int] = field(default_factory=dict)
    #: The dimension of the lines that have been divided out.
    lines: int = 0
    #: If ``description`` grades the points of a polytope, and other goals are about its dilations.
    dilations: Description | None = None


def error_at(line: int, message: str) -> ValueError:
    """Return the error for a fault on this line."""
    return ValueError(f"line {line}: {message}")


@contextmanager
def reading(path: Path) -> Iterator[str]:
    """Yield the text of a file, and put its name before the message of a ``ValueError``."""
    # This refuses an integer, which open() would take for a file descriptor.
    name = os.fsdecode(path)
    with open(name, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        if len(data) > MAX_BYTES:
            raise ValueError(f"an input file may have at most {MAX_BYTES} bytes")
        if not (text := _decode(data)).strip():
            raise ValueError("the file is empty")
        yield text
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _decode(data: bytes) -> str:
    """Return the text of a file, with plain signs and line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    # Other bytes than ASCII belong in comments, so an unknown code page needs no guess.
    text = data.decode(encoding, "replace") if encoding else data.decode(errors="surrogateescape")
    return text.replace("\r\n", "\n").translate(_PLAIN)


def number_of(text: str, line: int) -> Number | None:
    """Return the value of an integer, a fraction or a decimal number, or else ``None``."""
    if len(text) > MAX_DIGITS:
        raise error_at(line, f"a number may have at most {MAX_DIGITS} digits")
    if fraction := _FRACTION.fullmatch(text):
        # Decimal is exact here and, unlike int, takes more than 4300 digits.
        numerator, denominator = (int(Decimal(part)) for part in fraction.groups("1"))
        if denominator == 0:
            raise error_at(line, f"expected a fraction whose denominator is not 0, not {text:.30}")
        value = numerator if denominator == 1 else Fraction(numerator, denominator)
    elif decimal := _DECIMAL.fullmatch(text):
        if not -MAX_DECIMAL_EXPONENT <= Decimal(decimal.group(1) or 0) <= MAX_DECIMAL_EXPONENT:
            raise error_at(line, f"a decimal exponent may be at most {MAX_DECIMAL_EXPONENT}")
        value = Fraction(Decimal(text))
    else:
        return None
    return value.numerator if value.denominator == 1 else value
