"""
A presolved system as the kernel takes it: sparse rows in the user's own coordinates.

Variable 0 is the degree over its step. The coordinates follow, and then a quotient for each
congruence of the lattice.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from ..._base.caching import cached_property
from ..._base.vectors import Rows, Vector, direction, dot, negated, primitive, unit
from ..._geometry.system import System, kernel
from ..._kernels import _native
from .sparse import Form, form_of, linear_part, short_equations, shortened

#: Redundant rows are sought if the long rows times their entries are fewer than this.
_MOST_PRESOLVED = 200_000


class Relation(IntEnum):
    """How a row compares with 0. An implied one is closed, and follows from the others."""

    CLOSED = 0
    STRICT = 1
    EQUATION = 2
    IMPLIED = 3


class Side(IntEnum):
    """Around which point a series is expanded. At infinity, closed and strict rows trade places."""

    ZERO = 0
    INFINITY = 1


class Row(NamedTuple):
    form: Form
    relation: Relation

    @property
    def constant(self) -> int:
        """The coefficient of the degree."""
        return self.form[0][1] if self.form[0][0] == 0 else 0

    @property
    def linear(self) -> Form:
        """The other coefficients."""
        return linear_part(self.form)


def _congruences(lattice: Rows) -> Iterator[tuple[list[int], int]]:
    """Yield forms and moduli that tell the lattice from the other integer points of its span."""
    # These forms give the coefficients of a point in the rows of an echelon basis.
    found: list[tuple[Vector, list[Fraction]]] = []
    for row in kernel((), lattice):
        pivot = next(i for i, c in enumerate(row) if c)
        assert not any(row[:pivot]) and all(any(earlier[:pivot]) for earlier, _ in found)
        form = [Fraction(c, row[pivot]) for c in unit(pivot, len(row))]
        for earlier, known in found:
            if ratio := Fraction(earlier[pivot], row[pivot]):
                form = [a - ratio * b for a, b in zip(form, known, strict=True)]
        found.append((row, form))
        if abs(row[pivot]) > 1:
            modulus = lcm(*[c.denominator for c in form])
            yield [int(c * modulus) for c in form], modulus


def _inequalities(system: System) -> Rows:
    """Return rows that define the closure in its span: the facets, unless they are dear to find."""
    d = system.description
    rows = (*d.strict, *d.inequalities)
    sizes = [size for row in rows if (size := len(row) - row.count(0)) > 2]
    if system.rank == 1 or len(sizes) * sum(sizes) < _MOST_PRESOLVED:
        return system.inequalities
    return tuple(dict.fromkeys(primitive(row) for row in rows if dot(row, system.interior)))


class Constraints:
    """The rows of a system of positive rank; with ``closed``, those of its closure."""

    def __init__(self, system: System, closed: bool) -> None:
        d = system.description
        self.system, self.rank, self.step = system, system.rank, system.step
        self._strict = () if closed else system.strict
        self._dilates = d.polytope and d.grading == unit(d.ambient - 1, d.ambient)
        self.coordinates = d.ambient - self._dilates
        self.variables = self.coordinates + 1
        #: Each integer point of the span has this multiple in the lattice.
        self.exponent = 1

        self._equations = self._short_equations()
        equations = [Row(form, Relation.EQUATION) for form in self._equations]
        strict = set(self._strict)
        inequalities = _inequalities(system)
        self._closed = [row for row in inequalities if row not in strict]
        closed_rows = self._rows(self._closed, Relation.CLOSED)
        strict_rows = self._rows(self._strict, Relation.STRICT)
        #: The rows that define the closure over the real numbers.
        self.facets = [*equations, *self._rows(inequalities, Relation.CLOSED)]
        self.rows = [*equations, *closed_rows, *strict_rows]

        known = {*inequalities, *strict}
        others = [row for row in (*d.inequalities, *d.strict) if row not in known]
        for row in self._rows((r for r in others if dot(r, system.interior)), Relation.IMPLIED):
            # Signs that happen to be redundant still make variables alike.
            sign = len(row.form) == 1 and not strict
            self.rows.append(Row(row.form, Relation.CLOSED) if sign else row)
        #: Whether all degrees can share their states: one row holds all that depends on them.
        self.shares_states = 1 == sum(
            row.relation != Relation.IMPLIED and row.constant != 0 for row in self.rows
        )
        for form, modulus in _congruences(d.lattice or ()):
            self._add_congruence(self._renumbered(form), modulus)
        if not _native.TransferSystem(rows=self.rows, colours=[0] * self.variables).is_boxed():
            self._add_extents()

    def _renumbered(self, row: Sequence[int]) -> Vector:
        return (row[-1] * self.step, *row[:-1]) if self._dilates else (0, *row)

    def _short_equations(self) -> list[Form]:
        system, grading = self.system, self.system.description.grading
        rows = list(map(self._renumbered, system.equations))
        if not self._dilates:
            rows.append(direction((-self.step, *grading)))
        forms = [form_of(enumerate(row)) for row in rows if any(row)]
        if len(forms) < 2:
            return forms
        points = [(int(dot(grading, b)) // self.step, *b) for b in system.basis]
        return short_equations(forms, points)

    def _rows(self, rows: Iterable[Vector], relation: Relation) -> list[Row]:
        forms = []
        for row in rows:
            form = form_of(enumerate(self._renumbered(row)))
            # A long row may be a bound or a difference in disguise; others are best left as given.
            short = shortened(form, self._equations) if len(linear_part(form)) > 2 else form
            forms.append(short if len(linear_part(short)) <= 2 else form)
        return [Row(form, relation) for form in dict.fromkeys(forms) if form]

    def _add_congruence(self, form: Vector, modulus: int) -> None:
        self.exponent = lcm(self.exponent, modulus)
        half = (modulus - 1) // 2
        if any(residues := [(c + half) % modulus - half for c in form]):
            terms = [*enumerate(residues), (self.variables, -modulus)]
            self.rows.append(Row(form_of(terms), Relation.EQUATION))
            self.variables += 1

    def _add_extents(self) -> None:
        size = self.system.description.ambient
        extents = self.system.extents([unit(i, size) for i in range(self.coordinates)])
        for i, (low, high) in enumerate(extents, 1):
            for sign, bound in ((1, low * self.step), (-1, high * self.step)):
                terms = ((0, -sign * bound.numerator), (i, sign * bound.denominator))
                self.rows.append(Row(terms[bound == 0 :], Relation.IMPLIED))

    @cached_property
    def has_reciprocity(self) -> bool:
        """
        Whether the series at infinity sums over the set with closed and strict rows exchanged.

        It does if some point of the span violates exactly the strict rows: then the set is tiled
        by half-open simplicial cones, and the other one by their counterparts.
        """
        if not self._strict or not self._closed:
            return True
        rows = [(*row, -1) for row in (*self._closed, *map(negated, self._strict))]
        equations = [(*row, 0) for row in self.system.equations]
        return _native.LinearProgram(self.system.description.ambient, rows, equations).feasible
