"""
Linear forms in a profile, and conditions on their values.

A profile has one coordinate for each ranking, in lexicographic order: the number of voters who
hold it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import permutations
from math import inf
from typing import NamedTuple

from .._base.vectors import split_line

#: Candidates, the best first.
Ranking = tuple[int, ...]
Form = tuple[int, ...]
#: An integer, or ``inf`` with a sign.
Bound = int | float


class Condition(NamedTuple):
    """
    ``low <= form <= high``, for a primitive form whose first nonzero entry is positive.

    Its values are integers, so that "positive" is ``low = 1``.
    """

    form: Form
    low: Bound
    high: Bound

    @property
    def is_homogeneous(self) -> bool:
        """Whether only the sign of the form matters."""
        return self[1:] in SIGNS

    def outside(self) -> list[Condition]:
        """Return the conditions below and above this one."""
        form, low, high = self
        below = [Condition(form, -inf, low - 1)] * (low > -inf)
        return below + [Condition(form, high + 1, inf)] * (high < inf)

    def recession(self) -> Condition:
        """Return the condition on the directions in which its profiles go on for ever."""
        form, low, high = self
        return Condition(form, 0 if low > -inf else low, 0 if high < inf else high)


#: The bounds that state a sign, each with its code in saved elections and names of checkpoints.
SIGNS: dict[tuple[Bound, ...], int] = {
    (-inf, -1): 1,
    (0, 0): 2,
    (-inf, 0): 3,
    (1, inf): 4,
    (0, inf): 6,
}


@cache
def rankings(candidates: int) -> tuple[Ranking, ...]:
    """Return all rankings."""
    return tuple(permutations(range(candidates)))


@lru_cache(1024)
def points(candidates: int, a: int, scores: tuple[int, ...], among: tuple[int, ...]) -> Form:
    """Return the points that each ranking gives to ``a``, by its place among these candidates."""
    return tuple(scores[sum(b in among for b in r[: r.index(a)])] for r in rankings(candidates))


def condition(row: Sequence[int], low: Bound, high: Bound) -> Condition:
    """Return the condition for a nonzero row. Rounding can leave ``low`` above ``high``."""
    multiple, form = split_line(row)
    if multiple < 0:
        multiple, low, high = -multiple, -high, -low
    return Condition(
        form,
        -(-low // multiple) if low > -inf else low,
        high // multiple if high < inf else high,
    )
