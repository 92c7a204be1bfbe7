"""Normaliz in this process, for queries that cannot take long, leaving no trace in it."""

from __future__ import annotations

import ctypes
import os
import resource
import signal
import threading
from itertools import chain
from math import comb
from typing import TypeVar

import numpy as np
import PyNormaliz_cpp as backend

from .._kernels import _native
from .._runtime.memory import available_memory
from .normaliz_call import compute

Inputs = dict[str, list[list[int]]]
Variable = TypeVar("Variable", ctypes.c_int, ctypes.c_bool)

#: What a convex hull yields. The time for other properties does not follow from the input's size.
HULL = frozenset("ExtremeRays SupportHyperplanes MaximalSubspace Sublattice Equations Rank".split())
#: The limits of a small query: the size of an entry, the dimension, and rows times faces.
_MOST_BITS = 256
_MOST_COLUMNS = 100
_MOST_STEPS = 5 * 10**6
#: Normaliz can end the process if an allocation fails, so it must have this much room.
_ROOM = 1 << 28

_LIBRARY = ctypes.PyDLL(backend.__file__)
_lock = threading.RLock()


def _variable(kind: type[Variable], name: str) -> Variable:
    """Return a global variable of libnormaliz, or a dummy if this build hides it."""
    try:
        return kind.in_dll(_LIBRARY, f"_ZN11libnormaliz{len(name)}{name}E")
    except ValueError:
        return kind()


_INTERRUPTED = _variable(ctypes.c_int, "nmz_interrupted")
# Once a limit on threads has been set, Normaliz ignores OMP_NUM_THREADS.
_LIMIT_WAS_SET = _variable(ctypes.c_bool, "parallelization_set")
_get_threads = getattr(_LIBRARY, "omp_get_max_threads", lambda: 1)
_set_threads = getattr(_LIBRARY, "omp_set_num_threads", lambda count: None)


def most_facets(rays: int, rank: int) -> int:
    """Return the bound of the upper bound theorem for a cone."""
    if rank < 2 or rays <= rank:
        return rays
    low, high = (rank - 1) // 2, rank // 2
    return comb(rays - high, low) + comb(rays - low - 1, high - 1)


def _rank(rows: list[list[int]]) -> int:
    """Estimate the rank. It only decides where the work is done."""
    return int(np.linalg.matrix_rank(np.array(rows, dtype=np.float64))) if rows else 0


def is_small(inputs: Inputs, properties: list[str], known: float | None = None) -> bool:
    """
    Tell whether even the worst cone with input of this size takes less than about a second.

    ``known`` is the number of faces that the work makes, if there is a better bound than that.
    """
    triangulating = "Triangulation" in properties
    if not HULL.issuperset(name for name in properties if name != "Triangulation"):
        return False
    rows = [row for matrix in inputs.values() for row in matrix]
    columns = max(map(len, rows), default=0)
    bits = max(map(abs, chain.from_iterable(rows)), default=0).bit_length()
    if columns > _MOST_COLUMNS or bits > _MOST_BITS:
        return False
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    if any(limit != resource.RLIM_INFINITY for limit in limits) and available_memory() < _ROOM:
        return False
    rays, equations = inputs.get("cone", []), inputs.get("equations", [])
    cuts = inputs.get("inequalities", [])
    if rays:
        # A triangulation is part of the boundary of a cone with one more dimension.
        rank = columns if columns <= 8 else _rank(rays)
        count = len(rays)
        faces = most_facets(count + triangulating, rank + triangulating)
        if cuts or equations or "lattice" in inputs:
            count = faces + len(cuts)
            faces = most_facets(count, rank)
    else:
        rank = columns if columns <= 8 else _rank(cuts + equations) - _rank(equations)
        count = len(cuts)
        faces = most_facets(count, rank)
    faces = faces if known is None else min(faces, int(known))
    # Once determinants outgrow a word, Normaliz starts again with GMP.
    slowdown = 1 if rank * bits <= 48 else 30 + rank * bits // 8
    return (max(count, columns) * faces + len(rows) * columns**2 // 4) * slowdown <= _MOST_STEPS


def _heed(result: object) -> object:
    """Send again a Ctrl-C that came after Normaliz last looked; its next call would forget it."""
    if _INTERRUPTED.value:
        _INTERRUPTED.value = 0
        signal.raise_signal(signal.SIGINT)
    return result


def compute_inline(inputs: Inputs, properties: list[str], options: list[str]) -> list[object]:
    """Return the properties of a cone, using one thread: OpenMP's would not survive a fork."""
    with _lock:
        guard = _native.SignalGuard()
        was_set, threads = _LIMIT_WAS_SET.value, _get_threads()
        try:
            return compute(inputs, properties, options, 1, _heed)
        finally:
            _LIMIT_WAS_SET.value = was_set
            _set_threads(threads)
            guard.release()


# A fork in the middle of another thread's query would keep our settings, and a locked lock.
os.register_at_fork(
    before=_lock.acquire,
    after_in_parent=_lock.release,
    after_in_child=_lock.release,
)
