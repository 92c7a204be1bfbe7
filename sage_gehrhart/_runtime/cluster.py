"""A job's stay on a Dask cluster. Importing this module imports Dask."""

from __future__ import annotations

import pickle
import time
from contextlib import suppress

from distributed import Client, WorkerPlugin

from . import worker

_RECOUNT_SECONDS = 1.0
_FAREWELL_SECONDS = 0.5


class _JobPlugin(WorkerPlugin):
    """
    The scheduler hands a plugin once to each worker, also to those that join later.

    Scattered data would be lost with the workers that hold it.
    """

    def __init__(self, token: str, pickled: bytes) -> None:
        self._token = token
        self._pickled = pickled

    def setup(self, **_: object) -> None:  # type: ignore[override]
        worker.hold(self._token, pickle.loads(self._pickled))

    def teardown(self, **_: object) -> None:  # type: ignore[override]
        worker.release(self._token)


class Cluster:
    """Within this context, the workers of ``client`` hold the job; leaving it stops their units."""

    def __init__(self, client: Client, token: str, pickled: bytes) -> None:
        self._client = client
        self._plugin = _JobPlugin(token, pickled)
        self._name = f"sage_gehrhart-{token}"
        self._size = 1
        self._recount = 0.0
        self.executor = client.get_executor(pure=False)

    def __enter__(self) -> Cluster:
        try:
            # A worker that dies just now makes this fail; a batch that misses the job gets it.
            with suppress(OSError):
                self._client.register_plugin(self._plugin, name=self._name)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        # The scheduler carries on alone if a dead worker keeps it from answering.
        with suppress(Exception):
            self._client.sync(
                self._client.unregister_worker_plugin,
                self._name,
                callback_timeout=_FAREWELL_SECONDS,
            )

    def size(self) -> int:
        """Return the number of threads, which changes as a batch system starts workers."""
        if time.monotonic() >= self._recount:
            self._size = max(1, sum(self._client.nthreads().values()))
            self._recount = time.monotonic() + _RECOUNT_SECONDS
        return self._size
