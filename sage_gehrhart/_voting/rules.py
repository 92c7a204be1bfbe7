"""
The named events and rules, written with tallies as a user would write their own.

A rule gives the event that ``a`` is the only winner among some candidates, or with ``ties`` one of
the winners. Alternatives exclude each other wherever that is easy, which makes for few cones.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial, reduce
from itertools import combinations, permutations
from operator import add
from typing import TYPE_CHECKING

from .formulas import Formula, Rule

if TYPE_CHECKING:
    from ..voting import Election
    from .event import Event
    from .tally import Tally

Candidates = tuple[int, ...]

#: The scores of the places, for a number of candidates.
SCORES: dict[str, Callable[[int], list[int]]] = {
    "plurality": lambda count: [1] + [0] * (count - 1),
    "anti_plurality": lambda count: [1] * (count - 1) + [0],
    "antiplurality": lambda count: [1] * (count - 1) + [0],
    "borda": lambda count: list(range(count))[::-1],
}
#: With more candidates, there are too many pairs of rankings to compare.
MOST_FOR_KEMENY_YOUNG = 5


def _ahead(x: Tally, y: Tally | int, ties: bool) -> Event:
    return x >= y if ties else x > y


def _without(among: Candidates, *removed: int) -> Candidates:
    return tuple(c for c in among if c not in removed)


def _first_largest(e: Election, tallies: list[Tally], i: int) -> Event:
    return e.every(_ahead(tallies[i], other, j >= i) for j, other in enumerate(tallies))


def condorcet(e: Election, a: int, among: Candidates, ties: bool) -> Event:
    """Beat every other candidate."""
    return e.every(_ahead(e.margin(a, b), 0, ties) for b in _without(among, a))


def scoring(rule: Rule, e: Election, a: int, among: Candidates, ties: bool) -> Event:
    """Get the most points."""
    score = {b: e.score(b, rule, among) for b in among}
    return e.every(_ahead(score[a], score[b], ties) for b in _without(among, a))


def plurality_with_runoff(e: Election, a: int, among: Candidates, ties: bool) -> Event:
    """Win a duel between two candidates with the most first places."""
    score = {b: e.score(b, "plurality", among) for b in among}

    def stays_out(c: int, b: int) -> Event:
        # If c ties b, there is also a runoff against c, which the only winner has to win.
        tied = (score[b] == score[c]) & (e.margin(a, c) > 0)
        behind = score[b] >= score[c] if ties else (score[b] > score[c]) | tied
        return _ahead(score[a], score[c], ties) & behind

    return e.some(
        _ahead(e.margin(a, b), 0, ties) & e.every(stays_out(c, b) for c in _without(among, a, b))
        for b in _without(among, a)
    )


def elimination(
    rule: str, e: Election, a: int, among: Candidates, ties: bool, majority: bool = False
) -> Event:
    """
    Be left when one candidate with the fewest points is removed after another.

    Every way to break ties is followed. With ``majority``, more than half of the first places end
    the count.
    """

    @cache
    def wins(left: Candidates) -> Event:
        if a not in left or len(left) == 1:
            return e.every([a in left])
        score = {b: e.score(b, rule, left) for b in left}

        def outlasts(c: int, b: int) -> Event:
            # If c ties b, it may go instead, and the only winner has to win then too.
            tied = (score[c] == score[b]) & wins(_without(left, c))
            return score[c] >= score[b] if ties else (score[c] > score[b]) | tied

        survives = e.some(
            e.every(outlasts(c, b) for c in _without(left, b)) & wins(_without(left, b))
            for b in _without(left, a)
        )
        if not majority or len(left) == 2:
            return survives
        ends = {b: e.score(b, "plurality", left) > e.voters() / 2 for b in left}
        return ends[a] | e.every(~end for end in ends.values()) & survives

    return wins(among)


def nanson(strict: bool, e: Election, a: int, among: Candidates, ties: bool) -> Event:
    """Be left when all below the mean Borda score are removed again and again; or all not above."""

    @cache
    def wins(left: Candidates) -> Event:
        score = {b: e.score(b, "borda", left) for b in left}
        mean = e.voters() * (len(left) - 1) / 2
        stays = {b: _ahead(score[b], mean, strict) for b in left}
        all_tie = e.every([ties or len(left) == 1, *(score[b] == mean for b in left)])
        return all_tie | e.some(
            e.every(~stays[b] if b in out else stays[b] for b in left) & wins(_without(left, *out))
            for count in range(1, len(left))
            for out in combinations(_without(left, a), count)
        )

    return wins(among)


def copeland(e: Election, a: int, among: Candidates, ties: bool) -> Event:
    """Get the most points, with two for winning a duel and one for tying it."""

    @cache
    def gets(b: int, rivals: Candidates, least: int, most: int) -> Event:
        if most < 0 or least > 2 * len(rivals) or (least <= 0 and most >= 2 * len(rivals)):
            return e.every([least <= 0 <= most])
        margin = e.margin(b, rivals[0])
        return e.some(
            duel & gets(b, rivals[1:], least - points, most - points)
            for points, duel in enumerate([margin < 0, margin == 0, margin > 0])
        )

    # A winner has at least the mean number of points.
    return e.some(
        gets(a, _without(among, a), k, k)
        & e.every(gets(b, _without(among, b), 0, k if ties else k - 1) for b in _without(among, a))
        for k in range(len(among) - 1, 2 * len(among) - 1)
    )


def minimax(e: Election, a: int, among: Candidates, ties: bool) -> Event:
    """Have the mildest worst defeat."""
    defeats = {b: [e.margin(c, b) for c in _without(among, b)] for b in among}
    return e.some(
        _first_largest(e, defeats[a], i)
        & e.every(e.some(_ahead(d, worst, ties) for d in defeats[b]) for b in _without(among, a))
        for i, worst in enumerate(defeats[a])
    )


def blacks(e: Election, a: int, among: Candidates, ties: bool) -> Event:
    """Be the Condorcet winner, or a Borda winner if there is none."""
    rival = e.some(condorcet(e, b, among, False) for b in _without(among, a))
    return condorcet(e, a, among, False) | ~rival & scoring("borda", e, a, among, ties)


def kemeny_young(e: Election, a: int, among: Candidates, ties: bool) -> Event:
    """Head a ranking that agrees with the voters on the most pairs."""
    ours: list[Tally] = []
    theirs: list[Tally] = []
    for ranking in permutations(among):
        agreement = reduce(add, (e.margin(b, c) for b, c in combinations(ranking, 2)))
        (ours if ranking[0] == a else theirs).append(agreement)
    return e.some(
        _first_largest(e, ours, i) & e.every(_ahead(best, other, ties) for other in theirs)
        for i, best in enumerate(ours)
    )


#: The rules that are not given by scores, under their names in the library ``pref_voting``.
RULES: dict[str, Callable[[Election, int, Candidates, bool], Event]] = {
    "plurality_with_runoff_put": plurality_with_runoff,
    "instant_runoff_put": partial(elimination, "plurality"),
    "coombs_put": partial(elimination, "antiplurality", majority=True),
    "baldwin_put": partial(elimination, "borda"),
    "strict_nanson": partial(nanson, True),
    "weak_nanson": partial(nanson, False),
    "copeland": copeland,
    "minimax": minimax,
    "blacks": blacks,
    "kemeny_young": kemeny_young,
}


def definition(e: Election, formula: Formula) -> Event:
    """Return the event of one of an election's methods, in terms of tallies."""
    name, (a, *rival), rule, ties, *subset = formula
    among = subset[0] if subset else tuple(map(int, e.candidates()))
    if name == "beats":
        return _ahead(e.margin(a, *rival), 0, ties)
    if name == "outscores":
        return _ahead(e.score(a, rule), e.score(rival[0], rule), ties)
    if name == "condorcet_winner":
        return condorcet(e, a, among, ties)
    if name == "condorcet_loser":
        return e.every(_ahead(e.margin(b, a), 0, ties) for b in _without(among, a))
    if among == (a,):
        return e.every([])
    return RULES.get(rule, partial(scoring, rule))(e, a, among, ties)
