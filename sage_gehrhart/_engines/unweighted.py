"""The moment engine's short cut for small cones with a constant weight: it only counts offsets."""

from __future__ import annotations

from .._base.numbers import to_sage
from .._base.vectors import dot
from .._geometry.monoid import GradedMonoid
from .._geometry.triangulation import estimate_triangulation, order_vector, triangulate
from .._kernels import _native
from .._results.polynomials import from_integers
from .._results.series import Series
from .._runtime.runner import Runner
from .interface import QUICK_SECONDS, SERIES, Offer, Request

_STEP_SECONDS = 1e-8
#: Beyond this degree of a ray, reducing the series takes longer than finding it.
_HIGHEST_DEGREE = 1000


class CountedOffer(Offer):
    """The work is done."""

    seconds = 1e-4

    def __init__(self, series: Series, simplices: int) -> None:
        self._series, self._simplices = series, simplices

    @property
    def details(self) -> str:
        return f"simplicial cones {self._simplices}"

    def series(self, runner: Runner) -> list[Series]:
        return [self._series]


def counted(request: Request, monoid: GradedMonoid) -> CountedOffer | None:
    """Return the series if the weight is constant and the work is too short to be shared out."""
    weight = request.weight
    if request.goal != SERIES or weight.degree_bound or request.monomials or request.thorough:
        return None
    if monoid.degrees[-1] * monoid.step > _HIGHEST_DEGREE or not Runner.current().plain:
        return None
    count, volume = estimate_triangulation(monoid, 4)
    if (40 * monoid.rank * count + volume) * _STEP_SECONDS > QUICK_SECONDS / 2:
        return None
    triangulation = triangulate(monoid, count)
    try:
        found = _native.hilbert_series(
            generators=triangulation.generators,
            simplices=triangulation.simplices,
            strict=monoid.strict,
            order=order_vector(monoid, triangulation),
            degrees=[dot(monoid.grading, generator) for generator in triangulation.generators],
            limit=int(QUICK_SECONDS / _STEP_SECONDS),
        )
    except OverflowError:
        # The sample missed a huge determinant.
        return None
    if found is None:
        return None
    numerator = from_integers(found[0]) * to_sage(sum([p.scalar for p in weight.products]))
    series = Series.from_product(numerator, found[1]).inflate(monoid.step)
    return CountedOffer(series, len(triangulation.simplices))
