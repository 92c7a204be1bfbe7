"""Refuse work that cannot fit in memory, before FLINT or the kernel ends the process."""

from __future__ import annotations

import math
import os
import resource

from . import cgroups

# Less than this is granted without asking the system.
_ALWAYS_GRANTED = 1 << 24


def require_memory(nbytes: float, what: str, advice: str) -> None:
    """
    Raise ``MemoryError`` if this process cannot get ``nbytes`` more bytes.

    The message reads "``what`` needs about ..., but only ... is available; ``advice``".
    """
    if nbytes <= _ALWAYS_GRANTED:
        return
    available = available_memory()
    if nbytes > available:
        need = "an unbounded amount" if nbytes == math.inf else f"about {shown_size(nbytes)}"
        raise MemoryError(
            f"{what} needs {need} of memory, but only {shown_size(available)} is available; "
            f"{advice}"
        )


def available_memory() -> int:
    """Return the number of bytes that this process can still get, under every limit on it."""
    status = cgroups.fields(cgroups.PROC / "self/status")
    rooms = [_physical_room(status.get("VmRSS", 0)), *cgroups.memory_rooms()]
    for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            rooms.append(limit - status.get(used, 0))
    return max(0, min(rooms))


def _physical_room(resident: int) -> int:
    total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return cgroups.fields(cgroups.PROC / "meminfo").get("MemAvailable", total - resident)


def shown_size(nbytes: float) -> str:
    """Return a number of bytes as people write it."""
    nbytes = int(nbytes)
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if nbytes < 999.5 * 1000**power:
            return f"{nbytes / 1000**power:.3g} {unit}"
    return f"10^{round(math.log10(nbytes))} bytes"
