"""Constraints in tabular and symbolic form, each turned into a row of an ordinary input type."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NoReturn

from ..._weight.parser import END, Number, name_of
from ..files import error_at
from ..relations import Comparison, RelationParser
from .scanner import Scanner, refuse_octal

_RELATIONS = ("<=", ">=", "<", ">", "=", "~")


def read_constraint(
    scanner: Scanner, names: Mapping[str, int], symbolic: bool, homogeneous: bool
) -> tuple[str, list[Number]]:
    """
    Read one constraint on the variables with these names, and return its input type and its row.

    With ``homogeneous``, the constant term is the coefficient of one more coordinate.
    """
    line = scanner.line()
    if symbolic:
        text = scanner.until_semicolon("the constraint")
        row, relation, modulus = _Symbolic(text, names, line).constraint()
    else:
        row, relation, modulus = _tabular(scanner, len(names))
    strict = relation in ("<", ">")
    if strict and homogeneous:
        raise error_at(line, "hom_constraints cannot be strict; use excluded_faces")
    if relation in ("<", "<="):
        row = [-a for a in row]
    row[-1] -= strict
    name = {"=": "equations", "~": "congruences"}.get(relation, "inequalities")
    tail = [modulus] * (relation == "~")
    if homogeneous:
        return name, row + tail
    if strict or row[-1]:
        return f"inhom_{name}", row + tail
    return name, row[:-1] + tail


def _tabular(scanner: Scanner, variables: int) -> Comparison:
    what = f"{variables} coefficients before the relation"
    row = [scanner.number(what) for _ in range(variables)]
    if not (relation := scanner.take(*_RELATIONS)):
        raise scanner.expected(f"one of the relations {' '.join(_RELATIONS)}")
    row.append(-scanner.number("the right side of the constraint"))
    modulus: Number = 0
    if relation == "~":
        scanner.need("(", "before the modulus")
        modulus = scanner.number("the modulus")
        scanner.need(")", "after the modulus")
    scanner.take(";")
    return Comparison(row, relation, modulus)


class _Symbolic(RelationParser):
    """One relation, in which line ends mean nothing and faults are named by their line."""

    not_linear = "expected one of the relations between linear forms, but this side is none"

    def __init__(self, text: str, names: Mapping[str, int], line: int) -> None:
        super().__init__(text.replace("\n", " "), len(names), names)
        self._original, self._line = text, line

    def constraint(self) -> Comparison:
        for token in self.tokens:
            if token[:1] == "0":
                refuse_octal(token, self._line)
        comparison = next(self.chain())
        if self.tokens[self.position] != END:
            self.fail("expected ';' after the constraint")
        return comparison

    def fail(self, reason: str) -> NoReturn:
        start = self.spans[self.position][0] if self.position < len(self.spans) else len(self.text)
        found = self.text[start:].split()[:1] or [";"]
        line = self._line + self._original.count("\n", 0, start)
        raise error_at(line, f"{reason}, at {found[0]!r:.30}")

    def unknown(self, token: str) -> NoReturn:
        name = name_of(token) or ""
        if name[:1] == "x" and name[1:].isdigit():
            size = len(self.names)
            self.fail(f"the index of a variable must lie between 1 and {size}, not {name[1:]:.20}")
        super().unknown(token)
