"""A problem and its results as the built-in values that a pickle holds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

from sage.rings.rational_field import QQ

from .._base.types import Given, SageRational
from .._results.series import Series
from .description import Description
from .measures import Frame, gram_determinant

Result: TypeAlias = "SageRational | Series | Sequence[SageRational] | Sequence[Series]"
#: By their names, and then by the algorithm that was asked for.
Results: TypeAlias = dict[str, dict[str, Result]]

_FORMAT = 1
#: Of the extras, which a pickle has only if there are names or a frame.
_EXTRAS_FORMAT = 1


def to_data(description: Description, results: Results, frame: Frame) -> tuple[object, ...]:
    """Return the arguments for :func:`from_data`."""
    stored = {
        name: {algorithm: result_to_data(value) for algorithm, value in found.items()}
        for name, found in results.items()
    }
    gram = gram_determinant(frame)
    extras = _EXTRAS_FORMAT, description.names, gram and result_to_data(gram)
    return _FORMAT, description.to_data(), stored, *[extras] * any(extras[1:])


def from_data(
    version: int, description: Given, stored: Given, extras: Given = (_EXTRAS_FORMAT, (), None)
) -> tuple[Description, Results, Frame]:
    """Invert :func:`to_data`."""
    for found, known in ((version, _FORMAT), (extras[0], _EXTRAS_FORMAT)):
        if found != known:
            raise ValueError(f"this object was saved in format {found}; upgrade sage_gehrhart")
    _, names, gram = extras
    results = {
        name: {algorithm: result_from_data(value) for algorithm, value in found.items()}
        for name, found in stored.items()
    }
    return replace(Description.from_data(description), names=names), results, gram and QQ(gram)


def result_to_data(value: Result) -> object:
    """Return a result as built-in values."""
    if isinstance(value, Sequence):
        return [result_to_data(entry) for entry in value]
    if isinstance(value, Series):
        return value.to_data()
    return int(value.numerator()), int(value.denominator())


def result_from_data(data: Given) -> Given:
    """Invert :func:`result_to_data`."""
    if isinstance(data, list):
        return list(map(result_from_data, data))
    return Series.from_data(data) if isinstance(data, dict) else QQ(data)
