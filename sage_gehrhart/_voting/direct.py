"""Counting the profiles of a small electorate without a series."""

from __future__ import annotations

from collections import Counter
from math import comb
from typing import Any

import numpy as np

from .._base.vectors import dot
from .cones import Cone
from .forms import NEGATIVE, POSITIVE, ZERO


def count_directly(cone: Cone, voters: int, most_states: int) -> int | None:
    """
    Count the profiles in a cone with at least one condition, or give up and return ``None``.

    A state is a number of voters together with the values of the cone's forms. Admitting one
    ranking after another, count the profiles that lead to each state.
    """
    if voters > most_states:
        return None
    # The values are the digits of one integer, in a base so large that they never carry.
    reach = voters * max(abs(entry) for form, _ in cone for entry in form)
    base = 2 * reach + 1
    places = [base**i for i in range(len(cone))]
    moves = Counter(dot(column, places) for column in zip(*dict(cone), strict=True))
    layers = _reachable(list(moves), voters, most_states, _dtype(base ** len(cone)))
    if layers is None:
        return None

    dtype = _dtype(comb(voters + moves.total() - 1, voters))
    counts = [np.zeros(len(layer), dtype) for layer in layers]
    counts[0][0] = 1
    for move, rankings in moves.items():
        targets = [layers[j + 1].searchsorted(layers[j] + move) for j in range(voters)]
        for _ in range(rankings):
            for j, target in enumerate(targets):
                counts[j + 1][target] += counts[j]

    inside = np.ones(len(layers[-1]), dtype=np.bool_)
    digits = layers[-1] + reach * sum(places)
    for (_, signs), place in zip(cone, places, strict=True):
        value = digits // place % base - reach
        inside &= np.where(value > 0, POSITIVE, np.where(value < 0, NEGATIVE, ZERO)) & signs != 0
    return int(counts[-1][inside].sum())


def _reachable(moves: list[int], voters: int, most_states: int, dtype: Any) -> list[Any] | None:
    """Return the sorted states for each number of voters, unless they are too many."""
    layers = [np.zeros(1, dtype)]
    for left in range(voters, 0, -1):
        layer = layers[-1][:0]
        for move in moves:
            # A stable sort merges two sorted runs in linear time.
            both = np.sort(np.concatenate((layer, layers[-1] + move)), kind="stable")
            layer = both[np.append(True, both[1:] != both[:-1])]
            # No later layer is smaller.
            if len(layer) * left > most_states:
                return None
        most_states -= len(layer)
        layers.append(layer)
    return layers


def _dtype(bound: int) -> Any:
    return np.int64 if bound < 2**63 else object
