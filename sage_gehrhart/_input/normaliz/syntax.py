"""The items of an input file, checked for their form but not yet given a meaning."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from math import lcm

from ..._base.vectors import Vector, unit
from ..._weight.parser import Number
from ..files import MAX_DIMENSION, MAX_ENTRIES, error_at
from . import keywords
from .constraints import read_constraint
from .keywords import SYNONYMS, TYPES
from .scanner import Scanner

_VARIABLE = re.compile(r"x[0-9]*")
_ITEM_START = re.compile(r"(?:^|[0-9]\s)\s*([A-Za-z_]\w*)")


@dataclass
class Items:
    """What a file says."""

    #: The value of ``amb_space``; -1 until it is known.
    dimension: int = -1
    #: The rows of each input type, without denominators. An empty matrix has an entry too.
    matrices: dict[str, list[Vector]] = field(default_factory=dict)
    #: Goals and switches, in the order of the file.
    words: list[str] = field(default_factory=list)
    parameters: dict[str, int] = field(default_factory=dict)
    polynomial: str | None = None
    #: The line where each keyword first stands.
    lines: dict[str, int] = field(default_factory=dict)

    def rows(self, name: str) -> list[Vector]:
        """Return the rows of this input type, if any."""
        return self.matrices.get(name, [])


def parse(text: str) -> Items:
    """Return the items of a file in either syntax."""
    parser = _Parser(Scanner(text))
    if parser.scanner.at_end():
        raise ValueError("the file is empty")
    if parser.scanner.at_digit():
        parser.old_syntax()
    else:
        parser.new_syntax()
    if parser.items.dimension < 0:
        raise ValueError("no matrix or vector shows the dimension; give it as amb_space")
    return parser.items


class _Parser:
    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.items = Items()
        self.entries = 0
        # Where the current item starts.
        self.line = scanner.line()

    def error(self, message: str) -> ValueError:
        return error_at(self.line, message)

    def old_syntax(self) -> None:
        """Read matrices that each have their size before them and their type after."""
        scanner = self.scanner
        while scanner.at_digit():
            self.line = scanner.line()
            height = scanner.count("a matrix's number of rows, as the file has no amb_space")
            width = scanner.count("a matrix's number of columns, as the file has no amb_space")
            rows = self.plain_rows("the matrix", height, width)
            self.line = scanner.line()
            word = scanner.word(f"the name of an input type after the {height} x {width} matrix")
            name = SYNONYMS.get(word, word)
            if name in keywords.REFUSED:
                raise self.error(keywords.refusal(word))
            if name not in TYPES:
                raise self.error(f"{word[:40]} is not a type of matrix")
            self.store(name, rows)
        # Normaliz stops here, and old files end with notes. But no item may be lost that way.
        for line, text in enumerate(scanner.rest().split("\n"), scanner.line()):
            for word in _ITEM_START.findall(text):
                if word in keywords.KNOWN:
                    raise error_at(
                        line,
                        f"Normaliz would ignore {word}: without amb_space, a file ends at the "
                        "first text that is not a matrix; remove that text, or use amb_space",
                    )

    def new_syntax(self) -> None:
        scanner = self.scanner
        if not scanner.take_word("amb_space"):
            raise scanner.expected("amb_space at the start of a Normaliz input file")
        if not scanner.take_word("auto"):
            self.set_dimension(scanner.count("a dimension or auto after amb_space"))
        what = "a keyword"
        while not scanner.at_end():
            self.line = scanner.line()
            word = scanner.word(what)
            self.item(word)
            what = f"a keyword after the end of {word} (line {self.line})"

    def item(self, word: str) -> None:
        scanner, items = self.scanner, self.items
        if word == "amb_space" or (
            word in items.lines and (word == "polynomial" or word in keywords.PARAMETERS)
        ):
            raise self.error(f"{word} may be given only once")
        items.lines.setdefault(word, self.line)
        name = SYNONYMS.get(word, word)
        if name in TYPES:
            self.store(name, [self.vector(name)] if TYPES[name].vector else self.matrix(name))
        elif word in ("constraints", "hom_constraints"):
            self.constraints(word)
        elif word == "polynomial":
            items.polynomial = scanner.until_semicolon("the polynomial")
        elif word in keywords.PARAMETERS:
            sign = -1 if scanner.take("-") else 1
            items.parameters[word] = sign * scanner.count(f"an integer after {word}")
        elif word in keywords.GOALS or word in keywords.OTHER_GOALS or word in keywords.SWITCHES:
            items.words.append(word)
        else:
            raise self.error(keywords.refusal(word))

    def set_dimension(self, dimension: int) -> None:
        if not 0 <= dimension <= MAX_DIMENSION:
            raise self.error(f"the dimension must lie between 0 and {MAX_DIMENSION}")
        self.items.dimension = dimension

    def width(self, name: str) -> int:
        if self.items.dimension < 0:
            raise self.error(f"after amb_space auto, a matrix in brackets must come before {name}")
        extra = TYPES[name].extra if name in TYPES else -(name == "hom_constraints")
        if self.items.dimension + extra < 0:
            raise self.error(f"{name} needs a dimension of at least 1")
        return self.items.dimension + extra

    def reserve(self, height: int, width: int) -> None:
        self.entries += max(height, 1) * max(width, 1)
        if self.entries > MAX_ENTRIES:
            raise self.error(f"the matrices may have at most {MAX_ENTRIES} entries in all")

    def vector(self, name: str) -> list[Number]:
        if self.scanner.at("["):
            return self.bracketed_row(name)
        width = self.width(name)
        if self.scanner.take_word("unit_vector"):
            self.reserve(1, width)
            position = self.scanner.index(width, "the index of unit_vector")
            return list(unit(position, width))
        return self.rows(name, 1, width)[0]

    def matrix(self, name: str) -> list[list[Number]]:
        scanner = self.scanner
        transposed = scanner.take_word("transpose")
        if scanner.take("["):
            rows = []
            while not scanner.take("]"):
                rows.append(self.bracketed_row(name))
                if len(rows[-1]) != len(rows[0]):
                    raise self.error(f"row {len(rows)} of {name} differs in length from the first")
                scanner.take(",", ";")
        elif scanner.take_word("unit_matrix"):
            width = self.width(name)
            self.reserve(width, width)
            rows = [list(unit(i, width)) for i in range(width)]
        else:
            width = self.width(name)
            height = scanner.count(f"the number of rows after {name}")
            rows = self.rows(name, width, height) if transposed else self.rows(name, height, width)
        return [list(column) for column in zip(*rows, strict=True)] if transposed else rows

    def rows(self, name: str, height: int, width: int) -> list[list[Number]]:
        if self.scanner.take_word("sparse"):
            self.reserve(height, width)
            return [self.sparse_row(name, width) for _ in range(height)]
        return self.plain_rows(name, height, width)

    def plain_rows(self, name: str, height: int, width: int) -> list[list[Number]]:
        self.reserve(height, width)
        what = f"one of the {height} x {width} numbers of {name} (line {self.line})"
        return [[self.scanner.number(what) for _ in range(width)] for _ in range(height)]

    def sparse_row(self, name: str, width: int) -> list[Number]:
        scanner = self.scanner
        row: list[Number] = [0] * width
        what = f"a column of sparse {name} (each row ends with ';')"
        while not scanner.take(";"):
            first = last = scanner.index(width, what)
            if scanner.take(".."):
                last = scanner.index(width, what)
            if last < first:
                raise scanner.error(f"the range {first + 1}..{last + 1} is empty")
            scanner.need(":", "after a column such as 3 or a range such as 3..5")
            row[first : last + 1] = [scanner.number("a number after ':'")] * (last + 1 - first)
        return row

    def bracketed_row(self, name: str) -> list[Number]:
        scanner = self.scanner
        scanner.need("[", f"or ']' in {name}")
        row = []
        while not scanner.take("]"):
            row.append(scanner.number(f"a number or ']' in {name}"))
            scanner.take(",", ";")
        self.reserve(1, len(row))
        return row

    def constraints(self, word: str) -> None:
        homogeneous = word == "hom_constraints"
        variables = self.width(word)
        count = self.scanner.count(f"the number of constraints after {word}")
        symbolic = self.scanner.take_word("symbolic")
        self.reserve(count, variables)
        scanner, start = self.scanner, self.line
        names = {f"x{i + 1}": i for i in range(variables)}
        announced = f"the count after {word} (line {start}) is {count}"
        for done in range(count):
            self.line = scanner.line()
            if scanner.at_end() or scanner.next_word() in keywords.KNOWN:
                raise self.error(f"{announced}, but the constraints end after {done}")
            name, row = read_constraint(scanner, names, symbolic, homogeneous)
            self.store(name, [row])
        if scanner.at_digit() or scanner.at(*"+-(.") or _VARIABLE.fullmatch(scanner.next_word()):
            raise scanner.error(f"{announced}, but more constraints follow")
        self.line = start

    def store(self, name: str, rows: list[list[Number]]) -> None:
        shape = TYPES[name]
        self.items.lines.setdefault(name, self.line)
        stored = self.items.matrices.setdefault(name, [])
        if rows and self.items.dimension < 0:
            self.set_dimension(len(rows[0]) - shape.extra)
        if rows and len(rows[0]) != self.width(name):
            raise self.error(f"{name} needs {self.width(name)} columns, not {len(rows[0])}")
        if shape.vector and len(stored) + len(rows) > 1:
            raise self.error(f"{name} is one vector, and may be given only once")
        for row in rows:
            self.check(name, row)
            # A point of a polytope is stored with its degree, which takes the denominator.
            entries = [*row, 1] if name == "polytope" else row
            denominator = lcm(*(entry.denominator for entry in entries))
            if denominator > 1 and shape.integral:
                raise self.error(f"the entries of {name} must be integers")
            stored.append(tuple(int(entry * denominator) for entry in entries))

    def check(self, name: str, row: list[Number]) -> None:
        if name.endswith("signs") and not set(row) <= {-1, 0, 1}:
            raise self.error(f"the entries of {name} must be -1, 0 or 1")
        if name.endswith("congruences") and row[-1] == 0:
            raise self.error("the modulus of a congruence cannot be 0")
        if (name == "vertices" and row[-1] <= 0) or (name == "polyhedron" and row[-1] < 0):
            raise self.error(f"a row of {name} ends with its denominator, which must be positive")
