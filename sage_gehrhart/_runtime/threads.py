"""Running units on threads of this process."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue

from .job import Job
from .ledger import Ledger

#: The longest that the calling thread sleeps. A signal that another thread receives does not
#: wake it, and Python handles signals in the main thread only.
POLL_SECONDS = 0.05
#: How long a job that was thought tiny may keep the calling thread.
_INLINE_SECONDS = 0.005


def run_inline(job: Job, ledger: Ledger) -> None:
    """Run units in the calling thread, but leave the rest once the job proves not to be tiny."""
    stop = bytearray(1)
    deadline = time.monotonic() + _INLINE_SECONDS
    for unit in ledger.remaining:
        ledger.add((unit,), job.run(unit, stop))
        if time.monotonic() > deadline:
            return


def run_on_threads(job: Job, ledger: Ledger, count: int, tick: Callable[[], None]) -> None:
    """
    Run the remaining units on at most ``count`` new threads, calling ``tick`` while they work.

    No thread outlives the call, however it ends: a pool would not survive a fork.
    """
    stop = bytearray(1)
    taking = threading.Lock()
    outcomes: SimpleQueue[BaseException | None] = SimpleQueue()

    def work() -> None:
        try:
            while not stop[0]:
                with taking:
                    unit = next(ledger.remaining, None)
                if unit is None:
                    break
                ledger.add((unit,), job.run(unit, stop))
        except BaseException as error:
            outcomes.put(error)
        else:
            outcomes.put(None)

    threads: list[threading.Thread] = []
    try:
        for _ in range(min(count, job.units - ledger.finished)):
            if not outcomes.empty():
                break
            threads.append(threading.Thread(target=work, name="sage_gehrhart", daemon=True))
            try:
                threads[-1].start()
            except RuntimeError:
                # The system allows no more threads; those that run will take all units.
                threads.pop()
                if not threads:
                    raise
                break
        working = len(threads)
        while working:
            tick()
            try:
                error = outcomes.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            if error is not None:
                raise error
            working -= 1
    finally:
        stop[0] = 1
        # A traceback would leave them to the garbage collector, and Python swallows a Ctrl-C
        # that comes while it runs a callback for one of them.
        while threads:
            if threads[-1].is_alive():
                threads[-1].join()
            threads.pop()
        while not outcomes.empty():
            outcomes.get()
