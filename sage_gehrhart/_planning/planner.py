"""
Ask the engines for offers under a growing budget, and carry out the cheapest.

Nothing here knows an engine by name, or what its work consists of.
"""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf, sqrt
from typing import NamedTuple, TypeVar

from .._base.budget import Budget, OverBudget
from .._engines.interface import QUICK_SECONDS, Engine, Goal, Offer, Request, Unsuitable
from .._engines.registry import ENGINES
from .._input.description import Description
from .._runtime.runner import Runner

T = TypeVar("T")

_FIRST_BUDGET = 0.005
_GROWTH = 4
#: An engine may spend this share of the best offer's time on finding a better one, and less once
#: the engines with the best estimates, which need the vertices, have had their say.
_SHARE, _SHARE_WITH_VERTICES = 0.1, 0.03
#: Above this many seconds, a larger sample costs little beside a wrong choice.
_LONG_SECONDS = 0.1
#: Estimates from small samples can be off by this factor.
_UNCERTAINTY = 30

#: An offer is in doubt once it has taken this multiple of its estimate, and this many seconds.
_OVERDUE, _LEAST_OVERDUE = 6, 0.4

#: What makes the planner pass to the next engine.
_FAILURES = (Unsuitable, OverflowError, MemoryError)

_log = logging.getLogger(__name__)


class _Overtaken(Exception):
    """Ends the work of the option that it carries, since another is now the cheaper one."""


class Formulation(NamedTuple):
    """One way to put the question. A result that later calls can use counts as less work."""

    request: Request
    symmetrized: bool = False
    #: So many of its seconds are free,
    credit: float = 0.0
    #: and the others are divided by this.
    worth: float = 1.0


#: Given the best cost so far, it yields the next formulations.
Formulations = Callable[[Callable[[], float]], Iterable[Formulation]]


@dataclass(eq=False)
class Option:
    """One engine on one formulation, and its offer once it has made one."""

    engine: Engine
    formulation: Formulation
    offer: Offer | None = None
    #: The budget that it was last given.
    budget: float = 0.0
    #: The time that it then had to beat.
    rival: float = inf
    #: Whether the vertices were known after that.
    saw_vertices: bool = False
    thorough: bool = False
    refined: bool = False

    @property
    def seconds(self) -> float:
        return inf if self.offer is None else self.offer.seconds

    @property
    def algorithm(self) -> str:
        return (self.offer and self.offer.algorithm) or self.engine.name

    @property
    def has_news(self) -> bool:
        """Whether another engine has found the vertices, which this one may be waiting for."""
        return not self.saw_vertices and self.formulation.request.region.known is not None

    @property
    def cost(self) -> float:
        return max(self.seconds - self.formulation.credit, 0) / self.formulation.worth


def allowed(algorithm: str) -> list[Engine]:
    """Return the engines that a value of the option allows."""
    return [engine for engine in ENGINES if algorithm == engine.name or algorithm in engine.also]


class Planner:
    """The search for the cheapest way to one result."""

    def __init__(self, formulations: Formulations, engines: Sequence[Engine]) -> None:
        self._formulations, self._engines = iter(formulations(lambda: self.cost)), engines
        #: The options of the latest formulation that have not had their turn.
        self._unasked: list[Option] = []
        self._budget = _FIRST_BUDGET
        self._failures: list[Exception] = []
        self._declined: list[Option] = []
        self.offers: list[Option] = []
        #: The options whose cost is still unknown, or may yet fall.
        self.waiting: list[Option] = []

    @property
    def cost(self) -> float:
        """That of the best offer so far."""
        return min([option.cost for option in self.offers], default=inf)

    @property
    def granted(self) -> float:
        """The largest budget so far, which is about what the planning took."""
        return max([option.budget for option in (*self.offers, *self.waiting)], default=0.0)

    def _rival(self, option: Option) -> float:
        """Return the seconds that an option may take to be as good as the best offer."""
        return self.cost * option.formulation.worth + option.formulation.credit

    def _patience(self, option: Option) -> float:
        """Return the largest budget that is worth granting."""
        share = _SHARE if option.formulation.request.region.known is None else _SHARE_WITH_VERTICES
        # Work of days goes to a cluster, while planning keeps one core.
        return min(share * (rival := self._rival(option)), 3 * sqrt(rival))

    def _note(self, error: Exception) -> None:
        # Its frames would keep the arrays of an engine that ran out of memory.
        error.__context__ = None
        self._failures.append(error.with_traceback(None))

    def _withdraw(self, option: Option) -> None:
        for options in (self.offers, self.waiting, self._declined):
            if option in options:
                options.remove(option)

    def _ask(self, option: Option, seconds: float) -> None:
        request = option.formulation.request
        self._withdraw(option)
        option.budget, option.rival, option.offer = seconds, self._rival(option), None
        try:
            option.offer = option.engine.offer(request, Budget(seconds, option.rival))
        except OverBudget:
            self.waiting.append(option)
        except Unsuitable as error:
            self._note(error)
            self._declined.append(option)
        except _FAILURES as error:
            self._note(error)
        else:
            self.offers.append(option)
            if option.offer.may_improve:
                self.waiting.append(option)
        option.saw_vertices = request.region.known is not None
        _log.debug(
            "%s, %s, given %.3f s: %.3g s",
            option.engine.name,
            request.goal.kind,
            seconds,
            option.seconds,
        )

    def _next_unasked(self) -> Option | None:
        if not self._unasked and (formulation := next(self._formulations, None)):
            self._unasked = [Option(engine, formulation) for engine in self._engines]
        return self._unasked.pop(0) if self._unasked else None

    def _cheapest(self) -> Option:
        return min(self.offers, key=lambda option: (option.cost, option.seconds))

    def _ask_for_second_opinions(self) -> None:
        """Put a quick offer's question to the engines that answer in a fraction of its time."""
        best = self._cheapest()
        for option in list(self._unasked):
            if option.formulation is best.formulation and option.engine.asked_from < best.seconds:
                self._unasked.remove(option)
                self._ask(option, min(self._budget, best.seconds))

    def _ask_again(self) -> None:
        """An engine may have declined, or estimated roughly, beside an offer that has not held."""
        for option in [o for o in (*self._declined, *self.offers) if not (o.refined or o.thorough)]:
            if self.cost >= QUICK_SECONDS and self._rival(option) > _GROWTH * option.rival:
                self._ask(option, max(option.budget, _FIRST_BUDGET))

    def _search(self, most: float, most_with_offer: float) -> None:
        self._ask_again()
        while self.cost >= QUICK_SECONDS and (option := self._next_unasked()):
            self._ask(option, min(self._budget, self._patience(option)))
        if self.offers:
            self._ask_for_second_opinions()

        def limit(option: Option) -> float:
            return min(self._patience(option), most, most_with_offer if self.offers else inf)

        def is_due(option: Option, seconds: float) -> bool:
            return (2 * option.budget <= seconds or option.has_news) and self.cost >= QUICK_SECONDS

        while any(is_due(option, limit(option)) for option in self.waiting):
            self._budget *= _GROWTH
            for option in list(self.waiting):
                if is_due(option, seconds := min(self._budget, limit(option))):
                    self._ask(option, max(seconds, option.budget))

    def best(self, most: float = inf, most_with_offer: float = inf) -> Option:
        """
        Return the cheapest option, or raise why there is none.

        No budget exceeds ``most`` or, once there is an offer, ``most_with_offer``.
        """
        self._search(most, most_with_offer)
        close = [o for o in self.offers if o.cost < _UNCERTAINTY * self.cost]
        # One engine's samples of one region err alike, whatever the goal.
        ways = {(o.engine, o.formulation.request.region) for o in close}
        if self.cost > _LONG_SECONDS and len(ways) > 1:
            self._sample_again(close)
        if self.offers:
            return self._cheapest()
        if self.waiting:
            raise OverBudget
        # A lack of memory comes with advice, and says more than that some engine declines.
        raise min(self._failures, key=lambda e: [isinstance(e, kind) for kind in _FAILURES])

    def _sample_again(self, options: Iterable[Option]) -> None:
        for option in options:
            if not option.thorough and not option.refined:
                option.thorough = True
                # The notes are shared, so that what an engine knows for sure is not found again.
                request = replace(option.formulation.request, thorough=True)
                try:
                    option.offer = option.engine.offer(request, Budget(option.budget))
                except (OverBudget, *_FAILURES):
                    continue

    def survey(self) -> list[Option]:
        """Return all offers that are to be had at little cost, the cheapest first."""
        while option := self._next_unasked():
            request = replace(option.formulation.request, thorough=True)
            option.formulation, option.thorough = option.formulation._replace(request=request), True
            self._ask(option, _FIRST_BUDGET)
        self._sample_again(self.offers)
        return sorted(self.offers, key=lambda option: option.cost)

    def _watcher(self, option: Option) -> Callable[[], None]:
        """Return a function that looks for a better offer once this one is far overdue."""
        start, clock = time.process_time(), time.monotonic()
        due = max(_OVERDUE * option.seconds, _LEAST_OVERDUE)

        def watch() -> None:
            nonlocal due
            # The process's time may include that of the user's other threads.
            spent = time.process_time() - start
            if spent < due or Runner.current().threads * (time.monotonic() - clock) < due:
                return
            assert option.offer is not None
            due, option.offer.seconds = 2 * spent, 3 * spent
            self._search(inf, inf)
            if 2 * min(other.seconds for other in self.offers) < spent:
                _log.debug("giving up %s after %.3f s", option.engine.name, spent)
                raise _Overtaken(option)
            self.rest()

        return watch

    def rest(self) -> None:
        """End the unfinished hulls, also of the planners that a request notes under this class."""
        for request in {option.formulation.request for option in self.waiting}:
            request.region.rest()
            for planner in request.notes.get(Planner, ()):
                planner.rest()

    def run(self, compute: Callable[[Offer, Request], T]) -> T:
        """Compute with the cheapest offer. Plan again if it turns out dearer, or fails."""
        while True:
            option = self.best()
            assert option.offer is not None
            try:
                if not option.refined:
                    option.refined, before = True, option.seconds
                    option.offer.refine()
                    if option.seconds > before:
                        continue
                if option in self.waiting:
                    self.waiting.remove(option)
                self.rest()
                _log.debug("taking %s", option.engine.name)
                with Runner.current().watched(self._watcher(option)):
                    return compute(option.offer, option.formulation.request)
            except _Overtaken as overtaken:
                if overtaken.args[0] is not option:
                    raise
            except _FAILURES as error:
                self._note(error)
                self._withdraw(option)


#: Starts the search for a part of a request, or gives ``None`` if the part is not to be split off.
PartPlanner = Callable[[Description, Goal], Planner | None]
