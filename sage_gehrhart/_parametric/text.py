"""Formulas and the relations of pieces, as text and as LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from sage.rings.integer import Integer

from .._base.vectors import Rows, Vector, negated
from .._results.printing import Printer
from .formula import Floor, Formula

#: A longer table is shown by its first entries and its last.
_LONGEST_TABLE = 60
_FIRST_ENTRIES = 3


class Writer:
    """Writes in the names of the parameters. Text is an expression that Sage reads back."""

    def __init__(self, names: Sequence[str], latex: bool) -> None:
        self._latex = latex
        self._printer = Printer(names[0], latex)
        self._names = [Printer(name, latex).variable for name in names]

    def _pick(self, text: str, latex: str) -> str:
        return latex if self._latex else text

    def _number(self, c: Fraction | int) -> str:
        """Write a rational of any size; Python's own conversion has a limit."""
        above, below = Integer(abs(c.numerator)), Integer(c.denominator)
        size = self._pick(f"{above}/{below}", rf"\frac{{{above}}}{{{below}}}")
        return "-" * (c < 0) + (str(above) if below == 1 else size)

    def _sum(self, terms: Iterable[tuple[Fraction | int, list[str]]]) -> str:
        text = "".join(
            (" - " if c < 0 else " + ")
            + self._printer.times.join(
                factors if abs(c) == 1 and factors else [self._number(max(c, -c)), *factors]
            )
            for c, factors in terms
            if c
        )
        return (text[3:] if text.startswith(" + ") else "-" + text[3:]) if text else "0"

    def _affine(self, row: Sequence[int]) -> str:
        return self._sum(zip(row, [*[[name] for name in self._names], []], strict=True))

    def _operand(self, row: Vector) -> str:
        text = self._affine(row)
        return text if text in self._names else f"({text})"

    def _quotient(self, floor: Floor) -> str:
        form, divisor = floor
        if divisor == 1:
            return self._operand(form)
        below = self._number(divisor)
        return self._pick(
            f"{self._operand(form)}/{below}", rf"\frac{{{self._affine(form)}}}{{{below}}}"
        )

    def _residue(self, operand: str, modulus: int) -> str:
        return operand + self._pick(" % ", r" \bmod ") + self._number(modulus)

    def _table(self, entries: list[Fraction], selector: Floor) -> str:
        residue = self._residue(self._quotient(selector), len(entries))
        if len(entries) > _LONGEST_TABLE:
            first = map(self._number, entries[:_FIRST_ENTRIES])
            shown = ", ".join([*first, self._pick("...", r"\dots"), self._number(entries[-1])])
        else:
            shown = ", ".join(map(self._number, entries))
        return self._pick(f"[{shown}][{residue}]", rf"\left[{shown}\right]_{{{residue}}}")

    def _floor(self, floor: Floor) -> str:
        inside = self._quotient(floor)
        return self._pick(f"floor({inside})", rf"\left\lfloor {inside} \right\rfloor")

    def _terms(self, formula: Formula) -> Iterator[tuple[Vector, Fraction | int, list[str]]]:
        """Yield each term with its place: by falling degree, and the periodic ones later."""
        exponents, power = formula.exponents(), self._printer.power
        for number, ((_, selector, floors), (denominator, rows)) in enumerate(formula.terms):
            written = [power(self._floor(floor), e) for floor, e in floors]
            degree = sum([e for _, e in floors])
            for i in range(max(map(len, rows))):
                if not any(column := [row[i] if i < len(row) else 0 for row in rows]):
                    continue
                pairs = zip(self._names, exponents[i], strict=True)
                monomial = [power(name, e) for name, e in pairs if e]
                place = (-degree - sum(exponents[i]), i, number)
                entries = [Fraction(c, denominator) for c in column]
                if selector is None:
                    yield place, entries[0], [*monomial, *written]
                else:
                    yield place, 1, [self._table(entries, selector), *monomial]

    def expression(self, formula: Formula) -> str:
        """Write a formula for the parameters that satisfy its congruences."""
        return self._sum([(c, factors) for _, c, factors in sorted(self._terms(formula))])

    def congruences(self, formula: Formula) -> list[str]:
        """Write the conditions outside which a formula is 0."""
        conditions = []
        for form, divisor in formula.congruences:
            linear, rest = (*form[:-1], 0), self._number(-form[-1] % divisor)
            text = f"{self._residue(self._operand(linear), divisor)} == {rest}"
            latex = rf"{self._affine(linear)} \equiv {rest} \pmod{{{self._number(divisor)}}}"
            conditions.append(self._pick(text, latex))
        return conditions

    def formula(self, formula: Formula) -> str:
        """Write a formula with its congruences."""
        expression = self.expression(formula)
        if not (conditions := self.congruences(formula)):
            return expression
        if self._latex:
            return self.cases([(expression, conditions)])
        return f"{expression} if {' and '.join(conditions)} else 0"

    def relations(self, walls: Rows, equations: Rows, strict: Rows) -> list[str]:
        """Write rows with the positive coefficients on the left."""
        return [
            *[self._relation(row, "==", "=") for row in equations],
            *[self._relation(row, ">", ">") for row in strict],
            *[self._relation(row, ">=", r"\geq") for row in walls if row not in strict],
        ]

    def _relation(self, row: Vector, text: str, latex: str) -> str:
        sign = self._pick(text, latex)
        if max(row[:-1]) <= 0:
            row, sign = negated(row), sign.replace(">", "<").replace("geq", "leq")
        left = [*[max(c, 0) for c in row[:-1]], 0]
        right = [*[max(-c, 0) for c in row[:-1]], -row[-1]]
        return f"{self._affine(left)} {sign} {self._affine(right)}"

    def cases(self, cases: Sequence[tuple[str, list[str]]]) -> str:
        """Write expressions with their conditions, and 0 for all other cases."""
        if not cases or not cases[0][1]:
            return cases[0][0] if cases else "0"
        if not self._latex:
            lines = [f"{expression}  if {', '.join(held)}" for expression, held in cases]
            return "\n".join([*lines, "0  otherwise"])
        comma = r",\ "
        lines = [rf"{expression} & \text{{if }} {comma.join(held)}" for expression, held in cases]
        body = r" \\ ".join([*lines, r"0 & \text{otherwise}"])
        return rf"\begin{{cases}} {body} \end{{cases}}"
