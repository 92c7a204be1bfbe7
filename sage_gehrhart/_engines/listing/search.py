"""Sums by the kernel's own search, ``_kernels/listing``, whose size a sample tells beforehand."""

from __future__ import annotations

from fractions import Fraction
from math import lcm, prod

import numpy as np

from ..._base.budget import Budget, OverBudget
from ..._base.vectors import Rows, unit
from ..._kernels import _native
from ..._runtime.job import Block, Residues
from ..._runtime.runner import Runner
from ..._runtime.units import KernelJob, digest, unit_seconds
from ..._weight.terms import affine, evaluate
from ..._weight.weight import Factor, Weight, factor_degree, linear_parts, partial_degrees
from .. import lifting
from ..interface import Engine, Offer, Request, Unsuitable
from ..summands import rough
from .slices import WORK_SECONDS, Slices, work_limit

#: Preparing one degree takes at least this long.
_LEAST_SECONDS = 0.0005
_MOST_UNITS = 4096
_PREFIXES_PER_UNIT = 8


def require_values(request: Request) -> None:
    """Decline all goals but single values."""
    if request.goal.kind != "values":
        raise Unsuitable(
            "the 'listing' engine gives single values E(k) and coefficients(n) only; "
            "use algorithm='auto'"
        )


class _Written:
    """A weight as products of polynomials in forms, of which each linear factor is one."""

    def __init__(self, weight: Weight) -> None:
        factors = dict.fromkeys(f for product in weight.products for f, _ in product.factors)
        linear = [f for f in factors if factor_degree(f) == 1]
        tops = [partial_degrees(f) for f in factors if factor_degree(f) > 1]
        used = [i for i, column in enumerate(zip(*tops, strict=True)) if any(column)]
        #: Each form's coefficients of the weight's variables, and its constant.
        self._forms = [(unit(i, weight.variables), 0) for i in used]
        self._forms += map(linear_parts, linear)
        places = {f: len(used) + i for i, f in enumerate(linear)}

        def rewritten(factor: Factor) -> Factor:
            if factor in places:
                return tuple(affine(unit(places[factor], len(self._forms))).items())
            return tuple([(tuple([m[i] for i in used]), c) for m, c in factor])

        self.products = [[(rewritten(f), e) for f, e in p.factors] for p in weight.products]
        self.divisor = lcm(*[p.scalar.denominator for p in weight.products])
        self.multiples = [int(p.scalar * self.divisor) for p in weight.products]
        self.degree = weight.degree_bound

    def forms(self, variables: Rows) -> Rows:
        """Return the forms, given the weight's variables as affine forms."""
        count = len(self._forms[0][0]) if self._forms else 0
        columns = list(zip(*variables[:count], strict=True))
        rows = _native.products([linear for linear, _ in self._forms], columns)
        pairs = zip(rows, self._forms, strict=True)
        return tuple([(*row[:-1], row[-1] + constant) for row, (_, constant) in pairs])

    def bound(self, sizes: list[int]) -> int:
        """Bound the weight times the divisor, if the forms are at most this large."""
        return sum(
            abs(multiple) * prod(evaluate([(m, abs(c)) for m, c in f], sizes) ** e for f, e in p)
            for multiple, p in zip(self.multiples, self.products, strict=True)
        )

    def seconds(self, sizes: list[int]) -> float:
        """Estimate the time for one value."""
        steps = sum(sum(sum(m) + 1 for m, _ in f) + e for p in self.products for f, e in p)
        words = self.bound(sizes).bit_length() // 62
        long_steps = sum(1 + e.bit_length() for p in self.products for _, e in p) * bool(words)
        return 4e-9 * (steps + len(sizes)) + 6e-8 * long_steps * (1 + words**2 / 16)


class _Job(KernelJob):
    """The table has one column: the sum of the weight times its divisor."""

    width = 1

    def __init__(self, offer: _Offer, k: int, listing: _native.Listing, attempt: int) -> None:
        super().__init__()
        self.slices, self.k, self.written = offer.slices, k, offer.written
        self._kernel = listing
        self.forms = self.written.forms(self.slices.variables(k))
        size = self.written.bound(listing.box_bounds(self.forms))
        self.bound = size * prod([width + 1 for width in listing.widths])
        self.primes = lifting.choose_primes(self.bound, lifting.PRIME_BITS, 1, attempt)
        self.seconds = offer.search_seconds * float(Fraction(k, offer.degrees[-1])) ** (
            self.slices.dimension - 1
        )
        units = int(min(self.seconds / max(unit_seconds(self.seconds), 0.005), _MOST_UNITS))
        self.prefixes = listing.prefixes(units * _PREFIXES_PER_UNIT) if units > 1 else [[]]
        self.units = max(min(units, len(self.prefixes)), 1)

    def _build(self) -> _native.Listing | None:
        return self.slices.listing(self.k)

    def fingerprint(self) -> bytes:
        weight = self.written.products, self.written.multiples, self.forms
        return digest(
            ("listing", 2, self.slices.data, self.k, weight, self.prefixes, self.units, self.primes)
        )

    def run(self, unit: int, stop: bytearray) -> Block:
        written = self.written
        sums = self.kernel.sums(
            prefixes=self.prefixes[unit :: self.units],
            forms=self.forms,
            products=written.products,
            degree=written.degree,
            stop=stop,
        )
        total = sum(map(int.__mul__, written.multiples, sums))
        return Block(0, 0, np.array([[total % prime] for prime in self.primes], dtype=np.int64))


class _Offer(Offer):
    def __init__(self, request: Request, budget: Budget) -> None:
        notes, self.degrees = request.notes, request.goal.degrees
        if Slices not in notes:
            notes[Slices] = Slices(request.region, budget.seconds)
        self.slices: Slices = notes[Slices]
        self.written = _Written(request.weight)
        # The highest degree stands for all.
        self._top = self.degrees[-1] // self.slices.step * self.slices.step
        if _native.Listing not in notes:
            wanted = self._top in self.degrees
            notes[_native.Listing] = (
                self.slices.listing(self._top, budget.seconds) if wanted else None
            )
        self._listing: _native.Listing | None = notes[_native.Listing]
        self.search_seconds = self._points = 0.0
        if self._listing is not None:
            self._estimate(self._listing, budget, request.thorough)
        count = len(self.degrees) / self.slices.step
        preparation = _LEAST_SECONDS + 2e-6 * self.slices.dimension**3
        self.seconds = self.search_seconds * max(count / self.slices.dimension, 1)
        self.seconds += preparation * count

    def _estimate(self, listing: _native.Listing, budget: Budget, thorough: bool) -> None:
        found = None
        for population in (8, 64, 512):
            try:
                sample = listing.estimate(population, work_limit(budget.seconds))
            except _native.TooMuchWork:
                break
            # A tiny sample that dies out in dead ends says little of what lies below them.
            hopeless = sample[0] * WORK_SECONDS > 1000 * min(budget.rival, 1e6)
            if sample[2] or population > 8 or hopeless:
                found = sample
            if hopeless or sample[2] and population > 8 and not thorough:
                break
        if found is None:
            raise OverBudget
        work, runs, self._points = found
        self.search_seconds = work * WORK_SECONDS + runs * 3e-8
        if (degree := self.written.degree) > 0:
            forms = self.written.forms(self.slices.variables(self._top))
            each = self.written.seconds(listing.box_bounds(forms))
            self.search_seconds += min(self._points, runs * (2 * degree + 2)) * each
            self.search_seconds += runs * 2e-9 * len(forms) * self.slices.dimension

    @property
    def details(self) -> str:
        return f"lattice points {rough(self._points)}"

    def _value(self, runner: Runner, k: int) -> Fraction:
        listing = self._listing if k == self._top else self.slices.listing(k)
        if listing is None:
            return Fraction(0)

        def finish(job: _Job, table: Residues) -> int:
            return lifting.lift(table.tolist(), job.primes, Fraction(1), job.bound)[0]

        total = lifting.solve(runner, "points", lambda n: _Job(self, k, listing, n), finish)
        return Fraction(total, self.written.divisor)

    def values(self, runner: Runner) -> list[Fraction]:
        return [self._value(runner, k) for k in self.degrees]


def _offer(request: Request, budget: Budget) -> Offer:
    require_values(request)
    if not request.with_vertices:
        raise Unsuitable("the symmetrized problem has fewer points")
    if budget.rival < _LEAST_SECONDS * len(request.goal.degrees):
        raise Unsuitable("another engine is done before the degrees are prepared")
    if request.region.outline().rank == 0:
        raise Unsuitable("the set has no point of positive degree")
    return _Offer(request, budget)


ENGINE = Engine("listing", _offer)
