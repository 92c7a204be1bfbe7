"""Presolve: what exact linear programs tell of a description, without any vertex."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import gcd, lcm

from .._base.caching import cached_property
from .._base.vectors import Rows, Vector, dot, identity, negated, primitive
from .._input.description import Description
from .._kernels import _native

#: Words the refusal of a ray or, if the flag is set, of a line.
Refusal = Callable[[Vector, bool], ValueError]

_MANY_ROWS = 100


def kernel(forms: Sequence[Sequence[int]], lattice: Sequence[Sequence[int]]) -> Rows:
    """
    Return a basis of the points of a lattice, given by generators, where the forms vanish.

    Without forms, the basis is in echelon form.
    """
    return tuple(map(tuple, _native.integer_kernel(forms, lattice)))


def step_of(degrees: Sequence[Fraction | int]) -> int:
    """Return the gcd of the degrees of a lattice basis."""
    if any(degree.denominator != 1 for degree in degrees):
        raise ValueError("the grading is not integral on the lattice; multiply it")
    return gcd(*map(int, degrees)) or 1


class System:
    """
    A description by constraints, cut down to what matters. All rows are forms on its ambient space.

    An empty set has rank 0, as the zero cone does, and then no rows and no basis.
    """

    def __init__(
        self, description: Description, refusal: Refusal, irredundant: bool = False
    ) -> None:
        """With ``irredundant``, the inequalities are known to be the facets."""
        self._irredundant = irredundant
        assert description.generators is None
        self.description = d = description
        self._rows = tuple(dict.fromkeys(map(primitive, (*d.strict, *d.inequalities))))
        self.equations: Rows = d.equations
        if d.lattice is not None:
            self.equations += kernel(d.lattice, identity(d.ambient))
        self.strict: Rows = self._rows[: len(set(map(primitive, d.strict)))]
        #: A point of the closed cone's relative interior.
        self.interior: Vector = (0,) * d.ambient
        self.rank = 0
        scale = lcm(*[c.denominator for c in d.grading])
        degree = tuple([int(c * scale) for c in d.grading])
        self._degree_one = (*degree, -scale)
        self._program = program = self._slice(self._degree_one)
        if not program.feasible:
            self.empty = self._without_positive_degree(degree, refusal)
            return
        hidden = self._hidden = tuple([self._rows[i] for i in program.hidden_equations()])
        *interior, _ = program.interior()
        self.empty = not set(hidden).isdisjoint(self.strict)
        # A cone may still have points of degree up to 0 on which the strict rows are positive.
        if self.empty and d.polytope:
            return
        total = tuple(map(sum, zip(*self._rows, strict=True))) or (0,) * d.ambient
        if program.lines() or not program.maximize(total):
            if d.polytope:
                lines = program.lines()
                raise refusal(primitive(lines[0] if lines else program.ray()), bool(lines))
            self.empty = self._without_positive_degree(degree, refusal)
            return
        if not d.polytope and not dot(total, interior):
            self.empty = self._without_positive_degree(degree, refusal)
        if not self.empty:
            #: Independent or not, these define the span; the hidden ones come last.
            self.equations += hidden
            self.interior, self.rank = primitive(interior), program.dimension + 1

    def _slice(self, *equations: Vector, rows: Rows | None = None) -> _native.LinearProgram:
        affine = [(*row, 0) for row in rows or self._rows]
        flat = [*equations, *[(*row, 0) for row in self.equations]]
        return _native.LinearProgram(self.description.ambient, affine, flat)

    def _without_positive_degree(self, degree: Vector, refusal: Refusal) -> bool:
        """Tell whether the set is empty, and refuse it if a point but 0 has a degree up to 0."""
        d = self.description
        if d.polytope:
            # A polytope that only misses the lattice's span still has the point 0 for k = 0.
            if d.strict or d.lattice is None:
                return True
            rows, flat = ([(*row, 0) for row in part] for part in (self._rows, d.equations))
            return not _native.LinearProgram(d.ambient, rows, [*flat, (*degree, -1)]).feasible
        cone = self._slice()
        if not set(self.strict).isdisjoint([self._rows[i] for i in cone.hidden_equations()]):
            return True
        if lines := cone.lines():
            raise refusal(primitive(lines[0]), True)
        total = tuple(map(sum, zip(*self._rows, strict=True))) or (0,) * d.ambient
        if (base := self._slice((*total, -1))).feasible:
            base.maximize(negated(degree))
            raise refusal(primitive(base.point()[:-1]), False)
        return False

    @cached_property
    def inequalities(self) -> Rows:
        """One row for each facet of the closed cone; in rank 1, one that is positive on it."""
        if self.rank > 1 and self._irredundant:
            return self.description.inequalities
        if self.rank > 1:
            rows, program = self._rows, self._program.copy()
            if len(rows) > _MANY_ROWS and len(fewer := self._without_sums()) < len(rows) * 3 // 4:
                rows = fewer
                program = self._slice(self._degree_one, rows=rows)
                program.hidden_equations()
            return tuple([rows[i] for i in program.facets()])
        positive = [row for row in self._rows if dot(row, self.interior)]
        degree = primitive(list(map(int, self.description.grading)))
        return (positive[0] if positive else degree,) * self.rank

    def _without_sums(self) -> Rows:
        """Drop the rows that are sums of two others, as most relations of a poset are."""
        rows = [row for row in self._rows if dot(row, self.interior)]
        # As digits in this base, entries never carry.
        base = 4 * max([max(map(abs, row)) for row in rows])
        places = [base**i for i in range(self.description.ambient)]
        numbers = {dot(row, places): row for row in rows}
        keys = numbers.keys()
        return tuple([row for n, row in numbers.items() if keys.isdisjoint(map(n.__sub__, keys))])

    @cached_property
    def basis(self) -> Rows:
        """A basis of the lattice points in the cone's span."""
        d = self.description
        if self.rank == 0:
            return ()
        if self.rank == d.ambient and d.lattice is None:
            return identity(d.ambient)
        return kernel(self.equations, identity(d.ambient) if d.lattice is None else d.lattice)

    @cached_property
    def step(self) -> int:
        """The gcd of the lattice points' degrees."""
        return step_of([dot(self.description.grading, row) for row in self.basis])

    def extents(self, forms: Sequence[Sequence[int]]) -> list[tuple[Fraction, Fraction]]:
        """Return the least and the greatest value of each form on the slice of degree 1."""
        program = self._program.copy()

        def greatest(form: Sequence[int]) -> Fraction:
            program.maximize(form)
            point = program.point()
            return Fraction(dot(form, point), point[-1])

        lows = [-greatest(negated(form)) for form in forms]
        return list(zip(lows, map(greatest, forms), strict=True))

    def lowest_vertex(self) -> Vector:
        """Return a primitive ray whose point of degree 1 has the least sum of coordinates."""
        program = self._program.copy()
        program.maximize((-1,) * self.description.ambient)
        return primitive(program.point()[:-1])

    def reduced(self) -> Description:
        """Return the description of a set of positive rank without its redundant rows."""
        d, facets = self.description, set(self.inequalities)
        closed = tuple(
            [row for row in dict.fromkeys(map(primitive, d.inequalities)) if row in facets]
        )
        return replace(d, inequalities=closed, equations=d.equations + self._hidden)
