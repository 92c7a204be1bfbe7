from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..exact.bindings import Exponents, Matrix

class ParametricPolytope:
    """Rows (a, b, c) stand for a.y + b.q + c >= 0. ``require`` is told of growing memory."""

    def __init__(self, dimension: int, parameters: int, rows: Matrix) -> None: ...
    def chambers(
        self, inside: Sequence[int], require: Callable[[float], None], /
    ) -> tuple[list[list[int]], list[list[int]], list[tuple[list[int], list[int], list[int]]]]:
        """Return the walls, the bases, and each chamber's walls, neighbours and bases."""
    def survey(
        self, bases: Matrix, integral: bool, most_classes: int, require: Callable[[float], None]
    ) -> list[tuple[int, int, int, int, list[tuple[int, tuple[int, ...]]]]]:
        """Return each vertex's period, number of cones, size, number of classes and waves."""
    def cones(self, basis: Sequence[int], /) -> list[tuple[int, list[list[int]], list[list[int]]]]:
        """Return the sign, the edges and the heights of each unimodular cone of a vertex."""

class ParametricUnits:
    def __init__(
        self,
        *,
        polytope: ParametricPolytope,
        integral: bool,
        bases: Matrix,
        columns: Matrix,
        substitution: Matrix,
        divisor: int,
        forms: Matrix,
        exponents: Exponents,
        generic: Sequence[int],
        primes: Sequence[int],
    ) -> None: ...
    def run(
        self,
        instruction_set: str,
        share: tuple[int, int, int, int],
        first_column: int,
        columns: int,
        stop: bytearray,
        /,
    ) -> NDArray[np.int64]: ...

class Remainders:
    def __init__(self, primes: Sequence[int], /) -> None: ...
    def lift_sums(
        self, table: NDArray[np.int64], starts: Sequence[int], count: int, factor: int, /
    ) -> list[int] | None:
        """
        Return ``factor`` times the sum of the stretches of ``count`` columns from each start.

        ``None`` means that a number needs the last prime, which is the spare one.
        """
