"""The counts of an election's cones: computed with the user's options, and remembered."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from math import comb, factorial
from typing import Any

from sage.rings.rational_field import QQ

from .._engines.registry import ALGORITHMS
from .._results.series import Series
from .._runtime import options as runtime_options
from ..ehrhart import GeneralizedEhrhart
from .cones import Cone, closure, constraints, representative
from .direct import count_directly


@dataclass
class Options:
    """A user's options, checked at once, since an event may need no engine at all."""

    algorithm: str = "auto"
    threads: Any = None
    progress: Any = None
    checkpoint: Any = None
    executor: Any = None

    @classmethod
    def checked(cls, given: dict[str, Any]) -> Options:
        for name in given.keys() - cls.__annotations__:
            raise TypeError(f"unknown option {name!r}; there are {', '.join(cls.__annotations__)}")
        options = cls(**given)
        if options.algorithm not in ALGORITHMS:
            raise ValueError(f"algorithm must be one of {ALGORITHMS}, not {options.algorithm!r}")
        runtime_options.thread_count(options.threads)
        runtime_options.progress_choice(options.progress)
        if options.executor is not None:
            runtime_options.check_executor(options.executor)
        if options.checkpoint is not None:
            options.checkpoint = folder = runtime_options.absolute_path(options.checkpoint)
            if os.path.exists(folder) and not os.path.isdir(folder):
                raise ValueError(
                    f"the checkpoint of an event is a folder with a file for each of its cones, "
                    f"but {folder} is a file; give another path"
                )
        return options

    def for_cone(self, cone: Cone) -> dict[str, Any]:
        """Return the options for ``GeneralizedEhrhart``: each cone has its own checkpoint."""
        if self.checkpoint is None:
            return vars(self)
        os.makedirs(self.checkpoint, exist_ok=True)
        name = f"{sha256(repr(cone).encode()).hexdigest()[:32]}.checkpoint"
        return {**vars(self), "checkpoint": os.path.join(self.checkpoint, name)}


class ProfileCounter:
    """Counts profiles in cones. Pass representatives, so that each result is found again."""

    def __init__(self, candidates: int) -> None:
        self.candidates = candidates
        self.rankings = factorial(candidates)
        # Results are kept by algorithm, so that asking for another one is a real check.
        self._series: dict[Cone, dict[str, Series]] = {}
        self._leading: dict[Cone, dict[str, Any]] = {}

    def series(self, cone: Cone, options: Options) -> Series:
        """Return the generating function of the profiles by their number of voters."""
        if not cone:
            return Series.from_product(1, {1: self.rankings})
        return self._remembered(self._series, GeneralizedEhrhart._series, cone, options)

    def leading_coefficient(self, cone: Cone, options: Options) -> Any:
        """Return the count's leading coefficient, for the numbers of voters that can occur."""
        if not cone:
            return QQ((1, factorial(self.rankings - 1)))
        cone = representative(self.candidates, closure(cone))
        method = GeneralizedEhrhart.virtual_leading_coefficient
        return self._remembered(self._leading, method, cone, options)

    def count(self, cone: Cone, voters: int, options: Options) -> Any:
        """Return the number of profiles with this many voters."""
        if not cone:
            return comb(voters + self.rankings - 1, self.rankings - 1)
        if options.algorithm == "auto" and cone not in self._series:
            count = count_directly(cone, voters, self._affordable_states(cone))
            if count is not None:
                return count
        return self.series(cone, options).coefficient(voters)

    def to_data(self) -> list[tuple[Any, ...]]:
        """Return the results so far as plain data."""
        data: list[tuple[Any, ...]] = []
        for cone, found in self._series.items():
            data += [("series", cone, name, series.to_data()) for name, series in found.items()]
        for cone, numbers in self._leading.items():
            for name, q in numbers.items():
                data.append(("leading", cone, name, (int(q.numerator()), int(q.denominator()))))
        return data

    def restore(self, data: list[tuple[Any, ...]]) -> None:
        """Take over the results from :meth:`to_data`."""
        for kind, cone, algorithm, value in data:
            if kind == "series":
                self._series.setdefault(cone, {})[algorithm] = Series.from_data(value)
            else:
                self._leading.setdefault(cone, {})[algorithm] = QQ(value)

    def _affordable_states(self, cone: Cone) -> int:
        """Return how large a direct count may be to stay quicker than the series."""
        if self.candidates <= 3 or len(cone) <= 2:
            return 10**4
        if self.candidates == 4 and len(set(zip(*dict(cone), strict=True))) <= 16:
            return 4 * 10**5
        # The series takes minutes or more, so go on to about a minute and a gigabyte.
        return min(10**9 // self.rankings, 10**7)

    def _remembered(
        self,
        results: dict[Cone, dict[str, Any]],
        method: Callable[..., Any],
        cone: Cone,
        options: Options,
    ) -> Any:
        for algorithm, result in results.get(cone, {}).items():
            if options.algorithm in ("auto", algorithm):
                return result
        problem = GeneralizedEhrhart.from_constraints(**constraints(cone, self.rankings))
        result = method(problem, **options.for_cone(cone))
        results.setdefault(cone, {})[options.algorithm] = result
        return result
