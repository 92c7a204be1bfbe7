"""
Sparse forms, and how equations make them shorter.

The engine needs short rows, but a hull or a user may give "row 2 - row 1 = 0" for "row 2 = k".
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import gcd

from ..._base.vectors import Vector

#: Variables in increasing order, with their nonzero coefficients. Variable 0 is the degree.
Form = tuple[tuple[int, int], ...]


def form_of(terms: Iterable[tuple[int, int]]) -> Form:
    """Return the primitive form with the direction of these terms."""
    kept = sorted([term for term in terms if term[1]])
    divisor = gcd(*[c for _, c in kept])
    return tuple([(v, c // divisor) for v, c in kept])


def linear_part(form: Form) -> Form:
    """Return the terms other than the degree's."""
    return form[1:] if form and form[0][0] == 0 else form


def up_to_sign(form: Form) -> Form:
    """Return the form or its opposite, whichever starts with a positive coefficient."""
    return form if form[0][1] > 0 else tuple([(i, -c) for i, c in form])


def shortened(form: Form, equations: Sequence[Form]) -> Form:
    """Add multiples of equations to a positive multiple of the form, while terms get fewer."""
    before = None
    while before != (before := form):
        terms = dict(form)
        for equation in equations:
            linear = linear_part(equation)
            shared = [(terms[v], c) for v, c in linear if v in terms]
            if 2 * len(shared) <= len(linear):
                continue
            ((ratio, gone),) = Counter(Fraction(a, c) for a, c in shared).most_common(1)
            if gone > len(linear) - len(shared):
                terms = {v: a * ratio.denominator for v, a in terms.items()}
                terms.update({v: terms.get(v, 0) - c * ratio.numerator for v, c in equation})
                terms = dict(form := form_of(terms.items()))
    return form


def _halves(equation: Form, points: Sequence[Vector]) -> Iterator[Form]:
    """Yield the equation's positive terms, if they are a multiple of the degree by themselves."""
    positive = [(v, c) for v, c in linear_part(equation) if c > 0]
    if 0 < len(positive) < len(linear_part(equation)):
        pairs = ((sum([c * point[v] for v, c in positive]), point[0]) for point in points)
        value, degree = next(pairs)
        if all(other * degree == value * k for other, k in pairs):
            yield form_of([(0, -value), *[(v, c * degree) for v, c in positive]])


def short_equations(equations: Sequence[Form], points: Sequence[Vector]) -> list[Form]:
    """Return equations with the same solutions as these, which the points span."""
    # The first point has a degree other than 0.
    points = sorted(points, key=lambda point: point[0] == 0)
    forms = [*[half for e in equations for half in _halves(e, points)], *equations]
    before = None
    while before != (before := list(forms)):
        for i in sorted(range(len(forms)), key=lambda i: -len(forms[i])):
            forms[i] = shortened(forms[i], forms[:i] + forms[i + 1 :])
    return list(filter(None, forms))
