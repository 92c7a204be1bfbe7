"""Checks of what users pass to elections and events."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from math import lcm
from numbers import Rational
from typing import Any

from sage.rings.rational_field import QQ

from .._base.numbers import integer
from .formulas import RULES, Rule


def voters(value: Any) -> int:
    """Return a number of voters."""
    return integer(value, "the number of voters", 0)


def candidates(values: Iterable[Any], count: int) -> tuple[int, ...]:
    """Return distinct candidates of an election with ``count`` of them."""
    named = tuple(integer(value, "a candidate") for value in values)
    for candidate in named:
        if not 0 <= candidate < count:
            raise ValueError(f"there is no candidate {candidate}; they are 0 to {count - 1}")
    if len(set(named)) < len(named):
        raise ValueError(f"a comparison needs two different candidates, not {named[0]} twice")
    return named


def ties(value: Any) -> bool:
    """Return whether ties count."""
    if not isinstance(value, bool):
        raise TypeError(f"ties must be True or False, not {value!r}")
    return value


def rule(value: Any, count: int) -> Rule:
    """Return the name of a rule, or its scores as integers."""
    advice = f"a rule is {', '.join(map(repr, RULES))} or a list of {count} scores, not {value!r}"
    if isinstance(value, str):
        if value not in RULES:
            raise ValueError(advice)
        return value
    if not isinstance(value, Iterable) or isinstance(value, (Mapping, Set, bytes)):
        raise TypeError(advice)
    scores = list(value)
    if len(scores) != count:
        raise ValueError(advice)
    if not all(isinstance(score, Rational) for score in scores):
        raise TypeError(f"scores must be integers or exact rationals such as 1/2, not {value!r}")
    common = lcm(*(QQ(score).denominator() for score in scores))
    return tuple(int(QQ(score) * common) for score in scores)
