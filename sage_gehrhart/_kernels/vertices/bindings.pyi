from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..exact.bindings import Exponents, Matrix, Share, Simplices

def barvinok_threshold(rank: int, /) -> int: ...

class Fan:
    def __init__(
        self,
        *,
        rays: Matrix,
        rows: Matrix,
        strict: Sequence[bool],
        simplices: Simplices,
        binomials: Sequence[tuple[int, int, int]],
        forms: Matrix,
        exponents: Exponents,
        periods: Sequence[tuple[int, int, int]],
        roots_order: int,
        only_degree: int | None,
    ) -> None: ...

class VertexUnits:
    def __init__(self, fan: Fan, *, primes: Sequence[int], roots: Sequence[int]) -> None: ...
    def run(
        self, instruction_set: str, share: Share, first_wave: int, waves: int, stop: bytearray, /
    ) -> NDArray[np.int64]: ...
    def evaluate(
        self, instruction_set: str, waves: NDArray[np.int64], first: int, count: int, /
    ) -> NDArray[np.int64]: ...
