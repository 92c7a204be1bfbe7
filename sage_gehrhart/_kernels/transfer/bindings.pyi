from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Pairing = tuple[int, Sequence[tuple[int, int, int, int]]]
_Univariate = Sequence[tuple[Sequence[int], int]]

class TransferSystem:
    def __init__(
        self, *, rows: Sequence[tuple[Sequence[tuple[int, int]], int]], colours: Sequence[int]
    ) -> None: ...
    def is_boxed(self) -> bool: ...
    def is_empty(self, degree: int, side: int, /) -> bool: ...
    def box(self, last: int, loose: bool, /) -> list[tuple[int, int]]: ...
    def greedy_order(
        self, priority: int, before: Sequence[tuple[int, int]], seed: int, /
    ) -> list[int]: ...
    def parents(self, order: Sequence[int], /) -> list[int]: ...

class TransferStages:
    def __init__(
        self, stages: Sequence[tuple[_Pairing, Sequence[_Univariate], Sequence[_Pairing]]], /
    ) -> None: ...

class Diagram:
    def __init__(
        self,
        system: TransferSystem,
        *,
        parents: Sequence[int],
        loose: bool,
        first: int,
        last: int,
        side: int,
    ) -> None: ...
    def advance(self, limit: float, memory: float, /) -> bool: ...
    def counts(self) -> NDArray[np.float64]: ...
    def sums(
        self,
        stages: TransferStages,
        *,
        instruction_set: str,
        primes: Sequence[int],
        memory: float,
        stop: bytearray,
    ) -> NDArray[np.int64]: ...
    @property
    def done(self) -> bool: ...
    @property
    def layers(self) -> int: ...
    @property
    def work(self) -> float: ...
    @property
    def overhead(self) -> float: ...
    @property
    def projected_work(self) -> float: ...
    @property
    def has_symmetry(self) -> bool: ...
