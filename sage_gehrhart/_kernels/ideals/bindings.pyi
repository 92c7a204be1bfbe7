from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Ideals:
    """The lattice of a poset's ideals, unless it has too many covers; see ideals.hpp."""

    def __init__(self, below: Sequence[Sequence[int]], most_covers: int) -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def covers(self) -> int: ...
    @property
    def complete(self) -> bool: ...
    def count_maps(
        self,
        instruction_set: str,
        *,
        passes: Sequence[int],
        length: int,
        primes: Sequence[int],
        stop: bytearray,
    ) -> NDArray[np.int64]: ...
