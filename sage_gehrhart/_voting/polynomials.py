"""
The values of tallies: polynomials in a profile, kept as sums of products of linear forms.

Expanded in the coordinates, they would hide which rankings they do not tell apart.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm

from .._base.vectors import Span, dot, split_line
from .forms import Form

#: A product of primitive forms, sorted, each with a positive first entry.
Monomial = tuple[Form, ...]
#: Nonzero coefficients. At most one monomial is linear.
Polynomial = dict[Monomial, Fraction]

ONE: Polynomial = {(): Fraction(1)}


def collected(terms: Iterable[tuple[Sequence[Sequence[int]], Fraction | int]]) -> Polynomial:
    """Add up products of any integer rows."""
    total: defaultdict[Monomial, Fraction] = defaultdict(Fraction)
    for rows, coefficient in _with_one_linear(terms):
        if all(map(any, rows)):
            lines = list(map(split_line, rows))
            for multiple, _ in lines:
                coefficient *= multiple
            total[tuple(sorted(form for _, form in lines))] += coefficient
    return {monomial: c for monomial, c in total.items() if c}


def _with_one_linear(
    terms: Iterable[tuple[Sequence[Sequence[int]], Fraction | int]],
) -> Iterable[tuple[Sequence[Sequence[int]], Fraction | int]]:
    rows, coefficients = [], []
    for factors, coefficient in terms:
        if len(factors) == 1:
            rows.append(factors[0])
            coefficients.append(coefficient)
        else:
            yield factors, coefficient
    if rows:
        common = lcm(*(c.denominator for c in coefficients))
        integers = [int(c * common) for c in coefficients]
        yield [[dot(integers, column) for column in zip(*rows, strict=True)]], Fraction(1, common)


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    """Return the product."""
    return collected((m + n, a * b) for m, a in left.items() for n, b in right.items())


def restricted(polynomial: Polynomial, places: Sequence[int]) -> Polynomial:
    """Keep these coordinates, and set the others to 0."""
    return collected(
        ([[form[i] for i in places] for form in monomial], c) for monomial, c in polynomial.items()
    )


def top(polynomial: Polynomial) -> Polynomial:
    """Return the highest homogeneous component that is not 0."""
    for degree in sorted(set(map(len, polynomial)), reverse=True):
        component = {m: c for m, c in polynomial.items() if len(m) == degree}
        if len(component) == 1 or not _cancels(component):
            return component
    return {}


def _cancels(polynomial: Polynomial) -> bool:
    """Expand in a basis of the forms, and say whether nothing is left."""
    span, distinct = Span(), sorted({form for monomial in polynomial for form in monomial})
    for form in distinct:
        span.add(form)
    entries = {f: [(i, c) for i, c in enumerate(span.coordinates(f)) if c] for f in distinct}
    total: defaultdict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    for monomial, coefficient in polynomial.items():
        expanded: dict[tuple[int, ...], Fraction] = {(): coefficient}
        for form in monomial:
            previous, expanded = expanded, defaultdict(Fraction)
            for indices, a in previous.items():
                for i, b in entries[form]:
                    expanded[tuple(sorted((*indices, i)))] += a * b
        for indices, a in expanded.items():
            total[indices] += a
    return not any(total.values())
