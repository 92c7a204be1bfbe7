"""The weighted counting problem that a file states, and what it asks for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..._base.vectors import Rows, Vector, dot, negated, unit
from ..._geometry import levels
from ..._weight import parser
from ..._weight.parser import Number
from ..._weight.terms import affine
from ..._weight.weight import Weight
from ..description import Description
from ..files import FileProblem, error_at
from . import keywords
from .cone import Cone, cone_of, is_inhomogeneous
from .grading import effective_lattice, grading_denominator, implicit_grading
from .quotient import lines_of, quotient, require_constant
from .syntax import Items


def problem_of(items: Items, asked: Sequence[str] = ()) -> FileProblem:
    """Give the items their meaning. Goals that are ``asked`` take the place of the file's."""
    words = dict.fromkeys(items.words)
    if "ignore" in asked:
        words = dict.fromkeys(word for word in words if word in keywords.INPUT_SWITCHES)
    replaced = any(word in keywords.GOALS for word in asked)
    wanted = dict.fromkeys(asked if replaced else [*words, *asked])
    words.update(dict.fromkeys(asked))

    cone = cone_of(items)
    weight = _weight(items, cone.ambient)
    last = unit(cone.ambient - 1, cone.ambient) if cone.ambient else ()
    given = items.rows("grading") or [(1,) * items.dimension] * ("total_degree" in words)
    given = [row + (0,) * is_inhomogeneous(items) for row in given]
    level = items.rows("dehomogenization") or [last] * is_inhomogeneous(items)
    height = [last] if items.rows("polytope") else level
    if lines := lines_of(cone, height or given):
        cone = quotient(cone, lines)

    grading: tuple[Number, ...]
    undivided, denominator = _keeps_grading(set(words)), 1
    if height:
        grading = height[0]
    elif given:
        denominator = 1 if undivided else grading_denominator(cone, given[0])
        grading = tuple(Fraction(a, denominator) for a in given[0])
    else:
        grading = implicit_grading(cone, integral=undivided)
    description = Description(
        **vars(cone),
        grading=tuple(a.numerator if a.denominator == 1 else a for a in grading),
        weight=weight,
        polytope=height == [last],
    )
    problem = FileProblem(
        description,
        goals=tuple(word for word in wanted if word in keywords.GOALS),
        other_goals=tuple(word for word in wanted if word in keywords.OTHER_GOALS),
        weighted=items.polynomial is not None,
        grading_denominator=denominator,
        quasipolynomial=keywords.NO_QUASIPOLYNOMIAL.isdisjoint(words),
        parameters=items.parameters,
        lines=len(lines),
    )
    if level and given:
        problem = _graded_polyhedron(problem, cone, given[0])
    if lines:
        in_use = given and not (problem.description is description and height)
        require_constant(lines, given[0] if in_use else (), weight, items.dimension)
        # A quotient has no Euclidean measure.
        problem = _left_to_normaliz(problem, "EuclideanIntegral", "EuclideanVolume")
    return problem


def _keeps_grading(words: set[str]) -> bool:
    """Tell whether Normaliz, given these goals and options, has no grading denominator."""
    # Deg1Elements yields the number of lattice points, and so cancels that goal and its effect.
    counts = "NumberLatticePoints" in words and "Deg1Elements" not in words
    return counts or not words.isdisjoint(keywords.UNDIVIDED)


def _left_to_normaliz(problem: FileProblem, *goals: str) -> FileProblem:
    return replace(
        problem,
        goals=tuple(goal for goal in problem.goals if goal not in goals),
        other_goals=(*problem.other_goals, *(goal for goal in problem.goals if goal in goals)),
    )


def _graded_polyhedron(problem: FileProblem, cone: Cone, grading: Vector) -> FileProblem:
    """
    Turn the problem of the dilations into that of the points by degree, if the goals mean these.

    For the goals about dilations, Normaliz ignores the grading.
    """
    dilations = problem.description
    points = _at_level_one(dilations, grading)
    semi_open = levels.as_cone(levels.tightened(points)) if dilations.polytope else None
    points = semi_open or points
    if not (of_dilations := set(problem.goals) - keywords.MODULE_GOALS):
        return replace(problem, description=points)
    level = tuple(map(int, dilations.grading))
    if effective_lattice(replace(cone, equations=(*cone.equations, level))):
        # An unbounded polyhedron has no dilations to count, so its goals can only mean its points.
        problem = _left_to_normaliz(problem, "NumberLatticePoints", "EuclideanVolume")
        goals = ["Multiplicity" if goal == "Volume" else goal for goal in problem.goals]
        return replace(problem, description=points, goals=tuple(goals))
    if of_dilations == set(problem.goals):
        return problem
    return replace(problem, description=points, dilations=dilations)


def _at_level_one(dilations: Description, grading: Vector) -> Description:
    """Return the polyhedron where the dehomogenization is 1, with a grading of its own."""
    d = dilations
    if d.polytope:
        size = d.coordinates
        weight = levels.with_last_variable(d.weight, size, affine((0,) * size, 1), size)
        return replace(d, grading=grading, weight=weight, polytope=False, affine=True)
    # One more coordinate holds the level.
    level = tuple(map(int, d.grading))

    def forms(rows: Rows) -> Rows:
        return tuple((*row, 0) for row in rows)

    def vectors(rows: Rows | None) -> Rows | None:
        return rows and tuple((*row, dot(level, row)) for row in rows)

    return Description(
        d.ambient + 1,
        (*grading, 0),
        d.weight,
        generators=vectors(d.generators),
        inequalities=forms(d.inequalities),
        equations=(*forms(d.equations), (*negated(level), 1)),
        strict=forms(d.strict),
        lattice=vectors(d.lattice),
        affine=True,
    )


def _weight(items: Items, variables: int) -> Weight:
    if items.polynomial is None:
        return Weight.constant(1, variables)
    try:
        return parser.parse(items.polynomial, variables)
    except ValueError as error:
        raise error_at(items.lines["polynomial"], str(error)) from None
