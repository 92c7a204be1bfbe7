"""
Read Normaliz's input files.

Text becomes words and numbers (``scanner``), then items (``syntax``, ``constraints``), then a cone
with Normaliz's defaults (``cone``), and with its grading and weight a problem (``problem``).
"""

from __future__ import annotations

from collections.abc import Sequence

from ..files import FileProblem, Path, reading
from .problem import problem_of
from .syntax import parse

__all__ = ["parse", "problem_of", "read"]


def read(path: Path, goals: Sequence[str] = ()) -> FileProblem:
    """
    Return the problem in an input file, or raise a ``ValueError`` that names the file and line.

    ``goals`` stand for Normaliz's command line: some of them change what the file means.
    """
    with reading(path) as text:
        return problem_of(parse(text), goals)
