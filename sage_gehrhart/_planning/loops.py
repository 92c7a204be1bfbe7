"""What a series is worth to someone who asks for one value after another."""

from __future__ import annotations

from math import inf

from .planner import Planner

#: The credit and the worth of the series, for the first value that is asked for and for later
#: ones, which suggest a loop.
_FOR_ONE_VALUE, _FOR_MORE = (0.005, 1.2), (0.5, 5.0)
#: Consecutive degrees are surely a loop, which gets a series of up to so many seconds at once.
_FOR_A_LOOP = 5.0


class Loop:
    """The calls for values of one problem so far."""

    def __init__(self) -> None:
        #: Their estimated seconds, and those of the series by algorithm.
        self._spent: float | None = None
        self.series_seconds: dict[str, float] = {}
        self._next_degree: int | None = None

    def terms(self, degrees: range, algorithm: str) -> tuple[float, float]:
        """Note a call, and return the credit and the worth of a series for it."""
        credit, worth = _FOR_ONE_VALUE if self._spent is None else _FOR_MORE
        # A loop that has gone on for long is likely to go on.
        credit += worth * (self._spent or 0.0)
        known = self.series_seconds.get(algorithm, inf)
        if degrees.start == self._next_degree and known < _FOR_A_LOOP:
            credit = max(credit, known)
        self._next_degree = degrees.stop
        return credit, worth

    def learn(self, planner: Planner, algorithm: str) -> None:
        """Note what a call has cost, and what the series would."""
        self._spent = (self._spent or 0.0) + planner.cost + planner.granted
        offers = (o.seconds for o in planner.offers if o.formulation.request.for_values)
        if (seconds := min(offers, default=inf)) < inf:
            self.series_seconds[algorithm] = seconds
