"""
Take a weight apart along a tree of its variables, without multiplying it out.

An atom is a polynomial that is kept in one piece, and a need is a product of powers of atoms whose
sum over a subtree is needed. Where the variables part, so do the atoms: a linear form into two,
so that its m-th power has m + 1 needs, and a sum of squares into two, which makes two needs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from math import comb, gcd, prod
from typing import NamedTuple

from ..._base.graphs import bits_of
from ..interface import Unsuitable
from .weights import Monomial, Polynomial, Summand, Weights, variable, variables_of

#: The numbers of atoms in increasing order, with their powers.
Need = tuple[tuple[int, int], ...]
#: Powers of polynomials in one variable x and the degree k. A term (i, j, c) is c x^i k^j.
Univariate = list[tuple[list[tuple[int, int, int]], int]]

_SECONDS_PER_TERM = 1e-6
_MOST_TERMS = 4 * 10**6
#: While a product is multiplied out, the power of each atom has this many bits of an integer.
_BITS = 16


class Pairing(NamedTuple):
    """Need ``out`` is the sum over its terms (out, right, left, c) of c times those two needs."""

    outs: int
    terms: list[tuple[int, int, int, int]]


class Stage(NamedTuple):
    """The needs of a variable, in polynomials of its own and the needs of its children."""

    own: Pairing
    polynomials: list[Univariate]
    #: Entry i pairs the needs of child i with those of all later children together.
    products: list[Pairing]


def _require_few(terms: int) -> None:
    if terms > _MOST_TERMS:
        raise Unsuitable(
            "the weight has too many factors in several variables for the 'transfer' engine; "
            "use algorithm='auto'"
        )


def decline_if_tangled(weights: Weights) -> None:
    """Decline a weight that falls into too many terms whichever variable comes first."""
    for _, powers in weights.outputs[0]:
        supports = {frozenset(variables_of(f) - {0}): power for f, power in powers}
        terms: dict[int, int] = {}
        for support, power in supports.items():
            for v in support if len(support) > 1 else ():
                terms[v] = terms.get(v, 1) * (power + 1)
        _require_few(min(terms.values(), default=0) * len(supports))


class _Atoms:
    def __init__(self, one_degree: bool) -> None:
        self._constants = int(one_degree)
        self.polynomials: list[Polynomial] = []
        #: The variables of each, as the bits of an integer. A single degree counts as a constant.
        self.supports: list[int] = []
        self._numbers: dict[Polynomial, int] = {}
        self._terms = 0

    def _support(self, polynomial: Polynomial) -> int:
        return bits_of(variables_of(polynomial)) & ~self._constants

    def _number(self, polynomial: Polynomial) -> int:
        number = self._numbers.setdefault(polynomial, len(self.polynomials))
        if number == len(self.polynomials):
            self.polynomials.append(polynomial)
            self.supports.append(self._support(polynomial))
        return number

    def need(self, terms: Sequence[tuple[Monomial, int]]) -> tuple[int, Need]:
        """Write a nonzero polynomial as an integer times a need."""
        if len(terms) == 1:
            return terms[0][1], tuple(
                sorted((self._number(variable(v)), e) for v, e in terms[0][0])
            )
        terms = sorted(terms)
        content = gcd(*[c for _, c in terms]) * (1 if terms[-1][1] > 0 else -1)
        return content, ((self._number(tuple([(m, c // content) for m, c in terms])), 1),)

    def of_summand(self, summand: Summand) -> tuple[int, Need]:
        coefficient, powers = summand.coefficient, Counter[int]()
        for polynomial, power in summand.powers:
            content, need = self.need(polynomial)
            coefficient *= content**power
            powers.update({atom: e * power for atom, e in need})
        return coefficient, tuple(sorted(powers.items()))

    def pieces(self, atom: int, left: int) -> list[tuple[int, Need, Need]]:
        """Write an atom as a sum of multiples of a need in the variables ``left`` times another."""
        rests: dict[Monomial, list[tuple[Monomial, int]]] = {}
        constant = []
        for monomial, c in self.polynomials[atom]:
            if not monomial or monomial[-1][0] < self._constants:
                constant.append((monomial, c))
                continue
            first = tuple([term for term in monomial if left >> term[0] & 1])
            rest = tuple([term for term in monomial if term not in first]) if first else monomial
            rests.setdefault(first, []).append((rest, c))
        firsts: dict[Need, list[tuple[Monomial, int]]] = {}
        for first, terms in rests.items():
            content, need = self.need(terms)
            firsts.setdefault(need, []).append((first, content))
        pieces = [(*self.need(terms), need) for need, terms in firsts.items()]
        # Kept apart, the constant lets forms that differ in nothing else share their atoms.
        return [*pieces, (*self.need(constant), ())] if constant else pieces

    def spend(self, terms: int) -> float:
        self._terms += terms
        _require_few(self._terms)
        return terms * _SECONDS_PER_TERM


class _Split:
    """Parts the variables ``left`` from the others, and collects the needs on both sides."""

    def __init__(self, atoms: _Atoms, left: int) -> None:
        self._atoms, self._left = atoms, left
        self.lefts: dict[Need, int] = {}
        self.rights: dict[Need, int] = {}
        self._places: dict[int, int] = {}
        self._powers: dict[int, list[dict[int, int]]] = {}

    def _packed(self, need: Iterable[tuple[int, int]]) -> int:
        return sum(e << _BITS * self._places.setdefault(a, len(self._places)) for a, e in need)

    def _product(
        self, a: dict[int, int], b: dict[int, int]
    ) -> Generator[float, None, dict[int, int]]:
        yield self._atoms.spend(len(a) * len(b) // 2)
        result: dict[int, int] = {}
        for i, c in a.items():
            for j, d in b.items():
                result[i + j] = result.get(i + j, 0) + c * d
        return result

    def _expanded(self, need: Need) -> Generator[float, None, dict[int, int]]:
        for atom, _ in need:
            if atom not in self._powers:
                yield self._atoms.spend(2 * len(self._atoms.polynomials[atom]))
                pieces = self._atoms.pieces(atom, self._left)
                self._powers[atom] = [{self._packed(a + b): c for c, a, b in pieces}]
        # The terms are bounded by the choices of pieces, and by the monomials in all pieces.
        sizes = [(len(self._powers[atom][0]), power) for atom, power in need]
        kinds = len({key for atom, _ in need for key in self._powers[atom][0]})
        most = prod([comb(size + power - 1, power) for size, power in sizes])
        most = min(most, comb(kinds + sum([power for _, power in sizes]), kinds))
        _require_few(most * len(need))
        result = {0: 1}
        for atom, power in need:
            powers = self._powers[atom]
            while len(powers) < power:
                powers.append((yield from self._product(powers[-1], powers[0])))
            result = yield from self._product(result, powers[power - 1])
        return result

    def pairing(
        self, sums: Sequence[Sequence[tuple[int, Need]]]
    ) -> Generator[float, None, Pairing]:
        """Split some sums of multiples of needs."""
        supports, left = self._atoms.supports, self._left
        terms: Counter[tuple[int, int, int]] = Counter()
        for out, summands in enumerate(sums):
            for coefficient, need in summands:
                mixed = tuple([t for t in need if supports[t[0]] & left not in (0, supports[t[0]])])
                whole = dict(set(need).difference(mixed))
                expanded = yield from self._expanded(mixed)
                yield self._atoms.spend(len(expanded) * (4 + len(need) // 2))
                atoms = list(self._places)
                for key, c in expanded.items():
                    powers = dict(whole)
                    while key:
                        place = (key.bit_length() - 1) // _BITS
                        power, key = divmod(key, 1 << _BITS * place)
                        powers[atoms[place]] = powers.get(atoms[place], 0) + power
                    items = sorted(powers.items())
                    first = tuple([t for t in items if not supports[t[0]] & ~left])
                    rest = tuple([t for t in items if supports[t[0]] & ~left])
                    i = self.lefts.setdefault(first, len(self.lefts))
                    j = self.rights.setdefault(rest, len(self.rights))
                    terms[out, j, i] += coefficient * c
        return Pairing(len(sums), [(*key, c) for key, c in sorted(terms.items()) if c])


def _univariate(atoms: _Atoms, need: Need, v: int) -> Univariate:
    def term(monomial: Monomial, c: int) -> tuple[int, int, int]:
        powers = dict(monomial)
        return powers.pop(v, 0), powers.get(0, 0), c

    return [([term(*t) for t in atoms.polynomials[atom]], power) for atom, power in need]


def stages(weights: Weights, parents: Sequence[int]) -> Generator[float, None, list[Stage]]:
    """Return the stage of each variable, and meanwhile yield the seconds that each step takes."""
    children: list[list[int]] = [[] for _ in parents]
    for v in range(1, len(parents)):
        children[parents[v]].append(v)
    order = [0]
    for v in order:
        order += children[v]
    subtrees = [1 << v for v in range(len(parents))]
    for v in order[:0:-1]:
        subtrees[parents[v]] |= subtrees[v]

    atoms, found = _Atoms(weights.one_degree), {}
    sums = {0: [list(map(atoms.of_summand, output)) for output in weights.outputs]}
    for v in order:
        split = _Split(atoms, 1 << v)
        own = yield from split.pairing(sums.pop(v))
        found[v] = Stage(own, [_univariate(atoms, need, v) for need in split.lefts], [])
        for child in children[v]:
            sums[child] = [[(1, need)] for need in split.rights]
            if child != children[v][-1]:
                split = _Split(atoms, subtrees[child])
                found[v].products.append((yield from split.pairing(sums[child])))
                sums[child] = [[(1, need)] for need in split.lefts]
    return [found[v] for v in range(len(parents))]
