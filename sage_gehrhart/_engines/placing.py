"""
The volume of a convex hull by a placing triangulation, which needs no facets beforehand.

Its size is not known until it is done, so it is computed within the planner's budgets.
"""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from math import comb, factorial, gcd, lcm, prod

from .._base.budget import Budget, OverBudget
from .._base.vectors import Rows, dot, identity, primitive
from .._kernels import _native
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .interface import INTEGRAL, Engine, Offer, Request, Unsuitable
from .summands import rough

#: If a triangulation can have more simplices, the vertex cones may be far fewer.
_MANY_SIMPLICES = 2_000_000
#: Otherwise it stands in for a hull and a triangulation, and takes this many times its budget.
_BOLDNESS = 50
#: With no more than so many numbers in its simplices, the other engines are as quick.
_FEW_ENTRIES = 1000
_SECONDS_PER_STEP = 5e-9


def _most_simplices(points: int, dimension: int) -> int:
    """The upper bound theorem, for a triangulation with a cone over its boundary: a sphere."""
    n, d = points + 1, dimension + 1
    return comb(n - (d + 1) // 2, d // 2) + comb(n - d // 2 - 1, (d + 1) // 2 - 1)


def _outermost_first(vectors: Rows, degrees: list[int]) -> Rows:
    """Inner points then add no simplices."""
    points = [[(c << 16) // q for c in v] for v, q in zip(vectors, degrees, strict=True)]
    twice_centre = [2 * sum(column) // len(points) for column in zip(*points, strict=True)]
    nearness = [dot(point, twice_centre) - dot(point, point) for point in points]
    return tuple([vector for _, vector in sorted(zip(nearness, vectors, strict=True))])


class PlacingOffer(Offer):
    """The integral of a constant, which costs nothing once all vectors are placed."""

    seconds = 1e-4

    def __init__(self, request: Request, generators: Rows) -> None:
        outline, d = request.region.outline(), request.region.description
        basis, rank, step = outline.basis, outline.rank, outline.step
        if request.region.known is not None:
            vectors, grading = request.region.known.rays, request.region.known.grading
        else:
            grading = tuple([int(dot(d.grading, row)) // step for row in basis])
            if basis != identity(d.ambient):
                inverse = _native.right_inverse(basis)[0]
                generators = tuple(map(tuple, _native.products(generators, inverse)))
            vectors = tuple(dict.fromkeys(map(primitive, generators)))
        degrees = [dot(grading, vector) for vector in vectors]
        if len(vectors) > 3 * rank:
            vectors = _outermost_first(vectors, degrees)
        products = prod(q ** min(count, rank) for q, count in Counter(degrees).items())
        denominator = gcd(products, lcm(*degrees) ** rank)
        self.placing = _native.Placing(vectors, grading, denominator)
        constant = request.weight((0,) * request.weight.variables)
        self._factor = Fraction(constant) / (denominator * factorial(rank - 1) * step ** (rank - 1))

    @property
    def details(self) -> str:
        return f"simplices {rough(self.placing.simplices)}, summed while planning"

    def integral(self, runner: Runner) -> Fraction:
        return self._factor * self.placing.numerator


def _offer(request: Request, budget: Budget) -> Offer:
    region, notes = request.region, request.notes
    generators = region.description.generators
    if (
        request.goal != INTEGRAL
        or request.monomials
        or request.weight.degree_bound
        or not generators
    ):
        raise Unsuitable("the 'placing' engine computes only volumes of convex hulls of points")
    rank = region.outline().rank
    if rank < 2:
        raise Unsuitable("the 'placing' engine takes no single points; use algorithm='auto'")
    most = _most_simplices(len(region.known.rays if region.known else generators), rank - 1)
    if PlacingOffer not in notes:
        notes[PlacingOffer] = None
        # A polygon's hull is quicker, and a checkpoint may hold another engine's work.
        promising = rank > 3 and _FEW_ENTRIES // rank**2 < most <= _MANY_SIMPLICES
        if not promising or Runner.current().saves:
            raise OverBudget
    seconds = min(budget.seconds * (_BOLDNESS if most <= _MANY_SIMPLICES else 1), budget.rival / 2)
    steps = seconds / _SECONDS_PER_STEP
    # It is put back only if no exception leaves it in disorder.
    offer: PlacingOffer = notes[PlacingOffer] or PlacingOffer(request, generators)
    notes[PlacingOffer] = None
    # A facet takes seven steps for each coordinate, and the budget grows slower than this.
    facets = min(most, steps / (7 * rank), _MANY_SIMPLICES + 20 * offer.placing.simplices)
    require_memory(
        facets * (150 + 40 * rank), "a placing triangulation", "plan() shows what others need"
    )
    done = offer.placing.advance(steps)
    notes[PlacingOffer] = offer
    if not done:
        raise OverBudget
    return offer


ENGINE = Engine("placing", _offer, has_units=False)
