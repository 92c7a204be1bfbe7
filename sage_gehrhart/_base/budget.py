"""How a step of unknown length is tried for a limited time."""

from __future__ import annotations

from math import inf
from typing import NamedTuple


class Budget(NamedTuple):
    """What an engine may spend on finding out its cost."""

    seconds: float = inf
    #: The estimated time of the best offer so far. An engine that cannot beat it should decline.
    rival: float = inf


class OverBudget(Exception):
    """A step needs more time than it was given; it may be asked again with more."""
