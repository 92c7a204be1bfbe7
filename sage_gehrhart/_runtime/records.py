"""
The bytes of a checkpoint file, format 1: a header, then records.

``doc/long_computations.rst`` gives the layout. Files of this format must stay readable.
"""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator
from hashlib import sha256
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .job import Block

VERSION = 1
_MAGIC = b"\x89gehrhart\r\n\x1a"
_PREFIX = _MAGIC + struct.pack("<I", VERSION)
_DIGEST_SIZE = 32
HEADER_SIZE = len(_PREFIX) + 2 * _DIGEST_SIZE

# As part of an aligned word these bytes exceed every residue and every unit.
_MARK = b"\xffrecord\xff"
# The mark, the job, the number of runs, and the block's row, column, height and width.
_FIELDS = struct.Struct("<8s32s5Q")
_WORD = np.dtype("<i8")


class Record(NamedTuple):
    """The summed block of some units of one job."""

    job: bytes
    #: Rows ``(start, stop)``, each standing for ``range(start, stop)``.
    runs: NDArray[np.int64]
    block: Block
    encoded: memoryview

    def size(self) -> int:
        """Return the number of units."""
        return int((self.runs[:, 1] - self.runs[:, 0]).sum())


def header(problem: bytes) -> bytes:
    """Return the header of the checkpoint of a problem with this fingerprint."""
    return _PREFIX + problem + sha256(_PREFIX + problem).digest()


def objection(found: bytes, expected: bytes) -> str | None:
    """Return why a file that starts with ``found`` is not ours, or ``None`` if it is."""
    # The fingerprint and the digest each identify the file, so one of them may be damaged. A
    # file that was killed at birth holds only the beginning of its header.
    if expected.startswith(found[: HEADER_SIZE - _DIGEST_SIZE]):
        return None
    if found[-_DIGEST_SIZE:] == expected[-_DIGEST_SIZE:]:
        return None
    if not found.startswith(_MAGIC) or len(found) < len(_PREFIX):
        return "is not a checkpoint of sage_gehrhart"
    version = int.from_bytes(found[len(_MAGIC) : len(_PREFIX)], "little")
    if version != VERSION:
        return (
            f"is a checkpoint of format {version}, which needs a newer sage_gehrhart "
            f"(this one reads format {VERSION})"
        )
    return "is the checkpoint of another problem"


def encode(job: bytes, units: NDArray[np.int64], block: Block) -> bytes:
    """Return the record of ``units``, which are increasing and at least one."""
    last = np.flatnonzero(np.diff(units) != 1)
    starts, stops = units[np.append(0, last + 1)], units[np.append(last, -1)] + 1
    body = b"".join(
        (
            _FIELDS.pack(_MARK, job, len(starts), block.row, block.column, *block.values.shape),
            np.column_stack((starts, stops)).astype(_WORD).tobytes(),
            block.values.astype(_WORD, copy=False).tobytes(),
        )
    )
    return body + sha256(body).digest()


def decode(data: bytes) -> Iterator[Record]:
    """Yield the intact records in ``data``, passing over whatever lies between them."""
    start = data.find(_MARK)
    while start >= 0:
        record = _record_at(memoryview(data)[start:])
        if record is not None:
            yield record
        start = data.find(_MARK, start + (1 if record is None else len(record.encoded)))


def starts(data: bytes, job: bytes) -> list[int]:
    """Return where the records of one job begin in ``data``."""
    return [match.start() for match in re.finditer(re.escape(_MARK + job), data)]


def _record_at(data: memoryview) -> Record | None:
    if len(data) < _FIELDS.size:
        return None
    _, job, runs, row, column, height, width = _FIELDS.unpack_from(data)
    end = _FIELDS.size + _WORD.itemsize * (2 * runs + height * width)
    if end > len(data) or sha256(data[:end]).digest() != data[end : end + _DIGEST_SIZE]:
        return None
    words = np.frombuffer(data[_FIELDS.size : end], _WORD).astype(np.int64, copy=False)
    block = Block(row, column, words[2 * runs :].reshape(height, width))
    return Record(job, words[: 2 * runs].reshape(runs, 2), block, data[: end + _DIGEST_SIZE])
