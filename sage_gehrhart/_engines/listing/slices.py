"""The points of one degree as the integer solutions of affine rows."""

from __future__ import annotations

from collections import defaultdict
from math import inf

from ..._base.budget import OverBudget
from ..._base.vectors import Rows, Vector, bezout, dot, identity, unit
from ..._geometry.region import Region
from ..._geometry.system import kernel
from ..._kernels import _native
from ..._runtime.memory import available_memory

#: The time for one unit of the kernel's work.
WORK_SECONDS = 4e-9
#: With more facets than this for each generator, linear programs on the generators are cheaper.
_FACETS_PER_GENERATOR = 12
_HULL_SECONDS, _SECONDS_PER_ENTRY = 0.005, 1e-6


def _few_facets(region: Region, generators: int, seconds: float) -> Rows | None:
    """Return the facets, if they are cheaper to find and to use than the generators."""
    # A linear program has a row and a column for each generator.
    worth = max(_HULL_SECONDS, _SECONDS_PER_ENTRY * generators**2)
    try:
        facets = region.monoid(min(worth, max(seconds, _HULL_SECONDS))).ambient_facets
    except OverBudget:
        if worth > max(seconds, _HULL_SECONDS):
            raise
        return None
    return facets if len(facets) <= _FACETS_PER_GENERATOR * generators else None


class Slices:
    """Coordinates for the lattice points of each degree, in a region of positive rank."""

    def __init__(self, region: Region, seconds: float = inf) -> None:
        d = region.description
        outline = region.outline()
        self.step = outline.step
        #: Each row with the least value that it may take.
        self._rows = [(row, 1) for row in d.strict]
        self._generators: Rows = ()
        if d.generators is None:
            self._rows += [(row, 0) for row in region.system(seconds).inequalities]
        else:
            facets = _few_facets(region, len(d.generators), seconds)
            self._generators = d.generators if facets is None else ()
            self._rows += [(row, 0) for row in (d.inequalities if facets is None else facets)]
        degrees = tuple([int(dot(d.grading, row)) for row in outline.basis])
        # In these coordinates, the last is the degree over the step.
        change = (
            *kernel([degrees], identity(outline.rank)),
            bezout(degrees),
        )
        self._coordinates = _native.products(list(zip(*outline.basis, strict=True)), change)
        self._forms = _native.products(
            [row for row, _ in self._rows], list(zip(*self._coordinates, strict=True))
        )
        # The kernel needs a variable, so a single point gets one that is 0.
        self._padding = (0,) * (outline.rank == 1)
        self.dimension = max(outline.rank - 1, 1)

    @property
    def data(self) -> tuple[object, ...]:
        """Built-in values that determine the search."""
        return self._coordinates, self._rows, self._generators, self.step

    def _at(self, form: Vector, k: int, between: Vector = (), least: int = 0) -> Vector:
        return (*form[:-1], *self._padding, *between, form[-1] * (k // self.step) - least)

    def variables(self, k: int) -> Rows:
        """Return the ambient coordinates and then the degree, as affine forms."""
        degree = (0,) * self.dimension + (k,)
        return (*[self._at(form, k) for form in self._coordinates], degree)

    def listing(self, k: int, seconds: float = inf) -> _native.Listing | None:
        """Prepare the search in a positive degree, or return ``None`` if it has no point."""
        if k % self.step:
            return None
        count, size = len(self._generators), self.dimension
        pairs = zip(self._forms, self._rows, strict=True)
        rows = [self._at(form, k, (0,) * count, least) for form, (_, least) in pairs]
        rows += [unit(size + i, size + count + 1) for i in range(count)]
        if self._padding:
            rows += [(sign,) + (0,) * (count + 1) for sign in (1, -1)]
        columns = zip(*self._generators, strict=True)
        equations = [
            self._at(form, k, tuple([-c for c in column]))
            for form, column in zip(self._coordinates, columns, strict=False)
        ]
        try:
            found = _native.Listing(
                dimension=size,
                auxiliary=count,
                inequalities=rows,
                equations=equations,
                limit=work_limit(seconds),
            )
        except _native.TooMuchWork:
            raise OverBudget from None
        return None if found.empty else found


def work_limit(seconds: float) -> int:
    """Return the units of the kernel's work that fit into this time."""
    return int(min(seconds / WORK_SECONDS, 2.0**62))


def lattice_points(region: Region, k: int) -> list[Vector]:
    """Return the points of a positive degree in the user's coordinates, in lexicographic order."""
    slices = Slices(region)
    if (listing := slices.listing(k)) is None:
        return []
    size = region.description.coordinates
    most = available_memory() // (400 + 150 * size)
    try:
        found = listing.points(slices.variables(k)[:size], most)
    except MemoryError:
        raise MemoryError(
            f"there are more than {most:,} lattice points of this degree, which is all that fit in "
            "memory; E(k) sums over them without a list"
        ) from None
    # Python takes a Ctrl-C between two sorts, but not during one.
    layers: dict[Vector, list[Vector]] = defaultdict(list)
    for point in map(tuple, found):
        layers[point[:1]].append(point)
    return [point for first in sorted(layers) for point in sorted(layers[first])]
