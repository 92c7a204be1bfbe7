"""
Ask the engines for offers under a growing budget, and carry out the cheapest.

Nothing here knows an engine by name, or what its work consists of.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import TypeVar

from .._base.budget import Budget, OverBudget
from .._engines.interface import QUICK_SECONDS, Engine, Offer, Request, Unsuitable
from .._engines.registry import ENGINES

T = TypeVar("T")

_FIRST_BUDGET = 0.01
_GROWTH = 4
#: An engine may spend this share of the best offer's time on finding a better one.
_SHARE = 0.1
#: Above this many seconds, a larger sample costs little beside a wrong choice.
_LONG_SECONDS = 0.1
#: Estimates from small samples can be off by this factor.
_UNCERTAINTY = 30


@dataclass(eq=False)
class Option:
    """One engine on one formulation, and its offer once it has made one."""

    engine: Engine
    request: Request
    symmetrized: bool
    offer: Offer | None = None
    refined: bool = False
    #: The budget that it was last given.
    budget: float = 0.0

    @property
    def seconds(self) -> float:
        return inf if self.offer is None else self.offer.seconds


#: Given the best time so far, it yields the next requests and whether they are symmetrized.
Formulations = Callable[[Callable[[], float]], Iterable[tuple[Request, bool]]]


def allowed(algorithm: str) -> list[Engine]:
    """Return the engines that a value of the option allows."""
    return [engine for engine in ENGINES if algorithm == engine.name or algorithm in engine.also]


class Planner:
    """The search for the cheapest way to one result."""

    def __init__(self, formulations: Formulations, algorithm: str) -> None:
        self._engines = allowed(algorithm)
        self._unasked = self._options(formulations)
        self._waiting: list[Option] = []
        self._budget = _FIRST_BUDGET
        self._failures: list[Exception] = []
        self.offers: list[Option] = []

    def _options(self, formulations: Formulations) -> Iterator[Option]:
        for request, symmetrized in formulations(lambda: self.seconds):
            for engine in self._engines:
                yield Option(engine, request, symmetrized)

    @property
    def seconds(self) -> float:
        """The time of the best offer so far."""
        return min([option.seconds for option in self.offers], default=inf)

    def _ask(self, option: Option, budget: Budget) -> None:
        option.budget = budget.seconds
        try:
            option.offer = option.engine.offer(option.request, budget)
            self.offers.append(option)
        except OverBudget:
            self._waiting.append(option)
        except (Unsuitable, MemoryError, OverflowError) as error:
            self._failures.append(error)

    def _allowance(self) -> Budget:
        return Budget(min(self._budget, _SHARE * self.seconds), self.seconds)

    def _search(self) -> None:
        while self.seconds >= QUICK_SECONDS and (option := next(self._unasked, None)):
            self._ask(option, self._allowance())
        while self.seconds >= QUICK_SECONDS:
            self._budget *= _GROWTH
            due = [o for o in self._waiting if 2 * o.budget <= _SHARE * self.seconds]
            if not due:
                return
            for option in due:
                if 2 * option.budget <= self._allowance().seconds:
                    self._waiting.remove(option)
                    self._ask(option, self._allowance())

    def best(self) -> Option:
        """Return the cheapest option, or raise why there is none."""
        self._search()
        close = [o for o in self.offers if o.seconds < _UNCERTAINTY * self.seconds]
        if self.seconds > _LONG_SECONDS and len(close) > 1:
            self._sample_again(close)
        if not self.offers:
            hard = [error for error in self._failures if not isinstance(error, Unsuitable)]
            raise (hard or self._failures[::-1])[0]
        return min(self.offers, key=lambda option: option.seconds)

    def _sample_again(self, options: Iterable[Option]) -> None:
        for option in options:
            if not option.request.thorough and not option.refined:
                # The notes are shared, so that what an engine knows for sure is not found again.
                option.request = replace(option.request, thorough=True)
                try:
                    option.offer = option.engine.offer(option.request, Budget(option.budget))
                except (OverBudget, Unsuitable, MemoryError, OverflowError):
                    continue

    def survey(self) -> list[Option]:
        """Return all offers that are to be had at little cost, the cheapest first."""
        for option in self._unasked:
            option.request = replace(option.request, thorough=True)
            self._ask(option, Budget(_FIRST_BUDGET))
        self._sample_again(list(self.offers))
        return sorted(self.offers, key=lambda option: option.seconds)

    def run(self, compute: Callable[[Offer], T]) -> T:
        """Compute with the cheapest offer. Plan again if its true size is larger, or it fails."""
        while True:
            option = self.best()
            assert option.offer is not None
            try:
                if not option.refined:
                    option.refined = True
                    option.offer.refine()
                    if self.best() is not option:
                        continue
                return compute(option.offer)
            except (Unsuitable, MemoryError, OverflowError) as error:
                self._failures.append(error)
                self.offers.remove(option)
