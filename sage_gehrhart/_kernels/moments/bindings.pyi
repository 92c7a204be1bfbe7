from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..exact.bindings import Exponents, Matrix, Share, Simplices

def hilbert_series(
    generators: Matrix,
    simplices: Simplices,
    strict: Matrix,
    order: Sequence[int],
    degrees: Sequence[int],
    limit: int,
    threads: int,
) -> tuple[list[int], dict[int, int]] | None: ...

class Tree:
    """Half-open cones as the leaves of a tree; an empty ``order`` asks for closed ones."""

    def __init__(
        self, generators: Matrix, simplices: Simplices, strict: Matrix, order: Sequence[int]
    ) -> None: ...
    @property
    def new_nodes(self) -> list[int]:
        """For each leaf, the number of nodes whose first leaf it is."""
    @property
    def offsets(self) -> list[int]:
        """For each leaf, the number of its offsets."""

class MomentUnits:
    """
    The weights are the polynomials of ``exponents`` in the ``forms``. Without ``exponents``, the
    weight is the product of the forms plus ``constants``, in ``packs`` of a count and a power.
    """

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
    ) -> None: ...
    def work(self) -> tuple[int, int]:
        """Return the numbers of products and of reductions so far."""
    def run(
        self,
        instruction_set: str,
        share: Share,
        first_prime: int,
        end_prime: int,
        side: int,
        length: int,
        stop: bytearray,
    ) -> NDArray[np.int64]:
        """``side`` is 0 or 1 for the series around 0 or infinity, and 2 for the integral."""
