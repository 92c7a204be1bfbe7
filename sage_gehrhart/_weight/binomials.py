"""Find the factors of a weight that the vertex engine can absorb as multiple poles."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from math import factorial
from typing import NamedTuple

from .._base.vectors import Rows, Vector, split_line
from .restriction import Linear, Restriction


class Binomial(NamedTuple):
    """The factor binomial(s - shift + m - 1, m - 1), for a row's value s and the multiplicity m."""

    row: int
    multiplicity: int
    shift: int


def split_binomials(
    weight: Restriction, rows: Rows, strict: int, grading: Vector | None
) -> tuple[tuple[Binomial, ...], Restriction]:
    """
    Return binomials in the rows, of which the first ``strict`` are strict, and the other factors.

    A binomial counts the ways to split s into ``multiplicity`` parts, if it vanishes for the
    values of s below ``shift`` that the row allows. For an integral, give the grading:
    there a binomial stands for s^(multiplicity - 1) / (multiplicity - 1)!, and a constant for a
    multiple of the degree.
    """
    places: dict[Vector, tuple[int, int]] = {}
    for i, form in enumerate(rows):
        sign, line = split_line(form)
        places[line] = (i, sign)
    # The powers of s + j for each row, and the factors that are of no such form.
    found: dict[int, Counter[int]] = {}
    scalar, rest = weight.scalar, []
    for factor in weight.linear:
        line, multiple, constant, power = factor
        if grading is not None and constant:
            form = tuple(multiple * a + constant * b for a, b in zip(line, grading, strict=True))
            if any(form):
                (multiple, line), constant = split_line(form), 0
        if line in places and constant % multiple == 0:
            row, sign = places[line]
            found.setdefault(row, Counter())[constant // (multiple * sign)] += power
            scalar *= (multiple * sign) ** power
        else:
            rest.append(factor)

    binomials = []
    for row, powers in sorted(found.items()):
        if grading is not None:
            count, first = powers.pop(0, 0), 1
        else:
            first = last = 1 - (row < strict)
            while powers[first - 1]:
                first -= 1
            while powers[last]:
                last += 1
            count = last - first
            powers.subtract(range(first, last))
        if count:
            binomials.append(Binomial(row, count + 1, 1 - first))
            scalar *= Fraction(factorial(count))
        sign, line = split_line(rows[row])
        rest += [Linear(line, sign, j, power) for j, power in sorted(powers.items()) if power]
    return tuple(binomials), replace(weight, scalar=scalar, linear=tuple(rest))
