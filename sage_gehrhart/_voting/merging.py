"""The values that some forms take on the profiles of a few voters, each with its profiles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from math import comb, gcd, log

import numpy as np

from .._base.types import Integers
from .._base.vectors import dot
from .forms import Form

# The seconds for one call of NumPy, and for one entry of a sort and of an addition.
_CALL, _SORT, _ADD = 2e-6, 4e-8, 4e-9
#: Python's integers are this much slower than words.
_LONG = 15
#: The most keys that are sorted at a time.
_BATCH = 2**15


class Merged:
    """
    Profiles with equal values of the forms are one *key*, which has these values as its digits.

    A ranking adds its *move* to the key, and a *layer* holds the keys for one number of voters.
    """

    def __init__(self, forms: Sequence[Form], voters: int) -> None:
        self._voters = voters
        columns = Counter(zip(*forms, strict=True))
        self._lows, self._steps, self._bases, self._places = [], [], [], [1]
        for row in zip(*columns, strict=True):
            self._lows.append(low := min(row))
            self._steps.append(step := gcd(*[c - low for c in row]) or 1)
            self._bases.append((max(row) - low) // step * max(voters, 1) + 1)
            self._places.append(self._places[-1] * self._bases[-1])
        self._moves = {dot(self._digits(c), self._places): n for c, n in columns.items()}
        #: No value is larger in size.
        self.largest = max(voters, 1) * max([max(map(abs, column)) for column in columns])
        self._key_type = _type(max(self._places[-1], 2 * self.largest))
        self._count_type = _type(comb(voters + len(forms[0]) - 1, voters))
        self._layers: list[Integers] = [np.zeros(1, self._key_type)]
        self._counts: list[Integers] = []

    def _digits(self, column: Form) -> list[int]:
        triples = zip(column, self._lows, self._steps, strict=True)
        return [(c - low) // step for c, low, step in triples]

    def seconds(self) -> float:
        """Estimate the time from below: layers grow at least as fast as the last ones did."""
        sizes, voters = list(map(len, self._layers)), self._voters
        known, top, keys = len(sizes), float(sizes[-1]), float(sum(sizes[:voters]))
        if 1 < known <= voters:
            power = min(log(sizes[-1] / sizes[-2], known / (known - 1)), 25)
            keys += top * ((voters / known) ** (power + 1) - 1) * known / (power + 1)
            top *= ((voters + 1) / known) ** power
        moves, rankings = len(self._moves), sum(self._moves.values())
        sorting = keys * moves * _SORT + top * (moves / 8 + 2 * len(self._bases)) * _ADD
        adding = keys * rankings * _ADD
        seconds = voters * (moves + rankings) * _CALL
        for work, kind in ((sorting, self._key_type), (adding, self._count_type)):
            seconds += work * (_LONG if kind is object else 1)
        return seconds

    def reach(self, seconds: float) -> bool:
        """List the keys, unless it turns out that counting their profiles would take longer."""
        moves: Integers = np.array(list(self._moves), self._key_type)
        while len(self._layers) <= self._voters:
            if self.seconds() > seconds:
                return False
            last, keys = self._layers[-1], moves[:0]
            for start in range(0, len(moves), batch := 1 + _BATCH // len(last)):
                moved = np.add.outer(moves[start : start + batch], last).ravel()
                # A stable sort merges sorted runs in linear time.
                keys = np.sort(np.concatenate((keys, moved)), kind="stable")
                keys = keys[np.concatenate(((True,), keys[1:] != keys[:-1]))]
            self._layers.append(keys)
        return True

    def _count(self) -> list[Integers]:
        """Admit one ranking after another."""
        layers = self._layers
        counts: list[Integers] = [np.zeros(len(layer), self._count_type) for layer in layers]
        counts[0][0] = 1
        for move, rankings in self._moves.items():
            targets = [layers[j + 1].searchsorted(layers[j] + move) for j in range(self._voters)]
            for _ in range(rankings):
                for j, target in enumerate(targets):
                    counts[j + 1][target] += counts[j]
        return counts

    def tables(self, voters: int, batch: int) -> Iterator[tuple[Integers, Integers]]:
        """Yield a row of values for each form, and the number of profiles for each column."""
        self._counts = self._counts or self._count()
        digits = list(zip(self._lows, self._steps, self._bases, self._places, strict=False))
        for start in range(0, len(self._layers[voters]), batch):
            keys = self._layers[voters][start : start + batch]
            rows = [keys // place % base * step + voters * low for low, step, base, place in digits]
            yield np.array(rows, self._key_type), self._counts[voters][start : start + batch]


def _type(bound: int) -> type:
    return np.int64 if bound < 2**62 else object
