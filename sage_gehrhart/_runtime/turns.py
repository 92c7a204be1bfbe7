"""
Threads take turns in Sage, and overlap while they wait for kernels or for Normaliz.

Sage fails if two threads discover a coercion or create a parent at once.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from types import FunctionType
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")
C = TypeVar("C", bound=type)

_ARITHMETIC = ("_add_", "_sub_", "_mul_", "_lmul_", "_richcmp_")
_SPECIAL = ("__init__", "__call__", "_repr_", "_latex_", *_ARITHMETIC)


class _Turn(threading.local):
    mine = False


_turn = _Turn()
_lock = threading.RLock()


def _renew() -> None:
    global _lock
    _lock = threading.RLock()


# The thread that had the turn may not exist in a fork.
os.register_at_fork(after_in_child=_renew)


def _take() -> None:
    _lock.acquire()
    _turn.mine = True


def _give_up() -> None:
    _turn.mine = False
    # Ctrl-C may have come before the lock was had.
    with suppress(RuntimeError):
        _lock.release()


def in_turn(method: Callable[P, R]) -> Callable[P, R]:
    """Make a function wait for its thread's turn."""

    @wraps(method)
    def wrapper(*arguments: P.args, **keywords: P.kwargs) -> R:
        if _turn.mine:
            return method(*arguments, **keywords)
        try:
            _take()
            return method(*arguments, **keywords)
        finally:
            _give_up()

    return wrapper


def takes_turns(cls: C) -> C:
    """Make a class's constructors, public methods and arithmetic wait for their thread's turn."""
    for name, value in list(vars(cls).items()):
        if name.startswith("_") and name not in _SPECIAL:
            continue
        if isinstance(value, FunctionType):
            setattr(cls, name, in_turn(value))
        elif isinstance(value, classmethod):
            setattr(cls, name, classmethod(in_turn(value.__func__)))
    return cls


@contextmanager
def out_of_turn() -> Iterator[None]:
    """Let other threads use Sage. Every wait for a lock or for long work has to be in here."""
    if not _turn.mine:
        yield
        return
    try:
        _give_up()
        yield
    finally:
        _take()
