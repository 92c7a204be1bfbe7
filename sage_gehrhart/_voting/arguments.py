"""Checks of what users pass to elections, tallies and events."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from math import lcm
from numbers import Rational

from .._base.numbers import exact, integer
from .._base.types import Given
from .forms import Ranking
from .formulas import Rule
from .rules import MOST_FOR_KEMENY_YOUNG, RULES, SCORES


def voters(value: Given) -> int:
    """Return a number of voters."""
    return integer(value, "the number of voters", 0)


def candidate(value: Given, count: int) -> int:
    """Return a candidate of an election with ``count`` of them."""
    if not 0 <= (named := integer(value, "a candidate")) < count:
        raise ValueError(f"there is no candidate {named}; they are 0 to {count - 1}")
    return named


def candidates(values: Iterable[Given], count: int) -> tuple[int, ...]:
    """Return the distinct candidates of a comparison."""
    named = tuple(candidate(value, count) for value in values)
    if len(set(named)) < len(named):
        raise ValueError(f"a comparison needs two different candidates, not {named[0]} twice")
    return named


def among(value: Given, a: int, count: int) -> tuple[int, ...]:
    """Return a sorted set of candidates that holds ``a``; by default, all."""
    if value is None:
        return tuple(range(count))
    if not _is_collection(value):
        raise TypeError(f"`among` must be a list of candidates, not {value!r:.60}")
    named = sorted(candidate(c, count) for c in value)
    if len(set(named)) < len(named):
        raise ValueError(f"`among` must name each candidate once, not {named}")
    if a not in named:
        raise ValueError(f"the candidate {a} is not among {named}; add it")
    return tuple(named)


def ranking(value: Given, count: int) -> Ranking:
    """Return a ranking of all candidates."""
    advice = (
        f"a ranking is a tuple of all candidates, best first, such as {tuple(range(count))}, "
        f"not {value!r:.60}"
    )
    if not _is_collection(value) or isinstance(value, Set):
        raise TypeError(advice)
    order = tuple(integer(c, "a candidate") for c in value)
    if sorted(order) != list(range(count)):
        raise ValueError(advice)
    return order


def rankings(value: Given, count: int) -> tuple[Ranking, ...]:
    """Return a sorted set of rankings."""
    entries = list(value) if _is_collection(value) else None
    if entries is None or any(isinstance(entry, Rational) for entry in entries):
        raise TypeError(
            f"`rankings` must be a list of rankings, such as {[tuple(range(count))]}, "
            f"not {value!r:.60}"
        )
    return tuple(sorted({ranking(entry, count) for entry in entries}))


def changes(value: Given, count: int) -> tuple[tuple[Ranking, Ranking | None], ...]:
    """Return sorted pairs of an old ranking and a new one."""
    if not isinstance(value, Mapping):
        raise TypeError(
            f"the changes must be a dictionary from rankings to rankings or None, not {value!r:.60}"
        )
    new = {ranking(r, count): None if s is None else ranking(s, count) for r, s in value.items()}
    return tuple((old, new[old]) for old in sorted(new))


def ties(value: Given) -> bool:
    """Return whether ties count."""
    if not isinstance(value, bool):
        raise TypeError(f"ties must be True or False, not {value!r}")
    return value


def scores(value: Given, count: int, also: Iterable[str] = ()) -> tuple[tuple[int, ...], int]:
    """Return the scores of ``count`` places as integers, and their common denominator."""
    if isinstance(value, str) and value in SCORES:
        return tuple(SCORES[value](count)), 1
    names = ", ".join(map(repr, [*also, *SCORES]))
    advice = f"a rule is {names} or a list of {count} scores, not {value!r}"
    if isinstance(value, str):
        raise ValueError(f"{value!r} has no scores; here {advice}" if value in RULES else advice)
    if not _is_collection(value) or isinstance(value, Set):
        raise TypeError(advice)
    if len(entries := list(value)) != count:
        raise ValueError(advice)
    if not all(isinstance(score, Rational) for score in entries):
        raise TypeError(f"scores must be integers or exact rationals such as 1/2, not {value!r}")
    fractions = [Fraction(exact(score, "scores")) for score in entries]
    common = lcm(*(score.denominator for score in fractions))
    return tuple(int(score * common) for score in fractions), common


def scoring_rule(value: Given, count: int, also: Iterable[str] = ()) -> Rule:
    """Return the name of a scoring rule, or its scores as integers."""
    integers, _ = scores(value, count, also)
    return value if isinstance(value, str) else integers


def rule(value: Given, count: int) -> Rule:
    """Return the name of any rule, or its scores as integers."""
    if not isinstance(value, str):
        return scoring_rule(value, count, RULES)
    if f"{value}_put" in RULES:
        raise ValueError(
            f"the name {value!r} does not say how ties for elimination are broken; use "
            f"'{value}_put', which follows every way to break them, as in pref_voting"
        )
    if value == "kemeny_young" and count > MOST_FOR_KEMENY_YOUNG:
        raise ValueError(
            f"'kemeny_young' compares all rankings in pairs, and so takes at most "
            f"{MOST_FOR_KEMENY_YOUNG} candidates; name fewer with `among`"
        )
    return value if value in RULES else scoring_rule(value, count, RULES)


def _is_collection(value: Given) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping, Rational))
