"""Compute what a problem's goals ask for."""

from __future__ import annotations

import logging
from dataclasses import replace
from typing import NamedTuple

from sage.rings.rational_field import QQ

from .._base.types import Algebraic, Given, SageRational
from .._input.description import Description
from .._input.files import FileProblem
from .._input.normaliz.keywords import GOALS, MODULE_GOALS
from .._planning.polyhedra import GradedPolyhedron
from .._weight.weight import Weight
from ..display import FactoredSeries
from ..ehrhart import GeneralizedEhrhart
from ..quasipolynomial import QuasiPolynomial

Result = SageRational | str | list[SageRational] | FactoredSeries | QuasiPolynomial

_log = logging.getLogger(__name__)


class Results(NamedTuple):
    """The results by their JSON keys."""

    values: dict[str, Result]
    #: What to call each series, by the prefix of its key.
    titles: dict[str, str]


class _Subject(NamedTuple):
    """A problem, and the keywords for its methods."""

    ehrhart: GeneralizedEhrhart
    how: dict[str, Given]


def _subjects(
    description: Description, problem: FileProblem, interior: bool, how: dict[str, Given]
) -> tuple[_Subject, _Subject]:
    """Return the problem with its weight, and with weight 1."""

    def subject(description: Description, how: dict[str, Given]) -> _Subject:
        ehrhart = GeneralizedEhrhart._from_description(description)
        return _Subject(ehrhart.interior() if interior else ehrhart, how)

    weighted = subject(description, how)
    if not problem.weighted:
        return weighted, weighted
    # Weight 1 makes it another problem, which the first one's checkpoint would refuse.
    checkpoint = how["checkpoint"] and how["checkpoint"] + ".unweighted"
    one = Weight.constant(1, description.weight.variables)
    return weighted, subject(replace(description, weight=one), {**how, "checkpoint": checkpoint})


def compute(
    problem: FileProblem, *, interior: bool, taylor: int | None, how: dict[str, Given]
) -> Results:
    """Return the results for Normaliz's goals and for LattE's."""
    if problem.dilations is not None:
        return _of_points_and_dilations(problem, interior, taylor, how)
    asked = set(problem.goals) or {"WeightedEhrhartSeries"}
    goals = {GOALS.get(goal, goal) for goal in asked}
    if not problem.weighted and "WeightedEhrhartSeries" in goals:
        goals = goals - {"WeightedEhrhartSeries"} | {"HilbertSeries"}
    weighted, plain = _subjects(problem.description, problem, interior, how)
    ehrhart = weighted.ehrhart

    values: dict[str, Result] = {}
    if "WeightedEhrhartSeries" in goals:
        values |= _series(problem, weighted)
    if "series" in goals:
        values["series"] = ehrhart.factored_series(**how)
    if "polynomial" in goals:
        values["quasipolynomial"] = ehrhart.quasipolynomial(**how)
    if taylor is not None:
        values["first"] = ehrhart.coefficients(taylor + 1, **how)
    of_weight = problem.weighted and bool(values)
    if "HilbertSeries" in goals:
        prefix = "hilbert_" * of_weight
        values = {prefix + key: value for key, value in _series(problem, plain).items()} | values

    if "NumberLatticePoints" in goals or ("count" in goals and not problem.weighted):
        _log.info("counting the lattice points")
        values["lattice_points"] = plain.ehrhart(1, **plain.how)
    if "count" in goals and problem.weighted:
        _log.info("summing over the lattice points")
        values["weighted_sum"] = ehrhart(1, **how)
    if goals & {"HilbertSeries", "Multiplicity"}:
        _log.info("computing the multiplicity")
        values["multiplicity"] = _multiplicity(plain)
    if goals & {"WeightedEhrhartSeries", "VirtualMultiplicity"} or (
        "multiplicity" in values and not problem.weighted
    ):
        _log.info("computing the virtual multiplicity")
        values["virtual_multiplicity"] = ehrhart.virtual_multiplicity(**how)
    if "Volume" in asked:
        values["normalized_volume"] = plain.ehrhart.integral("induced_lattice", **plain.how)
    if "EuclideanVolume" in asked:
        values["euclidean_volume"] = _radical(plain.ehrhart.integral("induced", **plain.how))
    if "volume" in goals:
        _log.info("computing the volume")
        values["volume"] = plain.ehrhart.integral(**plain.how)
    if goals & {"Integral", "integrate"}:
        _log.info("computing the integral")
        values["integral"] = ehrhart.integral(**how)
    if "EuclideanIntegral" in asked:
        values["euclidean_integral"] = _radical(ehrhart.integral("induced", **how))
    title = "Hilbert" if problem.description.affine else "Ehrhart"
    return Results(values, {"": "Weighted Ehrhart" if of_weight else title, "hilbert_": title})


def _of_points_and_dilations(
    problem: FileProblem, interior: bool, taylor: int | None, how: dict[str, Given]
) -> Results:
    """Compute the Hilbert series of a polytope with a grading, and the goals that ignore it."""
    assert problem.dilations is not None
    own = tuple(goal for goal in problem.goals if goal in MODULE_GOALS)
    others = tuple(goal for goal in problem.goals if goal not in own)
    dilations = replace(problem, description=problem.dilations, goals=others, dilations=None)
    values, titles = compute(dilations, interior=interior, taylor=taylor, how=how)
    points = replace(problem, goals=own, dilations=None)
    how = {**how, "checkpoint": how["checkpoint"] and how["checkpoint"] + ".graded"}
    graded = compute(points, interior=interior, taylor=None, how=how).values
    graded.pop("virtual_multiplicity", None)
    values = {key.replace("hilbert_", "ehrhart_"): value for key, value in values.items()}
    values |= {"hilbert_" + key: value for key, value in graded.items()}
    return Results(values, {"": titles[""], "ehrhart_": "Ehrhart", "hilbert_": "Hilbert"})


def _series(problem: FileProblem, subject: _Subject) -> dict[str, Result]:
    _log.info("computing the series")
    ehrhart, how = subject
    values: dict[str, Result] = {"series": ehrhart.factored_series(**how)}
    if problem.quasipolynomial:
        values["quasipolynomial"] = ehrhart.quasipolynomial(**how)
    if (degree := problem.parameters.get("expansion_degree", -1)) >= 0:
        values["first"] = ehrhart.coefficients(degree + 1, **how)
    return values


def _multiplicity(subject: _Subject) -> SageRational:
    ehrhart, how = subject
    if ehrhart.rank() > 0:
        return ehrhart.virtual_multiplicity(**how)
    # A module of dimension 0 has its length for its multiplicity.
    if isinstance(problem := ehrhart._problem, GradedPolyhedron):
        options = dict(how)
        algorithm = options.pop("algorithm")
        return ehrhart._cached("module rank", problem.module_rank, algorithm, options)
    return ehrhart(0, **how)


def _radical(value: Algebraic) -> str:
    """Write a number whose square is rational exactly; Sage would show decimal digits."""
    square, sign = QQ(value * value), "-" * (value < 0)
    return f"{sign}{square.sqrt()}" if square.is_square() else f"{sign}sqrt({square})"
