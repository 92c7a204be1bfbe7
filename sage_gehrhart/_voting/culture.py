"""Which profiles there are and how likely they are, and the symmetries that keep this."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import repeat
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np

from .._base.vectors import split_line
from . import forms
from .cones import Cone
from .forms import Bound, Condition, Form, Ranking
from .polynomials import ONE, Monomial, Polynomial

T = TypeVar("T", tuple[Form, int], tuple[Form, Bound, Bound])


class Culture(NamedTuple):
    """
    The rankings that voters may hold, and the urn.

    The urn model is the impartial anonymous culture with ``urn`` copies of each ranking.
    """

    candidates: int
    rankings: tuple[Ranking, ...]
    urn: int

    @property
    def size(self) -> int:
        """The number of rankings, copies included."""
        return len(self.rankings) * self.urn

    @property
    def is_impartial(self) -> bool:
        """Whether all profiles on all rankings are equally likely."""
        return self.urn == 1 and self.rankings == forms.rankings(self.candidates)

    def places(self) -> tuple[int, ...]:
        """Return where its rankings stand among all."""
        allowed = set(self.rankings)
        return tuple(i for i, r in enumerate(forms.rankings(self.candidates)) if r in allowed)

    def copied(self, form: Form) -> Form:
        """Return the form with an entry for each copy of a ranking."""
        return form * self.urn


class Summand(NamedTuple):
    """What an engine is asked for: the sum of a product of forms over the profiles in a cone."""

    cone: Cone
    monomial: Monomial = ()


#: Summands with nonzero coefficients.
Combination = dict[Summand, Fraction]


def up_to_symmetry(
    culture: Culture, terms: Iterable[tuple[Cone, int]], polynomial: Polynomial = ONE
) -> Combination:
    """Return the sum of a polynomial over a signed sum of cones, with each summand once."""
    total: defaultdict[Summand, Fraction] = defaultdict(Fraction)
    for cone, a in terms:
        for monomial, b in polynomial.items():
            summand, sign = _representative(culture, Summand(cone, monomial))
            total[summand] += sign * a * b
    return {summand: c for summand, c in total.items() if c}


@lru_cache(2**12)
def _representative(culture: Culture, summand: Summand) -> tuple[Summand, int]:
    """Return the same summand for all that differ by a symmetry, and the sign that it takes."""
    count = len(_symmetries(culture))
    conditions = _by_symmetry([_condition_images(culture, c) for c in summand.cone], count)
    factors = _by_symmetry([_form_images(culture, form) for form in summand.monomial], count)
    cone, monomial = min(zip(conditions, factors, strict=True))
    return (
        Summand(
            tuple(Condition(form, -depth, high) for form, high, depth in cone),
            tuple(form for form, _ in monomial),
        ),
        (-1) ** sum(sign < 0 for _, sign in monomial),
    )


def _by_symmetry(images: list[list[T]], count: int) -> Iterable[list[T]]:
    return map(sorted, zip(*images, strict=True)) if images else repeat([], count)


@lru_cache(16)
def _symmetries(culture: Culture) -> list[Callable[[Form], Form]]:
    """Return the maps on forms that relabel the candidates, and perhaps reverse all rankings."""
    if len(culture.rankings) == 1:
        return [tuple]
    # A ranking is looked up by the number that has its candidates as digits.
    held, digits = np.array(culture.rankings), culture.candidates ** np.arange(culture.candidates)
    place = np.full(culture.candidates**culture.candidates, -1)
    place[held @ digits] = range(len(held))
    relabelled = np.array(forms.rankings(culture.candidates))[:, held]
    moves = place[np.concatenate([relabelled @ digits, relabelled @ digits[::-1]])]
    return [itemgetter(*move) for move in moves[(moves >= 0).all(axis=1)].tolist()]


@lru_cache(1024)
def _form_images(culture: Culture, form: Form) -> list[tuple[Form, int]]:
    """Return the image under each symmetry, as a form with a positive first entry and a sign."""
    rows = [move(form) for move in _symmetries(culture)]
    lines = {row: split_line(row)[::-1] for row in set(rows)}
    return [lines[row] for row in rows]


@lru_cache(1024)
def _condition_images(culture: Culture, given: Condition) -> list[tuple[Form, Bound, Bound]]:
    """
    Return each image as its form, ``high`` and ``-low``.

    The order of these triples picks the cones by which saved results and checkpoints are found.
    """
    form, low, high = given
    return [
        (image, high, -low) if sign > 0 else (image, -low, high)
        for image, sign in _form_images(culture, form)
    ]
