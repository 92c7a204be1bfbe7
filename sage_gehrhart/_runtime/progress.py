"""The progress bar."""

from __future__ import annotations

import functools
import sys
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Protocol

#: How long a computation runs before a bar appears unasked.
DELAY_SECONDS = 2.0

_enclosing: ContextVar[Progress | None] = ContextVar("progress", default=None)


class _Bar(Protocol):
    """What we use of tqdm."""

    n: float

    def update(self, n: float, /) -> object: ...
    def close(self) -> None: ...


def _is_watched() -> bool:
    """Tell whether standard error goes to a terminal or a notebook, outside doctests."""
    if getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
        return False
    # Python's own doctests catch standard output only.
    if type(sys.stdout).__module__ == "doctest":
        return False
    if type(sys.stderr).__module__.startswith("ipykernel."):
        return True
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is no such stream, or it is closed.
        return False


@functools.cache
def _bar_class() -> Callable[..., _Bar]:
    from tqdm.auto import tqdm

    # By default tqdm keeps a thread for good and takes a lock from multiprocessing, which fixes
    # the start method for the whole session.
    bar = type("Bar", (tqdm,), {"monitor_interval": 0})
    bar.set_lock(threading.RLock())  # type: ignore[attr-defined]
    return bar


class Progress:
    """
    A bar for ``total`` steps, or only a clock if that is ``None``, within a ``with`` block.

    It appears at once if ``wanted`` is true, and if that is ``None``, only for someone who has been
    watching since the monotonic time ``since``, by default now. A ``Progress`` inside the block
    draws nothing, and moves this bar through its current step instead::

        with Progress(wanted, "cones", len(cones)) as bar:
            for cone in cones:
                count(cone)
                bar.advance()
    """

    def __init__(
        self, wanted: bool | None, label: str, total: int | None, since: float | None = None
    ) -> None:
        self._wanted = wanted
        self._due = (time.monotonic() if since is None else since) + DELAY_SECONDS
        self._label = label
        self._total = total
        self._finished = 0
        self._position = 0.0
        self._bar: _Bar | None = None

    def __enter__(self) -> Progress:
        self._outer = _enclosing.get()
        _enclosing.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _enclosing.set(self._outer)
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def advance(self, steps: int = 1) -> None:
        """Report that more steps are finished."""
        self.show(self._finished + steps)

    def show(self, finished: int) -> None:
        """Report the number of finished steps."""
        self._finished = finished
        self._move(0)

    def _move(self, fraction: float) -> None:
        # A step may run several jobs, and the bar must not go back when the next one starts.
        self._position = min(max(self._position, self._finished + fraction), self._total or 0)
        if self._outer is not None:
            self._outer._move(self._position / (self._total or 1))
        elif self._bar is not None:
            # Adding differences would round past the total.
            self._bar.n = self._position
            self._bar.update(0)
        elif self._wanted or (
            self._wanted is None and time.monotonic() >= self._due and _is_watched()
        ):
            self._bar = _bar_class()(
                desc=self._label,
                total=self._total,
                initial=self._position,
                leave=bool(self._wanted and self._total),
                dynamic_ncols=True,
                miniters=0,
                # Units take similar times, so the mean rate predicts better than the latest.
                smoothing=0,
                bar_format="{l_bar}{bar}| {elapsed} spent, {remaining} left"
                if self._total
                else "{desc}: {elapsed} spent",
            )
