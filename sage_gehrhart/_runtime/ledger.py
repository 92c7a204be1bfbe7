"""The state of one run of a job: which units are finished, their sum, and what is saved."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterable, Iterator

import numpy as np

from .checkpoint import Checkpoint
from .job import Block, Job, Residues
from .tally import Tally

#: The least time between two records of a checkpoint.
SAVE_SECONDS = 1.0
#: On a slow disk records become rarer, up to this distance, to keep saving a tenth of the time.
_LONGEST_SAVE_SECONDS = 5.0


class Ledger:
    """Any thread may :meth:`add`; the other methods belong to the thread that runs the job."""

    def __init__(self, job: Job, checkpoint: Checkpoint | None) -> None:
        self._job = job
        self._checkpoint = checkpoint
        self._lock = threading.Lock()
        self._fresh = Tally(job)
        self._fresh_units: list[int] = []
        self._torn = False
        #: The number of finished units.
        self.finished = 0
        #: The units to run, in order.
        self.remaining: Iterator[int] = iter(range(job.units))
        if checkpoint is not None:
            self._key = job.fingerprint()
            saved, self._saved = checkpoint.load(self._key, job)
            self.finished = self._loaded = int(saved.sum())
            self.remaining = map(int, np.flatnonzero(~saved))
            self._due = time.monotonic() + SAVE_SECONDS

    def add(self, units: Iterable[int], block: Block) -> None:
        """Enter the summed block of some units."""
        self._enter(units, block, 1)

    def _enter(self, units: Iterable[int], block: Block, progress: int) -> None:
        with self._lock:
            # Ctrl-C can strike between these lines, and a sum must never be saved with the
            # wrong list of units.
            was_torn, self._torn = self._torn, True
            self._fresh.add(block)
            for unit in units:
                self.finished += progress
                if self._checkpoint is not None:
                    self._fresh_units.append(unit)
            self._torn = was_torn

    def save_if_due(self) -> None:
        """Save, unless that was done a moment ago."""
        if self._checkpoint is not None and (start := time.monotonic()) >= self._due:
            self.save()
            self._checkpoint.compact_if_grown(self._key, self._job)
            pause = 10 * (time.monotonic() - start)
            self._due = start + min(max(pause, SAVE_SECONDS), _LONGEST_SAVE_SECONDS)

    def save(self) -> None:
        """Write the units that finished since the last save to the checkpoint, if there is one."""
        if self._checkpoint is None:
            return
        with self._lock:
            if self._torn or not self._fresh_units:
                return
            self._torn = True
            units, block = self._fresh_units, self._fresh.block()
            self._fresh_units, self._fresh = [], Tally(self._job)
            self._torn = False
        if self._checkpoint.append(self._key, units, block):
            self._saved.add(block)
        else:
            self._enter(units, block, 0)

    def close(self) -> Residues:
        """Return the table of the finished job, and leave it in the checkpoint as one record."""
        if self.finished != self._job.units:
            raise RuntimeError(f"{self.finished} of {self._job.units} work units were done")
        if self._checkpoint is None:
            return self._fresh.table()
        if self._loaded < self.finished:
            self._saved.add(self._fresh.block())
            self._checkpoint.finish(self._key, self._job, self._saved.block())
        return self._saved.table()
