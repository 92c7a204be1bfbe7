"""The moment engine's short cut for a constant weight: it counts the offsets, in exact integers."""

from __future__ import annotations

from .._base.budget import Budget
from .._base.numbers import to_sage
from .._base.vectors import dot
from .._geometry.monoid import GradedMonoid
from .._geometry.triangulation import estimate_triangulation, order_vector, triangulate
from .._kernels import _native
from .._results.polynomials import from_integers
from .._results.series import Series
from .._runtime.runner import Runner
from .interface import QUICK_SECONDS, SERIES, Engine, Offer, Request, Unsuitable
from .summands import monoid_for, rough

#: The time for one coefficient, and for one coordinate of an offset.
_STEP_SECONDS, _COORDINATE_SECONDS = 1e-8, 2e-10
#: Longer work is left to a job, which has threads and a progress bar.
_LONGEST_SECONDS = 1.0
#: Beyond this degree of a ray, reducing the series takes longer than finding it.
_HIGHEST_DEGREE = 1000
_REFUSAL = "offsets are counted only for a short series of constant weight"


class _Offer(Offer):
    def __init__(self, request: Request, monoid: GradedMonoid) -> None:
        self._weight, self._monoid, rank = request.weight, monoid, monoid.rank
        self._simplices, self._volume = estimate_triangulation(
            monoid, 100 if request.thorough else 6
        )
        self.seconds = 3 * rank**2 * self._simplices * _STEP_SECONDS
        self.seconds += (rank + 8) * self._volume * _COORDINATE_SECONDS

    @property
    def details(self) -> str:
        return f"simplicial cones {rough(self._simplices)}, offsets to count {rough(self._volume)}"

    def series(self, runner: Runner) -> list[Series]:
        monoid = self._monoid
        triangulation = triangulate(monoid, self._simplices)
        found = _native.hilbert_series(
            generators=triangulation.generators,
            simplices=triangulation.simplices,
            strict=monoid.strict,
            order=order_vector(monoid, triangulation),
            degrees=[dot(monoid.grading, generator) for generator in triangulation.generators],
            limit=int(max(3 * self.seconds, QUICK_SECONDS) / _STEP_SECONDS),
        )
        if found is None:
            raise Unsuitable(_REFUSAL)
        scalar = to_sage(sum([product.scalar for product in self._weight.products]))
        return [
            Series.from_product(from_integers(found[0]) * scalar, found[1]).inflate(monoid.step)
        ]


def _offer(request: Request, budget: Budget) -> Offer:
    constant = request.weight.degree_bound == 0 and not request.monomials
    if request.goal != SERIES or not constant or not Runner.current().plain:
        raise Unsuitable(_REFUSAL)
    monoid = monoid_for(request, budget)
    if monoid.degrees[-1] * monoid.step > _HIGHEST_DEGREE:
        raise Unsuitable(_REFUSAL)
    if (offer := _Offer(request, monoid)).seconds > _LONGEST_SECONDS:
        raise Unsuitable(_REFUSAL)
    return offer


ENGINE = Engine("moments", _offer, has_units=False)
