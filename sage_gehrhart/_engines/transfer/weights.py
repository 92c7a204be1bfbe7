"""The weights of a request in the engine's variables, and a bound on their sums."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import comb, factorial, gcd, lcm, prod
from typing import NamedTuple

from ..._base.vectors import Vector
from ..._weight.terms import collect
from ..._weight.weight import factor_degree
from ..interface import INTEGRAL, Request
from .constraints import Constraints, Relation

#: Variables in increasing order, with their positive exponents.
Monomial = tuple[tuple[int, int], ...]
Polynomial = tuple[tuple[Monomial, int], ...]
Powers = tuple[tuple[Polynomial, int], ...]


class Summand(NamedTuple):
    """An integer times powers of polynomials."""

    coefficient: int
    powers: Powers


def variable(index: int) -> Polynomial:
    """Return a variable as a polynomial."""
    return ((((index, 1),), 1),)


def variables_of(polynomial: Polynomial) -> set[int]:
    """Return the variables that occur."""
    return {v for monomial, _ in polynomial for v, _ in monomial}


def _as_linear(polynomial: Polynomial) -> tuple[int, int, int] | None:
    """Return v, a and c if the polynomial is a x_v + c."""
    terms = dict(polynomial)
    constant = terms.pop((), 0)
    if len(terms) == 1:
        ((monomial, a),) = terms.items()
        if len(monomial) == 1 and monomial[0][1] == 1:
            return monomial[0][0], a, constant
    return None


def _fixed_divisor(powers: Powers) -> int:
    """Return a divisor of all values: m consecutive integers have one of m!."""
    shifts = sorted(
        (v, c) for v, a, c in filter(None, (_as_linear(f) for f, _ in powers)) if a == 1
    )
    shifts = list(dict.fromkeys(shifts))
    return prod(map(factorial, Counter((v, c - i) for i, (v, c) in enumerate(shifts)).values()))


class Weights:
    """Output i is the sum of ``outputs[i]`` over ``denominator``. For an integral, it is a form."""

    def __init__(self, request: Request, constraints: Constraints) -> None:
        self._constraints = constraints
        weight, homogeneous = request.weight, request.goal == INTEGRAL
        top = weight.degree_bound
        self.degree = top + max(map(sum, request.monomials), default=0)
        self.denominator = lcm(*[p.scalar.denominator for p in weight.products])
        summands = []
        for p in weight.products:
            coefficient = int(p.scalar * self.denominator)
            powers = [
                (self._renumbered(f, factor_degree(f) * homogeneous), e) for f, e in p.factors
            ]
            if homogeneous and p.degree < top:
                coefficient *= constraints.step ** (top - p.degree)
                powers.append((variable(0), top - p.degree))
            if all(f for f, _ in powers):
                summands.append(Summand(coefficient, tuple(powers)))
        extras: list[Powers] = [((self._renumbered([(m, 1)], 0), 1),) for m in request.monomials]
        self.outputs = [
            [Summand(c, powers + extra) for c, powers in summands] for extra in extras or [()]
        ]
        #: Whether each degree has a diagram of its own, in which it is a constant. Otherwise it is
        #: a variable, and many factors that have it beside others could not be taken apart.
        self.one_degree = not constraints.shares_states or any(
            sum(0 in used and len(used) > 1 for used in (variables_of(f) for f, _ in s.powers)) > 1
            for output in self.outputs
            for s in output
        )
        #: This divides all values of the outputs' numerators.
        self.divisor = gcd(*[s.coefficient * _fixed_divisor(s.powers) for s in summands]) or 1

    @property
    def content(self) -> Fraction:
        """The weights are this number times the functions that :meth:`bound` is about."""
        return Fraction(self.divisor, self.denominator)

    def _renumbered(self, terms: Iterable[tuple[Vector, int]], degree: int) -> Polynomial:
        """Terms of a lower degree are filled up with powers of the slice's degree."""
        size, step = self._constraints.coordinates, self._constraints.step
        items = []
        for exponents, c in terms:
            power = sum(exponents[size:]) + max(degree - sum(exponents), 0)
            monomial = [(v, e) for v, e in enumerate((power, *exponents[:size])) if e]
            items.append((tuple(monomial), c * step**power))
        return tuple(sorted(collect(items).items()))  # type: ignore[arg-type]

    def colours(self) -> list[int]:
        """Number the variables so that exchanging two of one number keeps every output."""
        roles: list[list[object]] = [[] for _ in range(self._constraints.variables)]
        roles[0].append("degree")
        for i, (_, powers) in enumerate(s for output in self.outputs for s in output):
            for j, (polynomial, power) in enumerate(powers):
                if len(used := variables_of(polynomial) - {0}) == 1:
                    shape = frozenset((tuple([(v > 0, e) for v, e in m]), c) for m, c in polynomial)
                    roles[used.pop()].append((i, shape, power))
                    continue
                for monomial, c in polynomial:
                    for v, e in monomial:
                        # A term with another variable than the degree tells its variables apart.
                        rest = tuple([term for term in monomial if term[0] != v])
                        alone = all(u == 0 for u, _ in rest)
                        roles[v].append((i, j, e, c, rest if alone else v))
        numbers: dict[frozenset[tuple[object, int]], int] = {frozenset(): 0}
        return [numbers.setdefault(frozenset(Counter(r).items()), len(numbers)) for r in roles]

    def bound(self, box: Sequence[tuple[int, int]]) -> int:
        """Bound the sums of f(x) or f(-x) in one degree within a box, divided by the content."""
        groups = self._simplices(box)
        sums = (sum(_bound(s, box, groups) for s in output) for output in self.outputs)
        return max(sums) // self.divisor + 1

    def _simplices(self, box: Sequence[tuple[int, int]]) -> list[tuple[list[int], int | None]]:
        """Split the coordinates into groups, with a bound on the sum of those that are positive."""
        left, groups = set(range(1, self._constraints.coordinates + 1)), []
        for row in sorted(self._constraints.rows, key=lambda row: -len(row.form)):
            sign = -1 if row.relation == Relation.EQUATION and row.constant < 0 else 1
            if len(row.linear) > 1 and all(sign * c < 0 <= box[v][0] for v, c in row.linear):
                members = [v for v, _ in row.linear if v in left]
                if 2 * len(members) > len(row.linear):
                    total = max(sign * row.constant, 0) * box[0][1]
                    groups.append((members, total // min(abs(c) for _, c in row.linear)))
                    left.difference_update(members)
        return [*groups, (sorted(left), None)]


def _bound(
    summand: Summand, box: Sequence[tuple[int, int]], groups: list[tuple[list[int], int | None]]
) -> int:
    sizes = [max(-low, high) for low, high in box]
    bound = abs(summand.coefficient)
    linear: list[list[tuple[int, int, int]]] = [[] for _ in box]
    for polynomial, power in summand.powers:
        if (found := _as_linear(polynomial)) and found[0]:
            linear[found[0]].append((abs(found[2]), abs(found[1]), power))
        else:
            terms = (abs(c) * prod([sizes[v] ** e for v, e in m]) for m, c in polynomial)
            bound *= sum(terms) ** power
    for members, total in groups:
        part = prod(
            (box[v][1] - box[v][0] + 1) * prod([(a * sizes[v] + c) ** e for c, a, e in linear[v]])
            for v in members
        )
        if total is not None:
            # The j-th factor is at most a multiple of x + j, and (x + 1) ... (x + d) / d! counts
            # the ways to split x into d + 1 parts.
            scale, parts = 1, 0
            for v in members:
                degree = 0
                for c, a, e in sorted(linear[v]):
                    scale *= max(a, -(-c // (degree + 1))) ** e
                    degree += e
                scale *= factorial(degree)
                parts += degree + 1
            part = min(part, scale * comb(total + parts, parts))
        bound *= part
    return bound
