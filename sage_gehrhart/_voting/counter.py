"""Sums over an election's cones: computed with the user's options, and remembered."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import comb, factorial
from typing import Any, Literal

from sage.rings.rational_field import QQ

from .._base.numbers import to_sage
from .._base.types import SageRational
from .._input.saving import result_from_data, result_to_data
from .._results.series import Series
from .._runtime.progress import Progress
from ..plan import Plan, _duration
from . import problems
from .cones import distinct_columns
from .culture import Combination, Culture, Summand
from .decomposition import difficulty
from .options import Options

#: What is known of a summand: its series, its leading coefficient, or its sum for so many voters.
Kind = Literal["series", "leading"] | int
#: A ``Series`` or a rational, as the kind says.
Result = Any

_ALL_PROFILES = Summand(())
_CONES_SHOWN = 8


class ProfileCounter:
    """Sums over profiles. Pass summands up to symmetry, so that each result is found again."""

    def __init__(self, culture: Culture) -> None:
        self.culture = culture
        # Results are kept by algorithm, so that asking for another one is a real check.
        self._results: dict[tuple[Summand, Kind], dict[str, Result]] = {}

    @property
    def has_any_series(self) -> bool:
        """Whether it is worth asking :meth:`has_series`, for which symmetries are needed."""
        return any(kind == "series" for _, kind in list(self._results))

    def has_series(self, combination: Combination) -> bool:
        """Whether nothing is left to compute for its series."""
        return not self._missing([combination], ["series"], Options())

    def series(self, combination: Combination, options: Options) -> Series:
        """Return the generating function by the number of voters."""
        self._complete([combination], ["series"], options, self._find_series)
        return sum(
            (self._known(s, "series", options) * to_sage(c) for s, c in combination.items()),
            Series.zero(),
        )

    def leading(self, combinations: list[Combination], options: Options) -> list[SageRational]:
        """Return leading coefficients over closed cones, for numbers of voters that can occur."""
        self._complete(combinations, ["leading"], options, self._find_leading)
        return [self._total(combination, "leading", options) for combination in combinations]

    def values(
        self, combination: Combination, electorates: range, options: Options
    ) -> list[SageRational]:
        """Return the sums for consecutive numbers of voters."""
        self._complete(
            [combination], electorates, options, lambda s, o: self._find_values(s, electorates, o)
        )
        return [self._total(combination, n, options) for n in electorates]

    def plan(self, combinations: list[Combination], kind: Literal["series", "leading"]) -> Plan:
        """Return the plan for the dearest summand, with the time of all that are not known."""
        goal = "series" if kind == "series" else "virtual_multiplicity"
        missing = self._missing(combinations, [kind], Options())
        plans = {s: problems.problem(self.culture, s).plan(goal) for s in missing}
        if not plans:
            return Plan("auto", False, 0.0, "no cone is left to compute.")
        order = sorted(plans, key=lambda summand: -plans[summand].seconds)
        lines = [f"cones to compute, up to symmetry: {len(plans)}; the dearest first."]
        for summand in order[:_CONES_SHOWN]:
            kinds = len(distinct_columns(condition.form for condition in summand.cone))
            lines.append(
                f"  {plans[summand].algorithm}: {_duration(plans[summand].seconds)}; "
                f"comparisons {len(summand.cone)}, kinds of rankings {kinds}"
            )
        lines += [f"  and {len(plans) - _CONES_SHOWN} more"] * (len(plans) > _CONES_SHOWN)
        dearest, seconds = plans[order[0]], sum(plan.seconds for plan in plans.values())
        return Plan(dearest.algorithm, dearest.symmetrized, seconds, "\n".join(lines))

    def to_data(self) -> list[tuple[Any, ...]]:
        """Return the results so far as built-in values."""
        return [
            (kind, problems.to_data(summand), algorithm, result_to_data(result))
            for (summand, kind), found in list(self._results.items())
            for algorithm, result in list(found.items())
        ]

    def restore(self, data: list[tuple[Any, ...]], version: int) -> None:
        """Take over the results from :meth:`to_data`."""
        for kind, stored, algorithm, value in data:
            summand = problems.from_format_1(stored) if version == 1 else problems.from_data(stored)
            self._results.setdefault((summand, kind), {})[algorithm] = result_from_data(value)

    def _known(self, summand: Summand, kind: Kind, options: Options) -> Result:
        """Return the result, or ``None``."""
        size = self.culture.size
        if summand == _ALL_PROFILES:
            if isinstance(kind, int):
                return QQ(comb(kind + size - 1, size - 1))
            return (
                Series.from_product(1, {1: size}) if kind == "series" else ~QQ(factorial(size - 1))
            )
        for algorithm, result in list(self._results.get((summand, kind), {}).items()):
            if options.algorithm in ("auto", algorithm):
                return result
        if (
            isinstance(kind, int)
            and (series := self._known(summand, "series", options)) is not None
        ):
            return series.coefficient(kind)
        return None

    def _total(self, combination: Combination, kind: Kind, options: Options) -> SageRational:
        return QQ.sum(to_sage(c) * self._known(s, kind, options) for s, c in combination.items())

    def _missing(
        self, combinations: Iterable[Combination], kinds: Sequence[Kind], options: Options
    ) -> list[Summand]:
        summands = {summand for combination in combinations for summand in combination}
        missing = (s for s in summands if any(self._known(s, k, options) is None for k in kinds))
        # The dearest come first, so that one that is out of reach is refused early.
        return sorted(missing, key=lambda summand: (-difficulty(summand), summand))

    def _complete(
        self,
        combinations: Iterable[Combination],
        kinds: Sequence[Kind],
        options: Options,
        find: Callable[[Summand, Options], dict[Kind, Result]],
    ) -> None:
        if missing := self._missing(combinations, kinds, options):
            with Progress(options.progress, "cones", len(missing)) as bar:
                for summand in missing:
                    for kind, result in find(summand, options).items():
                        self._results.setdefault((summand, kind), {})[options.algorithm] = result
                    bar.advance()

    def _options_for(self, summand: Summand, options: Options) -> dict[str, Any]:
        return options.for_problem(problems.checkpoint_name(self.culture, summand))

    def _find_series(self, summand: Summand, options: Options) -> dict[Kind, Result]:
        problem = problems.problem(self.culture, summand)
        return {"series": problem._series(**self._options_for(summand, options))}

    def _find_leading(self, summand: Summand, options: Options) -> dict[Kind, Result]:
        problem = problems.problem(self.culture, summand)
        return {
            "leading": problem.virtual_leading_coefficient(**self._options_for(summand, options))
        }

    def _find_values(
        self, summand: Summand, electorates: range, options: Options
    ) -> dict[Kind, Result]:
        problem = problems.problem(self.culture, summand)
        chosen = self._options_for(summand, options)
        if electorates.stop == electorates.start + 1:
            values = [problem(electorates.start, **chosen)]
        else:
            values = problem.coefficients(electorates.stop, **chosen)[electorates.start :]
        # If the planner went by way of the series, that serves all later calls.
        if (series := problem._known("series", options.algorithm)) is not None:
            return {"series": series}
        return dict(zip(electorates, values, strict=True))
