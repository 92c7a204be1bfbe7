from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..exact.bindings import Exponents, Matrix

def disjoint_circuits(
    grading: Sequence[int], facets: Matrix, /
) -> tuple[int, list[list[int]], list[list[int]]] | None:
    """Return the determinant, the columns and the coefficients that simplotope.hpp explains."""

def simplotope_means(
    instruction_set: str,
    *,
    vertex: Sequence[int],
    factors: Sequence[Matrix],
    exponents: Exponents,
    primes: Sequence[int],
    stop: bytearray,
) -> NDArray[np.int64]: ...
