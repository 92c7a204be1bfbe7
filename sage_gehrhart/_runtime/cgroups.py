"""The limits that Linux's control groups put on this process, as in a container or a batch job."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from pathlib import Path

PROC = Path("/proc")
ROOT = Path("/sys/fs/cgroup")
#: Version 1 writes a number near 2^63 for no limit.
_UNLIMITED = 1 << 62


def memory_rooms() -> Iterator[int]:
    """Yield the free bytes in each group that limits memory."""
    for version, folder in _groups("memory"):
        names = ("max", "current") if version == 2 else ("limit_in_bytes", "usage_in_bytes")
        limit = _read(f"{folder}/memory.{names[0]}").strip()
        if not limit.isdigit() or int(limit) > _UNLIMITED:
            continue
        if (used := _read(f"{folder}/memory.{names[1]}").strip()).isdigit():
            # Cached files count as used, but are given up on demand.
            stat, prefix = fields(folder / "memory.stat"), "" if version == 2 else "total_"
            cache = sum(stat.get(prefix + key, 0) for key in ("active_file", "inactive_file"))
            yield int(limit) - int(used) + cache


@functools.cache
def cpu_quota() -> int | None:
    """Return how many cores the least quota of time pays for, rounded up, if there is one."""
    quotas = []
    for version, folder in _groups("cpu"):
        names = ("max",) if version == 2 else ("cfs_quota_us", "cfs_period_us")
        words = " ".join(_read(folder / f"cpu.{name}") for name in names).split()
        if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
            quotas.append(-(-int(words[0]) // int(words[1])))
    return min(quotas, default=None)


def fields(path: Path) -> dict[str, int]:
    """Read lines such as ``VmSize: 12 kB`` or ``active_file 4096``, in bytes."""
    rows = (line.split() for line in _read(path).splitlines())
    return {
        row[0].rstrip(":"): int(row[1]) * (1024 if row[-1] == "kB" else 1)
        for row in rows
        if len(row) > 1 and row[1].isdigit()
    }


def _groups(controller: str) -> Iterator[tuple[int, Path]]:
    """Yield the version and the folder of this process's group and of each one above it."""
    for line in _read(PROC / "self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            version, root = (1, ROOT / controller) if controllers else (2, ROOT)
            group = Path(path.lstrip("/"))
            for folder in (group, *group.parents):
                yield version, root / folder


def _read(path: Path | str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.read().decode(errors="replace")
    except OSError:
        return ""
