"""From an event as it is written to conditions on the profiles of a culture."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

from .._base.vectors import unit
from . import forms
from .culture import Culture
from .forms import Bound, Condition, Form
from .formulas import CERTAIN, CONNECTIVES, IMPOSSIBLE, Formula

#: A formula in ``"not"``, ``"and"``, ``"or"`` and ``("holds", condition)`` alone. Rules use a
#: part in many places; it is then one object.
Expanded = tuple[Any, ...]


class _Change(NamedTuple):
    """The profile that a part of a formula speaks of, with all rankings numbered."""

    #: For each ranking of the culture, what its voters hold now; ``None`` if they stay home.
    targets: tuple[int | None, ...]
    #: Rankings with the number of voters that they gain besides.
    gains: tuple[tuple[int, int], ...] = ()

    def after(self, moves: dict[int, int | None]) -> _Change:
        gains: Counter[int] = Counter()
        for i, gain in self.gains:
            if (target := moves.get(i, i)) is not None:
                gains[target] += gain
        targets = tuple(i if i is None else moves.get(i, i) for i in self.targets)
        return _Change(targets, tuple(gains.items()))

    def gaining(self, ranking: int, voters: int) -> _Change:
        return _Change(self.targets, (*self.gains, (ranking, voters)))

    def comparison(self, row: Form, low: Bound, high: Bound) -> Expanded:
        if not row:
            return CERTAIN if low <= 0 <= high else IMPOSSIBLE
        shift = sum(row[i] * gain for i, gain in self.gains)
        low, high = low - shift if low > -inf else low, high - shift if high < inf else high
        before = [0 if i is None else row[i] for i in self.targets]
        if not any(before):
            return self.comparison((), low, high)
        condition = forms.condition(before, low, high)
        return ("holds", condition) if condition.low <= condition.high else IMPOSSIBLE


def expand(culture: Culture, formula: Formula, define: Callable[[Formula], Formula]) -> Expanded:
    """``define`` spells out the events that have a name, and keeps the formulas alive."""
    place = {ranking: i for i, ranking in enumerate(forms.rankings(culture.candidates))}
    known: dict[tuple[int, _Change], Expanded] = {}

    def walk(formula: Formula, change: _Change) -> Expanded:
        if (key := (id(formula), change)) not in known:
            known[key] = step(formula, change)
        return known[key]

    def step(formula: Formula, change: _Change) -> Expanded:
        name, *parts = formula
        if name in CONNECTIVES:
            return joined(name, [walk(part, change) for part in parts])
        if name == "compare":
            return change.comparison(*parts[1:])
        if name == "after":
            moves = {place[old]: place.get(new) for old, new in parts[0]}
            return walk(parts[1], change.after(moves))
        if name == "with_voter":
            return walk(parts[1], change.gaining(place[parts[0]], 1))
        if name == "without_voter":
            present = change.comparison(unit(place[parts[0]], len(place)), 1, inf)
            return joined("and", [present, walk(parts[1], change.gaining(place[parts[0]], -1))])
        return walk(define(formula), change)

    return walk(formula, _Change(culture.places()))


def without_ties(formula: Expanded) -> Expanded:
    """Return a formula in strict signs that agrees with this one for almost all large profiles."""
    known: dict[int, Expanded] = {}

    def walk(formula: Expanded) -> Expanded:
        if id(formula) not in known:
            name, *parts = formula
            known[id(formula)] = (
                _strict_sign(*parts[0]) if name == "holds" else joined(name, list(map(walk, parts)))
            )
        return known[id(formula)]

    return walk(formula)


def _strict_sign(form: Form, low: Bound, high: Bound) -> Expanded:
    if min(form) >= 0:
        return CERTAIN if high == inf else IMPOSSIBLE
    if low > -inf and high < inf:
        return IMPOSSIBLE
    return ("holds", Condition(form, 1, inf) if high == inf else Condition(form, -inf, -1))


def joined(word: str, parts: list[Expanded]) -> Expanded:
    """Apply a connective, and take out what is certain or impossible."""
    if word == "not":
        return (word, *parts) if parts[0][1:] else IMPOSSIBLE if parts[0] == CERTAIN else CERTAIN
    decisive = IMPOSSIBLE if word == "and" else CERTAIN
    if decisive in parts:
        return decisive
    parts = [part for part in parts if part[1:]]
    return parts[0] if len(parts) == 1 else (word, *parts)
