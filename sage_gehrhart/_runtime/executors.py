"""Running units on a user's executor or Dask cluster, in batches."""

from __future__ import annotations

import pickle
import sys
import tempfile
import uuid
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import ExitStack
from hashlib import sha256
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from .._base.caching import cached_property
from . import worker
from .job import Job
from .ledger import Ledger
from .tally import is_reduced
from .threads import POLL_SECONDS

if TYPE_CHECKING:
    from distributed import Client

#: Long enough to dwarf the cost of a task, and short enough not to be missed after a crash.
_BATCH_SECONDS = 0.25
_LARGEST_BATCH = 2**14

_Source = worker.Parcel | bytes | None


def run_on_executor(
    job: Job, ledger: Ledger, executor: Executor | Client, threads: int, tick: Callable[[], None]
) -> None:
    """Run the remaining units; ``threads`` stands in if the executor's size is unknown."""
    with ExitStack() as cleanup:
        delivery = _Delivery(job, cleanup)
        if not isinstance(executor, Executor):
            from .cluster import Cluster

            cluster = cleanup.enter_context(Cluster(executor, delivery.token, delivery.pickled))
            _dispatch(job, ledger, cluster.executor, cluster.size, delivery, tick)
        else:
            # The standard pools tell their size only this way.
            size = getattr(executor, "_max_workers", None) or threads
            _dispatch(job, ledger, executor, lambda: size, delivery, tick)


class _Delivery:
    """
    Gets a job to workers that lack it, by the cheapest way that works.

    An executor cannot address a worker. Threads find the job in this process, and processes on
    this machine read a file once. Only a batch that has failed in both ways carries the job.
    """

    def __init__(self, job: Job, cleanup: ExitStack) -> None:
        self._job = job
        self._cleanup = cleanup
        self.token = uuid.uuid4().hex
        #: The source to send with a new batch.
        self.source: _Source = None
        cleanup.callback(worker.release, self.token)
        worker.hold(self.token, job)

    @cached_property
    def pickled(self) -> bytes:
        return pickle.dumps(self._job, pickle.HIGHEST_PROTOCOL)

    def after(self, failed: _Source) -> _Source:
        """Return the source to try when a worker could not get the job from ``failed``."""
        if isinstance(failed, bytes):
            raise RuntimeError("the executor returned no result for a batch of work units")
        if failed is not None:
            return self.pickled
        if self.source is None:
            try:
                file = tempfile.NamedTemporaryFile(prefix="sage_gehrhart-", buffering=0)
                self._cleanup.enter_context(file).write(self.pickled)
            except OSError:
                return self.pickled
            self.source = worker.Parcel(file.name, sha256(self.pickled).digest())
        return self.source


def _dispatch(
    job: Job,
    ledger: Ledger,
    executor: Executor,
    size: Callable[[], int],
    delivery: _Delivery,
    tick: Callable[[], None],
) -> None:
    flying: dict[Future[worker.Batch | None], tuple[list[int], _Source]] = {}
    landed: SimpleQueue[Future[worker.Batch | None]] = SimpleQueue()

    def submit(units: list[int], source: _Source) -> None:
        future = executor.submit(worker.run_batch, delivery.token, units, source)
        flying[future] = units, source
        future.add_done_callback(landed.put)

    length = 1
    try:
        while ledger.finished < job.units:
            # One batch at work and one waiting for each worker; smaller ones towards the end.
            window = 2 * size()
            share = max(1, (job.units - ledger.finished) // (2 * window))
            while len(flying) < window:
                if not (units := list(islice(ledger.remaining, min(length, share)))):
                    break
                submit(units, delivery.source)
            tick()
            try:
                future = landed.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            units, source = flying.pop(future)
            if (batch := future.result()) is None:
                submit(units, delivery.after(source))
                continue
            if not is_reduced(batch.block, job):
                raise ArithmeticError("a worker of the executor is faulty: it returned no residues")
            ledger.add(units, batch.block)
            fitting = int(len(units) * _BATCH_SECONDS / max(batch.seconds, 1e-6))
            length = max(1, min(fitting, 4 * len(units), _LARGEST_BATCH))
    finally:
        # In an older Python, a process pool's shutdown can wait forever for a cancelled future.
        keep = isinstance(executor, ProcessPoolExecutor) and sys.version_info < (3, 11, 3)
        running = [future for future in flying if keep or not future.cancel()]
        worker.release(delivery.token)
        if isinstance(executor, ThreadPoolExecutor):
            wait(running)
