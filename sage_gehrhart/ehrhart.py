r"""
Weighted Ehrhart series, quasipolynomials and integrals

For a rational polytope `P` and a polynomial `f`, let `E(k)` be the sum of `f` over the lattice
points of `kP`. :class:`GeneralizedEhrhart` computes `E` and what belongs to it, exactly::

    sage: from sage_gehrhart import GeneralizedEhrhart
    sage: E = GeneralizedEhrhart.from_relations('x >= 0, y >= 0, x + y <= 1', 'x*y')
    sage: E.coefficients(6)
    [0, 0, 1, 5, 15, 35]
    sage: E.factored_series()
    t^2/(1 - t)^5
    sage: E.integral()
    1/24

The methods that compute take these keywords; no result depends on them.

- ``algorithm`` -- ``'auto'``, or one of the engines ``'reduct'``, ``'moments'``, ``'points'``,
  ``'vertices'``, ``'transfer'``, ``'ideals'``, ``'listing'``, ``'residues'``, ``'simplotope'`` and
  ``'placing'``
- ``threads`` -- the number of threads; by default, one for each core
- ``progress`` -- whether to show a progress bar; by default, only for long interactive work
- ``checkpoint`` -- a file in which finished work is saved, and from which it is resumed
- ``executor`` -- a :class:`concurrent.futures.Executor` or a Dask client to run the work

``'reduct'`` and ``'placing'`` run in the calling thread, and take no checkpoint or executor.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement
from math import comb, factorial
from os import PathLike
from typing import NamedTuple, TypeVar, cast

from sage.modules.free_module import FreeModule
from sage.modules.free_module_element import vector
from sage.rings.infinity import minus_infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject

from ._base.numbers import integer, to_sage
from ._base.types import (
    Algebraic,
    Given,
    RationalFunction,
    SageInteger,
    SagePolyhedron,
    SageRational,
    SageVector,
)
from ._base.vectors import Rows, Vector
from ._engines.interface import INTEGRAL, SERIES
from ._input import arguments, latte, measures, normaliz, saving
from ._input.arguments import Options
from ._input.description import Description
from ._input.typesetting import sum_as_latex
from ._planning.options import runner_for
from ._planning.polyhedra import GradedPolyhedron, in_ambient_space
from ._planning.problem import Problem
from ._results.pictures.slices import plot_slice
from ._results.polynomials import Polynomial, polynomial_ring
from ._results.series import Series
from ._runtime.memory import require_memory
from ._runtime.runner import Runner
from ._runtime.turns import takes_turns
from ._weight.conversion import times_monomial
from .display import FactoredSeries
from .plan import Plan
from .quasipolynomial import QuasiPolynomial

_T = TypeVar("_T", bound=saving.Result)


class StanleyCone(NamedTuple):
    r"""
    A half-open simplicial cone of a Stanley decomposition.

    Its lattice points are the offsets plus the nonnegative integer combinations of the generators.

    EXAMPLES::

        sage: from sage_gehrhart import GeneralizedEhrhart
        sage: [cone] = GeneralizedEhrhart(Polyhedron([[0], [2]])).stanley_decomposition()
        sage: cone.generators, cone.excluded, sorted(cone.offsets)
        (((0, 1), (2, 1)), (), [(0, 0), (1, 1)])
    """

    #: Vectors; for a polytope, their last coordinate is the degree.
    generators: tuple[SageVector, ...]
    #: The indices of the generators whose opposite facet is left out.
    excluded: tuple[int, ...]
    #: Vectors, like the generators.
    offsets: tuple[SageVector, ...]


@takes_turns
class GeneralizedEhrhart(SageObject):
    r"""
    The sums `E(k)` of a polynomial over the lattice points of degree `k`.

    INPUT:

    - ``polyhedron`` -- a rational polytope `P`, whose points of degree `k` are those of `kP`;
      or, with ``grading``, any rational polyhedron, which is then not dilated. It is a
      ``Polyhedron``, a ``LatticePolytope`` or a ``Cone``. Floating-point numbers are taken only if
      they are whole.
    - ``weight`` -- a rational; a polynomial with one variable for each coordinate, in the order
      of its ring; a ``Factorization``; a symbolic polynomial; or a string in ``x1``, ...,
      ``xn``. Products are never expanded. Symbolic variables are either among ``x1``, ..., ``xn``,
      or there is one for each coordinate: a function's arguments, or else in alphabetical order.
    - ``variables`` -- the names of the coordinates in order, as ``'x y z'`` or a list. Every kind
      of weight is then read by name; it may leave coordinates out, and may use no other names.
    - ``grading`` -- a list of integers, or a linear form in ``variables``, that is positive on
      the polyhedron's rays; it is used as given
    - ``lattice`` -- integer rows that generate the lattice; by default `\ZZ^n`
    - ``strict`` -- rows ``[b, a1, ..., an]`` for which `bk + a \cdot x > 0` has to hold, or
      with a grading `b + a \cdot x > 0`
    - ``dilation`` -- the variable of the weight, or its name, that stands for `k`; the
      other variables are the coordinates, in their order

    EXAMPLES::

        sage: from sage_gehrhart import GeneralizedEhrhart
        sage: E = GeneralizedEhrhart(Polyhedron([[0], [1]]), 'x1^2'); E
        Generalized Ehrhart function of a polytope in QQ^1 with a weight of degree 2
        sage: E.quasipolynomial()
        1/3*k^3 + 1/2*k^2 + 1/6*k

    A weight that leaves a coordinate out::

        sage: GeneralizedEhrhart(polytopes.hypercube(2), 'y^2', variables='x y').integral()
        4/3

    The ways to pay an amount with coins of 2 and 3, each weighted by its number of coins::

        sage: C = Polyhedron(rays=[[1, 0], [0, 1]])
        sage: GeneralizedEhrhart(C, 'x1 + x2', grading=[2, 3]).coefficients(8)
        [0, 0, 1, 1, 2, 2, 5, 3]

    The even numbers `x` with `0 < x \le k`, weighted by `k - x`::

        sage: R.<x, k> = QQ[]
        sage: E = GeneralizedEhrhart(Polyhedron([[0], [1]]), k - x, lattice=[[2]],
        ....:                        strict=[[0, 1]], dilation=k)
        sage: E(7)
        9

    With a grading nothing is dilated, and degrees may be negative::

        sage: P = Polyhedron([[-2, 0], [-2, 1]], rays=[[1, 0]])
        sage: GeneralizedEhrhart(P, grading=[1, 1]).factored_series()
        (t^-2 + t^-1)/(1 - t)

    Bad input is refused::

        sage: GeneralizedEhrhart(C, grading=[1, -1])
        Traceback (most recent call last):
        ...
        ValueError: the grading must be positive on the cone, but the ray (0, 1) has degree -1;
        choose another grading
    """

    def __init__(
        self,
        polyhedron: SagePolyhedron,
        weight: Given = 1,
        *,
        variables: Given = None,
        grading: Given = None,
        lattice: Given = None,
        strict: Given = (),
        dilation: Given = None,
    ) -> None:
        options = Options(weight, grading, lattice, strict, dilation, variables)
        description = arguments.from_polyhedron(polyhedron, options)
        self._start(description, measures.frame_of(polyhedron, description))

    def _start(self, description: Description, frame: measures.Frame) -> None:
        self._problem = (
            GradedPolyhedron(description) if description.affine else Problem(description)
        )
        # By name and then by algorithm, so that a forced engine really runs.
        self._results: saving.Results = {}
        self._frame = frame

    @classmethod
    def _from_description(
        cls, description: Description, frame: measures.Frame = None
    ) -> GeneralizedEhrhart:
        self = cls.__new__(cls)
        self._start(description, frame)
        return self

    def _in_degree(self, k: int) -> tuple[Problem, int]:
        """Return a polytope or a cone, and a degree in which it has the points of degree k."""
        problem = self._problem
        return (problem.slice(k), 1) if isinstance(problem, GradedPolyhedron) else (problem, k)

    def _degree(self, k: Given, advice: str = "") -> int:
        if (degree := integer(k, "k")) < 0 and self._problem.description.polytope:
            raise ValueError(f"k must not be negative{advice}")
        return degree

    @classmethod
    def from_relations(
        cls,
        relations: Given,
        weight: Given = 1,
        *,
        variables: Given = None,
        grading: Given = None,
        dilation: Given = None,
    ) -> GeneralizedEhrhart:
        r"""
        Return the object for the solutions of linear relations.

        ``relations`` is a string, or a list of strings or of symbolic relations. A string holds
        chains with ``<``, ``<=``, ``=``, ``>=`` and ``>``, and congruences such as
        ``(i + j) % 3 = 1``, parted by commas. It is parsed and never run as code, and its decimal
        numbers are exact. Without a ``grading``, all constants are dilated with `k`, and ``<`` is
        an open face. ``variables`` defaults to the names in the relations, with ``x2`` before
        ``x10``.

        Python cuts a symbolic chain such as ``0 < x < 1`` short, so give its links one by one.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: E = GeneralizedEhrhart.from_relations('x + 2*y + 3*z < 2, -1 < x < y < z < 1',
            ....:                                       'x^2 + 2*y*z')
            sage: E.integral()
            53833/151875

        The sum of `i j` over `0 \le i < j \le k`::

            sage: GeneralizedEhrhart.from_relations('0 <= i < j <= 1', 'i*j').quasipolynomial()
            1/8*k^4 + 1/12*k^3 - 1/8*k^2 - 1/12*k

        An error points at its cause::

            sage: GeneralizedEhrhart.from_relations('x >= 0, x*y <= 1')
            Traceback (most recent call last):
            ...
            ValueError: cannot read the relations at character 9 ('x*y <= 1'): this side is not
            linear
        """
        options = Options(weight, grading, dilation=dilation, variables=variables)
        return cls._from_description(arguments.from_relations(relations, options))

    @classmethod
    def from_constraints(
        cls,
        ieqs: Given = (),
        eqns: Given = (),
        weight: Given = 1,
        *,
        variables: Given = None,
        grading: Given = None,
        lattice: Given = None,
        strict: Given = (),
        dilation: Given = None,
    ) -> GeneralizedEhrhart:
        r"""
        Return the object for the solutions of inequalities and equations.

        A row ``[b, a1, ..., an]`` means `b + a \cdot x \ge 0`, or `= 0`. Nothing is computed
        until a result needs it, so an unbounded set is refused only then.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: E = GeneralizedEhrhart.from_constraints([[0, 1, 0], [0, 0, 1], [1, -1, -2]])
            sage: E.coefficients(6)
            [1, 2, 4, 6, 9, 12]
        """
        options = Options(weight, grading, lattice, strict, dilation, variables)
        return cls._from_description(arguments.from_constraints(ieqs, eqns, options))

    @classmethod
    def from_vertices(
        cls,
        vertices: Given,
        weight: Given = 1,
        *,
        variables: Given = None,
        lattice: Given = None,
        strict: Given = (),
        dilation: Given = None,
    ) -> GeneralizedEhrhart:
        r"""
        Return the object for the convex hull of points.

        In a loop over small polytopes, this saves the time to build each ``Polyhedron``.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart.from_vertices([[0, 0], [1/2, 0], [0, 1]], 'x2').integral()
            1/12
        """
        options = Options(weight, None, lattice, strict, dilation, variables)
        return cls._from_description(arguments.from_vertices(vertices, options))

    @classmethod
    def from_normaliz(
        cls, path: str | PathLike[str], *, variables: Given = None
    ) -> GeneralizedEhrhart:
        r"""
        Return the object that a Normaliz input file describes, with Normaliz's defaults.

        ``variables`` names the coordinates for display; the file itself uses ``x[1]``, ....

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: path = tmp_filename(ext='.in')
            sage: with open(path, 'w') as f:
            ....:     _ = f.write('amb_space 2  polytope 2  0 1  polynomial x[1]^3;')
            sage: GeneralizedEhrhart.from_normaliz(path).coefficients(5)
            [0, 1, 9, 36, 100]
        """
        description = normaliz.read(path).description
        if variables is not None:
            names = arguments.names_of(variables, description.coordinates)
            description = replace(description, names=names)
        return cls._from_description(description)

    @classmethod
    def from_latte(
        cls,
        path: str | PathLike[str],
        weight: Given = 1,
        *,
        vrep: bool | None = None,
        monomials: str | PathLike[str] | None = None,
        linear_forms: str | PathLike[str] | None = None,
        variables: Given = None,
    ) -> GeneralizedEhrhart:
        r"""
        Return the object for the polytope in a file of LattE or cdd.

        ``vrep`` says whether the rows are vertices. By default a cdd file says so itself, and
        otherwise the suffixes ``.vrep``, ``.vrep.latte`` and ``.ext`` do. In the place of
        ``weight``, ``monomials`` or ``linear_forms`` may be the path of one of LattE's weights.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: path = tmp_filename()
            sage: with open(path, 'w') as f:
            ....:     print('1 3', '6 -2 -3', 'nonnegative 2 1 2', sep='\n', file=f)
            sage: GeneralizedEhrhart.from_latte(path)(1)
            7
            sage: GeneralizedEhrhart.from_latte(path, 'x*y', variables='x y').integral()
            3/2
        """
        files = {"monomials": monomials, "linear_forms": linear_forms}
        return cls._from_description(
            latte.read(path, weight, vrep=vrep, variables=variables, **files)
        )

    def _repr_(self) -> str:
        description = self._problem.description
        graded = "graded polyhedron" if description.affine else "graded cone"
        kind = "polytope" if description.polytope else graded
        weight = description.weight
        shown = f"a weight of degree {weight.degree_bound}"
        if weight.degree_bound <= 0:
            shown = f"weight {to_sage(weight((0,) * weight.variables))}"
        return (
            f"Generalized Ehrhart function of a {'semi-open ' * bool(description.strict)}{kind} "
            f"in QQ^{description.coordinates} with {shown}"
        )

    def _latex_(self) -> str:
        r"""
        Return the sum, with its conditions if they are few.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: latex(GeneralizedEhrhart.from_relations('0 <= x < 1', 'x^2'))
            \sum_{\substack{x \in \mathbb{Z} \\ 0 \le x \\ x < k}} x^{2}
        """
        return sum_as_latex(self._problem.description)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, GeneralizedEhrhart):
            return NotImplemented
        return self._problem.description == other._problem.description

    def __hash__(self) -> int:
        return hash(self._problem.description)

    def __reduce__(self) -> tuple[object, ...]:
        return _load, saving.to_data(self._problem.description, self._results, self._frame)

    def _runner(self, algorithm: str, options: dict[str, Given]) -> Runner:
        return runner_for(self._problem.description.to_data, algorithm, options)

    def _known(self, name: str, algorithm: str) -> saving.Result | None:
        found = self._results.get(name, {})
        return next(iter(found.values()), None) if algorithm == "auto" else found.get(algorithm)

    def _cached(
        self,
        name: str,
        compute: Callable[[str, Runner], _T],
        algorithm: str,
        options: dict[str, Given],
    ) -> _T:
        runner = self._runner(algorithm, options)
        if (result := self._known(name, algorithm)) is None:
            with runner:
                result = compute(algorithm, runner)
            self._results.setdefault(name, {})[algorithm] = result
        return cast(_T, result)

    def _series(self, algorithm: str = "auto", **options: Given) -> Series:
        return self._cached("series", self._problem.series, algorithm, options)

    def series(
        self, variable: Given = "t", *, algorithm: str = "auto", **options: Given
    ) -> RationalFunction:
        r"""
        Return `\sum_k E(k) t^k` as an element of ``FractionField(QQ['t'])``.

        Here and below, ``variable`` is a name, a symbol or the generator of a ring.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: E = GeneralizedEhrhart(Polyhedron([[-1], [1]]), 'x1^2')
            sage: E.series()
            (2*t^2 + 2*t)/(t^4 - 4*t^3 + 6*t^2 - 4*t + 1)
            sage: E.series(algorithm='reduct') == E.series(algorithm='vertices')
            True
        """
        name = polynomial_ring(variable).variable_name()
        return self._series(algorithm, **options).fraction(name)

    def factored_series(
        self, variable: Given = "t", *, algorithm: str = "auto", **options: Given
    ) -> FactoredSeries:
        r"""
        Return the series for display, over a product of powers of `1 - t^u`.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart(Polyhedron([[0], [1/2]]), 'x1').factored_series()
            t^2/((1 - t)*(1 - t^2)^2)
        """
        name = polynomial_ring(variable).variable_name()
        return FactoredSeries._from_series(self._series(algorithm, **options), name)

    def quasipolynomial(
        self, variable: Given = "k", *, algorithm: str = "auto", **options: Given
    ) -> QuasiPolynomial:
        r"""
        Return the quasipolynomial `q` with `q(k) = E(k)` for all large `k`.

        For a polytope or a cone these include all `k > 0`; see :meth:`stable_from`.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: q = GeneralizedEhrhart(Polyhedron([[0], [1/2]]), 'x1').quasipolynomial()
            sage: q.constituents()
            (1/8*k^2 + 1/4*k, 1/8*k^2 - 1/8)
        """
        name = polynomial_ring(variable).variable_name()
        return self._tail(algorithm, options)[0].quasipolynomial(name)

    def _tail(self, algorithm: str, options: dict[str, Given]) -> tuple[Series, int | None]:
        """Return a series with E's quasipolynomial, and the last degree where the two differ."""
        problem = self._problem
        if isinstance(problem, GradedPolyhedron) and self._known("series", algorithm) is None:
            with self._runner(algorithm, options) as runner:
                if problem.is_far(algorithm):
                    return problem.tail(runner)
        series = self._series(algorithm, **options)
        return series, series.degree() if series else None

    def stable_from(self, *, algorithm: str = "auto", **options: Given) -> SageInteger:
        r"""
        Return the least degree from which `E` and its quasipolynomial agree.

        For a polytope without a grading this is 0 or 1, since `E` starts at 0. With a grading, it
        is ``-Infinity`` if all sums are 0.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: E = GeneralizedEhrhart.from_relations('x >= 3, y >= 2', grading='x + y')
            sage: E.quasipolynomial(), E.stable_from(), E.coefficients(8)
            (k - 4, 4, [0, 0, 0, 0, 0, 1, 2, 3])
        """
        last = self._tail(algorithm, options)[1]
        least = minus_infinity if last is None else ZZ(last + 1)
        return max(least, ZZ.zero()) if self._problem.description.polytope else least

    def _values(
        self, degrees: range, algorithm: str, options: dict[str, Given]
    ) -> list[SageRational] | None:
        """Return the values unless the series is the better way to them."""
        runner = self._runner(algorithm, options)
        known = self._known("series", algorithm) is not None
        with runner:
            if known or self._problem.prefers_series(degrees, algorithm):
                return None
        name = f"values {degrees.start:x} {degrees.stop:x}"
        return list(
            self._cached(name, lambda *how: self._problem.values(degrees, *how), algorithm, options)
        )

    def coefficients(
        self, n: Given, *, algorithm: str = "auto", **options: Given
    ) -> list[SageRational]:
        r"""
        Return the list `E(0), \ldots, E(n - 1)`.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart(polytopes.cube(), '(x1*x2*x3)^2').coefficients(4)
            [0, 8, 1000, 21952]
        """
        n = integer(n, "the number of coefficients", 0)
        require_memory(100 * n, "a list of so many coefficients", "ask for single values E(k)")
        values = self._values(range(n), algorithm, options)
        return self._series(algorithm, **options).coefficients(n) if values is None else values

    def __call__(self, k: Given, *, algorithm: str = "auto", **options: Given) -> SageRational:
        r"""
        Return `E(k)`. This also works when the period is out of reach.

        With a grading `k` is any integer, and without one `k \ge 0`.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart(Polyhedron([[0], [1]]), 'x1')(10^20)
            5000000000000000000050000000000000000000
            sage: GeneralizedEhrhart(Polyhedron([[0], [1/10^30]]), 'x1')(10^32)
            5050
        """
        k = self._degree(k, "; call the quasipolynomial instead")
        if k < 0 and not self._problem.description.affine:
            # This refuses a cone on which the grading is not positive.
            self.rank()
            return QQ.zero()
        values = self._values(range(k, k + 1), algorithm, options)
        return self._series(algorithm, **options).coefficient(k) if values is None else values[0]

    def points(self, k: Given) -> list[SageVector]:
        r"""
        Return the lattice points of degree ``k`` as immutable vectors, in lexicographic order.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart.from_relations('0 <= x < y <= 1').points(2)
            [(0, 1), (0, 2), (1, 2)]
        """
        problem, degree = self._in_degree(self._degree(k))
        space = FreeModule(ZZ, problem.description.coordinates)
        vectors = [space(point) for point in problem.points(degree)] if degree >= 0 else []
        for point in vectors:
            point.set_immutable()
        return vectors

    def h_star_polynomial(
        self, variable: Given = "t", *, algorithm: str = "auto", **options: Given
    ) -> Polynomial:
        r"""
        Return the numerator of the series over `(1 - t^\ell)^{\deg f + \operatorname{rank}}`.

        Here `\ell` is the least common multiple of the degrees of the extreme rays. If the series
        has negative powers, the result is a Laurent polynomial.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart(Polyhedron([[0], [1]]), 'x1^3').h_star_polynomial()
            t^3 + 4*t^2 + t
        """
        ring = polynomial_ring(variable)
        if not (series := self._series(algorithm, **options)):
            return ring.zero()
        monoid, shift = self._problem.smallest, series.shift
        exponent = int(self.expected_degree()) + 1
        numerator = series.times_power(-shift).numerator_over(monoid.period * monoid.step, exponent)
        numerator = numerator.change_variable_name(ring.variable_name())
        if not shift:
            return numerator
        from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing

        return LaurentPolynomialRing(QQ, ring.variable_name())(numerator).shift(shift)

    def rank(self) -> SageInteger:
        r"""
        Return the rank of the monoid: the dimension of the cone, or 1 more than the polytope's.

        With a grading it is that of the recession cone. An empty set has rank 0.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart(polytopes.simplex(2)).rank()
            3
        """
        return ZZ(self._problem.rank)

    def expected_degree(self) -> SageInteger:
        r"""
        Return `\deg f + \operatorname{rank} - 1`, which bounds the quasipolynomial's degree.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: E = GeneralizedEhrhart(Polyhedron([[-1], [1]]), 'x1^3 + 1')
            sage: E.expected_degree(), E.quasipolynomial().degree()
            (4, 1)
        """
        return ZZ(self._problem.description.weight.degree + self._problem.rank - 1)

    def virtual_leading_coefficient(
        self, *, algorithm: str = "auto", **options: Given
    ) -> SageRational:
        r"""
        Return the quasipolynomial's coefficient in the expected degree, without the series.

        It is the integral of the weight's highest homogeneous component. If all degrees of
        lattice points are multiples of some `g > 1`, it is the coefficient at multiples of `g`.
        For a polyhedron with a grading, it is the recession cone's times the module rank.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: E = GeneralizedEhrhart(Polyhedron([[0], [1]]), 'x1^2 + 7')
            sage: E.virtual_leading_coefficient()
            1/3
        """
        problem = self._problem
        if isinstance(problem, GradedPolyhedron):
            return self._cached("leading", problem.leading_coefficient, algorithm, options)
        top = problem.description.weight.top
        return self._cached("leading", partial(problem.integral, top), algorithm, options)

    def virtual_multiplicity(self, *, algorithm: str = "auto", **options: Given) -> SageRational:
        r"""
        Return the virtual leading coefficient times the factorial of the expected degree.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart(Polyhedron([[0], [1]]), 'x1^2 + 7').virtual_multiplicity()
            2
        """
        coefficient = self.virtual_leading_coefficient(algorithm=algorithm, **options)
        return coefficient * ZZ(factorial(max(int(self.expected_degree()), 0)))

    def integral(
        self, measure: str = "lattice", *, algorithm: str = "auto", **options: Given
    ) -> Algebraic:
        r"""
        Return the integral over the polytope or, with a grading, the slice of degree 1.

        The ``measure`` has one of these names, all but the first with their meanings in Sage's
        ``volume`` and ``integrate``. An irrational result lies in ``AA``.

        - ``'lattice'`` or ``'induced_rational'`` -- a cell of the lattice parallel to the polytope
          has volume 1
        - ``'induced_lattice'`` -- a smallest simplex of that lattice has volume 1
        - ``'induced'`` -- the Euclidean measure of the affine hull
        - ``'ambient'`` -- the Euclidean measure of the whole space, so 0 for a flat polytope
        - ``'induced_nonnormalized'`` -- for a flat polytope, the Euclidean measure times the
          Euclidean volume of the parallelepiped on its ``an_affine_basis()``

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: E = GeneralizedEhrhart(Polyhedron([[0, 0], [1, 1]]), 'x1*x2 + 1')
            sage: E.integral()
            4/3
            sage: E.integral('induced')^2 == 32/9
            True
            sage: E.integral('ambient')
            0
        """
        problem, _ = self._in_degree(1)
        scale = measures.scaling(measure, problem, self._frame)
        compute = partial(problem.integral, problem.description.weight)
        return scale(self._cached("integral", compute, algorithm, options))

    def _exponents(self, degree: int, what: str) -> list[Vector]:
        size = self._problem.description.coordinates
        require_memory(
            comb(size + degree, size) * (4000 + 500 * degree),
            f"the {what} of so many monomials",
            "lower the degree",
        )
        return [
            tuple(map(choice.count, range(size)))
            for total in range(degree + 1 if size else 1)
            for choice in combinations_with_replacement(range(size), total)
        ]

    def integral_moments(
        self, degree: Given, measure: str = "lattice", *, algorithm: str = "auto", **options: Given
    ) -> dict[tuple[int, ...], Algebraic]:
        r"""
        Return the integral of the weight times each monomial up to this degree, by its exponents.

        EXAMPLES:

        The centroid of a triangle::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: m = GeneralizedEhrhart.from_vertices([[0, 0], [3, 0], [0, 1]]).integral_moments(1)
            sage: m[1, 0] / m[0, 0], m[0, 1] / m[0, 0]
            (1, 1/3)
        """
        degree, (problem, _) = integer(degree, "the degree", 0), self._in_degree(1)
        scale = measures.scaling(measure, problem, self._frame)
        exponents = self._exponents(degree, "integrals")

        def integral(exponent: Vector, algorithm: str, runner: Runner) -> SageRational:
            weight = times_monomial(problem.description.weight, exponent)
            return problem.reweighted(weight).integral(weight, algorithm, runner)

        values = self._cached(
            f"integral moments {degree}",
            lambda *how: [integral(exponent, *how) for exponent in exponents],
            algorithm,
            options,
        )
        return dict(zip(exponents, map(scale, values), strict=True))

    def moments(
        self, degree: Given, *, algorithm: str = "auto", **options: Given
    ) -> dict[tuple[int, ...], RationalFunction]:
        r"""
        Return the series of the weight times each monomial up to this degree, by its exponents.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: moments = GeneralizedEhrhart(Polyhedron([[0, 0], [1, 0], [0, 1]])).moments(1)
            sage: sorted(moments)
            [(0, 0), (0, 1), (1, 0)]
            sage: moments[1, 0].factor()
            (t - 1)^-4 * t
        """
        degree = integer(degree, "the degree", 0)
        exponents = self._exponents(degree, "series")
        results = self._cached(
            f"moments {degree}",
            lambda *how: self._problem.moments(exponents, *how),
            algorithm,
            options,
        )
        return {e: series.fraction() for e, series in zip(exponents, results, strict=True)}

    def stanley_decomposition(
        self, *, algorithm: str = "auto", **options: Given
    ) -> list[StanleyCone]:
        r"""
        Return half-open simplicial cones that contain each lattice point exactly once.

        They are listed in the calling thread, whatever the options.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: cones = GeneralizedEhrhart(polytopes.hypercube(2)).stanley_decomposition()
            sage: sorted((len(cone.excluded), len(cone.offsets)) for cone in cones)
            [(0, 4), (1, 4)]
        """
        with self._runner(algorithm, options):
            problem = self._problem
            if isinstance(problem, GradedPolyhedron):
                components = problem.stanley_decomposition()
            else:
                components = in_ambient_space(problem.monoid)

        def vectors(rows: Rows) -> tuple[SageVector, ...]:
            return tuple(vector(ZZ, row, immutable=True) for row in rows)

        return [StanleyCone(vectors(g), excluded, vectors(o)) for g, excluded, o in components]

    def interior(self) -> GeneralizedEhrhart:
        r"""
        Return the object for the relative interior, with the same weight.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart(Polyhedron([[0], [1]]), 'x1').interior().coefficients(5)
            [0, 0, 1, 3, 6]
        """
        return self._from_description(self._problem.interior(), self._frame)

    def symmetrize(self) -> GeneralizedEhrhart:
        r"""
        Return a problem in fewer coordinates with the same series.

        Nonnegative coordinates that occur only through their sum, in the constraints, the grading,
        the lattice and the weight, are replaced by that sum, in the place of the first. The weight
        gains a binomial coefficient that counts the preimages. Without such coordinates the result
        is this object. The computing methods do all this by themselves where it pays.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: signs = [[0] + list(row) for row in identity_matrix(5)]
            sage: E = GeneralizedEhrhart.from_constraints(signs + [[0, 1, 1, 1, -1, -1]],
            ....:                                         grading=[1] * 5)
            sage: S = E.symmetrize(); S
            Generalized Ehrhart function of a graded cone in QQ^2 with a weight of degree 3
            sage: S.series() == E.series()
            True
        """
        problem = self._problem
        if isinstance(problem, GradedPolyhedron):
            smaller = problem.symmetrized
        else:
            smaller = None if problem.projection is None else problem.projection.description()
        return self if smaller is None else self._from_description(smaller)

    def plan(self, goal: str = "series") -> Plan:
        r"""
        Return the engine that ``algorithm='auto'`` takes, why, and the estimated work.

        The ``goal`` is ``'series'``, ``'integral'`` or ``'virtual_multiplicity'``.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: GeneralizedEhrhart(polytopes.cube().dilation(10^6)).plan()
            Plan: algorithm 'vertices' without symmetrization, about ... on one core
            Reason: it has the least estimated work.
              vertices: about ...; vertex cones 8, determinant sum 8, exponents 1...
              moments: about ... years; simplicial cones 6, determinant sum 4.8e+19, ...
        """
        goals = ("series", "integral", "virtual_multiplicity")
        if goal not in goals:
            raise ValueError(f"`goal` must be one of {goals}, not {goal!r}")
        problem = self._in_degree(1)[0] if goal == "integral" else self._problem
        weight = problem.description.weight
        weight = weight.top if goal == "virtual_multiplicity" else weight
        return problem.plan(weight, SERIES if goal == "series" else INTEGRAL)

    def plot(self, k: Given = 1, **options: Given) -> SageObject:
        r"""
        Return a picture of the lattice points of degree ``k``, coloured by their weights.

        The space has at most three dimensions. Excluded faces are dashed, and their points hollow.
        With ``flat=True``, three dimensions are projected to the plane. Other options go to
        ``show``.

        EXAMPLES::

            sage: from sage_gehrhart import GeneralizedEhrhart
            sage: E = GeneralizedEhrhart(polytopes.hypercube(2), 'x1*x2', strict=[[1, -1, 0]])
            sage: E.plot(3)
            Graphics object consisting of ... graphics primitives
        """
        problem, degree = self._in_degree(
            integer(k, "k", None if self._problem.description.affine else 0)
        )
        return plot_slice(problem.monoid, degree, **options)


def _load(*data: Given) -> GeneralizedEhrhart:
    """Open a pickle. Saved files name this function, so it has to stay."""
    description, results, frame = saving.from_data(*data)
    self = GeneralizedEhrhart._from_description(description, frame)
    self._results = results
    return self
