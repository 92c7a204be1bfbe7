"""The transfer engine's work as units: each builds the diagrams of some degrees and sums them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._kernels import _native
from ..._runtime.job import Block, Residues
from ..._runtime.memory import available_memory
from ..._runtime.units import KernelJob, digest, instruction_set
from .constraints import Row
from .search import Arrangement, Slice, out_of_memory
from .stages import Stage


class Program(NamedTuple):
    """What is summed, and in which order."""

    rows: Sequence[Row]
    colours: Sequence[int]
    arrangement: Arrangement
    stages: Sequence[Stage]

    def to_data(self) -> tuple[object, ...]:
        """Return built-in values."""
        rows = [(form, int(relation)) for form, relation in self.rows]
        stages = [(tuple(own), p, list(map(tuple, rest))) for own, p, rest in self.stages]
        return rows, self.colours, tuple(self.arrangement), stages


class Unit(NamedTuple):
    """Slices whose degrees have consecutive columns, for some of the primes."""

    slices: Sequence[Slice]
    column: int
    first_prime: int
    end_prime: int


class _Kernel(NamedTuple):
    system: _native.TransferSystem
    stages: _native.TransferStages
    #: The bytes that one unit may take.
    memory: int
    #: Diagrams that the search has begun.
    begun: dict[Slice, _native.Diagram]


class TransferJob(KernelJob[_Kernel]):
    """The table has a column for each degree of each slice and, within it, for each output."""

    def __init__(
        self, program: Program, units: Sequence[Unit], primes: tuple[int, ...], seconds: float
    ) -> None:
        super().__init__()
        self.program, self.parts, self.primes, self.seconds = program, units, primes, seconds
        self.units = len(units)
        outputs = program.stages[0].own.outs
        self.width = max(
            u.column + outputs * sum(s.last - s.first + 1 for s in u.slices) for u in units
        )

    def adopt(self, part: Slice, diagram: _native.Diagram) -> None:
        """Let the first unit that needs this diagram go on with it."""
        self.kernel.begun[part] = diagram

    def _build(self) -> _Kernel:
        system = _native.TransferSystem(rows=self.program.rows, colours=self.program.colours)
        return _Kernel(system, _native.TransferStages(self.program.stages), available_memory(), {})

    def fingerprint(self) -> bytes:
        units = [([(a, b, int(s)) for a, b, s in u.slices], *u[1:]) for u in self.parts]
        return digest(("transfer", 1, self.program.to_data(), units, self.primes))

    def run(self, unit: int, stop: bytearray) -> Block:
        slices, column, first, end = self.parts[unit]
        tables = [self._sums(part, self.primes[first:end], stop) for part in slices]
        return Block(first, column, np.hstack(tables))

    def _sums(self, part: Slice, primes: Sequence[int], stop: bytearray) -> Residues:
        system, stages, memory, begun = self.kernel
        if stop[0]:
            raise InterruptedError("the computation was stopped")
        diagram = begun.pop(part, None) or part.diagram(system, self.program.arrangement)
        try:
            return diagram.sums(
                stages, instruction_set=instruction_set(), primes=primes, memory=memory, stop=stop
            )
        except MemoryError:
            raise out_of_memory(diagram, memory) from None
