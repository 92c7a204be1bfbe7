"""The moment engine's short cut for a constant weight: it counts the offsets, in exact integers."""

from __future__ import annotations

from collections import Counter
from math import comb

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
#: The time to find the group of offsets of a cone that has several.
_GROUP_SECONDS = 4e-6
#: Longer work is left to a job, which has a progress bar.
_LONGEST_SECONDS = 2.0
#: Beyond this degree of a ray, reducing the series takes longer than finding it.
_HIGHEST_DEGREE = 1000
_MANY_OFFSETS = 3000
#: The simplices' matrices have this many entries for each thread that is worth starting.
_ENTRIES_PER_THREAD = 40_000
_FACTORS_IN_A_WORD = 45
_REFUSAL = "offsets are counted only for a short series of constant weight"


class _Offer(Offer):
    def __init__(self, request: Request, monoid: GradedMonoid) -> None:
        self._weight, self._monoid = request.weight, monoid
        self._estimate(*estimate_triangulation(monoid, 100 if request.thorough else 6))

    def _estimate(self, simplices: float, volume: float) -> None:
        self._simplices, self._volume, rank = simplices, volume, self._monoid.rank
        self.seconds = 3 * rank**2 * simplices * _STEP_SECONDS
        self.seconds += (rank + 8) * volume * _COORDINATE_SECONDS
        self.seconds += min(simplices, max(volume - simplices, 0) / 4) * _GROUP_SECONDS
        if self._monoid.degrees[-1] > 1:
            # Cones with the same degrees are brought to the common denominator together.
            exponents = {u: min(n, rank) for u, n in Counter(self._monoid.degrees).items()}
            classes = min(simplices, comb(len(exponents) + rank - 1, rank))
            missing = sum(exponents.values()) - rank
            steps = classes * dot(exponents, exponents.values()) * missing
            self.seconds += steps * _STEP_SECONDS / (16 if missing < _FACTORS_IN_A_WORD else 2)

    @property
    def details(self) -> str:
        return f"simplicial cones {rough(self._simplices)}, offsets to count {rough(self._volume)}"

    def refine(self) -> None:
        self._triangulation = triangulation = triangulate(self._monoid, self._simplices)
        count = len(triangulation.simplices)
        # Where the offsets are the work, it costs little to learn their number.
        if self._volume > _MANY_OFFSETS * self._simplices:
            self._estimate(count, float(_native.determinants(*triangulation)[0].sum()))
        elif count > self._simplices:
            self._estimate(count, self._volume * count / self._simplices)
        if self.seconds > 2 * _LONGEST_SECONDS:
            raise Unsuitable(_REFUSAL)

    def series(self, runner: Runner) -> list[Series]:
        monoid, triangulation = self._monoid, self._triangulation
        shares = len(triangulation.simplices) * monoid.rank**2 // _ENTRIES_PER_THREAD
        # The order vector alone leaves out the whole boundary.
        is_open = bool(monoid.strict) and set(monoid.strict).issuperset(monoid.facets)
        found = _native.hilbert_series(
            generators=triangulation.generators,
            simplices=triangulation.simplices,
            strict=() if is_open else monoid.strict,
            order=order_vector(monoid, triangulation),
            degrees=[dot(monoid.grading, generator) for generator in triangulation.generators],
            limit=int(max(3 * self.seconds, QUICK_SECONDS) / _STEP_SECONDS),
            threads=min(shares, runner.threads) if shares > 1 else 1,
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
