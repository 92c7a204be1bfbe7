"""A description as the sum that it stands for, in LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.misc.latex import latex_variable_name
from sage.rings.integer import Integer

from .._base.vectors import Vector
from .._weight.parser import Number
from .._weight.weight import Product, Weight
from .description import Description

#: With more rows or terms than this, a letter stands for the set or for the weight.
_MOST_ROWS = 8
_MOST_TERMS = 40


def sum_as_latex(description: Description) -> str:
    """Return the sum E(k), with its conditions below it."""
    d, size = description, description.coordinates
    names = [*map(latex_variable_name, d.names or [f"x{i + 1}" for i in range(size)])]
    if len(names) == size:
        names.append(next(name for name in (*"knm", r"\kappa", "k'") if name not in names))
    *coordinates, degree = names
    listed = coordinates if size < 7 else [coordinates[0], r"\ldots", coordinates[-1]]
    point = listed[0] if size == 1 else f"({', '.join(listed)})"
    lattice = r"\mathbb{Z}" + f"^{{{size}}}" * (size != 1) if d.lattice is None else r"\Lambda"

    rows = [(row, r"\le") for row in d.inequalities]
    rows += [(row, "=") for row in d.equations] + [(row, "<") for row in d.strict]
    if d.generators is None and len(rows) <= _MOST_ROWS:
        conditions = [rf"{point} \in {lattice}"]
    else:
        letter = f"{degree} P" if d.polytope else "P" if d.affine else "C"
        conditions = [rf"{point} \in {letter} \cap {lattice}"]
        # The letter stands for a set without its excluded faces if those are too many to show.
        rows = [(row, "<") for row in d.strict] if len(d.strict) <= _MOST_ROWS else []
    columns = [*coordinates, degree if d.polytope else ""]
    for row, sign in rows:
        left, right = ([max(side * a, 0) for a in row] for side in (-1, 1))
        if sign == "=" and not any(left[:size]):
            left, right = right, left
        conditions.append(f"{_form(left, columns)} {sign} {_form(right, columns)}")
    if not d.polytope:
        grading = _form(d.grading, columns) if size <= _MOST_TERMS else rf"\deg {point}"
        conditions.append(f"{grading} = {degree}")
    below = r" \\ ".join(conditions)
    below = rf"\substack{{{below}}}" if len(conditions) > 1 else below
    return rf"\sum_{{{below}}} {_weight(d.weight, names, point)}"


def _number(value: Number) -> str:
    above, below = Integer(value.numerator), Integer(value.denominator)
    return str(above) if below == 1 else rf"\frac{{{above}}}{{{below}}}"


def _sum(terms: Iterable[tuple[Number, str]]) -> str:
    text = ""
    for c, factors in terms:
        if c:
            shown = [_number(max(c, -c))] * (abs(c) != 1 or not factors) + [factors] * bool(factors)
            text += (" - " if c < 0 else " + ") + " ".join(shown)
    return text[3:] if text[1:2] == "+" else "-" + text[3:] if text else "0"


def _form(row: Sequence[Number], columns: Sequence[str]) -> str:
    return _sum(zip(row, columns, strict=False))


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{{{exponent}}}"


def _polynomial(terms: Iterable[tuple[Vector, Number]], names: Sequence[str]) -> str:
    return _sum(
        (c, " ".join(_power(name, e) for name, e in zip(names, exponents, strict=False) if e))
        for exponents, c in terms
    )


def _weight(weight: Weight, names: Sequence[str], point: str) -> str:
    if sum(len(f) for product in weight.products for f, _ in product.factors) > _MOST_TERMS:
        return f"f{point}" if point.startswith("(") else f"f({point})"

    def factors(product: Product) -> str:
        shown = []
        # Single variables come first, and in their order.
        for terms, power in sorted(product.factors[::-1], key=lambda item: len(item[0]) > 1):
            base = _polynomial(terms, names)
            shown.append(_power(rf"\left({base}\right)" if len(terms) > 1 else base, power))
        return " ".join(shown)

    text = _sum((product.scalar, factors(product)) for product in weight.products)
    return rf"\left({text}\right)" if len(weight.products) > 1 or text[0] == "-" else text
