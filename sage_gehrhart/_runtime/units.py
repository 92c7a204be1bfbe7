"""What the jobs of the compiled engines share: shares of work, and a kernel built on demand."""

from __future__ import annotations

import hashlib
import marshal
import os
import threading
from bisect import bisect_right
from itertools import accumulate
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._kernels import _native

#: The estimates are in cycles of a core of this speed.
HERTZ = 2.2e9
#: A unit of this length keeps the work lost to a crash small and the overhead negligible.
_UNIT_SECONDS = 0.25
_SHORTEST_UNIT_SECONDS = 0.002
_FEWEST_UNITS = 16

Kernel = TypeVar("Kernel")

_SUPPORTED = tuple(_native.instruction_sets())


def instruction_set() -> str:
    """Return the fastest instruction set, unless the environment names another."""
    name = os.environ.get("SAGE_GEHRHART_ISA") or _SUPPORTED[0]
    if name not in _SUPPORTED:
        raise ValueError(
            f"SAGE_GEHRHART_ISA is {name!r}, but this processor runs only {_SUPPORTED}"
        )
    return name


def digest(data: object) -> bytes:
    """Return a fingerprint of nested built-in values."""
    # Version 2 is the last whose output does not depend on which objects are shared.
    return hashlib.sha256(marshal.dumps(data, 2)).digest()  # type: ignore[arg-type]


def unit_seconds(total: float) -> float:
    """Return the length of a unit for a job of this length."""
    return max(min(total / _FEWEST_UNITS, _UNIT_SECONDS), _SHORTEST_UNIT_SECONDS, total / 1e7)


class Share(NamedTuple):
    """One of several parts of the work on the items ``begin``, ..., ``end - 1``."""

    begin: int
    end: int
    part: int
    parts: int


class Shares:
    """Consecutive items grouped into shares of about equal cost, and dear items cut into parts."""

    def __init__(
        self, costs: NDArray[np.float64], most_parts: NDArray[np.float64], target: float
    ) -> None:
        """``target`` is the cost to aim at, and ``most_parts`` limits the parts of each item."""
        #: The first item, the end and the number of parts of each group.
        self.groups = [(0, len(costs), 1)]
        if costs.sum() > 1.5 * target:
            parts = np.clip(np.minimum(np.rint(costs / target), most_parts), 1, 2**40).astype(
                np.int64
            )
            filled = np.floor((np.cumsum(costs) - costs / 2) / target)
            cuts = (np.diff(filled) > 0) | (parts[:-1] > 1) | (parts[1:] > 1)
            starts = [0, *(np.flatnonzero(cuts) + 1).tolist()]
            self.groups = list(
                zip(starts, [*starts[1:], len(costs)], parts[starts].tolist(), strict=True)
            )
        self._firsts = [0, *accumulate(parts for _, _, parts in self.groups)]

    def __len__(self) -> int:
        return self._firsts[-1]

    def __getitem__(self, number: int) -> Share:
        group = bisect_right(self._firsts, number) - 1
        begin, end, parts = self.groups[group]
        return Share(begin, end, number - self._firsts[group], parts)


class KernelJob(Generic[Kernel]):
    """A job whose native state is left out of its pickle and rebuilt where it is needed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kernel: Kernel | None = None

    def _build(self) -> Kernel:
        raise NotImplementedError

    @property
    def kernel(self) -> Kernel:
        """The native object that runs the units."""
        with self._lock:
            if self._kernel is None:
                self._kernel = self._build()
            return self._kernel

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def __setstate__(self, state: dict[str, object]) -> None:
        KernelJob.__init__(self)
        vars(self).update(state)
