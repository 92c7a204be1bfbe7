"""The weighted counting problem that a file states, and what it asks for."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ..._base.vectors import unit
from ..._weight import parser
from ..._weight.parser import Number
from ..._weight.weight import Weight
from ..description import Description
from ..files import FileProblem, error_at
from . import keywords
from .cone import Cone, at_level_one, cone_of, is_inhomogeneous
from .grading import effective_lattice, grading_denominator, implicit_grading
from .syntax import Items


def problem_of(items: Items, asked: Sequence[str] = ()) -> FileProblem:
    """Give the items their meaning. Goals that are ``asked`` take the place of the file's."""
    words = dict.fromkeys(items.words)
    if "ignore" in asked:
        words = dict.fromkeys(word for word in words if word in keywords.INPUT_SWITCHES)
    replaced = any(word in keywords.GOALS for word in asked)
    wanted = dict.fromkeys(asked if replaced else [*words, *asked])
    words.update(dict.fromkeys(asked))
    goals = tuple(word for word in wanted if word in keywords.GOALS)
    cone = cone_of(items)
    grading: tuple[Number, ...]
    given = items.rows("grading") or [(1,) * items.dimension] * ("total_degree" in words)
    undivided = _keeps_grading(set(words))
    denominator = 1
    polytope = False

    if is_inhomogeneous(items) or items.rows("dehomogenization"):
        if given and (semi_open := _graded_polyhedron(items, cone, goals)):
            cone, grading = semi_open, given[0]
        else:
            last = unit(cone.ambient - 1, cone.ambient)
            grading = (items.rows("dehomogenization") or [last])[0]
            polytope = grading == last
    elif items.rows("polytope"):
        grading, polytope = unit(cone.ambient - 1, cone.ambient), True
    elif given:
        grading = given[0]
        if not undivided:
            denominator = grading_denominator(cone, given[0])
            grading = tuple(Fraction(a, denominator) for a in grading)
    else:
        grading = implicit_grading(cone, integral=undivided)

    description = Description(
        **vars(cone),
        grading=tuple(a.numerator if a.denominator == 1 else a for a in grading),
        weight=_weight(items, cone.ambient),
        polytope=polytope,
    )
    return FileProblem(
        description,
        goals=goals,
        other_goals=tuple(word for word in wanted if word in keywords.OTHER_GOALS),
        weighted=items.polynomial is not None,
        grading_denominator=denominator,
        quasipolynomial=keywords.NO_QUASIPOLYNOMIAL.isdisjoint(words),
        parameters=items.parameters,
    )


def _keeps_grading(words: set[str]) -> bool:
    """Tell whether Normaliz, given these goals and options, has no grading denominator."""
    # Deg1Elements yields the number of lattice points, and so cancels that goal and its effect.
    counts = "NumberLatticePoints" in words and "Deg1Elements" not in words
    return counts or not words.isdisjoint(keywords.UNDIVIDED)


def _graded_polyhedron(items: Items, cone: Cone, goals: Sequence[str]) -> Cone | None:
    """
    Return the cone whose points are those of a polyhedron with a grading of its own.

    None means that the goals are about the dilations, for which Normaliz ignores the grading.
    """
    semi_open = at_level_one(cone) if is_inhomogeneous(items) else None
    of_points = keywords.MODULE_GOALS.intersection(goals)
    of_dilations = set(goals) - of_points
    # An unbounded polyhedron has no dilations to count, so its goals can only mean its points.
    if semi_open and (not of_dilations or effective_lattice(semi_open)):
        return semi_open
    if of_dilations and not of_points:
        return None
    name = "grading" if items.rows("grading") else "total_degree"
    raise error_at(
        items.lines[name],
        f"{name} with this inhomogeneous input asks for the Hilbert series of a polyhedron that "
        "is not a cone, which is outside the scope of this package; for the Ehrhart series of a "
        f"polytope, leave {name} out",
    )


def _weight(items: Items, variables: int) -> Weight:
    if items.polynomial is None:
        return Weight.constant(1, variables)
    try:
        return parser.parse(items.polynomial, variables)
    except ValueError as error:
        raise error_at(items.lines["polynomial"], str(error)) from None
