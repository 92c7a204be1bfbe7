"""The ``gehrhart`` command: from a Normaliz input file to a printed result."""

from __future__ import annotations

import argparse
import json
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, NoReturn

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .._engines.registry import ALGORITHMS
from .._input.normaliz import NormalizProblem, read
from .._input.normaliz.keywords import GOALS
from .._weight.weight import Weight
from ..display import FactoredSeries
from ..ehrhart import GeneralizedEhrhart
from ..quasipolynomial import QuasiPolynomial

_JSON_FORMAT = 1
#: Up to this period the text shows every constituent.
_PRINTED_PERIOD = 60

_GOAL_OPTIONS = (
    ("-E", "WeightedEhrhartSeries", "weighted series, quasipolynomial and virtual multiplicity"),
    ("-L", "VirtualMultiplicity", "virtual multiplicity"),
    ("-I", "Integral", "integral of the polynomial; implies --NoGradingDenom"),
    ("-q", "HilbertSeries", "series, quasipolynomial and multiplicity, without the polynomial"),
    ("-v", "Multiplicity", "multiplicity, without the polynomial"),
    ("--NoGradingDenom", "NoGradingDenom", "use the grading as given"),
)

# Results by their JSON keys: Sage numbers, lists of them, series and quasipolynomials.
Results = dict[str, Any]

_log = logging.getLogger(__name__)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    try:
        options = _parser().parse_args(arguments)
        with ExitStack() as stack:
            _run(options, stack)
    except SystemExit as request:
        return int(request.code or 0)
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


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        sys.exit(_fail(f"{message}; see gehrhart --help", 2))


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gehrhart",
        description="Exact weighted Ehrhart series and integrals for a Normaliz input file.",
        epilog="Without -E, -L, -I, -q or -v, the goals are the file's; if it has none, -E.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", metavar="FILE.in", help="the input file; the suffix .in may be left out")
    for option, goal, text in _GOAL_OPTIONS:
        add(option, dest="goals", action="append_const", const=goal, default=[], help=text)
    add("-c", dest="verbose", action="store_true", help="report progress on standard error")
    add("-x", dest="threads", metavar="N", type=_threads, help="use N threads, also as -x=N")
    add("--json", action="store_true", help="print one JSON object")
    add("--algorithm", choices=ALGORITHMS, default="auto", help="the engine (default: auto)")
    add("--checkpoint", metavar="PATH", help="save finished work here, and resume from it")
    add("--scheduler", metavar="ADDRESS", help="compute on the Dask cluster with this scheduler")
    return parser


def _threads(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 6):
        raise argparse.ArgumentTypeError(f"expected a number of threads, not {text!r}")
    return int(text)


def _run(options: argparse.Namespace, stack: ExitStack) -> None:
    path = options.file
    if not os.path.isfile(path) and os.path.isfile(path + ".in"):
        path += ".in"
    problem = read(path, options.goals)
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
    results = _compute(problem, how)
    _write(_as_json(problem, results) if options.json else _as_text(problem, results))


def _log_to_stderr(stack: ExitStack) -> None:
    logger, handler = logging.getLogger(__package__), logging.StreamHandler()
    stack.callback(logger.setLevel, logger.level)
    stack.callback(logger.removeHandler, handler)
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)


def _dask_client(address: str) -> Any:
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


def _compute(problem: NormalizProblem, how: dict[str, Any]) -> Results:
    goals = {GOALS[goal] for goal in problem.goals} or {"WeightedEhrhartSeries"}
    weighted = unweighted = GeneralizedEhrhart._from_description(problem.description)
    unweighted_how = how
    if problem.weighted:
        one = Weight.constant(1, problem.description.ambient)
        unweighted = GeneralizedEhrhart._from_description(replace(problem.description, weight=one))
        if how["checkpoint"]:
            # Weight 1 makes it another problem, which the first one's file would refuse.
            unweighted_how = {**how, "checkpoint": how["checkpoint"] + ".unweighted"}
    elif goals & {"WeightedEhrhartSeries", "HilbertSeries"}:
        goals = goals - {"WeightedEhrhartSeries"} | {"HilbertSeries"}

    results: Results = {}
    if "WeightedEhrhartSeries" in goals:
        results |= _series(problem, weighted, how)
    if "HilbertSeries" in goals:
        prefix = "hilbert_" if results else ""
        series = _series(problem, unweighted, unweighted_how)
        results |= {prefix + key: value for key, value in series.items()}
    if goals & {"HilbertSeries", "Multiplicity"}:
        _log.info("computing the multiplicity")
        results["multiplicity"] = unweighted.virtual_multiplicity(**unweighted_how)
        if unweighted.rank() == 0:
            # The zero cone's algebra is the field, and its multiplicity is its length.
            results["multiplicity"] = unweighted(0)
    if goals & {"WeightedEhrhartSeries", "VirtualMultiplicity"} or (
        "multiplicity" in results and not problem.weighted
    ):
        _log.info("computing the virtual multiplicity")
        results["virtual_multiplicity"] = weighted.virtual_multiplicity(**how)
    if "Integral" in goals:
        _log.info("computing the integral")
        results["integral"] = weighted.integral(**how)
    if "EuclideanIntegral" in problem.goals:
        results["euclidean_integral"] = _radical(weighted.integral(measure="induced", **how))
    return results


def _series(problem: NormalizProblem, ehrhart: GeneralizedEhrhart, how: dict[str, Any]) -> Results:
    _log.info("computing the series")
    results: Results = {"series": ehrhart.factored_series(**how)}
    if problem.quasipolynomial:
        results["quasipolynomial"] = ehrhart.quasipolynomial(**how)
    if (degree := problem.parameters.get("expansion_degree", -1)) >= 0:
        results["first"] = ehrhart.coefficients(degree + 1, **how)
    return results


def _radical(value: Any) -> str:
    """Write a number whose square is rational exactly; Sage would show decimal digits."""
    square, sign = QQ(value * value), "-" * (value < 0)
    return f"{sign}{square.sqrt()}" if square.is_square() else f"{sign}sqrt({square})"


def _as_json(problem: NormalizProblem, results: Results) -> str:
    data = {"format": _JSON_FORMAT, "grading_denominator": str(ZZ(problem.grading_denominator))}
    data |= {key: _plain(value) for key, value in results.items()}
    return json.dumps({**data, "not_computed": problem.other_goals})


def _plain(value: Any) -> Any:
    """Return JSON data with numbers as strings. Sage writes them, at any length."""
    if isinstance(value, FactoredSeries):
        return {
            "numerator": _plain(value.numerator().list()),
            "denominator": {str(u): int(e) for u, e in value.exponents().items()},
        }
    if isinstance(value, QuasiPolynomial):
        return {
            "degree": int(value.degree()),
            "period": str(value.period()),
            "parts": {
                str(order): _plain([[table[r] for table in part] for r in range(order)])
                for order, part in value._parts.items()
            },
        }
    return [_plain(entry) for entry in value] if isinstance(value, list) else str(value)


def _as_text(problem: NormalizProblem, results: Results) -> str:
    paragraphs = []
    if problem.grading_denominator > 1:
        paragraphs.append(f"The grading is divided by {ZZ(problem.grading_denominator)}.")
    weighted = problem.weighted and "WeightedEhrhartSeries" in (
        [GOALS[goal] for goal in problem.goals] or ["WeightedEhrhartSeries"]
    )
    for prefix in ("", "hilbert_"):
        name = "Weighted Ehrhart" if weighted and not prefix else "Ehrhart"
        if (series := results.get(prefix + "series")) is not None:
            paragraphs.append(f"{name} series:\n  {series}")
        if (quasipolynomial := results.get(prefix + "quasipolynomial")) is not None:
            paragraphs.append(f"{name} {_quasipolynomial_text(quasipolynomial)}")
        if (first := results.get(prefix + "first")) is not None:
            paragraphs.append(f"Coefficients from degree 0:\n  {', '.join(map(str, first))}")
    numbers = [
        f"{key.replace('_', ' ').capitalize()}: {results[key]}"
        for key in ("multiplicity", "virtual_multiplicity", "integral", "euclidean_integral")
        if key in results
    ]
    if problem.other_goals:
        numbers.append(f"Goals that only Normaliz computes: {', '.join(problem.other_goals)}")
    return "\n\n".join([*paragraphs, "\n".join(numbers)])


def _quasipolynomial_text(q: QuasiPolynomial) -> str:
    period = q.period()
    if period == 1:
        return f"polynomial:\n  {q.constituent(0)}"
    title = f"quasipolynomial of degree {q.degree()} and period {period}:"
    shown = period if period <= _PRINTED_PERIOD else 2
    rows = [f"k = {r} mod {period}:  {q.constituent(r)}" for r in range(shown)]
    if shown < period:
        rows.append("... (--json gives all of it)")
    return "\n  ".join([title, *rows])
