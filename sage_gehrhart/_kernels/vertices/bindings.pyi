from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..exact.bindings import Exponents, Matrix, Share, Simplices

MOST_TANGENT_RANK: int
MOST_TANGENT_LIMIT: int

def barvinok_threshold(rank: int, /) -> int: ...

class Tangents:
    def __init__(
        self, *, rays: Matrix, grading: Sequence[int], strict: Matrix, order_vector: Sequence[int]
    ) -> None: ...
    def measure(self, simplices: Simplices, /) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the determinants, roughly, and bounds on the numbers of half-open pieces."""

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
        tangent_simplices: Simplices,
        tangents: Tangents | None,
        tangent_limit: int,
    ) -> None: ...
    def descend(
        self, simplices: Sequence[int], /
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Estimate the numbers of cones in their decompositions, and those cones' determinants."""

class VertexUnits:
    def __init__(self, fan: Fan, *, primes: Sequence[int], roots: Sequence[int]) -> None: ...
    def run(
        self, instruction_set: str, share: Share, first_wave: int, waves: int, stop: bytearray, /
    ) -> NDArray[np.int64]: ...
    def evaluate(
        self, instruction_set: str, waves: NDArray[np.int64], first: int, count: int, /
    ) -> NDArray[np.int64]: ...
