"""The options of the methods that compute."""

from __future__ import annotations

import os
from dataclasses import dataclass

from .._base.types import Given
from .._engines.registry import ALGORITHMS
from .._runtime import options as runtime_options


@dataclass
class Options:
    """A user's options, checked at once, since an event may need no engine at all."""

    algorithm: str = "auto"
    threads: Given = None
    progress: Given = None
    checkpoint: Given = None
    executor: Given = None

    @classmethod
    def checked(cls, given: dict[str, Given]) -> Options:
        for name in given.keys() - cls.__annotations__:
            raise TypeError(f"unknown option {name!r}; there are {', '.join(cls.__annotations__)}")
        options = cls(**given)
        if options.algorithm not in ALGORITHMS:
            raise ValueError(f"algorithm must be one of {ALGORITHMS}, not {options.algorithm!r}")
        runtime_options.thread_choice(options.threads)
        runtime_options.progress_choice(options.progress)
        if options.executor is not None:
            runtime_options.check_executor(options.executor)
        if options.checkpoint is not None:
            options.checkpoint = folder = runtime_options.absolute_path(options.checkpoint)
            if os.path.exists(folder) and not os.path.isdir(folder):
                raise ValueError(
                    f"the checkpoint of an event is a folder with a file for each of its cones, "
                    f"but {folder} is a file; give another path"
                )
        return options

    def for_problem(self, name: str) -> dict[str, Given]:
        """Return the options for ``GeneralizedEhrhart``: each problem has its own checkpoint."""
        if self.checkpoint is None:
            return vars(self)
        os.makedirs(self.checkpoint, exist_ok=True)
        return {**vars(self), "checkpoint": os.path.join(self.checkpoint, f"{name}.checkpoint")}
