"""A summand as a problem for ``GeneralizedEhrhart``, and as data to save."""

from __future__ import annotations

from collections import Counter
from hashlib import sha256
from math import inf

from sage.rings.integer_ring import ZZ

from .._base.vectors import Vector, negated, unit
from .._runtime.units import digest
from ..ehrhart import GeneralizedEhrhart
from .cones import Cone, is_homogeneous
from .culture import Culture, Summand
from .forms import SIGNS, Condition, Form

#: A homogeneous cone in format 1: forms with the codes of their signs.
CodedCone = tuple[tuple[Form, int], ...]


def constraints(cone: Cone, closed: bool) -> dict[str, list[Vector]]:
    """Return arguments of ``from_constraints``. Unless ``closed``, "at least 1" is "positive"."""
    rows: dict[str, list[Vector]] = {"ieqs": [], "eqns": [], "strict": []}
    for form, low, high in cone:
        sides = [(-int(low), *form)] if low > -inf else []
        sides += [(int(high), *negated(form))] if high < inf else []
        if low == high:
            rows["eqns"].append(sides[0])
        elif not closed and sides[0][0]:
            rows["strict"].append((0, *sides[0][1:]))
            rows["ieqs"].append(rows["strict"][-1])
        else:
            rows["ieqs"] += sides
    return rows


def problem(culture: Culture, summand: Summand) -> GeneralizedEhrhart:
    """Return the sums over the summand's profiles, by their number of voters."""
    cone = tuple(c._replace(form=culture.copied(c.form)) for c in summand.cone)
    rows = constraints(cone, closed=not is_homogeneous(cone))
    rows["ieqs"] += [(0, *unit(i, culture.size)) for i in range(culture.size)]
    weight = "*".join(
        f"({' + '.join(f'{ZZ(c)}*x{i}' for i, c in enumerate(culture.copied(form), 1) if c)})^{e}"
        for form, e in Counter(summand.monomial).items()
    )
    return GeneralizedEhrhart.from_constraints(
        **rows, weight=weight or 1, grading=[1] * culture.size
    )


def checkpoint_name(culture: Culture, summand: Summand) -> str:
    """Return a name that only equal problems share."""
    if culture.urn == 1 and not summand.monomial and is_homogeneous(summand.cone):
        coded: CodedCone = tuple((c.form, SIGNS[c[1:]]) for c in summand.cone)
        return sha256(repr(coded).encode()).hexdigest()[:32]
    return digest((culture.urn, to_data(summand))).hex()[:32]


def to_data(summand: Summand) -> tuple[tuple[object, ...], ...]:
    """Return built-in values for :func:`from_data`."""
    return tuple(map(tuple, summand.cone)), summand.monomial


def from_data(data: tuple[tuple[Condition, ...], tuple[Form, ...]]) -> Summand:
    """Invert :func:`to_data`."""
    return Summand(tuple(Condition(*condition) for condition in data[0]), data[1])


def from_format_1(cone: CodedCone) -> Summand:
    """Return the summand that counts the profiles in a cone."""
    bounds = {code: pair for pair, code in SIGNS.items()}
    return Summand(tuple(Condition(form, *bounds[code]) for form, code in cone))
