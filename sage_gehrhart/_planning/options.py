"""The keywords that every method takes which computes."""

from __future__ import annotations

from collections.abc import Callable

from .._base.types import Given
from .._engines.registry import ALGORITHMS
from .._runtime.runner import Runner
from .._runtime.units import digest
from .planner import allowed

_RUNTIME_OPTIONS = ("threads", "progress", "checkpoint", "executor")


def runner_for(problem: Callable[[], object], algorithm: str, options: dict[str, Given]) -> Runner:
    """Check the keywords. ``problem()`` gives the built-in values that identify a checkpoint."""
    if algorithm not in ALGORITHMS:
        raise ValueError(f"`algorithm` must be one of {ALGORITHMS}, not {algorithm!r}")
    for name, value in options.items():
        if name not in _RUNTIME_OPTIONS:
            known = ", ".join(("algorithm", *_RUNTIME_OPTIONS))
            raise TypeError(f"unexpected keyword {name!r}; the options are {known}")
        if name in ("checkpoint", "executor") and value is not None:
            if not any(engine.has_units for engine in allowed(algorithm)):
                raise ValueError(
                    f"the {algorithm!r} engine takes no `{name}`; use algorithm='auto'"
                )
    return Runner(lambda: digest(problem()), **options)
