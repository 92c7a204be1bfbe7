"""Checks of the options ``threads``, ``progress``, ``checkpoint`` and ``executor``."""

from __future__ import annotations

import operator
import os
import sys
from concurrent.futures import Executor
from typing import TYPE_CHECKING, SupportsIndex, TypeGuard

from .cgroups import cpu_quota

if TYPE_CHECKING:
    from distributed import Client


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, cpu_quota() or sys.maxsize)


def thread_choice(threads: object) -> int | None:
    """Return the number of threads that the option asks for, or ``None`` for all cores."""
    if threads is None:
        return None
    advice = f"threads must be a positive integer, or None for all cores, not {threads!r}"
    if isinstance(threads, bool) or not isinstance(threads, SupportsIndex):
        raise TypeError(advice)
    try:
        count = operator.index(threads)
    except TypeError:
        raise TypeError(advice) from None
    if count < 1:
        raise ValueError(advice)
    return count


def progress_choice(progress: object) -> bool | None:
    """Return whether a bar is wanted, or ``None`` if that is left to us."""
    if progress is None or isinstance(progress, bool):
        return progress
    raise TypeError(
        f"progress must be True, False, or None for a bar in long computations, not {progress!r}"
    )


def absolute_path(checkpoint: object) -> str:
    """Return the path that the option names, with links followed: the file gets replaced."""
    if not isinstance(checkpoint, (str, bytes, os.PathLike)):
        raise TypeError(f"checkpoint must be a path or None, not {checkpoint!r}")
    name = os.fsdecode(checkpoint)
    if not name:
        raise ValueError("checkpoint must be a path or None, not an empty string")
    path = os.path.realpath(os.path.expanduser(name))
    if not os.path.isdir(os.path.dirname(path)):
        raise ValueError(f"the folder of the checkpoint {path} does not exist; create it first")
    return path


def checkpoint_path(checkpoint: object) -> str:
    """Return the absolute path of a checkpoint file."""
    path = absolute_path(checkpoint)
    if os.path.exists(path) and not os.path.isfile(path):
        raise ValueError(f"the checkpoint {path} is not a regular file; give the path of a file")
    return path


def is_dask_client(executor: object) -> TypeGuard[Client]:
    """Tell whether this is a Dask client, without importing Dask."""
    return isinstance(executor, getattr(sys.modules.get("distributed"), "Client", ()))


def check_executor(executor: object) -> Executor | Client:
    """Return the executor, or refuse what cannot run our units."""
    if is_dask_client(executor):
        if executor.asynchronous:
            raise ValueError("executor must be a Dask Client made without asynchronous=True")
        if executor.status in ("closing", "closed"):
            raise ValueError("the Dask Client given as executor is closed; make a new one")
    elif not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor, a Dask Client or None, "
            f"not {executor!r}"
        )
    return executor
