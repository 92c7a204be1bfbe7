from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..exact.bindings import Matrix

class BasisSurvey:
    products: float
    MOST_LENGTH: ClassVar[float]
    bases: float
    length: float
    complete: bool
    powers: dict[int, int]
    bookmarks: list[tuple[int, list[int]]]

class MonomialIntegrals:
    def __init__(
        self,
        *,
        entries: Matrix,
        determinant: int,
        basic: Sequence[int],
        nonbasic: Sequence[int],
        bounded: int,
        monomials: Matrix,
    ) -> None: ...
    def survey(self, instruction_set: str, /) -> BasisSurvey: ...
    def sample(self, instruction_set: str, *, width: int, most: int) -> BasisSurvey: ...
    def run(
        self,
        instruction_set: str,
        *,
        bookmark: tuple[int, Sequence[int]],
        begin: int,
        end: int,
        primes: Sequence[int],
        stop: bytearray,
    ) -> NDArray[np.int64]: ...
