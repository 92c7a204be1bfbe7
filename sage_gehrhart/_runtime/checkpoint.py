"""
A checkpoint file: reading, appending and compacting it so that no crash can spoil it.

Each operation opens, locks and closes the file. A lock held for the whole run would pass to the
workers that a process pool forks, and outlive a killed parent. Correctness does not rest on the
lock: records carry checksums, and those that share a unit are never both counted.
"""

from __future__ import annotations

import errno
import fcntl
import os
import stat
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from io import FileIO
from itertools import count
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from . import records
from .job import Block, Job
from .records import Record
from .tally import Tally, is_reduced

#: A file is compacted when it exceeds twice its last compact size by this many bytes.
SLACK_BYTES = 2**20
_STALE_ATTEMPTS = 6
_LONGEST_NAME = 200

T = TypeVar("T")


class Checkpoint:
    """
    The file at the absolute ``path`` for the problem with the fingerprint ``problem``.

    Trouble with the file is an error only before any work is done, and later a warning.
    """

    def __init__(self, path: str, problem: bytes) -> None:
        self._path = path
        self._header = records.header(problem)
        self._size = self._compact_size = 0
        self._begun = self._warned = False
        # Whatever else is wrong with it is reported when it is loaded.
        with _unless_refused(), open(path, "rb", buffering=0) as file:
            self._verify(file)

    def load(self, key: bytes, job: Job) -> tuple[NDArray[np.bool_], Tally]:
        """Return which units of the job with the fingerprint ``key`` are saved, and their sum."""
        found = records.decode(self._use(FileIO.readall) or b"")
        self._begun = True
        return _replay((record for record in found if record.job == key), job)

    def append(self, key: bytes, units: list[int], block: Block) -> bool:
        """Save the sum of some units, and tell whether that worked."""
        encoded = records.encode(key, np.sort(np.array(units, dtype=np.int64)), block)
        return bool(self._use(lambda file: self._append(file, encoded)))

    def compact_if_grown(self, key: bytes, job: Job) -> None:
        """Merge a job's records, rarely enough that it costs about as much as writing them did."""

        def compact(file: FileIO) -> None:
            found = list(records.decode(file.readall()))
            done, tally = _replay((record for record in found if record.job == key), job)
            if done.any():
                merged = records.encode(key, np.flatnonzero(done), tally.block())
                self._replace(file, [*_others(found, key), merged])

        if self._size > 2 * self._compact_size + SLACK_BYTES:
            self._compact_size = self._size
            self._use(compact)

    def finish(self, key: bytes, job: Job, block: Block) -> None:
        """Put the sum of all units in the place of a job's records, or else after them."""
        whole = records.encode(key, np.arange(job.units), block)

        def save(file: FileIO) -> None:
            if not self._replace(file, [*_others(records.decode(file.readall()), key), whole]):
                self._append(file, whole)

        self._use(save)

    def discard(self, key: bytes) -> None:
        """Spoil the records of one job where they lie, which needs no room and no renaming."""

        def spoil(file: FileIO) -> None:
            for start in records.starts(file.readall(), key):
                file.seek(records.HEADER_SIZE + start)
                _write(file, [b"\0"])

        self._use(spoil)

    def _verify(self, file: FileIO) -> bool:
        """Refuse a file that is not ours, and tell whether its header is intact."""
        found = file.read(records.HEADER_SIZE)
        if reason := records.objection(found, self._header):
            raise _ForeignFile(
                f"{self._path} {reason}, and was left as it is; give another path as checkpoint"
            )
        return found == self._header

    def _use(self, action: Callable[[FileIO], T]) -> T | None:
        """Act on the locked file, created if need be, positioned after its header."""
        for attempt in count(1):
            try:
                with _locked(self._path) as file:
                    if not self._verify(file):
                        file.seek(0)
                        _write(file, [self._header])
                    return action(file)
            except _ForeignFile as error:
                self._complain(error)
            except OSError as error:
                if error.errno is None:  # A signal handler's exception, such as a TimeoutError.
                    raise
                # Over NFS, a handle goes stale when another machine compacts the file.
                if error.errno == errno.ESTALE and attempt < _STALE_ATTEMPTS:
                    time.sleep(0.005 * 2**attempt)
                    continue
                text = f"cannot write the checkpoint {self._path}: {error.strerror}"
                self._complain(OSError(error.errno, text))
            break
        return None

    def _complain(self, error: Exception) -> None:
        if not self._begun:
            raise error from None
        if not self._warned:
            self._warned = True
            advice = "What was saved is kept; the computation goes on, and tries again"
            warnings.warn(f"{error}. {advice}", RuntimeWarning, stacklevel=1)

    def _append(self, file: FileIO, encoded: bytes) -> bool:
        end = file.seek(0, os.SEEK_END)
        try:
            _write(file, [encoded])
        except OSError:
            with _unless_refused():
                file.truncate(end)
            raise
        self._size = end + len(encoded)
        return True

    def _replace(self, file: FileIO, encoded: list[bytes | memoryview]) -> bool:
        """Put a file with these records in the place of ``file``, if the system lets us."""
        folder, name = os.path.split(self._path)
        if len(os.fsencode(name)) > _LONGEST_NAME:
            name = sha256(os.fsencode(name)).hexdigest()
        # The name is fixed, so that the next compaction removes what a killed one left.
        draft = os.path.join(folder, f".{name}.compacting")
        with _unless_refused():
            os.unlink(draft)
        with _unless_refused(), open(draft, "xb", buffering=0) as new:
            try:
                with _unless_refused():  # Not every file system has permissions.
                    os.fchmod(new.fileno(), stat.S_IMODE(os.fstat(file.fileno()).st_mode))
                _write(new, [self._header, *encoded])
                os.replace(draft, self._path)
            except BaseException:
                with _unless_refused():
                    os.unlink(draft)
                raise
            self._size = self._compact_size = sum(map(len, encoded))
            return True
        return False


class _ForeignFile(ValueError):
    """The file is not a checkpoint of this problem."""


@contextmanager
def _unless_refused() -> Iterator[None]:
    """Suppress the system's errors, but not a signal handler's ``TimeoutError``."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise


def _others(found: Iterable[Record], key: bytes) -> list[bytes | memoryview]:
    return [record.encoded for record in found if record.job != key]


def _replay(found: Iterable[Record], job: Job) -> tuple[NDArray[np.bool_], Tally]:
    """Sum records that share no unit. Two processes may overlap; the larger record wins."""
    done = np.zeros(job.units, dtype=np.bool_)
    tally = Tally(job)
    for record in sorted(found, key=Record.size, reverse=True):
        runs = record.runs.tolist()
        if is_reduced(record.block, job) and all(
            0 <= start < stop <= job.units and not done[start:stop].any() for start, stop in runs
        ):
            tally.add(record.block)
            for start, stop in runs:
                done[start:stop] = True
    return done, tally


def _write(file: FileIO, pieces: Iterable[bytes | memoryview]) -> None:
    for piece in pieces:
        rest = memoryview(piece)
        while rest:
            rest = rest[file.write(rest) :]
    os.fsync(file.fileno())


@contextmanager
def _locked(path: str) -> Iterator[FileIO]:
    while True:
        with open(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+b", buffering=0) as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(0.01)
                continue
            except OSError as error:
                # Some cluster file systems have no locks; go on without.
                if error.errno is None:
                    raise
            try:
                # The file may have been replaced or deleted before we got the lock.
                if os.path.exists(path) and os.path.samestat(
                    os.fstat(file.fileno()), os.stat(path)
                ):
                    yield file
                    return
            finally:
                # Closing would not unlock it if another thread has forked meanwhile.
                with _unless_refused():
                    fcntl.flock(file, fcntl.LOCK_UN)
