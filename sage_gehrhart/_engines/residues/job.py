"""The sum over the feasible bases, cut into units of equal length."""

from __future__ import annotations

from bisect import bisect_right
from math import ceil, lcm
from random import Random
from typing import NamedTuple

from ..._base.vectors import Rows
from ..._kernels import _native
from ..._runtime.job import Block
from ..._runtime.units import HERTZ, KernelJob, digest, instruction_set, unit_seconds
from .. import lifting
from .tableau import Tableau

#: A cost has two parts of this size. Larger ones would leave less room for the minors.
_COST_BITS = 20
_CYCLES_PER_PRODUCT = 4
_CYCLES_PER_ENTRY = 4


def draws(seed: int, count: int, most: int) -> list[int]:
    """Return numbers from 1 to ``most`` that are the same in every version of Python."""
    random = Random(seed)
    return [1 + int(random.random() * most) for _ in range(count)]


class Integrals(NamedTuple):
    """Monomials, as numbers of copies, on a polytope whose first variables are nonnegative."""

    root: Tableau
    bounded: int
    monomials: Rows

    def native(self, attempt: int = 0) -> _native.MonomialIntegrals:
        """The low costs fix the order of the bases, so only the high ones change with attempts."""
        root = self.root
        costs = [draws(seed, len(root.nonbasic), 1 << _COST_BITS) for seed in (0, attempt + 1)]
        return _native.MonomialIntegrals(
            entries=[*root.rows, *[[root.determinant * c for c in (*row, 0, 0)] for row in costs]],
            determinant=root.determinant,
            basic=root.basic,
            nonbasic=root.nonbasic,
            bounded=sum(variable < self.bounded for variable in root.basic),
            monomials=self.monomials,
        )

    @property
    def entries(self) -> int:
        """About how many numbers the kernel's tableau has."""
        return (len(self.root.basic) + 4) * (len(self.root.nonbasic) + 8)

    @property
    def seconds_per_basis(self) -> float:
        """The time to reach a basis and find its children."""
        return (_CYCLES_PER_ENTRY * self.entries + 40 * len(self.monomials)) / HERTZ

    def seconds(self, survey: _native.BasisSurvey, primes: int) -> float:
        """Estimate the time of the job."""
        products = survey.products * ceil(primes / lifting.LANES)
        return survey.bases * self.seconds_per_basis + products * _CYCLES_PER_PRODUCT / HERTZ


def denominator(survey: _native.BasisSurvey) -> int:
    """Return a multiple of the denominator of d! times each volume, if all bases were seen."""
    return lcm(*[base**exponent for base, exponent in survey.powers.items()])


class ResidueJob(KernelJob):
    """The table holds d! times the volume of each monomial, where d is its dimension."""

    def __init__(
        self, integrals: Integrals, survey: _native.BasisSurvey, bound: int, attempt: int
    ) -> None:
        super().__init__()
        self.integrals, self.attempt = integrals, attempt
        self.primes = lifting.choose_primes(bound, lifting.PRIME_BITS, 1, attempt)
        self.width = len(integrals.monomials)
        self.seconds = integrals.seconds(survey, len(self.primes))
        self.length, self.bookmarks = int(survey.length), survey.bookmarks
        self.positions = [position for position, _ in self.bookmarks]
        self.units = min(ceil(self.seconds / unit_seconds(self.seconds)), self.length)

    def _build(self) -> _native.MonomialIntegrals:
        return self.integrals.native(self.attempt)

    def fingerprint(self) -> bytes:
        root, bounded, monomials = self.integrals
        polytope = (root.rows, root.basic, root.nonbasic, root.determinant, bounded)
        work = (self.attempt, self.primes, self.length, self.positions, self.units)
        # The version has to change with the order of the bases, or with how a box is cut up.
        return digest(("residues", 1, polytope, monomials, work))

    def run(self, unit: int, stop: bytearray) -> Block:
        begin, end = (self.length * number // self.units for number in (unit, unit + 1))
        values = self.kernel.run(
            instruction_set(),
            bookmark=self.bookmarks[bisect_right(self.positions, begin) - 1],
            begin=begin,
            end=end,
            primes=self.primes,
            stop=stop,
        )
        return Block(0, 0, values)
