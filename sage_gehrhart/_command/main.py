"""The ``gehrhart`` command: from an input file to a printed result."""

from __future__ import annotations

import argparse
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack

from .options import BadOptions, parse


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    try:
        options = parse(arguments)
        with ExitStack() as stack:
            _run(options, stack)
    except SystemExit as request:
        return int(request.code or 0)
    except BadOptions as error:
        return _fail(f"{error}; see gehrhart --help", 2)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except BrokenPipeError:
        return _fail("the output was closed before the result was written", 141)
    except MemoryError as error:
        return _fail(str(error) or "out of memory", 3)
    except OSError as error:
        named = error.filename is not None and error.strerror
        return _fail(f"{error.filename}: {error.strerror}" if named else str(error), 1)
    except (ValueError, TypeError, ImportError) as error:
        return _fail(str(error), 1)
    except Exception as error:
        return _fail(f"{type(error).__name__}: {error}", 1)
    return 0


def _fail(message: str, status: int) -> int:
    print("gehrhart:", *message.split(), file=sys.stderr)
    return status


def _run(options: argparse.Namespace, stack: ExitStack) -> None:
    from .._base import start  # noqa: F401
    from .loading import load
    from .output import as_json, as_text
    from .results import compute

    problem = load(options)
    threads = options.threads
    if threads is None:
        threads = problem.parameters.get("parallel_threads", 0)
    if options.verbose:
        _log_to_stderr(stack)
    how = {
        "algorithm": options.algorithm,
        "threads": threads or None,
        "progress": options.verbose or None,
        "checkpoint": options.checkpoint,
        "executor": None,
    }
    if options.scheduler is not None:
        how["executor"] = stack.enter_context(_dask_client(options.scheduler))
    results = compute(problem, interior=options.interior, taylor=options.taylor, how=how)
    _write((as_json if options.json else as_text)(problem, results))


def _log_to_stderr(stack: ExitStack) -> None:
    logger, handler = logging.getLogger(__package__), logging.StreamHandler()
    stack.callback(logger.setLevel, logger.level)
    stack.callback(logger.removeHandler, handler)
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)


def _dask_client(address: str) -> AbstractContextManager[object]:
    if not address:
        # Dask would start a cluster of its own.
        raise ValueError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("--scheduler needs Dask; run `pip install distributed`") from None
    return Client(address, set_as_default=False)


def _write(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError:
        # Otherwise Python flushes again on its way out, and reports the same error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise
