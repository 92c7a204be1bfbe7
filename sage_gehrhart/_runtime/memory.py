"""Refuse work that cannot fit in memory, before FLINT or the kernel ends the process."""

from __future__ import annotations

import math
import os
import resource
from collections.abc import Iterator
from pathlib import Path

# Less than this is granted without asking the system.
_ALWAYS_GRANTED = 1 << 24

_PROC = Path("/proc")
_CGROUP = Path("/sys/fs/cgroup")


def require_memory(nbytes: float, what: str, advice: str) -> None:
    """
    Raise ``MemoryError`` if this process cannot get ``nbytes`` more bytes.

    The message reads "``what`` needs about ..., but only ... is available; ``advice``".
    """
    if nbytes <= _ALWAYS_GRANTED:
        return
    available = available_memory()
    if nbytes > available:
        need = "an unbounded amount" if nbytes == math.inf else f"about {_size(nbytes)}"
        raise MemoryError(
            f"{what} needs {need} of memory, but only {_size(available)} is available; {advice}"
        )


def available_memory() -> int:
    """Return the number of bytes that this process can still get, under every limit on it."""
    status = _fields(_PROC / "self/status")
    rooms = [_physical_room(status.get("VmRSS", 0)), *_cgroup_rooms()]
    for kind, used in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            rooms.append(limit - status.get(used, 0))
    return max(0, min(rooms))


def _physical_room(resident: int) -> int:
    total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return _fields(_PROC / "meminfo").get("MemAvailable", total - resident)


def _cgroup_rooms() -> Iterator[int]:
    """Yield the room in this process's control group and in each one above it."""
    for line in _read(_PROC / "self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            root, names, prefix = _CGROUP, ("memory.max", "memory.current"), ""
        elif "memory" in controllers.split(","):
            root, prefix = _CGROUP / "memory", "total_"
            names = ("memory.limit_in_bytes", "memory.usage_in_bytes")
        else:
            continue
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            limit, used = (_read(root / folder / name).strip() for name in names)
            if limit.isdigit() and used.isdigit():
                # Cached files count as used, but are given up on demand.
                stat = _fields(root / folder / "memory.stat")
                cache = sum(stat.get(prefix + key, 0) for key in ("active_file", "inactive_file"))
                yield int(limit) - int(used) + cache


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _fields(path: Path) -> dict[str, int]:
    """Read lines such as ``VmSize: 12 kB`` or ``active_file 4096``, in bytes."""
    rows = (line.split() for line in _read(path).splitlines())
    return {
        row[0].rstrip(":"): int(row[1]) * (1024 if row[-1] == "kB" else 1)
        for row in rows
        if len(row) > 1 and row[1].isdigit()
    }


def _size(nbytes: float) -> str:
    nbytes = int(nbytes)
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if nbytes < 999.5 * 1000**power:
            return f"{nbytes / 1000**power:.3g} {unit}"
    return f"10^{round(math.log10(nbytes))} bytes"
