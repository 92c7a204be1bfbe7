"""The calls to PyNormaliz. A child process runs this file too, so it imports nothing of ours."""

from __future__ import annotations

import PyNormaliz_cpp as backend

# Importing `typing` would double the time that a child takes to start.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def compute(
    inputs: dict[str, list[list[int]]],
    properties: list[str],
    options: list[str],
    threads: int,
    heed: Callable[[object], object] = lambda result: result,
) -> list[object]:
    """Return the properties of a cone. The result of each call passes through ``heed``."""
    limit = backend.NmzSetNumberOfNormalizThreads(threads)
    try:
        cone = heed(backend.NmzCone(**inputs))
        heed(backend.NmzCompute(cone, properties + options))
        return [heed(backend.NmzResult(cone, name)) for name in properties]
    finally:
        backend.NmzSetNumberOfNormalizThreads(limit)
