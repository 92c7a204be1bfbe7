"""
Read Normaliz's input files.

Bytes become words and numbers (``scanner``), then items (``syntax``, ``constraints``), then a cone
with Normaliz's defaults (``cone``), and with its grading and weight a problem (``problem``).
"""

from __future__ import annotations

import os
from collections.abc import Sequence

from .problem import NormalizProblem, problem_of
from .scanner import decode
from .syntax import parse

__all__ = ["NormalizProblem", "read"]

MAX_BYTES = 100_000_000


def read(path: str | os.PathLike[str], goals: Sequence[str] = ()) -> NormalizProblem:
    """
    Return the problem in an input file, or raise a ``ValueError`` that names the file and line.

    ``goals`` stand for Normaliz's command line: some of them change what the file means.
    """
    # This refuses an integer, which open() would take for a file descriptor.
    name = os.fsdecode(path)
    with open(name, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        if len(data) > MAX_BYTES:
            raise ValueError(f"an input file may have at most {MAX_BYTES} bytes")
        return problem_of(parse(decode(data)), goals)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
