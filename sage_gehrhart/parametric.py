r"""
Sums over polytopes with several parameters

Linear relations among variables `x` and parameters `p` define a polytope `P(p)` for each `p`.
:class:`ParametricEhrhart` sums a polynomial over its lattice points, exactly::

    sage: from sage_gehrhart import ParametricEhrhart
    sage: S = ParametricEhrhart("0 <= i <= j <= n, i + j <= m", "i*j",
    ....:                       variables="i j", parameters="n m")
    sage: S(3, 5)
    16
    sage: q = S.quasipolynomial()
    sage: len(q.pieces()), q(3, 5)
    (3, 16)
    sage: S.integral()(1/2, 1)
    1/128

The methods that compute take the keywords of :mod:`sage_gehrhart.ehrhart`. Only single values have
a choice of ``algorithm``.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from sage.structure.sage_object import SageObject

from ._base.numbers import to_sage
from ._base.types import Given, RationalFunction, SageRational
from ._input.relations import variable_names
from ._parametric.arguments import read_family, read_point
from ._parametric.family import Family, Unbounded
from ._parametric.pieces import Pieces, find_pieces
from ._parametric.series import find_series
from ._parametric.types import Names, Stored
from ._parametric.values import value_at
from ._planning.options import runner_for
from ._runtime.runner import Runner
from ._runtime.turns import takes_turns
from .piecewise import PiecewisePolynomial, PiecewiseQuasiPolynomial

_FORMAT = 1
_OPTIONS = ("algorithm", "threads", "progress", "checkpoint", "executor")


@takes_turns
class ParametricEhrhart(SageObject):
    r"""
    The sums `S(p)` of a polynomial over the integer solutions `x` of relations with parameters `p`.

    INPUT:

    - ``relations`` -- a string such as ``"0 <= i < j <= n, (i + j) % 3 = 1"``, or a list of
      strings or of symbolic relations. Constants are plain constants: nothing is dilated.
    - ``weight`` -- a polynomial in the variables and the parameters, which is read by name
    - ``variables``, ``parameters`` -- names, as ``"i j"`` or as lists. One of the two may be left
      out; it then holds the other names of the relations, in natural order.

    EXAMPLES:

    Kostant's partition function for `A_2`::

        sage: from sage_gehrhart import ParametricEhrhart
        sage: K = ParametricEhrhart("x >= 0, y >= 0, z >= 0, x + z = a, y + z = b",
        ....:                       parameters="a b"); K
        Sum over 3 variables as a function of a, b, with weight 1
        sage: K.quasipolynomial()
        a + 1  if a >= 0, b >= a
        b + 1  if a >= b, b >= 0
        0  otherwise
        sage: R.<s, t> = QQ[]
        sage: K.series("s t") == 1/((1 - s)*(1 - t)*(1 - s*t))
        True

    An infinite sum is refused::

        sage: ParametricEhrhart("0 <= i <= n, i <= j", parameters="n")(3)
        Traceback (most recent call last):
        ...
        ValueError: the sum is infinite, since the variables (i, j) are unbounded in the direction
        (0, 1); add relations that bound them
    """

    def __init__(
        self,
        relations: Given,
        weight: Given = 1,
        *,
        variables: Given = None,
        parameters: Given = None,
    ) -> None:
        self._start(*read_family(relations, weight, variables, parameters))

    def _start(self, family: Family, variables: Names, parameters: Names) -> None:
        self._family, self._variables, self._parameters = family, variables, parameters
        #: By whether they are the integral's.
        self._pieces: dict[bool, Pieces] = {}
        self._series: dict[Names, RationalFunction] = {}

    def _repr_(self) -> str:
        weight, count = self._family.weight, len(self._variables)
        shown = f"a weight of degree {weight.degree_bound}"
        if weight.degree_bound <= 0:
            shown = f"weight {weight((0,) * weight.variables)}"
        return (
            f"Sum over {count} variable{'s' * (count != 1)} as a function of "
            f"{', '.join(self._parameters)}, with {shown}"
        )

    def _key(self) -> tuple[Family, Names, Names]:
        return self._family, self._variables, self._parameters

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ParametricEhrhart):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[object, ...]:
        pieces = {integral: found.to_data() for integral, found in self._pieces.items()}
        return _load, (_FORMAT, self._family.to_data(), self._variables, self._parameters, pieces)

    @contextmanager
    def _running(self, algorithm: str, options: dict[str, Given]) -> Iterator[Runner]:
        """Apply the options, and put the variables' names into the refusal of an infinite sum."""
        try:
            with runner_for(self._family.to_data, algorithm, options) as runner:
                yield runner
        except Unbounded as error:
            raise ValueError(
                f"the sum is infinite, since the variables ({', '.join(self._variables)}) are "
                f"unbounded in the direction {error.direction}; add relations that bound them"
            ) from None

    def __call__(self, /, *values: Given, **named: Given) -> SageRational:
        r"""
        Return the sum at integer parameters, given in order or by name. It needs no chambers.

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: S = ParametricEhrhart("-n <= i <= m", "i^2", parameters="n m")
            sage: S(2, 3), S(n=-2, m=3), S(-4, 3)
            (19, 13, 0)
            sage: S(0, 10^10)
            333333333383333333335000000000
        """
        options = {n: named.pop(n) for n in _OPTIONS if n in named and n not in self._parameters}
        point = read_point(self._parameters, values, named)
        algorithm = options.pop("algorithm", "auto")
        with self._running(algorithm, options) as runner:
            if algorithm == "auto" and False in self._pieces:
                return to_sage(self._pieces[False](point))
            return value_at(self._family, point, algorithm, runner)

    def _found(self, integral: bool, algorithm: str, options: dict[str, Given]) -> Pieces:
        with self._running(_only_engine(algorithm), options) as runner:
            if integral not in self._pieces:
                self._pieces[integral] = find_pieces(self._family, runner, integral=integral)
        return self._pieces[integral]

    def quasipolynomial(
        self, *, algorithm: str = "auto", **options: Given
    ) -> PiecewiseQuasiPolynomial:
        r"""
        Return `S` as a piecewise quasipolynomial, which is right at all integer parameters.

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: S = ParametricEhrhart("0 <= i < j <= n, j <= m", "j", parameters="n m")
            sage: S.quasipolynomial()
            1/3*n^3 + 1/2*n^2 + 1/6*n  if n >= 1, m >= n
            1/3*m^3 + 1/2*m^2 + 1/6*m  if n >= m, m >= 1
            0  otherwise
        """
        return PiecewiseQuasiPolynomial(self._parameters, self._found(False, algorithm, options))

    def integral(self, *, algorithm: str = "auto", **options: Given) -> PiecewisePolynomial:
        r"""
        Return the integral of the weight over `P(p)`, as a piecewise polynomial.

        The measure gives volume 1 to a cell of the lattice of differences of solutions, so
        equations and congruences change it as they change the sum. It has the dimension that
        `P(p)` has for most `p`; where the polytope is thinner, the integral is 0.

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: S = ParametricEhrhart("x >= 0, y >= 0, x + 2*y = a, y <= 1", parameters="a")
            sage: S.integral()
            1/2*a  if a >= 0, a <= 2
            1  if a >= 2
            0  otherwise
        """
        return PiecewisePolynomial(self._parameters, self._found(True, algorithm, options))

    def series(
        self, variables: Given = None, *, algorithm: str = "auto", **options: Given
    ) -> RationalFunction:
        r"""
        Return `\sum_p S(p)\, t^p` as a rational function over ``QQ``, in lowest terms.

        INPUT:

        - ``variables`` -- one name for each parameter; by default ``t``, or ``t1``, ``t2``, ...

        EXAMPLES::

            sage: from sage_gehrhart import ParametricEhrhart
            sage: ParametricEhrhart("0 <= i <= n, i <= m", parameters="n m").series().factor()
            (-1) * (t2 - 1)^-1 * (t1 - 1)^-1 * (t1*t2 - 1)^-1

        Without variables, it lists a polyhedron's points with their weights::

            sage: S = ParametricEhrhart("a >= -1, b >= 0, a + b <= 1", "b", parameters="a b")
            sage: S.series("x y")
            (x*y + 2*y^2 + y)/x

        It needs parameters that do not run along a line::

            sage: ParametricEhrhart("n <= i <= m", parameters="n m").series()
            Traceback (most recent call last):
            ...
            ValueError: the parameters run along the line in the direction (1, 1), so their series
            converges nowhere; add a relation that bounds them on one side
        """
        count = len(self._parameters)
        if variables is None:
            variables = [f"t{i + 1}" for i in range(count)] if count > 1 else "t"
        if len(names := variable_names(variables, "`variables`")) != count:
            raise ValueError(
                f"the series needs one variable for each of {', '.join(self._parameters)}, "
                f"but {len(names)} are given"
            )
        with self._running(_only_engine(algorithm), options) as runner:
            if names not in self._series:
                self._series[names] = find_series(self._family, names, runner)
        return self._series[names]


def _only_engine(algorithm: str) -> str:
    if algorithm not in ("auto", "vertices"):
        raise ValueError(
            f"only single values have a choice of engines; `algorithm` must be 'auto' or "
            f"'vertices' here, not {algorithm!r}"
        )
    return algorithm


def _load(
    version: int,
    family: Stored,
    variables: Names,
    parameters: Names,
    pieces: dict[bool, Stored],
) -> ParametricEhrhart:
    """Open a pickle. Saved files name this function, so it has to stay."""
    if version != _FORMAT:
        raise ValueError(f"this object was saved in format {version}; upgrade sage_gehrhart")
    self = ParametricEhrhart.__new__(ParametricEhrhart)
    self._start(Family.from_data(family), variables, parameters)
    self._pieces = {integral: Pieces.from_data(data) for integral, data in pieces.items()}
    return self
