"""Deciding an event for each profile, which for a few voters beats cutting it into cones."""

from __future__ import annotations

from fractions import Fraction
from itertools import chain, combinations_with_replacement, islice
from math import comb, inf, prod

import numpy as np
from numpy.typing import NDArray

from .._base.types import Integers
from .._runtime.progress import Progress
from .cones import distinct_columns
from .culture import Culture
from .expansion import Expanded
from .merging import Merged
from .polynomials import Polynomial
from .terms import Terms

#: The most values of forms that are held at a time.
_BATCH = 2**20
# The nanoseconds to draw one voter, to add a voter to a form, and to decide a part of the formula.
_DRAW, _ADD, _DECIDE = 60, 2, 1
#: The seconds to prepare one entry of a form for merging.
_ENTRY_SECONDS = 1e-7


class Listing:
    """The sum of a polynomial over the profiles of an event."""

    def __init__(self, culture: Culture, formula: Expanded, polynomial: Polynomial) -> None:
        self._culture, self._formula, self._polynomial = culture, formula, polynomial
        #: The distinct parts of the formula, each after its own parts.
        self._parts: dict[int, Expanded] = {}
        self._collect(formula)
        forms = [part[1].form for part in self._parts.values() if part[0] == "holds"]
        self._place = {form: i for i, form in enumerate(dict.fromkeys(chain(forms, *polynomial)))}

    def _collect(self, formula: Expanded) -> None:
        if id(formula) not in self._parts:
            for part in formula[1:] if formula[0] != "holds" else ():
                self._collect(part)
            self._parts[id(formula)] = formula

    def _profiles(self, voters: int) -> int:
        return comb(voters + self._culture.size - 1, voters)

    def seconds(self, voters: int) -> float:
        """Return the estimated time for this many voters."""
        if voters > _BATCH:
            return inf
        each = voters * (_DRAW + _ADD * len(self._place)) + _DECIDE * len(self._parts)
        each += _DRAW * sum(map(len, self._polynomial))
        return min(self._profiles(voters) * each, 10**30) / 10**9

    def engine_seconds(self) -> float:
        """Return about the time to find the symmetry class of such a cone, and start an engine."""
        kinds = len(distinct_columns(islice(self._place, 20)))
        return 1.5e-3 * kinds + 1.2e-6 * self._culture.size**2

    def merged(self, electorates: range, seconds: float) -> list[Fraction] | None:
        """Return the sums by deciding all profiles with equal values at once, unless too slow."""
        size = self._culture.size
        if not electorates or electorates[-1] + len(self._place) > seconds / _ENTRY_SECONDS / size:
            return None
        forms = list(map(self._culture.copied, self._place)) or [(0,) * size]
        merged = Merged(forms, electorates[-1])
        if not merged.reach(seconds):
            return None
        layers = (merged.tables(voters, self._batch(0)) for voters in electorates)
        return [sum([self._sum(*t, merged.largest) for t in ts], Fraction(0)) for ts in layers]

    def _batch(self, voters: int) -> int:
        return 1 + _BATCH // (1 + voters + len(self._place) + len(self._parts) // 8)

    def total(self, voters: int, progress: bool | None) -> Fraction:
        """Return the sum over the profiles of this many voters."""
        reach = max(voters, 1) * max((max(map(abs, form)) for form in self._place), default=0)
        forms = np.array(
            list(map(self._culture.copied, self._place)), np.int64 if reach < 2**62 else object
        ).reshape(len(self._place), self._culture.size)
        profiles = combinations_with_replacement(range(self._culture.size), voters)
        batch = self._batch(voters)
        count, total = self._profiles(voters), Fraction(0)
        with Progress(progress, "profiles", count) as bar:
            for start in range(0, count, batch):
                size = min(batch, count - start)
                ballots = np.fromiter(chain.from_iterable(islice(profiles, size)), np.intp)
                values = np.zeros((len(forms), size), forms.dtype)
                for voter in ballots.reshape(size, voters).T:
                    values += forms[:, voter]
                total += self._sum(values, np.ones(size, np.int64), reach)
                bar.advance(size)
        return total

    def _decide(self, values: Integers, reach: int) -> NDArray[np.bool_]:
        truth: dict[int, NDArray[np.bool_]] = {}
        for key, (name, *parts) in self._parts.items():
            if name == "holds":
                form, *bounds = parts[0]
                # NumPy must not see a bound that its integers cannot hold.
                low, high = (max(-reach - 1, min(bound, reach + 1)) for bound in bounds)
                row = values[self._place[form]]
                truth[key] = (low <= row) & (row <= high)
            elif name == "not":
                truth[key] = ~truth[id(parts[0])]
            else:
                truth[key] = np.full(values.shape[1], name == "and")
                join = np.logical_and if name == "and" else np.logical_or
                for part in parts:
                    join(truth[key], truth[id(part)], out=truth[key])
        return truth[id(self._formula)]

    def _sum(self, values: Integers, counts: Integers, reach: int) -> Fraction:
        total, inside = Fraction(0), self._decide(values, reach)
        for monomial, coefficient in self._polynomial.items():
            factors = [values[self._place[form], inside].astype(object) for form in monomial]
            total += coefficient * int(np.sum(prod(factors, start=counts[inside])))
        return total


def cones_merged(
    culture: Culture, terms: Terms, polynomial: Polynomial, electorates: range
) -> list[Fraction] | None:
    """Merge the profiles of each cone, which has fewer forms than the event, if that pays."""
    totals = [Fraction(0)] * len(electorates)
    for cone, multiple in sorted(terms.items(), key=lambda term: -len(term[0])):
        listing = Listing(culture, ("and", *[("holds", c) for c in cone]), polynomial)
        # The engines would take only one cone of each symmetry class.
        seconds = listing.engine_seconds() * min(3 / len(terms), 1)
        if (sums := listing.merged(electorates, seconds)) is None:
            return None
        totals = [total + multiple * s for total, s in zip(totals, sums, strict=True)]
    return totals
