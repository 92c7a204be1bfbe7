"""A call in a child process, which can be paused, and whose crash or hunger cannot hurt Sage."""

from __future__ import annotations

import marshal
import os
import re
import selectors
import signal
import subprocess
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress

from . import child_main
from .memory import available_memory, require_memory, shown_size

#: What Python, C++, GMP, OpenMP and the loader say when an allocation fails.
_NO_MEMORY = re.compile(r"memory|alloc|thread creation failed|failed to map", re.IGNORECASE)
#: The system kills for lack of memory, and code that ignores a failed allocation faults.
_STARVED = (signal.SIGKILL, signal.SIGSEGV, signal.SIGBUS)
#: Python's lists of integers take up to this many times the bytes that ``marshal`` makes of them.
_EXPANSION = 8

#: The children of this very process that have not been ended.
_running: set[subprocess.Popen[bytes]] = set()


class Child:
    """
    Starts ``function(*arguments)``; ``what`` names the work in errors.

    The function's file must not import this package. Arguments and result are built-in values.
    """

    def __init__(
        self, function: Callable[..., object], arguments: tuple[object, ...], what: str
    ) -> None:
        self._what = what
        self._room = available_memory() * 9 // 10
        call = function.__code__.co_filename, function.__name__, arguments
        request = marshal.dumps((list(map(str, sys.path)), self._room, *call))  # type: ignore[arg-type]
        self._output = bytearray()
        self._process = subprocess.Popen(
            [sys.executable, "-S", "-X", "int_max_str_digits=0", child_main.__file__],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # Threads that spin while they wait are very slow on a busy machine.
            env={"OMP_WAIT_POLICY": "passive", **os.environ},
            # A terminal's Ctrl-C is for the parent to handle.
            start_new_session=True,
        )
        _running.add(self._process)
        self._end = weakref.finalize(self, _end, self._process)
        _send(self._process, len(request).to_bytes(8, "little") + request)

    @property
    def inherited(self) -> bool:
        """Whether this is a fork's copy of its parent's child, which is of no use to it."""
        return self._process not in _running

    def close(self) -> None:
        """End the process and wait for it, as collecting this object does. Call it last."""
        self._end()
        # Python would swallow a Ctrl-C that comes while the garbage collector finalizes it.
        vars(self).pop("_process", None)

    def pause(self) -> None:
        """Give the cores back until :meth:`resume`."""
        _send(self._process, bytes([signal.SIGSTOP]))

    def resume(self) -> None:
        """Go on after :meth:`pause`."""
        _send(self._process, bytes([signal.SIGCONT]))

    def wait(self, seconds: float) -> bool:
        """Collect output for at most this long, and tell whether the call has ended."""
        assert self._process.stdout is not None
        # The end of the pipe does not always come: a fork by another thread may hold it open.
        ended = self._process.poll() is not None
        with selectors.PollSelector() as selector:
            selector.register(self._process.stdout, selectors.EVENT_READ)
            while selector.select(0 if ended else seconds):
                if not (piece := self._process.stdout.read(1 << 16)):
                    return True
                self._output += piece
                seconds = 0
        return ended

    def result(self) -> object:
        """Return the function's result, once :meth:`wait` has said that it has ended."""
        self._end()
        if not self._output.endswith(child_main.MARK):
            raise self._failure()
        end = len(self._output) - len(child_main.MARK) - 8
        size = int.from_bytes(self._output[end : end + 8], "little")
        require_memory(_EXPANSION * size, f"the result of {self._what}", "try a smaller problem")
        return marshal.loads(memoryview(self._output)[end - size : end])

    def _failure(self) -> Exception:
        said = " ".join(self._output[-child_main.LAST_WORDS :].decode(errors="replace").split())
        status = self._process.returncode
        number = status - 128 if status > 128 else -status
        if number > 0:
            said = f"{said} ({signal.strsignal(number)})".strip()
        if number in _STARVED or _NO_MEMORY.search(said):
            return MemoryError(
                f"{self._what} ended, by all signs because the {shown_size(self._room)} of memory "
                f"that it could get were too little: {said}"
            )
        return RuntimeError(f"{self._what} failed: {said}")


def _send(process: subprocess.Popen[bytes], data: bytes) -> None:
    assert process.stdin is not None
    rest = memoryview(data)
    # The output tells why a child has ended.
    with suppress(BrokenPipeError):
        while rest:
            rest = rest[process.stdin.write(rest) :]


def _close_pipes(process: subprocess.Popen[bytes]) -> None:
    for pipe in (process.stdin, process.stdout):
        assert pipe is not None
        pipe.close()


def _end(process: subprocess.Popen[bytes]) -> None:
    if process not in _running:
        return
    if process.poll() is None:
        _send(process, bytes([signal.SIGKILL]))
    _close_pipes(process)
    _running.discard(process)
    if process.wait() < 0:
        # Someone killed the process that would have ended the one that works.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)


def _disown_all() -> None:
    """A fork must not end its parent's children, nor keep them alive by holding their pipes."""
    while _running:
        process = _running.pop()
        _close_pipes(process)
        process.returncode = 0


os.register_at_fork(after_in_child=_disown_all)
