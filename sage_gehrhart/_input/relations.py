"""
Linear relations over named variables, from text or from symbolic expressions to integer rows.

With the sums and products of ``_weight/parser.py``, a text is a list of these, parted by commas,
semicolons or line ends::

    chain       sum (("<" | "<=" | "=" | "==" | ">=" | ">") sum)+
    congruence  product "%" modulus "=" (constant | product "%" modulus)
                sum ("=" | "~") sum "(" "mod" modulus ")"
"""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping, Sequence
from math import lcm
from typing import NamedTuple, NoReturn

from sage.structure.element import Expression

from .._base.numbers import entries_of
from .._base.types import Given
from .._base.vectors import Rows, direction
from .._weight.conversion import from_expression, natural_order
from .._weight.parser import END, Number, Parser, name_of, tokens_of
from .._weight.weight import Weight, linear_parts

_SIGNS = {sign: sign for sign in ("<", "<=", "=", ">=", ">", "~", "!=")} | {
    "==": "=",
    "\u2264": "<=",
    "\u2a7d": "<=",
    "\u2265": ">=",
    "\u2a7e": ">=",
    "\u2261": "~",
    "\u2260": "!=",
}
_OPERATORS = {
    operator.lt: "<",
    operator.le: "<=",
    operator.eq: "=",
    operator.ge: ">=",
    operator.gt: ">",
}
_SEPARATORS = (",", ";", "and")
_WORDS = ("and", "or", "not", "mod")
_NOT_CONVEX = "!= leaves no convex set; add up the cases < and >"


class Comparison(NamedTuple):
    """``form`` holds the coefficients and then the constant of the left side minus the right."""

    form: list[Number]
    #: One of <, <=, =, >= and >, or ~ for a congruence.
    sign: str
    modulus: Number = 0


class Relations(NamedTuple):
    """Integer rows ``(a1, ..., an, b)`` for a.x + b >= 0, > 0 and = 0."""

    inequalities: Rows
    strict: Rows
    equations: Rows
    #: Rows ``(a1, ..., an, b, m)`` with m > 0, for which m divides a.x + b.
    congruences: Rows


def variable_names(variables: Given, what: str = "`variables`") -> tuple[str, ...]:
    """Return the names in a string such as ``"x y z"``, or in a list of strings or variables."""
    if isinstance(variables, str):
        entries = variables.replace(",", " ").split()
    elif isinstance(variables, (set, frozenset, dict)):
        raise TypeError(f"{what} needs an order, so give a list or a string such as 'x y z'")
    elif (listed := entries_of(variables)) is None:
        entries = [str(variables)]
    else:
        entries = [str(entry).strip() for entry in listed]
    names: dict[str, None] = {}
    for entry in entries:
        if (name := name_of(entry)) is None:
            raise ValueError(f"{what} must be names such as 'x y z', but {entry!r:.40} is none")
        if name in names:
            raise ValueError(f"{what} has the name {name} twice")
        names[name] = None
    return tuple(names)


def listed_relations(relations: Given) -> list[str | Expression]:
    """Return the texts and symbolic relations that a user gave, alone or in a list."""
    entries = sorted(relations, key=str) if isinstance(relations, set) else entries_of(relations)
    entries = [relations] if entries is None else entries
    for entry in entries:
        if not (isinstance(entry, str) or isinstance(entry, Expression) and entry.is_relational()):
            cause = "; polynomials and numbers compare at once" * isinstance(entry, bool)
            raise TypeError(
                f"a relation is a string such as 'x + y <= 1' or a symbolic relation, not "
                f"{entry!r:.60}{cause}"
            )
    return entries


def names_in(relations: Sequence[str | Expression]) -> list[str]:
    """Return the names that listed relations use, in natural order."""
    names: set[str] = set()
    for entry in relations:
        if isinstance(entry, str):
            found = map(name_of, set(tokens_of(entry)))
            names.update(name for name in found if name and name not in _WORDS)
        else:
            names.update(map(str, entry.variables()))
    return natural_order(names)


def read_relations(relations: Sequence[str | Expression], names: Sequence[str]) -> Relations:
    """Return the rows of listed relations, with one column for each name and one for constants."""
    places = {name: i for i, name in enumerate(names)}
    found = [
        comparison
        for entry in relations
        for comparison in (
            RelationParser(entry, len(names), places).relations()
            if isinstance(entry, str)
            else [_symbolic(entry, places)]
        )
    ]

    def rows(*signs: str) -> Rows:
        return tuple(
            direction([-a for a in form] if "<" in sign else form)
            for form, sign, _ in found
            if sign in signs
        )

    congruences = []
    for form, sign, modulus in found:
        if sign == "~":
            common = lcm(*[a.denominator for a in form])
            congruences.append(tuple([int(a * common) for a in (*form, modulus)]))
    return Relations(rows("<=", ">="), rows("<", ">"), rows("="), tuple(congruences))


def affine_form(weight: Weight) -> list[Number] | None:
    """Return the coefficients and then the constant of a polynomial, if its degree is below 2."""
    if weight.degree_bound > 1:
        return None
    form: list[Number] = [0] * (weight.variables + 1)
    for scalar, factors in weight.products:
        multiple = scalar.numerator if scalar.denominator == 1 else scalar
        linear, constant = linear_parts(factors[0][0]) if factors else ((), 1)
        for i, a in enumerate(linear):
            if a:
                form[i] += multiple * a
        form[-1] += multiple * constant
    return form


def _symbolic(relation: Expression, places: Mapping[str, int]) -> Comparison:
    what = f"the relation {relation!s:.100}"
    if relation.operator() not in _OPERATORS:
        raise ValueError(f"cannot read {what}: {_NOT_CONVEX}")
    left, right = (from_expression(e, places, len(places), what) for e in relation.operands())
    form = affine_form(Weight.sum([left, right.scaled(-1)], len(places)))
    if form is None:
        raise ValueError(f"cannot read {what}: it is not linear")
    return Comparison(form, _OPERATORS[relation.operator()])


class RelationParser(Parser):
    """Reads the relations of one text."""

    subject = "the relations"
    not_linear = "this side is not linear"
    #: The sign before the side that is being read.
    sign = ""
    #: Where that side has a space in place of a ``*``.
    loose: int | None = None

    def relations(self) -> Iterator[Comparison]:
        while (token := self.tokens[self.position]) != END:
            if token in _SEPARATORS:
                self.position += 1
                continue
            yield from self.chain()
            token = self.tokens[self.position]
            if token in _WORDS[1:]:
                self.unknown(token)
            if token not in (END, *_SEPARATORS) and "\n" not in self.gap():
                self.fail("expected an operator, or a comma before the next relation")

    def chain(self) -> Iterator[Comparison]:
        self.sign = ""
        left, modulus = self.side()
        if (token := self.tokens[self.position]) not in _SIGNS:
            hint = "; there are no functions, and this product needs a *" * (token == "(")
            self.fail(f"expected one of the relations <, <=, =, >= and >{hint}")
        while sign := _SIGNS.get(self.tokens[self.position]):
            if sign == "!=":
                self.fail(_NOT_CONVEX)
            if self.sign and self.loose is not None:
                # "x <= 1 y <= 2" may be a chain with the product 1*y, or lack a comma.
                self.position = self.loose
                self.fail("put a comma here between two relations, or write the side without a gap")
            first, self.sign, at = not self.sign, sign, self.position
            self.position += 1
            right, other = self.side()
            form = list(map(operator.sub, left, right))
            if modulus or other:
                plain = right if modulus else left
                alike = modulus == other if modulus and other else not any(plain[:-1])
                if sign != "=" or not first or not alike:
                    self.position = at
                    self.fail("with %, write a congruence such as (x - y) % 3 = 1")
                yield Comparison(form, "~", modulus or other)
                return
            if first and sign in ("=", "~") and self.at_modulus():
                yield Comparison(form, "~", self.enclosed_modulus())
                return
            if sign == "~":
                self.fail("expected the modulus, as in x ~ 1 (mod 3)")
            yield Comparison(form, sign)
            left = right

    def side(self) -> tuple[list[Number], Number]:
        """Read an affine form, and the modulus after its ``%`` or else 0."""
        start, self.loose = self.position, None
        form = affine_form(self.sum(0))
        end = self.position
        if form is None:
            self.position = start
            self.fail(self.not_linear)
        outer = self.outer_signs(start, end)
        for self.position in outer:
            if self.loose is None and "\n" in self.gap():
                self.loose = self.position
        self.position = end
        if self.tokens[end] != "%":
            return form, 0
        if outer:
            self.fail("% binds like *, so put the sum before it in parentheses")
        self.position += 1
        return form, self.modulus()

    def outer_signs(self, start: int, end: int) -> list[int]:
        """Return the places of the + and - between the summands of a side."""
        places, depth = [], 0
        for at in range(start, end):
            token = self.tokens[at]
            depth += (token == "(") - (token == ")")
            if token in ("+", "-") and at > start and not depth:
                if self.tokens[at - 1] not in ("+", "-", "*", "/"):
                    places.append(at)
        return places

    def modulus(self) -> Number:
        start = self.position
        value = 0 if name_of(self.tokens[start]) else self.atom(0)
        if isinstance(value, Weight) or value <= 0 or value.denominator != 1:
            self.position = start
            self.fail("a modulus must be a positive integer")
        return value

    def at_modulus(self) -> bool:
        """Tell whether ``(mod m)`` comes next, or ``(m)`` at the end of a relation with ~."""
        opening, inside, _, after = self.tokens[self.position : self.position + 4]
        bare = self.sign == "~" and inside[:1].isdigit() and after in (END, *_SEPARATORS)
        return opening == "(" and (inside == "mod" or bare)

    def enclosed_modulus(self) -> Number:
        self.position += 1 + (self.tokens[self.position + 1] == "mod")
        modulus = self.modulus()
        if self.tokens[self.position] != ")":
            self.fail("expected ')' after the modulus")
        self.position += 1
        return modulus

    def juxtaposed(self, depth: int) -> bool:
        if self.tokens[self.position] in _WORDS or self.at_modulus():
            return False
        follows = super().juxtaposed(depth)
        if follows and not depth and self.loose is None and self.gap():
            self.loose = self.position
        return follows

    def unknown(self, token: str) -> NoReturn:
        if token == "mod":
            self.fail("write a congruence as x % 3 = 1 or as x = 1 (mod 3)")
        if token in _WORDS:
            self.fail("all relations hold together; add up the results for separate cases")
        super().unknown(token)
