"""
The matrix of a LattE or cdd file, with the lines that modify it.

Both have the numbers of rows and columns, and then rows ``b a1 ... an`` for b + a.x >= 0, or
``q v1 ... vn`` for the vertex v/q. cdd puts them between ``begin`` and ``end``.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._base.vectors import Rows, Vector, direction, unit
from ..._weight.parser import Number
from ..files import MAX_DIMENSION, MAX_ENTRIES, error_at, number_of

_BEGIN = re.compile(r"(?mi)^[^\S\n]*begin[^\S\n]*$|^[^\S\n]*begin\s+[0-9*]")
_INTEGERS = re.compile(r"(?:-?[0-9]{1,18} )*")
_REPRESENTATIONS = {"h-representation": False, "v-representation": True}
#: cdd has had all these names for the list of the equations.
_LINEARITY = ("linearity", "equality", "partial_enum", "partial_enumeration")
_NUMBER_TYPES = ("integer", "rational", "real")
#: The words that may follow LattE's matrix.
LATTE_WORDS = ("linearity", "nonnegative")


class _Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def keyword(self) -> str:
        return self.words[0].lower()

    def error(self, message: str) -> ValueError:
        return error_at(self.number, message)


@dataclass
class Matrix:
    """Rows without denominators and with their first entry last, and what the file says of them."""

    width: int = 0
    rows: list[Vector] = field(default_factory=list)
    #: The line where each row starts.
    lines: list[int] = field(default_factory=list)
    #: Whether the rows are vertices, if the content tells.
    vertices: bool | None = None
    linearity: set[int] = field(default_factory=set)
    nonnegative: set[int] = field(default_factory=set)

    def constraints(self) -> tuple[Rows, Rows]:
        """Return the inequalities and the equations."""
        signs = [unit(i, self.width) for i in sorted(self.nonnegative)]
        others = [row for i, row in enumerate(self.rows) if i not in self.linearity]
        return (*others, *signs), tuple([self.rows[i] for i in sorted(self.linearity)])

    def generators(self) -> Rows:
        """Return the vertices."""
        if self.nonnegative:
            raise ValueError("nonnegative belongs to inequalities, but the rows are vertices")
        for i, (row, line) in enumerate(zip(self.rows, self.lines, strict=True)):
            if i in self.linearity or row[-1] == 0:
                kind = "line" if i in self.linearity else "ray"
                raise error_at(line, f"this row is a {kind}, so the polyhedron is unbounded")
            if row[-1] < 0:
                raise error_at(line, "a vertex starts with 1, or with its positive denominator")
        return tuple(self.rows)


def is_cdd(text: str) -> bool:
    """Tell whether a text has cdd's format."""
    return _BEGIN.search(text) is not None


def parse(text: str) -> Matrix:
    """Return the matrix of a file in either format."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].split()
        # A star starts a comment, except that lrs writes stars for the number of rows.
        if words and (words[0][0] != "*" or len(words) == 3 and words[2] in _NUMBER_TYPES):
            lines.append(_Line(number, words))
    if not lines:
        raise ValueError("the file has nothing but comments")
    return _cdd(lines) if is_cdd(text) else _latte(lines)


def _latte(lines: list[_Line]) -> Matrix:
    if len(lines[0].words) < 2 and len(lines) > 1:
        lines = [_Line(lines[0].number, lines[0].words + lines[1].words), *lines[2:]]
    end = next((i for i, line in enumerate(lines) if i and line.words[0][0].isalpha()), len(lines))
    matrix = _matrix(lines[0], _Line(lines[0].number, lines[0].words[2:]), lines[1:end])
    for line in _joined(lines[end:]):
        if line.keyword == "linearity":
            matrix.linearity |= _indices(line, len(matrix.rows), "row")
        elif line.keyword == "nonnegative":
            matrix.nonnegative |= _indices(line, matrix.width - 1, "variable")
        else:
            raise line.error(f"expected linearity or nonnegative, found {line.words[0]!r:.30}")
    return matrix


def _cdd(lines: list[_Line]) -> Matrix:
    keywords = [line.keyword for line in lines]
    begin = keywords.index("begin")
    if "end" not in keywords[begin:]:
        raise lines[-1].error(f"the matrix that begins on line {lines[begin].number} has no end")
    end = keywords.index("end", begin)
    opening = _Line(lines[begin].number, lines[begin].words[1:])
    header, *body = [opening] * bool(opening.words) + lines[begin + 1 : end] or [lines[end]]
    if len(header.words) < 3 or header.words[2].lower() not in _NUMBER_TYPES:
        raise header.error(
            "expected the numbers of rows and columns, and integer, rational or real"
        )
    matrix = _matrix(header, _Line(header.number, header.words[3:]), body)
    # cdd's own output goes on with other blocks, such as the incidences.
    others = (i for i in range(end, len(lines)) if keywords[i] in ("begin", *_REPRESENTATIONS))
    for line in _joined(lines[:begin]) + _joined(lines[end : next(others, None)]):
        if line.keyword in _REPRESENTATIONS:
            matrix.vertices = _REPRESENTATIONS[line.keyword]
        elif line.keyword in _LINEARITY:
            matrix.linearity |= _indices(line, len(matrix.rows), "row")
        elif line.keyword == "nonnegative":
            # For lrs the word alone means all variables.
            size = matrix.width - 1
            listed = _indices(line, size, "variable") if line.words[1:] else range(size)
            matrix.nonnegative.update(listed)
    return matrix


def _joined(lines: list[_Line]) -> list[_Line]:
    """Join each line of numbers to the line before, whose list it continues."""
    joined: list[_Line] = []
    for line in lines:
        if joined and line.words[0][0].isdigit():
            joined[-1].words.extend(line.words)
        else:
            joined.append(line)
    return joined


def _count(line: _Line, word: str, what: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise line.error(f"expected {what}, found {word!r:.30}")
    return int(word)


def _indices(line: _Line, size: int, kind: str) -> set[int]:
    """Read a count and as many positions from 1 to ``size``, and return them counted from 0."""
    name, *words = line.words
    what = f"the number of {kind}s after {name}, and then these"
    count, *indices = (_count(line, word, what) for word in words or [""])
    if len(indices) != count:
        raise line.error(f"{name} announces {count} {kind}s, but lists {len(indices)}")
    for index in indices:
        if not 1 <= index <= size:
            raise line.error(f"{name} names {kind} {index}, but they run from 1 to {size}")
    return {index - 1 for index in indices}


def _matrix(header: _Line, rest: _Line, body: list[_Line]) -> Matrix:
    """Read the rows; ``rest`` is what follows the header on its own line."""
    what = "the numbers of rows and columns"
    first, second = [*header.words, ""][:2]
    height = None if set(first) == {"*"} else _count(header, first, what)
    width = _count(header, second, what)
    if not 1 <= width <= MAX_DIMENSION + 1:
        raise header.error(f"the number of columns must lie between 1 and {MAX_DIMENSION + 1}")
    body = [rest] * bool(rest.words) + body
    total = sum(len(line.words) for line in body)
    if total > MAX_ENTRIES:
        raise header.error(f"the matrix may have at most {MAX_ENTRIES} entries")
    matrix = Matrix(width)
    row: list[Number] = []
    for at, line in enumerate(body):
        if not row:
            start = line
        if _INTEGERS.fullmatch(" ".join([*line.words, ""])):
            row += map(int, line.words)
        else:
            for word in line.words:
                if (number := number_of(word, line.number)) is None:
                    raise line.error(f"expected a number, found {word!r:.30}")
                row.append(number)
        # A long row may run over several lines, and a line may hold several rows.
        if len(row) < width and at + 1 < len(body):
            continue
        if len(row) % width or (line is not start and len(row) > width):
            found = len(row) if len(row) < width else len(start.words)
            raise start.error(f"this row has {found} entries, not {width}")
        for i in range(0, len(row), width):
            matrix.rows.append(direction([*row[i + 1 : i + width], row[i]]))
            matrix.lines.append(start.number)
        row = []
    if height is not None and len(matrix.rows) != height:
        last = matrix.lines[min(height, len(matrix.rows) - 1)] if matrix.rows else header.number
        raise error_at(
            last, f"line {header.number} announces {height} rows, but there are {len(matrix.rows)}"
        )
    return matrix
