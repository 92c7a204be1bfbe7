r"""
Quasipolynomials

A quasipolynomial is a function `q(k) = c_d(k) k^d + \dots + c_0(k)` on the integers whose
coefficients `c_i` are periodic. On each residue class modulo its period it is a polynomial,
called a constituent.

EXAMPLES:

The number of lattice points in `[0, k/2]`, and in its square::

    sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
    sage: R.<k> = QuasiPolynomialRing(QQ)
    sage: q = R([k/2 + 1, k/2 + 1/2]); q
    1/2*k + 1    if k = 0 mod 2
    1/2*k + 1/2  if k = 1 mod 2
    sage: [q(n) for n in range(-3, 5)]
    [-1, 0, 0, 1, 1, 2, 2, 3]
    sage: q^2
    1/4*k^2 + k + 1        if k = 0 mod 2
    1/4*k^2 + 1/2*k + 1/4  if k = 1 mod 2

A quasipolynomial is stored as a sum of parts, one for each order of root of unity, so a long
period costs little. What is long is shortened in print::

    sage: q = sum(R([k] + [0]*(p - 1)) for p in [101, 103, 107, 109]); q
    4*k  if k = 0 mod 121330189
    0    if k = 1 mod 121330189
    0    if k = 2 mod 121330189
    0    if k = 3 mod 121330189
    ...
    (degree 1, period 121330189; constituent(r) gives any residue in full)
    sage: q(101 * 103 * 10^20)
    2080600000000000000000000
"""

from __future__ import annotations

import numbers

from sage.categories.algebras import Algebras
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_element import Polynomial as SagePolynomial
from sage.rings.rational_field import QQ
from sage.structure.element import CommutativeAlgebraElement, parent
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation

from ._base.numbers import integer
from ._base.types import (
    Given,
    Graphics,
    RationalFunction,
    SageInteger,
    SageRational,
    SageRing,
    Variable,
)
from ._results import cyclotomic, periodic, polynomials
from ._results.partial_fractions import series_of_parts
from ._results.pictures.constituents import plot_constituents
from ._results.polynomials import RING, Polynomial, convert
from ._results.printing import Printer
from ._runtime.memory import require_memory
from ._runtime.turns import takes_turns

__all__ = ["QuasiPolynomial", "QuasiPolynomialRing"]

_FORMAT = 1
# Up to this period every constituent is printed, and beyond it only the first few.
_PRINTED_PERIOD = 12
_PRINTED_RESIDUES = 4


@takes_turns
class QuasiPolynomial(CommutativeAlgebraElement):
    r"""
    An element of a :class:`QuasiPolynomialRing`. Call the ring to make one.

    EXAMPLES::

        sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
        sage: R.<k> = QuasiPolynomialRing(QQ)
        sage: sign = R([1, -1])
        sage: (k + sign) * (k - sign)
        k^2 - 1
        sage: print(latex(k/2 + sign))
        \begin{cases}
        \frac{1}{2} k + 1 & \text{if } k \equiv 0 \pmod{2} \\
        \frac{1}{2} k - 1 & \text{if } k \equiv 1 \pmod{2}
        \end{cases}
    """

    def __init__(self, parent: QuasiPolynomialRing, parts: periodic.Parts) -> None:
        CommutativeAlgebraElement.__init__(self, parent)
        self._parts = parts

    def __call__(self, k: Given) -> SageRational:
        """
        Return the value at the integer ``k``, which may be negative.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R.<k> = QuasiPolynomialRing(QQ)
            sage: q = R([k/2, 3*k + 1])
            sage: q(-7), q(10^30)
            (-20, 500000000000000000000000000000)
            sage: q(1/2)
            Traceback (most recent call last):
            ...
            NotAnInteger: k must be an integer, not 1/2, which is not integral
        """
        return periodic.value(self._parts, ZZ(integer(k, "k")))

    def period(self) -> SageInteger:
        """
        Return the least period.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R.<k> = QuasiPolynomialRing(QQ)
            sage: R([k, 1, k, 1]).period(), k.period()
            (2, 1)
        """
        return ZZ(periodic.period(self._parts))

    def degree(self) -> SageInteger:
        """
        Return the largest degree of a constituent; for zero that is -1.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R.<k> = QuasiPolynomialRing(QQ)
            sage: R([1, k^3]).degree(), R(0).degree()
            (3, -1)
        """
        return ZZ(periodic.length(self._parts) - 1)

    def constituent(self, r: Given) -> Polynomial:
        """
        Return the polynomial that gives the values on the residue class of ``r``.

        This is quick however long the period is.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R.<k> = QuasiPolynomialRing(QQ)
            sage: R([1, k, k^2]).constituent(-1)
            k^2
        """
        polynomial = periodic.constituent(self._parts, integer(r, "the residue"))
        return convert(polynomial, self.parent().polynomial_ring())

    def constituents(self) -> tuple[Polynomial, ...]:
        """
        Return the constituents for the residues 0, 1, ... modulo the least period.

        If they cannot fit in memory, this raises a ``MemoryError`` at once.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R.<k> = QuasiPolynomialRing(QQ)
            sage: (R([k, 0]) + R([0, 1, 2])).constituents()
            (k, 1, k + 2, 0, k + 1, 2)
        """
        period, sample = periodic.period(self._parts), periodic.constituent(self._parts, 1)
        bits = polynomials.typical_bits(sample * sample.denominator())
        coefficient = polynomials.coefficient_bytes(bits)
        require_memory(
            2 * period * (128 + (periodic.length(self._parts) + 1) * coefficient),
            f"writing out {Printer('k', latex=False).integer(period)} constituents",
            "use constituent(r) for one residue, or q(k) for one value",
        )
        ring = self.parent().polynomial_ring()
        return tuple(convert(p, ring) for p in periodic.constituents(self._parts))

    def coefficient(self, i: Given) -> QuasiPolynomial:
        """
        Return the periodic coefficient of `k^i`, as a quasipolynomial of degree at most 0.

        A constant one equals its rational value, and ``QQ`` converts it.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R.<k> = QuasiPolynomialRing(QQ)
            sage: q = R([k/2 + 1, k/2 + 1/2])
            sage: q.coefficient(0)
            1    if k = 0 mod 2
            1/2  if k = 1 mod 2
            sage: QQ(q.coefficient(1))
            1/2
        """
        i = integer(i, "the exponent", 0)
        return self._new(
            periodic.collect((e, [part[i]]) for e, part in self._parts.items() if i < len(part))
        )

    def generating_function(self, variable: Variable = "t") -> RationalFunction:
        r"""
        Return `\sum_{k \geq 0} q(k) t^k` as an element of ``FractionField(QQ[variable])``.

        It has negative degree. A series that this quasipolynomial came from may differ from it
        by a polynomial.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R.<k> = QuasiPolynomialRing(QQ)
            sage: R([k/2 + 1, k/2 + 1/2]).generating_function()
            1/(t^3 - t^2 - t + 1)
        """
        return cyclotomic.fraction(*series_of_parts(self._parts), variable)

    def plot(self, start: Given = None, stop: Given = None, **options: object) -> Graphics:
        """
        Draw the values as points, over the graphs of their constituents.

        INPUT:

        - ``start``, ``stop`` -- the first and the last integer shown. One number alone is the
          last, with 0 as the first. The default shows a few periods, within reason.
        - ``options`` -- as for ``show``, such as ``figsize`` or ``title``

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R.<k> = QuasiPolynomialRing(QQ)
            sage: R([k^2/4, k + 1]).plot(-4, 8)                     # needs sage.plot
            Graphics object consisting of 4 graphics primitives
        """
        period = periodic.period(self._parts)
        if stop is None:
            start, stop = 0, min(max(12, 3 * period), 120) if start is None else start
        start = 0 if start is None else integer(start, "start")
        return plot_constituents(
            self.constituent,
            period,
            range(start, integer(stop, "stop") + 1),
            self.parent().variable_name(),
            **options,
        )

    def is_unit(self) -> bool:
        """
        Return whether this is a periodic function without zeros.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R.<k> = QuasiPolynomialRing(QQ)
            sage: R([1, 2]).is_unit(), R([1, 0]).is_unit(), k.is_unit()
            (True, False, False)
        """
        return self.degree() == 0 and all(self.constituents())

    def __invert__(self) -> QuasiPolynomial:
        if not self:
            raise ZeroDivisionError("division of a quasipolynomial by zero")
        if not self.is_unit():
            raise ArithmeticError(
                "only a periodic function without zeros has an inverse that is a "
                "quasipolynomial; divide values or constituents instead"
            )
        return self.parent()([~p[0] for p in self.constituents()])

    def _new(self, parts: periodic.Parts) -> QuasiPolynomial:
        return type(self)(self.parent(), parts)

    def _add_(self, other: QuasiPolynomial) -> QuasiPolynomial:
        return self._new(periodic.collect([*self._parts.items(), *other._parts.items()]))

    def _sub_(self, other: QuasiPolynomial) -> QuasiPolynomial:
        return self._add_(other._neg_())

    def _neg_(self) -> QuasiPolynomial:
        return self._lmul_(-QQ.one())

    def _lmul_(self, scalar: SageRational) -> QuasiPolynomial:
        parts = self._parts.items() if scalar else ()
        return self._new({e: tuple(table * scalar for table in part) for e, part in parts})

    _rmul_ = _lmul_

    def _mul_(self, other: QuasiPolynomial) -> QuasiPolynomial:
        return self._new(periodic.multiply(self._parts, other._parts))

    def _div_(self, other: QuasiPolynomial) -> QuasiPolynomial:
        return self._mul_(~other)

    def __bool__(self) -> bool:
        return bool(self._parts)

    def _richcmp_(self, other: QuasiPolynomial, op: int) -> bool:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self._parts == other._parts) == (op == op_EQ)

    def __hash__(self) -> int:
        # A polynomial equals its image in this ring, so the two need the same hash.
        if self.period() == 1:
            return hash(self.constituent(0))
        return hash(tuple(self._parts.items()))

    def _rational_(self) -> SageRational:
        if self.period() > 1 or self.degree() > 0:
            raise TypeError("the quasipolynomial is not constant; call it at an integer")
        return self(0)

    def _integer_(self, ring: SageRing = None) -> SageInteger:
        return ZZ(self._rational_())

    def _polynomial_(self, ring: SageRing) -> Polynomial:
        if self.period() > 1:
            raise TypeError("the quasipolynomial is not a polynomial; use constituents()")
        return ring(self.constituent(0))

    def __reduce__(self) -> tuple[object, ...]:
        parts = [[e, [polynomials.to_data(t) for t in part]] for e, part in self._parts.items()]
        return _load, (_FORMAT, self.parent().variable_name(), parts)

    def _repr_(self) -> str:
        printer = Printer(self.parent().variable_name(), latex=False)
        rows, modulus, note = self._layout(printer)
        if modulus != "1":
            width = max(map(len, rows))
            cases = [f"if {printer.variable} = {r} mod {modulus}" for r in range(len(rows))]
            rows = [f"{row:{width}}  {case}" for row, case in zip(rows, cases, strict=True)]
            if len(rows) < self.period():
                rows.append("...")
        return "\n".join([*rows, note] if note else rows)

    def _latex_(self) -> str:
        printer = Printer(self.parent().variable_name(), latex=True)
        rows, modulus, _ = self._layout(printer)
        if modulus == "1":
            return rows[0]
        rows = [
            rf"{row} & \text{{if }} {printer.variable} \equiv {r} \pmod{{{modulus}}}"
            for r, row in enumerate(rows)
        ]
        if len(rows) < self.period():
            rows.append(r"\vdots & \vdots")
        return "\\begin{cases}\n" + " \\\\\n".join(rows) + "\n\\end{cases}"

    def _layout(self, printer: Printer) -> tuple[list[str], str, str]:
        """Return the constituents to print, the period, and a note if anything is left out."""
        period = periodic.period(self._parts)
        count = period if period <= _PRINTED_PERIOD else _PRINTED_RESIDUES
        rows = [
            printer.bounded_polynomial(periodic.coefficients_at(self._parts, r))
            for r in range(count)
        ]
        modulus = printer.integer(period)
        if count == period and not printer.shortened:
            return rows, modulus, ""
        size = f"degree {self.degree()}, period {modulus}"
        return rows, modulus, f"({size}; constituent(r) gives any residue in full)"


class QuasiPolynomialRing(UniqueRepresentation, Parent):
    """
    The ring of quasipolynomials with rational coefficients, under pointwise operations.

    INPUT:

    - ``base_ring`` -- ``QQ``
    - ``name`` -- the variable or its name (default: ``'k'``)

    Call it with a polynomial, or with the list of constituents for the residues 0, 1, ...
    Polynomials in the same variable coerce into it.

    EXAMPLES::

        sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
        sage: R = QuasiPolynomialRing(QQ, 'k'); R
        Ring of quasipolynomials in k over Rational Field
        sage: k = polygen(QQ, 'k')
        sage: R([k, 0]) + k^2
        k^2 + k  if k = 0 mod 2
        k^2      if k = 1 mod 2
        sage: R([k, 0]) * R([0, 1])
        0
        sage: R([0.5])
        Traceback (most recent call last):
        ...
        TypeError: a constituent must be a rational or a polynomial in one variable over QQ,
        not an element of Real Field with 53 bits of precision

    TESTS::

        sage: TestSuite(R).run()
    """

    Element = QuasiPolynomial

    @staticmethod
    def __classcall__(
        cls: type, base_ring: SageRing, name: Given = None, names: Given = None
    ) -> QuasiPolynomialRing:
        if base_ring is not QQ:
            raise ValueError(f"the base ring of quasipolynomials must be QQ, not {base_ring}")
        if name is None:
            name = "k" if names is None else names
        if isinstance(name, (list, tuple)) and len(name) == 1:
            name = name[0]
        name = polynomials.polynomial_ring(name).variable_name()
        return UniqueRepresentation.__classcall__(cls, QQ, name)

    def __init__(self, base_ring: SageRing, name: str) -> None:
        self._polynomial_ring = polynomials.polynomial_ring(name)
        category = Algebras(QQ).Commutative().Infinite()
        Parent.__init__(self, base=base_ring, names=(name,), category=category)

    def polynomial_ring(self) -> SageRing:
        """
        Return the ring of the constituents.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: QuasiPolynomialRing(QQ, 'n').polynomial_ring()
            Univariate Polynomial Ring in n over Rational Field
        """
        return self._polynomial_ring

    def gen(self, i: int = 0) -> QuasiPolynomial:
        """
        Return the variable.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: QuasiPolynomialRing(QQ, 'n').gen()
            n
        """
        return self(self._polynomial_ring.gen(i))

    def gens(self) -> tuple[QuasiPolynomial]:
        """
        Return the variable in a tuple. It generates the ring over the periodic functions.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: QuasiPolynomialRing(QQ).gens()
            (k,)
        """
        return (self.gen(),)

    def characteristic(self) -> SageInteger:
        """
        Return 0.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: QuasiPolynomialRing(QQ).characteristic()
            0
        """
        return ZZ.zero()

    def is_integral_domain(self, proof: bool = True) -> bool:
        """
        Return ``False``: functions on different residue classes have product zero.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: R = QuasiPolynomialRing(QQ)
            sage: R.is_integral_domain(), R.is_field()
            (False, False)
        """
        return False

    is_field = is_integral_domain

    def some_elements(self) -> list[QuasiPolynomial]:
        """
        Return a few elements, for Sage's generic tests.

        EXAMPLES::

            sage: from sage_gehrhart.quasipolynomial import QuasiPolynomialRing
            sage: [q.period() for q in QuasiPolynomialRing(QQ).some_elements()]
            [1, 1, 1, 2, 2, 3]
        """
        k = self.gen()
        return [self(0), self(1), k, self.an_element(), self([1, 0]), self([k**2, -1, k / 3])]

    def _an_element_(self) -> QuasiPolynomial:
        k = self._polynomial_ring.gen()
        return self([k / 2 + 1, (k + 1) / 2])

    def _element_constructor_(self, x: Given) -> QuasiPolynomial:
        if isinstance(x, QuasiPolynomial):
            return self.element_class(self, x._parts)
        rows = [_constituent(p) for p in (x if isinstance(x, (list, tuple)) else [x])]
        if not rows:
            raise ValueError("a quasipolynomial needs at least one constituent")
        length = max(row.degree() for row in rows) + 1
        tables = [polynomials.from_rationals([row[i] for row in rows]) for i in range(length)]
        return self.element_class(self, periodic.split(tables, len(rows)))

    def _coerce_map_from_(self, other: SageRing) -> object:
        if other is self._polynomial_ring:
            return True
        return self._coerce_map_via([self._polynomial_ring], other)

    def _repr_(self) -> str:
        return f"Ring of quasipolynomials in {self.variable_name()} over {QQ}"

    def _latex_(self) -> str:
        return rf"\mathrm{{QP}}_{{{QQ._latex_()}}}[{self.latex_variable_names()[0]}]"


def _constituent(x: Given) -> Polynomial:
    if isinstance(x, QuasiPolynomial) and x.period() == 1:
        return x.constituent(0)
    if isinstance(x, SagePolynomial) and x.base_ring() in (QQ, ZZ):
        return convert(x)
    if isinstance(x, numbers.Rational):
        return RING(QQ(x))
    kind = "one with a period" if isinstance(x, QuasiPolynomial) else f"an element of {parent(x)}"
    raise TypeError(
        f"a constituent must be a rational or a polynomial in one variable over QQ, not {kind}"
    )


def _load(
    version: int, variable: str, parts: list[tuple[int, list[tuple[list[int], int]]]]
) -> QuasiPolynomial:
    """Rebuild a pickled quasipolynomial. Saved files name this function, so it must stay."""
    if version != _FORMAT:
        raise ValueError(
            f"this quasipolynomial was saved in format {version}; upgrade sage_gehrhart"
        )
    ring = QuasiPolynomialRing(QQ, variable)
    tables = {e: tuple(polynomials.from_integers(*t) for t in part) for e, part in parts}
    return ring.element_class(ring, tables)
