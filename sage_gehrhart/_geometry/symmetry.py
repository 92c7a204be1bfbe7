"""Symmetrization: nonnegative coordinates that only occur through their sum become one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import factorial

from .._base.lattices import as_matrix, basis_of
from .._base.vectors import Rows, Vector, identity, primitive, unit
from .._input.description import Description
from .._kernels import _native
from .._weight.weight import Factor, Product, Weight, factor_degree, linear_parts, partial_degrees
from .monoid import GradedMonoid, Number
from .normaliz import query
from .outline import Outline

#: The values of so many rows on all generators are held at a time.
_BATCH = 200


def prefer_signs(rows: Rows, generators: Rows) -> Rows:
    """Write as x_i >= 0 each facet that is one; with equations, it may come in any disguise."""
    signs = {
        tuple(map(bool, column)): unit(i, len(generators[0]))
        for i, column in enumerate(zip(*generators, strict=True))
        if min(column) >= 0
    }
    if not signs:
        return rows
    batches = (rows[i : i + _BATCH] for i in range(0, len(rows), _BATCH))
    table = (values for batch in batches for values in _native.products(batch, generators))
    return tuple([signs.get(tuple(map(bool, v)), row) for v, row in zip(table, rows, strict=True)])


def as_constraints(monoid: GradedMonoid) -> Description:
    """Return the description of a monoid by facets and equations."""
    if monoid.rank == 0:
        d = monoid.description
        # No point satisfies 0 > 0, and the origin alone has no polytope.
        nothing = ((0,) * d.ambient,) * monoid.empty
        return replace(
            d,
            generators=None,
            inequalities=(),
            equations=identity(d.ambient),
            strict=nothing,
            polytope=False,
        )
    rays = _native.products(monoid.rays, list(zip(*monoid.basis, strict=True)))
    # Normaliz's equations are those that stored fingerprints name.
    equations = query({"cone": rays}, ["Equations"])[0] if monoid.rank < len(rays[0]) else ()
    return replace(
        monoid.description,
        generators=None,
        inequalities=prefer_signs(monoid.ambient_facets, rays),
        equations=tuple(map(tuple, equations)),
    )


def sign_of(row: Vector) -> int | None:
    """Return i if the row says that x_i is not negative."""
    if row.count(0) == len(row) - 1 and (entry := max(row)) > 0:
        return row.index(entry)
    return None


def _cosets(lattice: Rows, length: int) -> list[Hashable]:
    """Return values that agree for i and j exactly if e_i - e_j lies in the lattice."""
    echelon = basis_of(as_matrix(lattice, length))
    cosets: list[Hashable] = []
    pivots = [next(i for i, c in enumerate(row) if c) for row in echelon]
    for rest in identity(length):
        for row, pivot in zip(echelon, pivots, strict=True):
            if quotient := rest[pivot] // row[pivot]:
                rest = tuple([a - quotient * b for a, b in zip(rest, row, strict=True)])
        cosets.append(rest)
    return cosets


class Projection:
    """The map that adds up each class of coordinates, for a description by constraints."""

    def __init__(self, description: Description) -> None:
        d = self.source = description
        signs = [(sign_of(row), row) for row in (*d.inequalities, *d.strict)]
        mergeable = {i for i, _ in signs if i is not None and i < d.coordinates}
        self._positive = {i for i, _ in signs[len(d.inequalities) :] if i is not None}
        rows: list[Sequence[Hashable]] = [d.grading, *d.equations]
        rows += [row for i, row in signs if i is None]
        for product in d.weight.products:
            for factor, _ in product.factors:
                if factor_degree(factor) == 1:
                    rows.append(linear_parts(factor)[0][: d.ambient])
                else:
                    mergeable -= {i for i, e in enumerate(partial_degrees(factor)) if e}
        if d.lattice is not None and len(mergeable) > 1:
            rows.append(_cosets(d.lattice, d.ambient))
        classes: dict[Hashable, list[int]] = {}
        for i, column in enumerate(zip(*rows, strict=True)):
            classes.setdefault(column if i in mergeable else i, []).append(i)
        #: The old coordinates that each new one adds up.
        self.classes = list(classes.values())
        self._firsts = [members[0] for members in self.classes]

    @property
    def merges(self) -> bool:
        """Whether any coordinates are added up."""
        return len(self.classes) < self.source.ambient

    def _form(self, row: Sequence[Number]) -> tuple[Number, ...]:
        return tuple([row[i] for i in self._firsts])

    def _vector(self, vector: Vector) -> Vector:
        return tuple([sum(vector[i] for i in members) for members in self.classes])

    def _rows(self, rows: Iterable[Vector]) -> Rows:
        size = len(self.classes)
        signs = {i: unit(j, size) for j, members in enumerate(self.classes) for i in members}
        images = (primitive(self._form(r)) if (i := sign_of(r)) is None else signs[i] for r in rows)
        return tuple(dict.fromkeys(images))

    def _positives(self, members: list[int]) -> int:
        return len(self._positive.intersection(members))

    def description(self) -> Description:
        """Return the smaller problem, whose weight counts the preimages."""
        d = self.source
        # The weight itself vanishes where too few of a class can be positive, except at 0.
        full = {
            i
            for members in self.classes
            if self._positives(members) == len(members)
            for i in members
        }
        relaxed = [row for row in d.strict if sign_of(row) not in (None, *full)]
        return Description(
            ambient=len(self.classes),
            grading=self._form(d.grading),
            weight=self.weight(d.weight),
            inequalities=self._rows([*d.inequalities, *relaxed]),
            equations=tuple(map(self._form, d.equations)),
            strict=self._rows(row for row in d.strict if row not in relaxed),
            lattice=None if d.lattice is None else tuple(map(self._vector, d.lattice)),
            polytope=d.polytope,
        )

    def weight(self, weight: Weight, measured: Iterable[int] | None = None) -> Weight:
        """
        Return the weight times the number of preimages of a point.

        With ``measured``, the factor is the volume of the preimage in those classes instead.
        """
        kept = [*self._firsts, *range(self.source.ambient, weight.variables)]
        dropped = sorted(set(range(weight.variables)).difference(kept))

        def project(factor: Factor) -> dict[Vector, int]:
            terms = ((m, c) for m, c in factor if not any(m[i] for i in dropped))
            return {tuple([m[i] for i in kept]): c for m, c in terms}

        powers: Counter[Factor] = Counter()
        divisor, origin = 1, (0,) * len(kept)
        for j in range(len(self.classes)) if measured is None else measured:
            size, term = len(self.classes[j]), (unit(j, len(kept)), 1)
            divisor *= factorial(size - 1)
            first = 1 - self._positives(self.classes[j])
            constants = range(first, first + size - 1) if measured is None else [0] * (size - 1)
            powers.update([(term, (origin, c)) if c else (term,) for c in constants])
        preimages = Weight(len(kept), (Product(Fraction(1, divisor), tuple(powers.items())),))
        return Weight.product([weight.transformed(project, len(kept)), preimages], len(kept))

    def nonzero_classes(self, image: Outline) -> list[int] | None:
        """Return the classes whose sum is not always 0, or ``None`` if the set is empty."""
        nonzero = [j for j, form in enumerate(zip(*image.basis, strict=True)) if any(form)]
        starved = any(self._positives(c) for j, c in enumerate(self.classes) if j not in nonzero)
        return None if image.empty or starved else nonzero

    def lift(self, vector: Vector) -> Vector:
        """Return a preimage, with each sum in the first coordinate of its class."""
        entries = dict(zip(self._firsts, vector, strict=True))
        return tuple([entries.get(i, 0) for i in range(self.source.ambient)])

    def spread(self, vector: Vector) -> list[Fraction]:
        """Return the preimage that has equal coordinates within each class."""
        entries = {
            i: Fraction(c, len(members))
            for c, members in zip(vector, self.classes, strict=True)
            for i in members
        }
        return [entries[i] for i in range(self.source.ambient)]
