"""Voting rules from their definitions, on a tuple of ballots, and sums over all such tuples."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations
from math import comb, prod

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ


def profiles(e, voters):
    return combinations_with_replacement(e.rankings(), voters)


def total(e, voters, f, urn=1):
    """Return the sum of a function of the ballots, with the urn's weights."""
    value = sum(
        Fraction(f(p)) * prod(comb(x + urn - 1, x) for x in Counter(p).values())
        for p in profiles(e, voters)
    )
    return QQ((value.numerator, value.denominator))


def margin(p, a, b):
    return sum((r.index(a) < r.index(b)) - (r.index(b) < r.index(a)) for r in p)


def places(p, a, left):
    return [[c for c in r if c in left].index(a) for r in p]


def firsts(p, a, left):
    return places(p, a, left).count(0)


def vetoes(p, a, left):
    return -places(p, a, left).count(len(left) - 1)


def borda(p, a, left):
    return sum(len(left) - 1 - place for place in places(p, a, left))


def best(left, score):
    scores = {a: score(a) for a in left}
    return {a for a in left if scores[a] == max(scores.values())}


def scoring(score):
    return lambda p, left: best(left, lambda a: score(p, a, left))


def runoff(p, left):
    first = best(left, lambda a: firsts(p, a, left))
    if len(left) == 1:
        return first
    second = first if len(first) > 1 else best(left - first, lambda a: firsts(p, a, left))
    duels = [(a, b) for a in first for b in second if a != b]
    return {x for a, b in duels for x, y in ((a, b), (b, a)) if margin(p, x, y) >= 0}


def eliminating(score, majority=False):
    def rule(p, left):
        if len(left) == 1:
            return left
        if majority and (winner := {a for a in left if 2 * firsts(p, a, left) > len(p)}):
            return winner
        return {a for b in best(left, lambda a: -score(p, a, left)) for a in rule(p, left - {b})}

    return rule


def nanson(strict):
    def rule(p, left):
        mean = Fraction(sum(borda(p, a, left) for a in left), len(left))
        stay = {a for a in left if borda(p, a, left) > mean or strict and borda(p, a, left) == mean}
        return rule(p, stay) if stay and stay != left else left

    return rule


def copeland(p, a, left):
    return sum((margin(p, a, b) > 0) - (margin(p, a, b) < 0) for b in left)


def blacks(p, left):
    winner = {a for a in left if copeland(p, a, left) == len(left) - 1}
    return winner or scoring(borda)(p, left)


def kemeny_young(p, left):
    def distance(order):
        return sum(r.index(a) > r.index(b) for r in p for a, b in combinations(order, 2))

    return {order[0] for order in best(list(permutations(left)), lambda order: -distance(order))}


#: Each maps the ballots and a set of candidates to the set of winners.
RULES = {
    "plurality": scoring(firsts),
    "anti_plurality": scoring(vetoes),
    "borda": scoring(borda),
    "plurality_with_runoff_put": runoff,
    "instant_runoff_put": eliminating(firsts, majority=True),
    "coombs_put": eliminating(vetoes, majority=True),
    "baldwin_put": eliminating(borda),
    "strict_nanson": nanson(True),
    "weak_nanson": nanson(False),
    "copeland": scoring(copeland),
    "minimax": scoring(lambda p, a, left: min(margin(p, a, b) for b in left)),
    "blacks": blacks,
    "kemeny_young": kemeny_young,
}


def wins(p, a, rule, among, ties=False):
    winners = RULES[rule](p, set(among))
    return a in winners if ties else winners == {a}


def without(p, ranking):
    i = p.index(ranking)
    return p[:i] + p[i + 1 :]


def limits_by_residue(event, given):
    """Return the limits that the two quasipolynomials give."""
    above, below = ((event & given).quasipolynomial(), given.quasipolynomial())
    above, below = above.constituents(), below.constituents()
    pairs = [
        (above[r % len(above)], below[r % len(below)])
        for r in range(ZZ(len(above)).lcm(len(below)))
    ]
    return {p[q.degree()] / q.leading_coefficient() for p, q in pairs if q}
