"""An event as a signed sum of cones, or as a disjoint union of them."""

from __future__ import annotations

from collections.abc import Iterator, Sized
from contextlib import suppress
from math import comb, inf, prod

from .cones import Cone, distinct_columns, meet
from .culture import Culture, Summand, up_to_symmetry
from .expansion import Expanded
from .forms import Condition
from .terms import Terms, collected, merged

#: The most cones that an event may need.
MOST_CONES = 2000
#: The work for even the smallest cone, in the units of :func:`difficulty`.
_OVERHEAD = 1000


class TooManyCones(ValueError):
    """Cutting an event was given up."""


def difficulty(summand: Summand) -> int:
    """Return a rough measure of an engine's work: a bound on the number of vertex cones."""
    rows = len(summand.cone)
    columns = distinct_columns([*(c.form for c in summand.cone), *summand.monomial])
    return _OVERHEAD + comb(len(columns) + rows, rows)


def by_complements(formula: Expanded, ties: bool, most: float = inf) -> Terms:
    """
    Return cones with few conditions each, by inclusion and exclusion.

    Without ``ties``, the formula is one of strict signs, and the sum is right only where no form
    vanishes. That is all that a volume needs, and takes fewer cones.
    """
    return _Complements(ties, int(min(most, MOST_CONES))).terms(formula)


def cheapest(culture: Culture, formula: Expanded, ties: bool, most: float = inf) -> Terms:
    """Cut in two ways, each into at most ``most`` cones, and return the sum that is less work."""

    def work(terms: Terms) -> int:
        return sum(map(difficulty, up_to_symmetry(culture, terms.items())))

    # Either way can be hopeless where the other is short.
    last = int(min(most, MOST_CONES))
    for allowed in sorted({min(last, 60), min(last, 400), last}):
        found = []
        for way in (_Cases, _Complements):
            with suppress(TooManyCones):
                found.append(way(ties, allowed).terms(formula))
        if found:
            return min(found, key=work)
    raise _too_many(last)


def disjoint_cones(formula: Expanded, coarse: bool) -> list[Cone]:
    """
    Return disjoint cones that fill the event.

    If ``coarse``, a cone is not cut by a part of the formula that is constant on it.
    """

    def split(formula: Expanded, within: Cone) -> dict[bool, list[Cone]]:
        name, *parts = formula
        if name == "holds":
            return {True: pieces(within, parts), False: pieces(within, parts[0].outside())}
        if name == "not":
            return {not truth: cones for truth, cones in split(parts[0], within).items()}
        # The first false part settles an "and", the first true part an "or".
        decisive = name == "or"
        settled, unsettled = [], [within]
        for part in parts:
            halves = [split(part, cone) for cone in unsettled]
            settled += [cone for half in halves for cone in half[decisive]]
            unsettled = [cone for half in halves for cone in half[not decisive]]
            if len(settled) + len(unsettled) > MOST_CONES:
                raise _too_many(MOST_CONES)
        if coarse and not (settled and unsettled):
            settled, unsettled = ([within], []) if settled else ([], [within])
        return {decisive: settled, not decisive: unsettled}

    def pieces(cone: Cone, sides: list[Condition]) -> list[Cone]:
        return [piece for side in sides if (piece := meet(cone, [side])) is not None]

    return split(formula, ())[True]


def _too_many(most: int) -> TooManyCones:
    return TooManyCones(
        f"this event needs more than {most} cones; split it into exclusive cases, and compute one "
        "of each kind"
    )


class _Way:
    def __init__(self, ties: bool, most: int) -> None:
        self._ties, self._most = ties, most

    def _check(self, cones: Sized) -> None:
        if len(cones) > self._most:
            raise _too_many(self._most)

    def _times(self, left: Terms, right: Terms) -> Terms:
        products: list[tuple[Cone | None, int]] = []
        for cone, a in left.items():
            products += [(meet(cone, other), a * b) for other, b in right.items()]
            if len(products) > 2 * self._most:
                products = list(collected(products).items())
                self._check(products)
        return collected(products)

    def _complement(self, terms: Terms, within: Cone = ()) -> Terms:
        difference = collected([(within, 1), *((cone, -c) for cone, c in terms.items())])
        return merged(difference, self._ties)


class _Complements(_Way):
    """Cut each part by itself, and write "or" as 1 - (1 - A)(1 - B): good if the parts overlap."""

    def __init__(self, ties: bool, most: int) -> None:
        super().__init__(ties, most)
        self._known: dict[int, Terms] = {}

    def terms(self, formula: Expanded) -> Terms:
        if id(formula) not in self._known:
            self._known[id(formula)] = self._cut(formula)
        return self._known[id(formula)]

    def _cut(self, formula: Expanded) -> Terms:
        name, *parts = formula
        if name == "holds":
            return collected([(meet((), parts), 1)])
        factors = [self.terms(part) for part in parts]
        if name == "not":
            return self._complement(factors[0])
        if name == "and":
            return self._product(factors)
        return self._complement(self._product(list(map(self._complement, factors))))

    def _product(self, factors: list[Terms]) -> Terms:
        # Single cones go first and all at once, as simplifying is the dear step.
        single = [term for factor in factors if len(factor) == 1 for term in factor.items()]
        common = meet((), (condition for cone, _ in single for condition in cone))
        result = collected([(common, prod(c for _, c in single))])
        merged_size = 1
        for factor in sorted((factor for factor in factors if len(factor) != 1), key=len):
            result = self._times(result, factor)
            # Merging after every factor would take most of the time of a long "or".
            if len(result) > min(2 * merged_size, self._most):
                result = merged(result, self._ties)
                merged_size = len(result)
                self._check(result)
        return merged(result, self._ties)


class _Cases(_Way):
    """Cut each part within what is known already: good if few cases remain there."""

    def terms(self, formula: Expanded, within: Cone = ()) -> Terms:
        name, *parts = formula
        if name == "not":
            return self._complement(self.terms(parts[0], within), within)
        result = self._union(parts, within) if name == "or" else self._intersection(formula, within)
        result = merged(result, self._ties)
        self._check(result)
        if len(result) > 1 and set(result.values()) == {1} and self._fill(list(result), within):
            return {within: 1}
        return result

    def _intersection(self, formula: Expanded, within: Cone) -> Terms:
        conditions, others = [], []
        for part in self._operands("and", formula):
            if (condition := self._as_condition(part)) is None:
                others.append(part)
            else:
                conditions.append(condition)
        result = collected([(meet(within, conditions), 1)])
        for part in others:
            pieces: list[tuple[Cone, int]] = []
            for cone, a in result.items():
                pieces += [(piece, a * b) for piece, b in self.terms(part, cone).items()]
                if len(pieces) > 2 * self._most:
                    pieces = list(collected(pieces).items())
                    self._check(pieces)
            result = collected(pieces)
        return result

    def _union(self, parts: list[Expanded], within: Cone) -> Terms:
        # Single conditions come first, and what follows is cut where they fail.
        cases: list[tuple[Cone | None, int]] = []
        others, rest = [], within
        for part in self._operands("or", ("or", *parts)):
            condition = self._as_condition(part)
            if condition is None or len(opposite := self._outside(condition)) > 1:
                others.append(part)
                continue
            cases.append((meet(rest, [condition]), 1))
            if (smaller := meet(rest, opposite)) is None:
                return {within: 1}
            rest = smaller
        union: Terms = {}
        for part in others:
            new = self.terms(part, rest)
            twice = [(cone, -c) for cone, c in self._times(union, new).items()]
            union = collected([*union.items(), *new.items(), *twice])
            self._check(union)
        return collected([*cases, *union.items()])

    def _operands(self, word: str, formula: Expanded) -> Iterator[Expanded]:
        if formula[0] == word:
            for part in formula[1:]:
                yield from self._operands(word, part)
        else:
            yield formula

    def _as_condition(self, formula: Expanded) -> Condition | None:
        if formula[0] == "not" and formula[1][0] == "holds":
            sides = self._outside(formula[1][1])
            return sides[0] if len(sides) == 1 else None
        return formula[1] if formula[0] == "holds" else None

    def _outside(self, condition: Condition) -> list[Condition]:
        form, low, high = condition
        return condition.outside() if self._ties else [Condition(form, -high, -low)]

    def _fill(self, cones: list[Cone], within: Cone) -> bool:
        """Whether the cones leave nothing of ``within``."""
        left = [(within, 0)]
        while left:
            piece: Cone | None
            piece, start = left.pop()
            met = (i for i in range(start, len(cones)) if meet(piece or (), cones[i]) is not None)
            if (i := next(met, None)) is None:
                return False
            for condition in cones[i]:
                if piece is not None and condition not in piece:
                    beside = (meet(piece, [side]) for side in self._outside(condition))
                    left += [(cone, i + 1) for cone in beside if cone is not None]
                    piece = meet(piece, [condition])
        return True
