r"""
Quasipolynomials in several variables, and functions that are pieced together from them

These are the results of :class:`~sage_gehrhart.ParametricEhrhart`::

    sage: from sage_gehrhart import ParametricEhrhart
    sage: S = ParametricEhrhart("0 <= i, 0 <= j, i + 2*j <= n, j <= m", parameters="n m")
    sage: q = S.quasipolynomial(); q
    1/4*n^2 + n + 7/8 + [1/8, -1/8][n % 2]  if n >= 0, 2*m >= n
    n*m - m^2 + n + 1  if n >= 2*m, m >= 0
    0  otherwise
    sage: q(10, 3)
    32

A short period is written as a list that a residue picks from, and a long one with floors::

    sage: ParametricEhrhart("0 <= 1000*i <= n", "2*i", parameters="n").quasipolynomial()
    floor(n/1000)^2 + floor(n/1000)  if n >= 0
    0  otherwise
"""

from __future__ import annotations

from collections.abc import Sequence

from ppl import C_Polyhedron, Linear_Expression
from sage.geometry.polyhedron.parent import Polyhedra
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject

from ._base.caching import cached_property
from ._base.numbers import to_sage
from ._base.types import Given, Graphics, SageInteger, SagePolyhedron, SageRational
from ._base.vectors import Rows
from ._parametric.arguments import read_point, read_rational_point
from ._parametric.formula import Formula, Periodic
from ._parametric.picture import plot_pieces
from ._parametric.pieces import Pieces
from ._parametric.text import Writer
from ._parametric.types import Multivariate, Names, Stored
from ._runtime.turns import takes_turns
from ._weight.conversion import weight_by_name

_FORMAT = 1
#: A function with more coefficients than this is summarized instead of printed.
_MOST_PRINTED = 3000
#: Formulas of different shapes are compared on at most this many classes of residues.
_MOST_CLASSES = 100_000


@takes_turns
class MultivariateQuasiPolynomial(SageObject):
    r"""
    A function on `\ZZ^n` that is a polynomial on each coset of a sublattice of finite index.

    It compares with its like, with polynomials in the same names and with numbers. If the
    relations confine the parameters to a sublattice, it is 0 outside it.

    EXAMPLES::

        sage: from sage_gehrhart import ParametricEhrhart
        sage: S = ParametricEhrhart("0 <= i, 0 <= j, 2*i + 2*j = n + m", "i", parameters="n m")
        sage: [(_, f)] = S.quasipolynomial().pieces(); f
        1/8*n^2 + 1/4*n*m + 1/8*m^2 + 1/4*n + 1/4*m if (n + m) % 2 == 0 else 0
        sage: f(3, 5), f(3, 4)
        (10, 0)
        sage: loads(dumps(f)) == f
        True
    """

    def __init__(self, names: Names, formula: Formula) -> None:
        self._names, self._formula = names, formula

    def __call__(self, /, *values: Given, **named: Given) -> SageRational:
        r"""
        Return the value at integers, in order or by name, inside its piece or not.

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: S = ParametricEhrhart("0 <= i <= n", "i", parameters="n")
            sage: [(_, f)] = S.quasipolynomial().pieces()
            sage: f(4), f(n=-5)
            (10, 10)
        """
        return to_sage(self._formula(read_point(self._names, values, named)))

    def constituent(self, /, *values: Given, **named: Given) -> Multivariate:
        r"""
        Return the polynomial that holds at these integers and on their coset.

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: S = ParametricEhrhart("0 <= 3*i <= n + m", parameters="n m")
            sage: [(_, f)] = S.quasipolynomial().pieces(); f
            floor((n + m)/3) + 1
            sage: f.constituent(1, 1)
            1/3*n + 1/3*m + 1/3
        """
        return _polynomial(self._names, self._formula, read_point(self._names, values, named))

    def periods(self) -> tuple[SageInteger, ...]:
        r"""
        Return for each parameter a shift that keeps the constituent. It may not be the least.

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: S = ParametricEhrhart("0 <= 6*i <= n + 2*m", parameters="n m")
            sage: S.quasipolynomial().pieces()[0][1].periods()
            (6, 3)
        """
        return tuple(map(ZZ, self._formula.periods()))

    def _repr_(self) -> str:
        return Writer(self._names, latex=False).formula(self._formula)

    def _latex_(self) -> str:
        return Writer(self._names, latex=True).formula(self._formula)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, MultivariateQuasiPolynomial):
            return self._names == other._names and _is_same(self._formula, other._formula)
        if isinstance(other, str):
            return NotImplemented
        try:
            weight = weight_by_name(other, self._names)
        except (TypeError, ValueError):
            return NotImplemented
        count = len(self._names)
        terms = [(Periodic(), product.expand(count)) for product in weight.expanded().products]
        return _is_same(self._formula, Formula.from_sum(terms, count))

    def __hash__(self) -> int:
        # Equal functions can be written differently, and a constant hashes as its number.
        return hash(to_sage(self._formula([3**i + 100 for i in range(len(self._names))])))

    def __bool__(self) -> bool:
        return bool(self._formula.terms)

    def __reduce__(self) -> tuple[object, ...]:
        return _load, (_FORMAT, "formula", self._names, self._formula.to_data())


@takes_turns
class PiecewiseQuasiPolynomial(SageObject):
    r"""
    A function of integer parameters: a quasipolynomial on each of some polyhedra, and 0 elsewhere.

    Where pieces overlap, they agree. Two such functions are equal if they have the same names
    and the same pieces.

    EXAMPLES::

        sage: from sage_gehrhart import ParametricEhrhart
        sage: q = ParametricEhrhart("1 <= i <= n, i <= m", parameters="n m").quasipolynomial(); q
        n  if n >= 1, m >= n
        m  if n >= m, m >= 1
        0  otherwise
        sage: latex(q)
        \begin{cases} n & \text{if } n \geq 1,\ m \geq n \\
        m & \text{if } n \geq m,\ m \geq 1 \\ 0 & \text{otherwise} \end{cases}
        sage: loads(dumps(q)) == q
        True
    """

    _kind = "quasipolynomial"

    def __init__(self, names: Names, pieces: Pieces) -> None:
        self._names, self._pieces = names, pieces

    def __call__(self, /, *values: Given, **named: Given) -> SageRational:
        r"""
        Return the value at parameters that are given in order or by name.

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: q = ParametricEhrhart("1 <= i <= n, i <= m", parameters="n m").quasipolynomial()
            sage: q(3, 5), q(m=10^30, n=10^20), q(-1, 5)
            (3, 100000000000000000000, 0)
        """
        read = read_rational_point if self._kind == "polynomial" else read_point
        return to_sage(self._pieces(read(self._names, values, named)))

    @cached_property
    def _polyhedra(self) -> list[SagePolyhedron]:
        found = self._pieces
        return [_polyhedron(len(self._names), walls, found.equations) for walls, _ in found.pieces]

    def _element(self, formula: Formula) -> Multivariate:
        return MultivariateQuasiPolynomial(self._names, formula)

    def pieces(self) -> list[tuple[SagePolyhedron, Multivariate]]:
        r"""
        Return the pairs of a closed polyhedron of parameters and the formula on it.

        Neighbours with one formula are merged where their union is convex, and pieces whose
        formula is 0 are left out.

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: q = ParametricEhrhart("1 <= i <= n, i <= m", parameters="n m").quasipolynomial()
            sage: [(P.vertices_list(), f) for P, f in q.pieces()]
            [([[1, 1]], n), ([[1, 1]], m)]
        """
        formulas = [self._element(formula) for _, formula in self._pieces.pieces]
        return list(zip(self._polyhedra, formulas, strict=True))

    def plot(self, xrange: Given = None, yrange: Given = None, **options: Given) -> Graphics:
        r"""
        Draw the pieces of a function of two parameters, each with its index in :meth:`pieces`.

        INPUT:

        - ``xrange``, ``yrange`` -- the least and the greatest value of each parameter; by
          default, all vertices are shown
        - ``options`` -- as for ``show``

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: q = ParametricEhrhart("1 <= i <= n, i <= m", parameters="n m").quasipolynomial()
            sage: q.plot()                                                  # needs sage.plot
            Graphics object consisting of 4 graphics primitives
        """
        if len(self._names) != 2:
            raise ValueError(
                f"pieces are drawn for two parameters, not for {len(self._names)}; "
                "pieces() gives their polyhedra"
            )
        return plot_pieces(self._polyhedra, self._names, (xrange, yrange), **options)

    def _written(self, latex: bool) -> str:
        found, writer = self._pieces, Writer(self._names, latex)
        if (size := sum([formula.size for _, formula in found.pieces])) > _MOST_PRINTED:
            count = len(found.pieces)
            text = (
                f"Piecewise {self._kind} with {count} piece{'s' * (count != 1)} "
                f"and {size} coefficients; see pieces()"
            )
            return rf"\text{{{text}}}" if latex else text
        cases = [
            (
                writer.expression(formula),
                writer.relations(walls, found.equations, found.strict)
                + writer.congruences(formula),
            )
            for walls, formula in found.pieces
        ]
        return writer.cases(cases)

    def _repr_(self) -> str:
        return self._written(latex=False)

    def _latex_(self) -> str:
        return self._written(latex=True)

    def _regions(self) -> tuple[object, ...]:
        found = self._pieces
        walls = tuple([piece.walls for piece in found.pieces])
        return self._kind, self._names, walls, found.equations, found.strict

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PiecewiseQuasiPolynomial):
            return NotImplemented
        pairs = zip(self._pieces.pieces, other._pieces.pieces, strict=False)
        return self._regions() == other._regions() and all(
            _is_same(left.formula, right.formula) for left, right in pairs
        )

    def __hash__(self) -> int:
        return hash(self._regions())

    def __bool__(self) -> bool:
        return bool(self._pieces.pieces)

    def __reduce__(self) -> tuple[object, ...]:
        return _load, (_FORMAT, self._kind, self._names, self._pieces.to_data())


@takes_turns
class PiecewisePolynomial(PiecewiseQuasiPolynomial):
    r"""
    A function of rational parameters, whose :meth:`pieces` hold polynomials over ``QQ``.

    A strict relation among the parameters alone makes it 0 on that wall of its closed pieces.

    EXAMPLES::

        sage: from sage_gehrhart import ParametricEhrhart
        sage: V = ParametricEhrhart("0 <= x <= a, x <= b", "x", parameters="a b").integral(); V
        1/2*a^2  if a >= 0, b >= a
        1/2*b^2  if a >= b, b >= 0
        0  otherwise
        sage: V(1/2, 3)
        1/8
        sage: V.pieces()[0][1].parent()
        Multivariate Polynomial Ring in a, b over Rational Field
    """

    _kind = "polynomial"

    def _element(self, formula: Formula) -> Multivariate:
        return _polynomial(self._names, formula, (0,) * len(self._names))


def _polyhedron(dimension: int, walls: Rows, equations: Rows) -> SagePolyhedron:
    # Sage's conversion of the rows would take twice as long as all the rest.
    solutions = C_Polyhedron(dimension, "universe")
    for row in walls:
        solutions.add_constraint(Linear_Expression(row[:-1], row[-1]) >= 0)
    for row in equations:
        solutions.add_constraint(Linear_Expression(row[:-1], row[-1]) == 0)
    parent = Polyhedra(QQ, dimension, backend="ppl")
    return parent.element_class(parent, None, None, ppl_polyhedron=solutions)


def _polynomial(names: Names, formula: Formula, point: Sequence[int]) -> Multivariate:
    terms = formula.constituent(point).items()
    return PolynomialRing(QQ, names)({e if len(e) > 1 else e[0]: to_sage(c) for e, c in terms})


def _is_same(left: Formula, right: Formula) -> bool:
    if (same := left.is_same(right, _MOST_CLASSES)) is None:
        raise NotImplementedError(
            "the formulas are written differently and agree at a few points, but a proof would "
            f"compare more than {_MOST_CLASSES:,} constituents; compare the ones that you need"
        )
    return same


def _load(version: int, kind: str, names: Names, data: Stored) -> SageObject:
    """Open a pickle. Saved files name this function, so it has to stay."""
    if version != _FORMAT:
        raise ValueError(f"this object was saved in format {version}; upgrade sage_gehrhart")
    if kind == "formula":
        return MultivariateQuasiPolynomial(names, Formula.from_data(data))
    piecewise = PiecewisePolynomial if kind == "polynomial" else PiecewiseQuasiPolynomial
    return piecewise(names, Pieces.from_data(data))
