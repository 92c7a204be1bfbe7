"""Exact numbers between Sage and Python."""

from __future__ import annotations

from fractions import Fraction
from math import isfinite
from numbers import Integral, Real

from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Expression, Matrix, RingElement

from .types import Given, SageRational


def to_sage(value: Fraction | int) -> SageRational:
    """Return an element of QQ."""
    return QQ((value.numerator, value.denominator))


def _is_whole(value: Given) -> bool:
    """Tell whether a floating-point number is whole, and small enough to tell it from the next."""
    size = abs(value)
    return isfinite(size) and bool(size + 1 - size == 1 and value == int(value))


def exact(value: Given, what: str) -> Fraction | int:
    """Return a rational number as a Python one. ``what`` names its place in an error."""
    if isinstance(value, (int, Integer, Integral)):
        return int(value)
    if isinstance(value, (Rational, Fraction)):
        # A fraction of NumPy's integers keeps them, and they overflow.
        numerator, denominator = map(int, value.as_integer_ratio())
        return numerator if denominator == 1 else Fraction(numerator, denominator)
    if isinstance(value, Expression) and value.is_numeric():
        return exact(value.pyobject(), what)
    if isinstance(value, Element):
        ring = value.parent()
        if isinstance(value, Expression) or ring.is_exact():
            try:
                if ring.characteristic() == 0:
                    return exact(QQ(value), what)
            except (TypeError, ValueError, AttributeError, NotImplementedError):
                pass
            raise ValueError(f"{what} must be rational, but {value} in {ring} is not; use QQ")
    if isinstance(value, Real) and _is_whole(value):
        return int(value)  # type: ignore[call-overload]
    if isinstance(value, (Element, Real, complex)):
        raise TypeError(
            f"{what} must be exact, but {value} is a floating-point number; write an integer or a "
            f"fraction, or take the simplest one near it with QQ({value})"
        )
    raise TypeError(
        f"{what} must be integers or rationals, not {type(value).__name__} {value!r:.40}"
    )


class NotAnInteger(TypeError, ValueError):
    """Callers have caught it as either kind."""


def integer(value: Given, what: str, least: int | None = None) -> int:
    """Return an integer argument as a Python one."""
    try:
        number = exact(value, what)
    except (TypeError, ValueError) as error:
        kind = ", which is a floating-point number" * ("floating-point" in str(error))
        raise NotAnInteger(f"{what} must be an integer, not {value!r:.40}{kind}") from None
    if not isinstance(number, int):
        raise NotAnInteger(f"{what} must be an integer, not {value!r:.40}, which is not integral")
    if least is not None and number < least:
        raise ValueError(f"{what} must be at least {least}, not {Integer(number)}")
    return number


def entries_of(value: Given) -> list[Given] | None:
    """Return the entries of a list, vector or matrix, or ``None`` for anything else."""
    scalar = isinstance(value, (RingElement, Expression)) and not isinstance(value, Matrix)
    if scalar or isinstance(value, (str, bytes, dict, set)):
        return None
    try:
        iterator = iter(value)
    except TypeError:
        return None
    return list(iterator)


def exact_row(row: Given, length: int, what: str, shape: str) -> list[Fraction | int]:
    """Return a row of rationals. ``shape`` says how a row of the right length looks."""
    if (given := entries_of(row)) is None:
        raise TypeError(f"{what} needs {shape}, but {row!r:.60} is no list")
    kinds, place = set(map(type, given)), f"the entries of {what}"
    if kinds <= {int, Integer}:
        entries = given if Integer not in kinds else list(map(int, given))
    else:
        entries = [c if type(c) is int else exact(c, place) for c in given]
    if len(entries) != length:
        shown = ", ".join(map(str, entries[:8])) + (", ..." if len(entries) > 8 else "")
        raise ValueError(
            f"{what} needs {shape} of length {length}, but [{shown}] has length {len(entries)}"
        )
    return entries
