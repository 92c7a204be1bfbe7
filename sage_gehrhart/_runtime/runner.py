"""The one entry to the runtime: a user's options, applied to the jobs of one call."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from .._base.caching import cached_property
from . import options
from .checkpoint import Checkpoint
from .job import Job, Residues
from .ledger import Ledger
from .progress import Progress
from .threads import run_inline, run_on_threads
from .turns import in_turn, out_of_turn

#: Below this estimate a job is not worth starting threads for.
_TINY_SECONDS = 0.002

_current: ContextVar[tuple[Runner, ...]] = ContextVar("runners", default=())


class Runner:
    """
    Runs jobs as the options say, and refuses bad options and foreign checkpoints at once.

    ``problem()`` gives the 32 bytes that identify the user's problem; it is called only if there
    is a checkpoint. Within ``with runner:``, work that is no job, such as a convex hull, finds the
    options through :meth:`current`.
    """

    def __init__(
        self,
        problem: Callable[[], bytes],
        *,
        threads: object = None,
        progress: object = None,
        checkpoint: object = None,
        executor: object = None,
    ) -> None:
        self._threads = options.thread_choice(threads)
        self._progress = options.progress_choice(progress)
        self._executor = None if executor is None else options.check_executor(executor)
        self._checkpoint = None
        if checkpoint is not None:
            self._checkpoint = Checkpoint(options.checkpoint_path(checkpoint), problem())
        self._start = time.monotonic()
        self._watchers: list[Callable[[], None]] = []

    @cached_property
    def threads(self) -> int:
        """The number of threads to use in this process. Small work never asks for it."""
        return self._threads or options.available_cores()

    @property
    def saves(self) -> bool:
        """Whether there is a checkpoint."""
        return self._checkpoint is not None

    @property
    def plain(self) -> bool:
        """Whether nobody asked for a checkpoint, an executor or a bar."""
        return self._checkpoint is None and self._executor is None and not self._progress

    def __enter__(self) -> Runner:
        _current.set((*_current.get(), self))
        return self

    def __exit__(self, *_: object) -> None:
        _current.set(_current.get()[:-1])

    @staticmethod
    def current() -> Runner:
        """Return the runner of the innermost ``with`` block, or one with the default options."""
        return runners[-1] if (runners := _current.get()) else Runner(bytes)

    def progress(self, label: str, total: int | None = None) -> Progress:
        """Return a bar for this many steps, or a clock, that is shown as the options say."""
        return Progress(self._progress, label, total, self._start)

    @contextmanager
    def watched(self, watcher: Callable[[], None]) -> Iterator[None]:
        """
        Call a function now and then in the first half of each job, which it may end by raising.

        Work that is being saved, or is on other machines, is never given up in this way.
        """
        self._watchers.append(in_turn(watcher))
        try:
            yield
        finally:
            self._watchers.pop()

    def _watch(self, job: Job, ledger: Ledger) -> None:
        if self._checkpoint is None and self._executor is None and 2 * ledger.finished <= job.units:
            for watcher in self._watchers:
                watcher()

    def run(self, job: Job, label: str) -> Residues:
        """Return the sum of the job's blocks, each row reduced; ``label`` names it on the bar."""
        ledger = Ledger(job, self._checkpoint)
        if self.plain and job.seconds < _TINY_SECONDS:
            self._watch(job, ledger)
            run_inline(job, ledger)
        if ledger.finished < job.units:
            with self.progress(label, job.units) as bar, out_of_turn():
                self._supervise(job, ledger, bar)
        return ledger.close()

    def discard(self, job: Job) -> None:
        """Forget what is saved of a job whose result failed its check."""
        if self._checkpoint is not None:
            self._checkpoint.discard(job.fingerprint())

    def _supervise(self, job: Job, ledger: Ledger, bar: Progress) -> None:
        def tick() -> None:
            ledger.save_if_due()
            bar.show(ledger.finished)
            self._watch(job, ledger)

        try:
            if self._progress:
                bar.show(ledger.finished)
            if self._executor is None:
                run_on_threads(job, ledger, self.threads, tick)
            else:
                from .executors import run_on_executor

                run_on_executor(job, ledger, self._executor, self.threads, tick)
        except BaseException:
            # A failure to save must not hide why the job ended.
            with suppress(Exception):
                ledger.save()
            raise
        finally:
            bar.show(ledger.finished)
