"""
Polyhedra with a grading: ``Problem``'s methods, by way of polytopes and cones.

A single sum is that over a polytope. The series has the poles of the recession cone, and its
degree is at most that of the highest vertex, so finitely many sums fix it. These come from one cone
(``levels.stacked``), which any engine may take, or from the vertices as functions of the degree
(``degrees``).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import floor, inf
from typing import NamedTuple

from .._base.budget import OverBudget
from .._base.caching import cached_property
from .._base.numbers import to_sage
from .._base.primes import divisors
from .._base.types import SageRational
from .._base.vectors import Vector, dot, negated, unit
from .._engines.interface import INTEGRAL, SERIES, Goal
from .._engines.summands import HUGE_DEGREE
from .._geometry import levels
from .._geometry.monoid import GradedMonoid
from .._geometry.region import Region
from .._geometry.stanley import Component, stanley_decomposition
from .._input.description import Description
from .._kernels import _native
from .._parametric.intervals import Interval, find_intervals, series_of
from .._results.cyclotomic import totient_sum
from .._results.polynomials import from_rationals
from .._results.series import Series
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .._weight.conversion import times_monomial
from .._weight.weight import Weight
from ..plan import Plan
from .degrees import exponent_count, family_of, tail_of
from .planner import Planner
from .problem import Problem

#: A stacked cone is not tried for more degrees than this.
_MOST_DEGREES = 20_000
#: Fewer sums than this are found without the series.
_FEW_DEGREES = 40
#: Work below this many seconds is done on the stacked cone without a look at the vertices.
_QUICK_SECONDS = 0.02


class _Shape(NamedTuple):
    """So many sums from the lowest degree on fix a series with at most these poles."""

    length: int
    poles: dict[int, int]


class GradedPolyhedron:
    """The geometry is computed when it is first needed, and then kept."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self._grading = tuple(map(int, description.grading))
        self._tail: tuple[Series, int | None] | None = None

    @cached_property
    def _given(self) -> Description:
        return levels.by_constraints(self.description)

    @cached_property
    def _tight(self) -> Description:
        """The same lattice points, with rows that show more cones and symmetries."""
        return levels.tightened(self._given)

    @cached_property
    def symmetrized(self) -> Description | None:
        """The symmetrization, if it merges coordinates."""
        return levels.symmetrized(self._tight)

    @cached_property
    def _recession(self) -> Problem:
        return Problem(levels.recession_cone(self._given))

    @cached_property
    def _closure(self) -> _native.LinearProgram | None:
        return _linear_program(self._given)

    @cached_property
    def rank(self) -> int:
        """The rank of the recession cone, on which the grading has to be positive; 0 if empty."""
        return 0 if self._closure is None else self._recession.rank

    @property
    def smallest(self) -> GradedMonoid:
        """A monoid with the degrees of the recession cone's rays."""
        return self._recession.smallest

    @cached_property
    def _extent(self) -> tuple[int, float] | None:
        """Bounds on the lattice points' degrees, or None if there is nothing to sum."""
        bounded, program = self.rank == 0, _linear_program(self._tight)
        if program is None or not self.description.weight.products:
            return None
        highest = floor(_greatest(program, self._grading)) if bounded else inf
        return floor(-_greatest(program, negated(self._grading))), highest

    @cached_property
    def _cone(self) -> Problem | None:
        """A cone with apex 0 that has the same lattice points, if there plainly is one."""
        cone = levels.as_cone(self._tight)
        return None if cone is None else Problem(cone)

    @cached_property
    def _shape(self) -> _Shape:
        assert self._extent is not None
        lowest, highest = self._extent
        if isinstance(highest, int):
            return _Shape(highest - lowest + 1, {})
        d = self.symmetrized or self._tight
        monoid = Region(levels.stacked(d, lowest, 1)).monoid()
        rays = [(int(dot(d.grading, ray)), ray[-1]) for ray in map(monoid.embed, monoid.rays)]
        top = max([degree // level for degree, level in rays if level], default=lowest)
        degrees = [degree for degree, level in rays if not level]
        if (largest := max(degrees, default=0)) > HUGE_DEGREE:
            return _Shape(largest, {})
        # As for a cone, a simplicial part adds the weight's degree to its rays of each order.
        orders = Counter(e for degree in degrees for e in divisors(degree))
        rank = min(self.rank, monoid.rank - 1)
        poles = {e: d.weight.degree_bound + min(n, rank) for e, n in sorted(orders.items())}
        return _Shape(top - lowest + 1 + totient_sum(poles), poles)

    def slice(self, k: int) -> Problem:
        """Return the problem for the polytope of degree k."""
        polytope = levels.slice_of(self._given, k)
        if self.rank == 0 and self._closure is None:
            # No point satisfies 0 > 0.
            polytope = replace(polytope, strict=((0,) * polytope.ambient,))
        return Problem(polytope)

    def _stacked(self, count: int, algorithm: str) -> Planner | None:
        """Return the search for so many sums from the lowest degree on, unless all are 0."""
        assert self._extent is not None
        cone = Problem(levels.stacked(self._tight, self._extent[0], count))
        goal = Goal("values", range(count, 2 * count))
        return cone.planner(cone.description.weight, goal, algorithm) if cone.rank else None

    def _for_series(self, algorithm: str) -> Planner | None:
        """Return the search on the stacked cone, unless the vertices are the better way."""
        length = self._shape.length
        if algorithm == "vertices" or (algorithm == "auto" and length > _MOST_DEGREES):
            return None
        require_memory(500 * length, "the series", "single values E(k) need no series")
        planner = self._stacked(length, algorithm)
        if algorithm != "auto" or planner is None or planner.best().seconds < _QUICK_SECONDS:
            return planner
        seconds = planner.best().seconds
        return planner if seconds < self._vertex_seconds(seconds / 10) else None

    def _vertex_seconds(self, budget: float) -> float:
        """Estimate the time by vertices: that for one count, for each of the weight's exponents."""
        assert self._extent is not None
        d = self.symmetrized or self._tight
        k = self._extent[0] + self._shape.length // (1 if self.rank else 2)
        one = Weight.constant(1, d.ambient)
        polytope = replace(levels.slice_of(d, k), weight=one)
        try:
            if Region(polytope).monoid(budget).rank == 0:
                return _QUICK_SECONDS
        except OverBudget:
            return inf
        count = Problem(polytope).planner(one, Goal("values", range(1, 2)), "vertices")
        return count.best().seconds * exponent_count(d)

    def _intervals(self, runner: Runner) -> list[Interval]:
        return find_intervals(family_of(self.symmetrized or self._tight), runner)

    def series(self, algorithm: str, runner: Runner) -> Series:
        """Return the series, which may have negative powers."""
        if self._extent is None:
            return Series.zero()
        if self._cone is not None:
            return self._cone.series(algorithm, runner)
        if (planner := self._for_series(algorithm)) is None:
            return series_of(self._intervals(runner))
        length, poles = self._shape
        head = from_rationals(_sums(planner, runner))
        return Series.from_expansion(head, length, poles, shift=self._extent[0])

    def is_far(self, algorithm: str) -> bool:
        """Whether the series would list too many degrees for what ``tail`` tells of it."""
        if self._extent is None or self._cone is not None or algorithm not in ("auto", "vertices"):
            return False
        return abs(self._extent[0]) + self._shape.length > _MOST_DEGREES

    def tail(self, runner: Runner) -> tuple[Series, int | None]:
        """Return the series of the quasipolynomial, and the last degree where that is no sum."""
        if self._tail is None:
            self._tail = tail_of(self._intervals(runner))
        return self._tail

    def moments(self, exponents: list[Vector], algorithm: str, runner: Runner) -> list[Series]:
        """Return the series for the weight times each of these monomials."""
        weights = (times_monomial(self.description.weight, exponent) for exponent in exponents)
        problems = (GradedPolyhedron(replace(self._given, weight=weight)) for weight in weights)
        return [problem.series(algorithm, runner) for problem in problems]

    def prefers_series(self, degrees: range, algorithm: str) -> bool:
        """Whether to take values from the series, which later calls can use as well."""
        if self._extent is None:
            return True
        return degrees.stop - degrees.start > _FEW_DEGREES and not self.is_far(algorithm)

    def values(self, degrees: range, algorithm: str, runner: Runner) -> list[SageRational]:
        """Return the sums in consecutive degrees without the series."""
        assert self._extent is not None
        lowest, highest = self._extent
        stop = int(min(degrees.stop, highest + 1))
        wanted, sums = range(max(degrees.start, lowest), stop), []
        if wanted[1:] and stop - lowest <= 4 * len(wanted) + _FEW_DEGREES:
            if planner := self._stacked(stop - lowest, algorithm):
                sums = _sums(planner, runner)[wanted.start - lowest :]
        else:
            sums = [_sum(levels.slice_of(self._tight, k), algorithm, runner) for k in wanted]
        found = dict(zip(wanted, sums, strict=False))
        return [found.get(k, to_sage(0)) for k in degrees]

    def module_rank(self, algorithm: str, runner: Runner) -> SageRational:
        """Return the number of translates of the recession cone's lattice that hold the points."""
        lines = self._recession.lattice_basis() if self.rank else ()
        if _linear_program(self._tight) is None:
            return to_sage(0)
        return _sum(levels.modulo(self._tight, lines), algorithm, runner)

    def leading_coefficient(self, algorithm: str, runner: Runner) -> SageRational:
        """Return the sum of the quasipolynomial's top coefficients over one step of the degrees."""
        if self.rank == 0:
            return to_sage(0)
        top = self._recession.integral(self.description.weight.top, algorithm, runner)
        return top * self.module_rank(algorithm, runner) if top else top

    def _cone_over(self) -> Problem | None:
        """Return the problem for the cone over a polyhedron that is not empty, without level 0."""
        if self.rank == 0 and self._closure is None:
            return None
        assert self._closure is not None
        lowest = floor(-_greatest(self._closure, negated(self._grading)))
        return Problem(levels.stacked(self._given, lowest, 1))

    def stanley_decomposition(self) -> Iterator[Component]:
        """Yield the parts at level 1 of a decomposition of the cone over the polyhedron."""
        cone = self._cone_over()
        for generators, excluded, offsets in in_ambient_space(cone.monoid) if cone else ():
            # No offset lies at level 0, so no generator of a higher level can be added to one.
            if starts := tuple([offset[:-1] for offset in offsets if offset[-1] == 1]):
                rays = [i for i, generator in enumerate(generators) if not generator[-1]]
                opened = tuple([rays.index(i) for i in excluded if i in rays])
                yield Component(tuple([generators[i][:-1] for i in rays]), opened, starts)

    def interior(self) -> Description:
        """Return the description of the relative interior."""
        d = self.description
        if (cone := self._cone_over()) is None:
            return d
        level = unit(d.coordinates, d.ambient)
        return replace(d, strict=tuple([row for row in cone.interior().strict if row != level]))

    def plan(self, weight: Weight, goal: Goal) -> Plan:
        """Return what ``algorithm='auto'`` would do for the series or the leading coefficient."""
        if self._extent is None or (goal == INTEGRAL and self.rank == 0):
            return Plan("moments", False, 0.0, "the set or the weight is trivial.")
        if goal == INTEGRAL:
            return self._recession.plan(weight, INTEGRAL)
        if self._cone is not None:
            return self._cone.plan(weight, SERIES)
        if (planner := self._for_series("auto")) is None:
            reason = "the vertices, as functions of the degree, give the sums in all degrees."
            return Plan("vertices", self.symmetrized is not None, self._vertex_seconds(inf), reason)
        return Plan._from_options(planner.best(), planner.survey(), planner.waiting)


def in_ambient_space(monoid: GradedMonoid) -> Iterator[Component]:
    """Yield a Stanley decomposition in the coordinates of the description."""
    for generators, excluded, offsets in stanley_decomposition(monoid):
        embedded = tuple(map(monoid.embed, generators))
        yield Component(embedded, excluded, tuple(map(monoid.embed, offsets)))


def _linear_program(polyhedron: Description) -> _native.LinearProgram | None:
    """Return the linear program on the closure, or None if the polyhedron is empty."""
    d = polyhedron
    program = _native.LinearProgram(d.coordinates, (*d.strict, *d.inequalities), d.equations)
    if not program.feasible:
        return None
    emptied = d.strict and any(i < len(d.strict) for i in program.hidden_equations())
    return None if emptied else program


def _greatest(program: _native.LinearProgram, form: Vector) -> Fraction:
    """Return the maximum of an affine form that has one."""
    program = program.copy()
    program.maximize(form[:-1])
    point = program.point()
    return Fraction(dot(form, point), point[-1])


def _sums(planner: Planner, runner: Runner) -> list[SageRational]:
    return list(map(to_sage, planner.run(lambda offer, _: offer.values(runner))))


def _sum(polytope: Description, algorithm: str, runner: Runner) -> SageRational:
    return Problem(polytope).values(range(1, 2), algorithm, runner)[0]
