import numpy as np
from numpy.typing import NDArray

from ..exact.bindings import Share

def barvinok_threshold(rank: int, /) -> int: ...

class VertexUnits:
    def __init__(self, *arguments: object) -> None: ...
    def run(
        self, instruction_set: str, share: Share, first_slot: int, slots: int, stop: bytearray, /
    ) -> NDArray[np.int64]: ...
    def evaluate(
        self, instruction_set: str, slots: NDArray[np.int64], first: int, count: int, /
    ) -> NDArray[np.int64]: ...
