from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..exact.bindings import Exponents, Matrix, Share, Simplices

class Tree:
    def __init__(
        self, generators: Matrix, simplices: Simplices, strict: Matrix, order: Sequence[int], /
    ) -> None: ...
    @property
    def new_nodes(self) -> list[int]: ...
    @property
    def offsets(self) -> list[int]: ...

class MomentUnits:
    def __init__(
        self,
        tree: Tree,
        grading: Sequence[int],
        primes: Sequence[int],
        forms: Matrix,
        exponents: Exponents | None,
        packs: Sequence[tuple[int, int]],
        constants: Sequence[int],
        period: int,
        /,
    ) -> None: ...
    def work(self) -> tuple[int, int]: ...
    def run(
        self,
        instruction_set: str,
        share: Share,
        first_prime: int,
        end_prime: int,
        side: int,
        length: int,
        stop: bytearray,
        /,
    ) -> NDArray[np.int64]: ...
