"""
The Stanley decomposition in plain Sage, for the paper's engine and for users to look at.

The kernel builds its own from the same triangulation, so each checks the other.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ

from .._base.types import SageMatrix, SageVector
from .._base.vectors import Rows, dot
from .._runtime.memory import require_memory
from .monoid import GradedMonoid
from .triangulation import estimate_triangulation, order_vector, triangulate


class Component(NamedTuple):
    """The points offset + nonnegative combination of the generators, for each offset."""

    generators: Rows
    #: The indices of the generators whose opposite facet is left out.
    excluded: tuple[int, ...]
    offsets: Rows


def stanley_decomposition(monoid: GradedMonoid) -> Iterator[Component]:
    """Yield half-open simplicial cones whose lattice points make up the set, each once."""
    if monoid.rank == 0:
        if not monoid.empty:
            yield Component((), (), ((),))
        return
    volume = estimate_triangulation(monoid)[1]
    require_memory(
        volume * (600 + 100 * monoid.rank),
        f"a Stanley decomposition with about {volume:.1g} offsets",
        "algorithm='auto' computes series and integrals without listing one",
    )
    triangulation = triangulate(monoid)
    order = order_vector(monoid, triangulation)
    for simplex in triangulation.simplices.tolist():
        generators = tuple(triangulation.generators[i] for i in simplex)
        basis = matrix(ZZ, generators)
        inverse = basis.inverse()
        # The facet's own coordinates break ties, as a tiny generic move of the vector would.
        excluded = {
            i
            for i, facet in enumerate(inverse.columns())
            if next(c for c in (dot(order, facet), *facet) if c) < 0
        }
        box = _parallelepiped(basis, inverse)
        for face, opened in _avoid(monoid.strict, generators, set(range(monoid.rank)), excluded):
            offsets = []
            for point in box:
                if face.issuperset(point.support()):
                    moved = vector([c or int(i in opened) for i, c in enumerate(point)])
                    offsets.append(tuple(map(int, moved * basis)))
            kept = sorted(face)
            yield Component(
                tuple(generators[i] for i in kept),
                tuple(kept.index(i) for i in sorted(opened)),
                tuple(offsets),
            )


def _parallelepiped(basis: SageMatrix, inverse: SageMatrix) -> list[SageVector]:
    """Return the coefficients in [0, 1) of the lattice points modulo the generators."""
    diagonal = basis.hermite_form(algorithm="flint").diagonal()
    points = (vector(ZZ, point) * inverse for point in product(*map(range, diagonal)))
    return [vector([c - c.floor() for c in point]) for point in points]


def _avoid(
    strict: Rows, generators: Rows, face: set[int], opened: set[int]
) -> Iterator[tuple[set[int], set[int]]]:
    """Cut a half-open face into half-open faces on which the strict forms are positive."""
    for number, form in enumerate(strict):
        lifting = [i for i in sorted(face) if dot(form, generators[i])]
        if opened.isdisjoint(lifting):
            # Sort the points by the first generator that lifts them off the form's zeros.
            for place, i in enumerate(lifting):
                rest = face.difference(lifting[:place])
                yield from _avoid(strict[number + 1 :], generators, rest, opened | {i})
            return
    yield face, opened
