"""The triangulated cones at the vertices, as the kernel takes them, and the job that sums them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.vectors import Rows, Vector
from ..._kernels import _native
from ..._runtime.job import Block
from ..._runtime.units import KernelJob, Shares, digest, instruction_set, unit_seconds
from ..._weight.forms import Forms
from .. import lifting
from .cone_costs import Floats

Simplices = NDArray[np.int32]


class Period(NamedTuple):
    """
    The waves for the rays of one degree on one side. With k = rho + residues * k', there is one
    for each rho and each character of k'.
    """

    first: int
    residues: int
    characters: int

    @property
    def end(self) -> int:
        return self.first + self.residues * self.characters


class NormalCones(NamedTuple):
    """Each simplex is a ray and rank - 1 rows. An integral needs no determinants."""

    simplices: Simplices
    determinants: Floats = np.zeros(0)
    #: The exponents of the groups of characters, or 0 for huge ones.
    exponents: NDArray[np.int64] = np.zeros(0, dtype=np.int64)


class Tangents(NamedTuple):
    """What the tangent cones share. The order vector lies beyond no facets but strict ones."""

    rays: Rows
    grading: Vector
    strict: Rows
    order_vector: Vector

    def native(self) -> _native.Tangents:
        return _native.Tangents(**self._asdict())


class TangentCones(NamedTuple):
    """Each simplex is a ray and rank - 1 of its neighbours."""

    simplices: Simplices
    determinants: Floats
    #: Bounds on the numbers of half-open cones that strict rows make of them.
    pieces: Floats
    tangents: Tangents


@dataclass
class Fan:
    """Plain data for ``_native.Fan``, whose fields cones.hpp explains."""

    rays: Rows
    rows: Rows
    strict: list[bool]
    binomials: tuple[tuple[int, int, int], ...]
    forms: Forms
    normal: NormalCones
    tangent: TangentCones | None
    periods: list[Period]
    roots_order: int = 1
    tangent_limit: int = 0
    only_degree: int | None = None

    @property
    def lacks_roots(self) -> NDArray[np.bool_]:
        """The normal simplices that are decomposed because the primes lack their characters."""
        return np.asarray(self.roots_order % np.maximum(self.normal.exponents, 1) != 0)

    def native(self) -> _native.Fan:
        tangent = self.tangent
        return _native.Fan(
            rays=self.rays,
            rows=self.rows,
            strict=self.strict,
            simplices=self.normal.simplices,
            binomials=self.binomials,
            forms=self.forms.forms,
            exponents=self.forms.exponents,
            periods=self.periods,
            roots_order=self.roots_order,
            only_degree=self.only_degree,
            tangent_simplices=tangent.simplices if tangent else self.normal.simplices[:0],
            tangents=tangent.tangents.native() if tangent else None,
            tangent_limit=self.tangent_limit,
        )

    def period(self, simplex: int) -> Period:
        """Return the waves of a simplex. The tangent ones are numbered after the normal ones."""
        beyond = simplex - len(self.normal.simplices)
        if self.tangent and beyond >= 0:
            return self.periods[int(self.tangent.simplices[beyond, 0])]
        return self.periods[int(self.normal.simplices[simplex, 0])]


class VertexJob(KernelJob[_native.VertexUnits]):
    """The table holds a polynomial in k for each wave and weight, or the integrals by degree."""

    def __init__(
        self, fan: Fan, primes: tuple[int, ...], terms: int, costs: Floats, most_parts: Floats
    ) -> None:
        """A polynomial has ``terms`` coefficients. The arrays have an entry for each simplex."""
        super().__init__()
        self.fan, self.primes = fan, primes
        self.wave_width = len(fan.forms.weights) * terms
        waves = max(fan.periods).end if fan.periods else 0
        self.width = waves * self.wave_width or fan.forms.exponents.degree + 1
        self.seconds = float(costs.sum())
        self.shares = Shares(costs, most_parts, unit_seconds(self.seconds))
        self.units = len(self.shares)

    def _build(self) -> _native.VertexUnits:
        roots = [lifting.root_of_unity(self.fan.roots_order, p) for p in self.primes]
        return _native.VertexUnits(self.fan.native(), primes=self.primes, roots=roots)

    def fingerprint(self) -> bytes:
        fan = self.fan
        cones = (fan.rays, fan.rows, fan.strict, fan.normal.simplices.astype("<i4").tobytes())
        weight = (tuple(map(tuple, fan.binomials)), fan.forms.forms, fan.forms.weights)
        waves = (tuple(map(tuple, fan.periods)), fan.roots_order, fan.only_degree)
        work = (waves, self.primes, self.shares.groups)
        if fan.tangent:
            simplices = fan.tangent.simplices.astype("<i4").tobytes()
            tangent = (simplices, tuple(fan.tangent.tangents), fan.tangent_limit)
            return digest(("vertices", 2, cones, weight, work, tangent))
        return digest(("vertices", 1, cones, weight, work))

    def run(self, unit: int, stop: bytearray) -> Block:
        share = self.shares[unit]
        first = end = 0
        if self.fan.periods:
            # Each side's rays are sorted by degree, so a share's waves are consecutive.
            first, end = self.fan.period(share[0]).first, self.fan.period(share[1] - 1).end
        values = self.kernel.run(instruction_set(), share, first, end - first, stop)
        return Block(0, first * self.wave_width, values)
