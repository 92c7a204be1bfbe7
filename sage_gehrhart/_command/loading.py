"""From the command's options to the problem in the file, whichever format that has."""

from __future__ import annotations

import os
import re
from argparse import Namespace
from dataclasses import replace

from .._base.vectors import Rows, primitive, unit
from .._engines.registry import ALGORITHMS
from .._input import latte, normaliz
from .._input.description import Description
from .._input.files import FileProblem, reading
from .._input.latte.matrices import LATTE_WORDS, is_cdd
from .._input.normaliz import keywords
from ..ehrhart import GeneralizedEhrhart
from .options import BadOptions

_OPTIONS = (keywords.SWITCHES - keywords.INPUT_SWITCHES).union(
    keywords.GOALS, keywords.OTHER_GOALS, ["ignore"]
)
_COMMENT = re.compile(r"(?m)^\s*\*.*|#.*")
_WORD = re.compile(r"(?<!\S)[A-Za-z_]\w*")


def load(options: Namespace) -> FileProblem:
    """Return the problem, with the goals that the options or the file ask for."""
    _check(options)
    path = options.file
    if not os.path.isfile(path) and os.path.isfile(path + ".in"):
        path += ".in"
    with reading(path) as text:
        if options.cdd and not is_cdd(text):
            raise ValueError("--cdd asks for a matrix between begin and end, but there is none")
        if _is_normaliz(text, path):
            return _from_normaliz(text, options)
        polytope = latte.polytope_of(text, path, options.vrep)
    weight = latte.weight_of(options.monomials, options.linear_forms, polytope.coordinates)
    if options.dilation is not None:
        polytope = _dilated(polytope, options.dilation)
    goals = (*options.goals, *[word for word in options.words if word in keywords.GOALS])
    return FileProblem(
        polytope if weight is None else replace(polytope, weight=weight),
        goals=goals or ("count",),
        other_goals=tuple(word for word in options.words if word in keywords.OTHER_GOALS),
        weighted=weight is not None,
        quasipolynomial=keywords.NO_QUASIPOLYNOMIAL.isdisjoint(options.words),
    )


def _check(options: Namespace) -> None:
    """Check what the parser could not without starting Sage."""
    if options.algorithm not in ALGORITHMS:
        raise BadOptions(
            f"argument --algorithm: invalid choice: {options.algorithm!r} "
            f"(choose from {', '.join(ALGORITHMS)})"
        )
    for word in options.words:
        if word not in _OPTIONS:
            hint = keywords.suggestion(word, _OPTIONS).rstrip("?")
            raise BadOptions(f"unrecognized arguments: --{word}{hint}")


def _is_normaliz(text: str, path: str) -> bool:
    """Normaliz's old syntax starts like LattE's, but has the name of a type after its matrix."""
    if text.lstrip().startswith(("/*", "amb_space")):
        return True
    if is_cdd(text):
        return False
    word = _WORD.search(_COMMENT.sub("", text))
    if word is None or word[0] in LATTE_WORDS:
        return False
    return word[0] in keywords.KNOWN or "amb_space" in text or path.endswith(".in")


def _from_normaliz(text: str, options: Namespace) -> FileProblem:
    for name in ("vrep", "dilation", "monomials", "linear_forms"):
        if getattr(options, name) is not None:
            flag = name.replace("_", "-")
            raise ValueError(f"--{flag} is for files of LattE and cdd, but this one is Normaliz's")
    items = normaliz.parse(text)
    if not options.goals:
        return normaliz.problem_of(items, options.words)
    # LattE's goals are about a polytope and its dilations, as these of Normaliz's are.
    problem = normaliz.problem_of(items, [*options.words, "EhrhartSeries", "NumberLatticePoints"])
    if "NumberLatticePoints" in problem.other_goals:
        raise ValueError("LattE's goals need a polytope, but the polyhedron is unbounded")
    asked = [goal for goal in problem.goals if goal in options.words]
    return replace(problem, goals=(*options.goals, *asked))


def _dilated(polytope: Description, factor: int) -> Description:
    def scaled(rows: Rows, linear: int, last: int) -> Rows:
        return tuple([primitive([*[linear * a for a in r[:-1]], last * r[-1]]) for r in rows])

    if factor == 0:
        if GeneralizedEhrhart._from_description(polytope).rank() == 0:
            return polytope
        origin = unit(polytope.coordinates, polytope.ambient)
        return replace(polytope, generators=(origin,), inequalities=(), equations=())
    if polytope.generators is not None:
        return replace(polytope, generators=scaled(polytope.generators, factor, 1))
    return replace(
        polytope,
        inequalities=scaled(polytope.inequalities, 1, factor),
        equations=scaled(polytope.equations, 1, factor),
    )
