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

#: Format 2 adds polyhedra with a grading, the coordinates' names and the frame. What needs none of
#: these is still written in format 1.
_FORMATS = (1, 2)


def to_data(description: Description, results: Results, frame: Frame) -> tuple[object, ...]:
    """Return the arguments for :func:`from_data`."""
    stored = {
        name: {algorithm: _result_to_data(value) for algorithm, value in found.items()}
        for name, found in results.items()
    }
    gram = None if frame is None else gram_determinant(frame)
    if not (description.affine or description.names or gram):
        return 1, description.to_data(), stored
    return 2, description.to_data(), stored, description.names, gram and _result_to_data(gram)


def from_data(version: int, *data: Given) -> tuple[Description, Results, Frame]:
    """Invert :func:`to_data`."""
    if version not in _FORMATS:
        raise ValueError(f"this object was saved in format {version}; upgrade sage_gehrhart")
    if version == 1:
        data += ((), None)
    description, stored, names, gram = data
    results = {
        name: {algorithm: _result_from_data(value) for algorithm, value in found.items()}
        for name, found in stored.items()
    }
    return replace(Description.from_data(description), names=names), results, gram and QQ(gram)


def _result_to_data(value: Result) -> object:
    if isinstance(value, Sequence):
        return [_result_to_data(entry) for entry in value]
    if isinstance(value, Series):
        return value.to_data()
    return int(value.numerator()), int(value.denominator())


def _result_from_data(data: Given) -> Given:
    if isinstance(data, list):
        return list(map(_result_from_data, data))
    return Series.from_data(data) if isinstance(data, dict) else QQ(data)
