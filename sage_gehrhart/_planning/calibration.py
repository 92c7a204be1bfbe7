"""
How fast this processor is, for the times that ``plan()`` shows.

Estimates assume a fixed processor, so that choices and units are the same everywhere.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress

from .._base.vectors import identity
from .._engines.interface import Goal, Unsuitable
from .._input.description import Description
from .._runtime.job import Job, Residues
from .._runtime.runner import Runner
from .._weight.terms import affine
from .._weight.weight import Weight
from .planner import Planner

#: The probe is the least one that is estimated at this many seconds, and is run for a part of them.
_PROBE_SECONDS, _TIMED_SECONDS = 0.1, 0.02
_SIZE = 9
_ROWS = (
    (1, 1, 1, -1, -1, 1, -1, 0, -1),
    (1, -1, 0, 1, -1, -1, 1, 1, -1),
    (-1, 1, -1, 1, 1, 0, -1, 1, -1),
    (0, -1, 1, 1, 1, -1, -1, -1, 1),
)

_factors: dict[tuple[str, str], float] = {}


class _Timed(Exception):
    """Carries a job's measured time over its estimated one."""


class _Stopwatch(Runner):
    def run(self, job: Job, label: str) -> Residues:
        start, done = time.thread_time(), 0
        while done < job.units and time.thread_time() - start < _TIMED_SECONDS:
            # A stride that is prime to the number of units spreads the sample.
            job.run(done * 1_000_003 % job.units, bytearray(1))
            done += 1
        raise _Timed((time.thread_time() - start) * job.units / done / job.seconds)


def _probe(power: int) -> Description:
    factors = [Weight.from_terms(affine(row, 2), _SIZE).power(power) for row in identity(_SIZE)[:4]]
    weight = Weight.product(factors, _SIZE)
    return Description(_SIZE, (1,) * _SIZE, weight, inequalities=(*identity(_SIZE), *_ROWS))


def speed_factor(algorithm: str, goal: Goal, planner: Callable[[Description], Planner]) -> float:
    """Return an engine's true time over its estimate, measured once on a small problem."""
    key = algorithm, goal.kind
    if key not in _factors:
        _factors[key] = 1.0
        with suppress(Unsuitable, MemoryError, OverflowError), _Stopwatch(bytes) as stopwatch:
            for power in (1, 2, 3, 4, 6, 9, 14, 20):
                if (found := planner(_probe(power))).best().seconds >= _PROBE_SECONDS:
                    break
            try:
                found.run(lambda offer, _: getattr(offer, goal.kind)(stopwatch))
            except _Timed as timed:
                _factors[key] = timed.args[0]
    return _factors[key]
