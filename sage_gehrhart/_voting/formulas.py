"""
Events as plain data: nested tuples, which is also how they are pickled.

- ``(name, candidates, rule, ties)`` is the event of the method ``name`` of an election, with
  ``rule`` a name, a tuple of integers or ``None``. A fifth entry holds ``among``.
- ``("compare", words, row, low, high)`` bounds an integer row with an entry for every ranking;
  an empty row is 0.
- ``("after", changes, formula)``, ``("with_voter", ranking, formula)`` and
  ``("without_voter", ranking, formula)`` change the profile.
- ``("not", formula)``, ``("and", formula, ...)`` and ``("or", formula, ...)`` combine them.
"""

from __future__ import annotations

from typing import Any

from .forms import Ranking

Formula = tuple[Any, ...]
Rule = str | tuple[int, ...]

CERTAIN: Formula = ("and",)
IMPOSSIBLE: Formula = ("or",)
CONNECTIVES = ("not", "and", "or")
CHANGES = ("after", "with_voter", "without_voter")

# Each name's wording, without and with ties.
_PHRASES = {
    "beats": ("{} beats {}", "{} beats or ties {}"),
    "condorcet_winner": ("{} is the Condorcet winner", "{} is a weak Condorcet winner"),
    "condorcet_loser": ("{} is the Condorcet loser", "{} is a weak Condorcet loser"),
    "outscores": ("{} outscores {} under {rule}", "{} outscores or ties {} under {rule}"),
    "wins": ("{} wins under {rule}", "{} wins or ties under {rule}"),
}


def negation(formula: Formula) -> Formula:
    """Return "not ``formula``"."""
    return formula[1] if formula[0] == "not" else ("not", formula)


def junction(word: str, *formulas: Formula) -> Formula:
    """Join with ``"and"`` or ``"or"``; a long chain stays flat."""
    parts = [part for f in formulas for part in (f[1:] if f[0] == word else [f])]
    return parts[0] if len(parts) == 1 else (word, *parts)


def is_in_format_1(formula: Formula) -> bool:
    """Whether it only combines duels and comparisons of scores among all candidates."""
    name, *parts = formula
    if name in CONNECTIVES:
        return all(map(is_in_format_1, parts))
    if name not in _PHRASES or len(parts) > 3:
        return False
    return not isinstance(parts[1], str) or parts[1] in ("plurality", "antiplurality", "borda")


def in_words(formula: Formula) -> str:
    """Return the formula as a clause."""
    name, *parts = formula
    if formula in (CERTAIN, IMPOSSIBLE):
        return "always holds" if formula == CERTAIN else "never holds"
    if name == "not":
        return f"not ({in_words(parts[0])})"
    if name in ("and", "or"):
        return f" {name} ".join(
            f"({in_words(part)})" if part[0] in ("and", "or") else in_words(part) for part in parts
        )
    if name == "compare":
        return str(parts[0])
    if name in CHANGES:
        return f"({in_words(parts[1])}) {_change_in_words(name, parts[0])}"
    named, rule, ties, *among = parts
    words = _PHRASES[name][ties].format(*named, rule="Borda" if rule == "borda" else rule)
    return f"{words} among {among[0]}" if among else words


def ranking_in_words(ranking: Ranking) -> str:
    """Return a ranking as in ``021``."""
    return "".join(map(str, ranking))


def _change_in_words(name: str, change: Any) -> str:
    if name == "after":
        return "after " + ", ".join(
            f"{ranking_in_words(old)} -> {ranking_in_words(new) if new else 'home'}"
            for old, new in change
        )
    return f"{name.removesuffix('_voter')} a voter {ranking_in_words(change)}"
