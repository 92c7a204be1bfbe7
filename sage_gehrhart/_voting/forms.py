"""
Linear forms in a profile, and their symmetries.

A profile has one coordinate for each ranking of the candidates, in lexicographic order: the number
of voters who hold it. Every form here vanishes when all rankings are equally popular.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import permutations
from operator import itemgetter

from .._base.vectors import split_line

Form = tuple[int, ...]
#: A set of signs, as a sum of the following bits.
Signs = int
NEGATIVE, ZERO, POSITIVE = 1, 2, 4
ANY = NEGATIVE | ZERO | POSITIVE
NONZERO = NEGATIVE | POSITIVE
#: A form, primitive and with a positive first entry, and the signs that it may take.
Condition = tuple[Form, Signs]


@cache
def rankings(candidates: int) -> tuple[tuple[int, ...], ...]:
    """Return the rankings, each with the best candidate first."""
    return tuple(permutations(range(candidates)))


def majority_margin(candidates: int, a: int, b: int) -> list[int]:
    """Return the voters who prefer ``a`` to ``b``, minus the others."""
    return [1 if r.index(a) < r.index(b) else -1 for r in rankings(candidates)]


def score_margin(scores: Sequence[int], a: int, b: int) -> list[int]:
    """Return the score of ``a`` minus that of ``b``."""
    return [scores[r.index(a)] - scores[r.index(b)] for r in rankings(len(scores))]


def condition(row: Sequence[int], signs: Signs) -> Condition:
    """Return the condition that a nonzero row has one of these signs."""
    multiple, form = split_line(row)
    return form, signs if multiple > 0 else opposite(signs)


def opposite(signs: Signs) -> Signs:
    """Return the signs of the negatives."""
    return signs & ZERO | (signs & NEGATIVE) << 2 | (signs & POSITIVE) >> 2


@cache
def _symmetries(candidates: int) -> list[Callable[[Form], Form]]:
    """Return the maps on forms that relabel the candidates, and perhaps reverse all rankings."""
    place = {ranking: i for i, ranking in enumerate(rankings(candidates))}
    relabellers = [itemgetter(*ranking) for ranking in place]
    moves = [[place[relabelled(labels)] for relabelled in relabellers] for labels in place]
    reverse = itemgetter(*(place[ranking[::-1]] for ranking in place))
    return [itemgetter(*move) for move in moves + list(map(reverse, moves))]


@lru_cache(1024)
def images(candidates: int, given: Condition) -> list[Condition]:
    """Return the image of a condition under each symmetry."""
    form, signs = given
    known: dict[Form, Condition] = {}
    result = []
    for move in _symmetries(candidates):
        row = move(form)
        if row not in known:
            known[row] = condition(row, signs)
        result.append(known[row])
    return result
