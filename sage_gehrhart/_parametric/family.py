"""A family of polytopes as rows, and its chart: coordinates in which it has full dimension."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from math import gcd, lcm

from .._base.caching import cached_property
from .._base.vectors import Rows, Span, Vector, dot, identity, negated, primitive, unit
from .._geometry.system import kernel
from .._kernels import _native
from .._weight.terms import affine, substitute
from .._weight.weight import Weight
from .types import Stored


@dataclass(frozen=True)
class Family:
    """
    The integer points x, for each integer p, that satisfy rows over (x, p, 1), with a weight.

    Rows stand for >= 0, > 0 and = 0. A congruence ends with a modulus that divides the rest.
    """

    variables: int
    parameters: int
    #: A polynomial in (x, p).
    weight: Weight
    inequalities: Rows = ()
    strict: Rows = ()
    equations: Rows = ()
    congruences: Rows = ()
    #: Generators of a lattice that has to hold (x, p, 1); by default the whole one.
    lattice: Rows | None = None

    @property
    def closed(self) -> Rows:
        """Rows for >= 0 that have the same integer solutions as the inequalities of both kinds."""
        return (*self.inequalities, *[(*row[:-1], row[-1] - 1) for row in self.strict])

    def generators(self) -> Rows:
        """Return a basis of the vectors (x, p, h) of the lattice that satisfy the congruences."""
        width = self.variables + self.parameters + 1
        basis = identity(width) if self.lattice is None else self.lattice
        for congruence in self.congruences:
            # One more coordinate holds the multiple of the modulus.
            lifted = [*[(*row, 0) for row in basis], unit(width, width + 1)]
            basis = tuple([row[:-1] for row in kernel([congruence], lifted)])
        return basis

    def at(self, point: Sequence[int]) -> Family:
        """Return the member for these parameters, as a family without any."""
        d, n = self.variables, self.parameters

        def fixed(rows: Rows) -> Rows:
            return tuple([(*r[:d], dot(r[d:], point) + r[d + n], *r[d + n + 1 :]) for r in rows])

        images = [*map(affine, identity(d)), *[affine((0,) * d, value) for value in point]]
        lattice = self.lattice
        if lattice is not None:
            forms = [(*unit(d + i, d + n), -value) for i, value in enumerate(point)]
            lattice = tuple([(*row[:d], row[-1]) for row in kernel(forms, lattice)])
        weight = self.weight.transformed(lambda factor: substitute(factor, images, d), d)
        rows = map(fixed, (self.inequalities, self.strict, self.equations, self.congruences))
        return replace(Family(d, 0, weight, *rows), lattice=lattice)

    def to_data(self) -> Stored:
        """Return the built-in values that pickles store and fingerprints hash."""
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        return {**data, "weight": self.weight.to_data()}

    @classmethod
    def from_data(cls, data: Stored) -> Family:
        """Invert :meth:`to_data`."""
        return cls(**{**data, "weight": Weight.from_data(data["weight"])})


class Unbounded(ValueError):
    """The members of a family that are not empty are unbounded in a direction of the variables."""

    def __init__(self, direction: Vector) -> None:
        super().__init__(direction)
        self.direction = direction

    def __str__(self) -> str:
        return f"the variables are unbounded in the direction {self.direction}"


@dataclass(frozen=True)
class Chart:
    """
    Coordinates (y, q, h) of the lattice in a family's span; the q alone determine the parameters.

    The family lies at h = 1. For integrals that may be a fraction, where it has no lattice point.
    """

    family: Family
    #: The vectors (x, p, 1) for y, q and h. Their parts in (1, p) are in Hermite's form.
    basis: Rows
    #: The indices of the parameters that determine q and, through ``equations``, the others.
    free: Vector
    #: Distinct rows over (y, q, h) for >= 0, and a point at which all are positive.
    rows: Rows
    inside: Vector

    @property
    def dimension(self) -> int:
        """The length of y, which is the dimension of most members."""
        return len(self.basis) - len(self.free) - 1

    @cached_property
    def polytope(self) -> _native.ParametricPolytope:
        """The rows, for the kernel."""
        return _native.ParametricPolytope(self.dimension, len(self.free), self.rows)

    @property
    def coordinates(self) -> Rows:
        """The variables and the parameters as forms in (y, q, h)."""
        return tuple(zip(*self.basis, strict=True))[:-1]

    @cached_property
    def substitution(self) -> tuple[Rows, int]:
        """The rows M and the number d with (q, h) = M (free parameters, 1) / d."""
        span, d = Span(), self.family.variables
        for row in self.basis[self.dimension :]:
            span.add((*[row[d + i] for i in self.free], row[-1]))
        columns = list(map(span.coordinates, identity(len(self.free) + 1)))
        divisor = lcm(*[c.denominator for column in columns for c in column])
        rows = [tuple([int(c * divisor) for c in row]) for row in zip(*columns, strict=True)]
        return tuple(rows), divisor

    def in_parameters(self, form: Sequence[int]) -> Vector:
        """Return a form in (q, h) as one in (p, 1), times the divisor of ``substitution``."""
        result = [0] * (self.family.parameters + 1)
        columns = zip(*self.substitution[0], strict=True)
        for place, column in zip((*self.free, -1), columns, strict=True):
            result[place] = dot(form, column)
        return tuple(result)

    @property
    def equations(self) -> Rows:
        """The rows over (p, 1) that vanish wherever the family is not empty."""
        spanning = [row[self.family.variables :] for row in self.basis[self.dimension :]]
        return hermite(kernel(spanning, identity(self.family.parameters + 1)))

    def embed(self, point: Sequence[int]) -> Vector:
        """Return the vector (x, p, 1) for (y, q, h); coordinates that are left out are 0."""
        return tuple([dot(point, column) for column in zip(*self.basis, strict=True)])

    def check_bounded(self) -> None:
        """Raise ``Unbounded`` unless the members are polytopes."""
        if direction := receding([row[: self.dimension] for row in self.rows], (), self.dimension):
            raise Unbounded(primitive(self.embed(direction)[: self.family.variables]))


def receding(inequalities: Sequence[Vector], equations: Sequence[Vector], width: int) -> Vector:
    """Return a nonzero solution of homogeneous rows, or () if there is none."""
    rows, flat = ([(*row, 0) for row in part] for part in (inequalities, equations))
    program = _native.LinearProgram(width, rows, flat)
    if lines := program.lines():
        return tuple(lines[0])
    total = [sum([row[i] for row in inequalities]) for i in range(width)]
    return () if program.maximize(total) else tuple(program.ray())


def tightened(row: Vector) -> Vector:
    """Return the primitive row for >= 0 with the same integer solutions."""
    divisor = gcd(*row[:-1])
    return row if divisor <= 1 else tuple([c // divisor for c in row])


def chart_of(family: Family, integral: bool = False) -> Chart | None:
    """Return the chart of the family's lattice points, or of its real ones; None if it has none."""
    d, n = family.variables, family.parameters
    given = (*family.inequalities, *family.strict) if integral else family.closed
    basis = kernel(family.equations, family.generators())
    while True:
        # The order h, p, x puts the rows for h, q and y one after another.
        ordered = hermite([(row[-1], *row[d:-1], *row[:d]) for row in basis])
        if not ordered or not ordered[0][0] or (ordered[0][0] > 1 and not integral):
            return None
        free = tuple([place - 1 for place in map(pivot, ordered) if 1 <= place <= n])
        ordered = (*ordered[len(free) + 1 :], *ordered[1 : len(free) + 1], ordered[0])
        basis = tuple([(*row[n + 1 :], *row[1 : n + 1], row[0]) for row in ordered])

        images = [tuple([dot(row, vector) for vector in basis]) for row in given]
        if integral and not all(map(any, images[len(family.inequalities) :])):
            return None
        distinct = dict.fromkeys(map(primitive if integral else tightened, images))
        rows = tuple([row for row in distinct if any(row[:-1]) or row[-1] < 0])
        program = _native.LinearProgram(len(basis) - 1, rows, ())
        if not program.feasible:
            return None
        hidden = [rows[i] for i in program.hidden_equations()]
        chart = Chart(family, basis, free, rows, tuple(program.interior()))
        if not hidden:
            return chart
        basis = tuple(map(chart.embed, kernel(hidden, identity(len(basis)))))


def pivot(row: Vector) -> int:
    """Return the place of the first entry that is not 0."""
    return next(i for i, c in enumerate(row) if c)


def hermite(generators: Sequence[Vector]) -> Rows:
    """Return the Hermite basis, which the lattice determines."""
    rows: list[Vector] = []
    # Without forms, the kernel is the lattice itself in echelon form.
    for row in kernel((), generators):
        place = pivot(row)
        row = row if row[place] > 0 else negated(row)
        for i, above in enumerate(rows):
            if multiple := above[place] // row[place]:
                rows[i] = tuple([a - multiple * b for a, b in zip(above, row, strict=True)])
        rows.append(row)
    return tuple(rows)
