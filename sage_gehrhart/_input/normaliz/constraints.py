"""Constraints in tabular and symbolic form, each turned into a row of an ordinary input type."""

from __future__ import annotations

import re

from .scanner import Number, Scanner

_RELATIONS = ("<=", ">=", "<", ">", "=", "~")
# Inside a sum, a sign ends the number unless it belongs to an exponent.
_COEFFICIENT = re.compile(r"[.0-9](?:[./0-9]|[eE][-+]?)*")


def read_constraint(
    scanner: Scanner, variables: int, symbolic: bool, homogeneous: bool
) -> tuple[str, list[Number]]:
    """
    Read one constraint, and return its input type and its row.

    With ``homogeneous``, the constant term is the coefficient of one more coordinate.
    """
    if symbolic:
        left = _affine_form(scanner, variables)
        relation = _relation(scanner, homogeneous)
        right = _affine_form(scanner, variables)
        row = [a - b for a, b in zip(left, right, strict=True)]
    else:
        what = f"{variables} coefficients before the relation"
        row = [scanner.number(what) for _ in range(variables)]
        relation = _relation(scanner, homogeneous)
        row.append(-scanner.number("the right side of the constraint"))
    modulus = [_modulus(scanner)] if relation == "~" else []
    if not scanner.take(";") and symbolic:
        raise scanner.expected("';' after the constraint")

    if relation in ("<", "<="):
        row = [-a for a in row]
    strict = relation in ("<", ">")
    if strict:
        row[-1] -= 1
    name = {"=": "equations", "~": "congruences"}.get(relation, "inequalities")
    if homogeneous:
        return name, row + modulus
    if strict or row[-1]:
        return f"inhom_{name}", row + modulus
    return name, row[:-1] + modulus


def _relation(scanner: Scanner, homogeneous: bool) -> str:
    if homogeneous and scanner.at("<", ">") and not scanner.at("<=", ">="):
        raise scanner.error("hom_constraints cannot be strict; use excluded_faces")
    relation = scanner.take(*_RELATIONS)
    if not relation:
        raise scanner.expected(f"one of the relations {' '.join(_RELATIONS)}")
    return relation


def _modulus(scanner: Scanner) -> Number:
    scanner.need("(", "before the modulus")
    modulus = scanner.number("the modulus")
    scanner.need(")", "after the modulus")
    return modulus


def _affine_form(scanner: Scanner, variables: int) -> list[Number]:
    """Read a sum of terms, and return its coefficients with the constant last."""
    form: list[Number] = [0] * (variables + 1)
    sign = scanner.take("+", "-") or "+"
    while sign:
        coefficient: Number = 1
        if scanner.take("("):
            coefficient = scanner.number("a number in the parentheses")
            scanner.need(")", "after the coefficient")
        elif not scanner.at("x"):
            coefficient = scanner.number("a term such as 2x[1] or 5", _COEFFICIENT)
        position = variables
        if scanner.take("*") or scanner.at("x"):
            scanner.need("x", "in a variable such as x[1]")
            scanner.need("[", "in a variable such as x[1]")
            position = scanner.index(variables, "the index of a variable")
            scanner.need("]", "in a variable such as x[1]")
        form[position] += -coefficient if sign == "-" else coefficient
        sign = scanner.take("+", "-")
    return form
