"""The limit of a conditional probability or mean as the number of voters grows."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from math import gcd, inf, lcm
from typing import NamedTuple

from .._base.types import SageRational
from .._base.vectors import unit
from .._geometry.system import kernel
from ..ehrhart import GeneralizedEhrhart
from .cones import Cone, is_homogeneous, is_possible, meet, recession_cone
from .counter import ProfileCounter
from .culture import Combination, Culture, up_to_symmetry
from .forms import Condition, Form
from .options import Options
from .polynomials import ONE, Polynomial
from .problems import constraints
from .terms import Terms

_MOST_RESIDUES = 10**4


class NoLimitError(ValueError):
    """The probability approaches different values along different numbers of voters, or none."""


class Ratio(NamedTuple):
    """A limit as a quotient of leading coefficients, along some numbers n of voters."""

    above: Combination
    below: Combination
    #: As in "n = 1 mod 2".
    along: str = ""


def volume(
    culture: Culture, terms: Iterable[tuple[Cone, int]], polynomial: Polynomial = ONE
) -> Combination:
    """Return the integrals that make up the leading term of a homogeneous polynomial's sum."""
    return up_to_symmetry(culture, ((recession_cone(cone), c) for cone, c in terms), polynomial)


def combinations(ratios: list[Ratio]) -> list[Combination]:
    """Return what has to be computed."""
    return [side for ratio in ratios for side in (ratio.above, ratio.below)]


def value(counter: ProfileCounter, ratios: list[Ratio], options: Options) -> SageRational | None:
    """Return the value that the ratios have in common, or ``None`` if a denominator is 0."""
    sides = counter.leading(combinations(ratios), options)
    if not all(sides[1::2]):
        return None
    limits = [above / below for above, below in zip(sides[::2], sides[1::2], strict=True)]
    if len(set(limits)) > 1:
        cases = ", ".join(f"{q} for {r.along}" for q, r in zip(limits, ratios, strict=True))
        raise NoLimitError(
            f"there is no limit in the number n of voters: the value tends to {cases}; "
            "give a number of voters, or compare the quasipolynomials"
        )
    return limits[0]


def given_a_tie(
    culture: Culture, event: Terms, cells: list[Cone], polynomial: Polynomial
) -> list[Ratio]:
    """
    Return the ratios for each class of numbers of voters, for a condition without volume.

    Signed cones could cancel in their leading terms, so it is given as disjoint ``cells``.
    """
    if not cells:
        raise ValueError("the event given as condition is impossible, whatever the voters")
    shapes = {cell: shape for cell in cells if (shape := _shape(culture, cell)).step}
    parts = {
        cell: [
            (part, c)
            for cone, c in event.items()
            if (part := meet(cell, cone)) is not None
            and _shape(culture, part).codimension == shape.codimension
        ]
        for cell, shape in shapes.items()
    }
    period = lcm(*(shape.step for shape in shapes.values()))
    ratios = []
    for n in _residues(shapes, [part for found in parts.values() for part, _ in found], period):
        present = {cell: shape for cell, shape in shapes.items() if _sheets(shape, n)}
        if present:
            least = min(shape.codimension for shape in present.values())
            large = [cell for cell, shape in present.items() if shape.codimension == least]
            above = [(p, c * _sheets(_shape(culture, p), n)) for x in large for p, c in parts[x]]
            below = [(cell, _sheets(shapes[cell], n)) for cell in large]
            along = f"n = {n % period} mod {period}"
            ratios.append(Ratio(volume(culture, above, polynomial), volume(culture, below), along))
    if not ratios:
        raise NoLimitError(
            "there is no limit, since the event given as condition is impossible with many voters"
        )
    return ratios


class _Shape(NamedTuple):
    """
    How a cone's profiles lie, far from the origin: in sheets parallel to its recession cone.

    Some forms are bounded, and each sheet gives them other values. The numbers of voters in a
    sheet are one residue class modulo ``step``, which is 0 if they are bounded.
    """

    codimension: int
    step: int
    #: The conditions on the bounded forms, in a basis of the lattice of their values and n.
    bounded: Cone
    #: The number n of voters in that basis.
    voters: Form
    #: Whether the only sheet is the one through the origin.
    homogeneous: bool


@lru_cache(4096)
def _shape(culture: Culture, cone: Cone) -> _Shape:
    directions = recession_cone(cone)

    def is_bounded(form: Form) -> bool:
        return not any(is_possible([*directions, side]) for side in Condition(form, 0, 0).outside())

    bounded = [c._replace(form=culture.copied(c.form)) for c in cone if is_bounded(c.form)]
    # Otherwise voters of all rankings alike can be added.
    if any(sum(condition.form) for condition in cone):
        count = len(culture.rankings)
        for i in (i for i in range(count) if is_bounded(unit(i, count))):
            copies = range(i, culture.size, count)
            bounded += [Condition(unit(j, culture.size), 0, inf) for j in copies]
    values = sorted(set(zip(*(c.form for c in bounded), (1,) * culture.size, strict=True)))
    within_sheet = kernel([unit(i, len(bounded) + 1) for i in range(len(bounded))], values)
    *forms, voters = zip(*kernel([], values), strict=True)
    return _Shape(
        codimension=len(voters) - len(within_sheet),
        step=gcd(*(row[-1] for row in within_sheet)),
        bounded=tuple(c._replace(form=form) for c, form in zip(bounded, forms, strict=True)),
        voters=voters,
        homogeneous=is_homogeneous(cone),
    )


@lru_cache(4096)
def _sheets(shape: _Shape, voters: int) -> int:
    """Return the number of sheets that have profiles for large n in this residue class."""
    if shape.homogeneous:
        return int(voters % shape.step == 0)
    rows = constraints(shape.bounded, closed=True)
    rows["eqns"].append((-voters, *shape.voters))
    return int(GeneralizedEhrhart.from_constraints(**rows)(1, progress=False))


def _residues(cells: dict[Cone, _Shape], parts: list[Cone], period: int) -> Iterable[int]:
    """Return numbers of voters that stand for all residue classes."""
    if all(map(is_homogeneous, [*cells, *parts])):
        # It only matters which steps divide the number.
        multiples = {1}
        for step in {shape.step for shape in cells.values()}:
            multiples |= {lcm(step, n) for n in multiples}
        return sorted(multiples)
    if period > _MOST_RESIDUES:
        raise ValueError(
            f"the limit would have to be found for {period} classes of numbers of voters; "
            "give a number of voters"
        )
    return range(1, period + 1)
