from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Matrix: TypeAlias = Sequence[Sequence[int]]
#: Each row holds the indices of a simplex's vectors.
Simplices: TypeAlias = NDArray[np.int32]
#: The first item, the end, the part and the number of parts.
Share: TypeAlias = tuple[int, int, int, int]
#: Terms (exponents, coefficient) of each factor, with its power.
Product: TypeAlias = Sequence[tuple[Sequence[tuple[Sequence[int], int]], int]]

def exact_determinants(vectors: Matrix, simplices: Simplices, /) -> list[int]: ...
def determinants(
    vectors: Matrix, simplices: Simplices, /
) -> tuple[NDArray[np.float64], NDArray[np.int64]]: ...
def arithmetic(a: int, b: int, /) -> tuple[int, int, int, int, int, int, float]: ...
def fused_arithmetic(
    a: int, b: int, c: int, d: int, divisor: int, /
) -> tuple[int, int, int, bool, bool]: ...

class Incidences:
    def __init__(
        self, rays: Matrix, rows: Matrix, strict: int, zeros: Matrix | None = None
    ) -> None:
        """``zeros`` lists the rays on which each row vanishes, if they are known."""
    def triangulation(self) -> Simplices: ...
    def fan(self, rays: Sequence[int], *, tangent: bool) -> Simplices: ...
    def sample_fan(
        self, rays: Sequence[int], *, tangent: bool
    ) -> tuple[NDArray[np.float64], Simplices]: ...
    def sample_cone(self, count: int, /) -> tuple[NDArray[np.float64], Simplices]: ...

class Exponents:
    def __init__(self, variables: int, weights: Sequence[Product], /) -> None: ...
    @property
    def size(self) -> float: ...
    @property
    def degree(self) -> int: ...
    @property
    def partial_degrees(self) -> list[int]: ...
