"""Tallies, constants, changed profiles, cultures and means, against enumeration."""

import operator
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import comb
from pathlib import Path
from random import Random

import ballots
import numpy as np
import pytest
from ballots import limits_by_residue
from sage.misc.persist import dumps, loads
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_gehrhart.plan import Plan
from sage_gehrhart.voting import Election

RELATIONS = [operator.lt, operator.le, operator.gt, operator.ge] * 2 + [operator.eq, operator.ne]


class Statements:
    """Random tallies and events, each paired with the same as a function of the ballots."""

    def __init__(self, seed, m=3, constants=True):
        self.rng = rng = Random(seed)
        self.m, self.constants, self.all = m, constants, Election(m).rankings()
        rankings = rng.choice([None, rng.sample(self.all, rng.randint(1, min(5, len(self.all))))])
        self.urn = rng.choice([1, 1, 2, 3])
        self.e = Election(m, rankings=rankings, urn=self.urn)

    def total(self, voters, f):
        return ballots.total(self.e, voters, f, self.urn)

    def basic(self):
        e, rng = self.e, self.rng
        (a, b), some = rng.sample(range(self.m), 2), rng.sample(self.all, rng.randint(1, 2))
        among = {a, *rng.sample(range(self.m), 2)}
        scores = [Fraction(rng.randint(-2, 2), rng.randint(1, 2)) for _ in among]
        return rng.choice(
            [
                (e.voters(), len),
                (e.voters(some), lambda p: sum(r in some for r in p)),
                (e.margin(a, b), lambda p: ballots.margin(p, a, b)),
                (e.margin(b, a), lambda p: ballots.margin(p, b, a)),
                (e.score(a, "plurality", among), lambda p: ballots.firsts(p, a, among)),
                (
                    e.score(a, scores, among=among),
                    lambda p: sum(scores[i] for i in ballots.places(p, a, among)),
                ),
            ]
        )

    def linear(self):
        (s, f), (t, g) = self.basic(), self.basic()
        a, c = self.rng.choice([0, 0, 1, 2]), Fraction(self.rng.randint(-4, 4), 2) * self.constants
        return s - a * t + c, lambda p: f(p) - a * g(p) + c

    def polynomial(self):
        (s, f), (t, g), (u, h) = self.linear(), self.linear(), self.basic()
        return self.rng.choice(
            [
                (s, f),
                (s * t - u / 3, lambda p: f(p) * g(p) - Fraction(h(p), 3)),
                (1 - s**2, lambda p: 1 - f(p) ** 2),
            ]
        )

    def event(self, depth=2):
        e, rng = self.e, self.rng
        if not depth:
            if rng.random() < 0.25:
                a, rule, ties = rng.randrange(self.m), rng.choice(list(ballots.RULES)), rng.random()
                return e.wins(a, rule, ties=ties < 0.5), lambda p: ballots.wins(
                    p, a, rule, range(self.m), ties < 0.5
                )
            (t, f), relation = self.linear(), rng.choice(RELATIONS)
            return relation(t, 0), lambda p: relation(f(p), 0)
        (x, f), (y, g) = self.event(depth - 1), self.event(rng.randrange(depth))
        r, moves = rng.choice(self.all), {s: rng.choice([None, *self.all]) for s in self.all[::2]}
        choices = [
            (x & y, lambda p: f(p) and g(p)),
            (x | y, lambda p: f(p) or g(p)),
            (x & ~y, lambda p: f(p) and not g(p)),
            (x.after(moves), lambda p: f(tuple(s for r in p if (s := moves.get(r, r))))),
            (x.with_voter(r), lambda p: f((*p, r))),
            (x.without_voter(r), lambda p: r in p and f(ballots.without(p, r))),
        ]
        return rng.choice(choices if self.constants else choices[:4])


def check_counts_and_means(seed, m, electorates, depth=2):
    s = Statements(seed, m)
    (event, holds), (tally, f) = s.event(depth), s.polynomial()
    for n in electorates:
        count = s.total(n, holds)
        assert event.count(n) == count, (event, n)
        assert event.probability(n) == count / s.total(n, lambda p: 1)
        if count:
            assert event.expectation(tally, n) == s.total(n, lambda p: holds(p) * f(p)) / count


def check_series_and_limits(seed, constants):
    s = Statements(seed, constants=constants)
    (event, holds), (given, _) = s.event(), s.event(0)
    expected = [s.total(n, holds) for n in range(5)]
    assert QQ[["t"]](event.series()).padded_list(5) == expected
    q, start = event.quasipolynomial(), event.stable_from()
    assert [q(n) for n in range(start, start + 3)] == [event.count(start + i) for i in range(3)]
    assert start == 0 or q(start - 1) != event.count(start - 1)
    for condition in (s.e.every([]), given, s.linear()[0] == 0, given & (s.linear()[0] == 0)):
        limits = limits_by_residue(event, condition)
        if len(limits) == 1:
            assert {event.probability(given=condition)} == limits, (event, condition)
        else:
            with pytest.raises(ValueError, match="tends to" if limits else "impossible"):
                event.probability(given=condition)


class TestAgainstEnumeration:
    @pytest.mark.parametrize(
        "m, electorates, seeds", [(2, (0, 5), 6), (3, (0, 3), 14), (4, (2,), 3)]
    )
    def test_counts_and_means(self, m, electorates, seeds, either_way):
        for seed in range(seeds):
            check_counts_and_means(seed, m, electorates, 2 if m < 4 else 1)

    @pytest.mark.parametrize("seed", range(8))
    @pytest.mark.parametrize("constants", [False, True])
    def test_series_and_limits(self, seed, constants):
        check_series_and_limits(seed, constants)

    @pytest.mark.slow
    @pytest.mark.parametrize("seed", range(100, 200))
    def test_more_counts_and_means(self, seed, either_way):
        check_counts_and_means(seed, 3, (1, 4), 3)

    @pytest.mark.slow
    @pytest.mark.parametrize("seed", range(100, 200))
    def test_more_series_and_limits(self, seed):
        check_series_and_limits(seed, seed % 3 > 0)

    @pytest.mark.parametrize("size", [2**31, 2**53, 2**62, 2**63, 2**64, 10**400])
    def test_large_coefficients_and_constants(self, size, either_way):
        e = Election(3)
        for c in (size - 1, size + 1):
            event = c * e.margin(0, 1) + e.margin(1, 2) > c

            def holds(p, c=c):
                return c * ballots.margin(p, 0, 1) + ballots.margin(p, 1, 2) > c

            assert event.count(3) == ballots.total(e, 3, holds)
            assert (e.margin(0, 1) < c).count(3) == 56
            assert ((e.margin(0, 1) > c) | (e.margin(0, 1) < 1)).count(3) == 28

    @pytest.mark.parametrize("voters", [3, 4, 7, 8, 9, 18, 19])
    def test_merged_counts_on_both_sides_of_each_word(self, voters, problems):
        """Half of the 720 rankings prefer 0 to 1."""
        e = Election(6)
        counts = {
            2 * a - voters: comb(a + 359, a) * comb(voters - a + 359, 359)
            for a in range(voters // 2 + 1, voters + 1)
        }
        assert e.beats(0, 1).count(voters) == (total := sum(counts.values()))
        mean = e.beats(0, 1).expectation(e.margin(0, 1), voters)
        assert mean * total == sum(margin * count for margin, count in counts.items())
        assert not problems

    def test_a_huge_electorate_with_a_constant(self):
        e = Election(2)
        assert (e.margin(0, 1) >= 10**20).count(10**30) == (10**30 - 10**20) // 2 + 1


class TestLimits:
    def test_constants_do_not_matter_if_the_condition_has_a_volume(self):
        e = Election(3)
        assert e.every(lambda b: b == 0 or e.margin(0, b) >= 7).probability() == QQ((5, 16))
        assert (e.voters() > 100).probability() == 1 and (e.voters() == 100).probability() == 0

    def test_given_a_close_duel(self):
        e = Election(3)
        margin = e.margin(0, 1)
        close = (-2 <= margin) & (margin <= 3)
        # For even n the margin is -2, 0 or 2, and for odd n it is -1, 1 or 3.
        assert (margin >= 2).probability(given=close) == QQ((1, 3))
        with pytest.raises(ValueError, match="2/3 for n = 1 mod 2, 1/3 for n = 0 mod 2"):
            (margin > 0).probability(given=close)

    @pytest.mark.parametrize("urn, expected", [(1, (1, 3)), (2, (1, 6)), (3, (1, 10))])
    def test_given_a_rare_ranking(self, urn, expected):
        # The urn weighs 0, 1 and 2 such voters as 1, urn and urn (urn + 1) / 2.
        e = Election(3, urn=urn)
        rare = e.voters([(0, 1, 2)])
        assert (rare == 0).probability(given=rare <= 2) == QQ(expected)

    def test_a_condition_that_needs_few_voters(self):
        e = Election(3)
        with pytest.raises(ValueError, match="impossible with many voters"):
            e.beats(0, 1).probability(given=e.voters() < 9)

    @pytest.mark.parametrize("urn", [1, 2, 40])
    def test_the_moments_of_a_dirichlet_distribution(self, urn):
        e = Election(3, urn=urn)
        always, x, y = e.every([]), e.voters([(0, 1, 2)]), e.voters([(1, 0, 2)])
        assert always.expectation(x + 5) == QQ((1, 6))
        assert always.expectation(x**2 - y) == QQ((urn + 1, 6 * (6 * urn + 1)))
        assert always.expectation(x * y) == QQ((urn, 6 * (6 * urn + 1)))

    def test_the_mean_margin_of_a_condorcet_winner(self):
        """For odd n the sums are polynomials of degrees 6 and 5, which enumeration determines."""
        e = Election(3)

        def leading(f):
            values = [
                (n, ballots.total(e, n, lambda p: f(p) * (ballots.copeland(p, 0, (1, 2)) == 2)))
                for n in range(1, 14, 2)
            ]
            return QQ["n"].lagrange_polynomial(values).leading_coefficient()

        expected = leading(lambda p: ballots.margin(p, 0, 1)) / leading(lambda p: 1)
        assert e.condorcet_winner(0).expectation(e.margin(0, 1)) == expected
        assert e.condorcet_winner(2).expectation(e.margin(1, 2)) == -expected

    def test_a_mean_given_a_tie(self):
        # Half of the voters prefer 0 to 1, and they spread evenly over three rankings.
        e = Election(3)
        for margin in (0, 3):
            assert (e.margin(0, 1) == margin).expectation(e.score(0, "plurality")) == QQ((1, 3))

    def test_the_degree_is_that_after_cancelling(self):
        e = Election(3)
        x, y = e.margin(0, 1), e.voters()
        linear = (x + y) ** 2 - x**2 - 2 * x * y - y**2 + y
        assert e.beats(0, 2).expectation(linear) == 1
        assert e.beats(0, 2).expectation(x - x) == 0 and e.beats(0, 2).expectation(7) == 7
        assert (linear == 3).count(3) == 56


class TestInterface:
    def test_numbers_on_either_side(self):
        e = Election(3)
        margin, half = e.margin(0, 1), QQ((1, 2))
        same = [ZZ(1) <= margin, half < margin, ZZ(2) * margin > 1, half - margin < 0]
        same += [sum([margin, margin]) / ZZ(4) >= half, ZZ(1) + margin ** ZZ(1) > 1]
        same += [np.int64(1) <= np.int64(3) * margin]
        assert {event.count(2) for event in same} == {6}
        assert (ZZ(0) == margin).count(2) == 9 and (ZZ(0) != margin).count(2) == 12

    def test_words(self):
        e = Election(3)
        tally = -(e.margin(0, 1) - 1) * e.score(2, [QQ((1, 2)), 0], [1, 2]) - (e.voters() + 1) ** 2
        assert str(tally).startswith(
            "Tally (-(margin(0, 1) - 1))*score(2, [1/2, 0], among=(1, 2)) - (voters() + 1)^2,"
        )
        event = e.wins(0, "minimax", among=[2, 0]).without_voter([2, 1, 0])
        assert "(0 wins under minimax among (0, 2)) without a voter 210" in str(event)

    def test_a_plan_adds_up_the_cones_that_are_not_known(self):
        e = Election(3)
        event, given = e.wins(0, "borda"), e.condorcet_winner(0)
        plan = event.plan(given=given)
        assert isinstance(plan, Plan) and plan.seconds > 0 and "symmetry: 2;" in plan.reason
        given.probability()
        assert "symmetry: 1;" in event.plan(given=given).reason
        event.probability(given=given)
        assert event.plan(given=given).seconds == 0 < event.plan("series").seconds
        assert event.plan(given=e.margin(0, 1) == 1).seconds > 0

    @pytest.mark.parametrize("voters", [None, 3, 1000])
    def test_one_bar_for_all_cones(self, voters, capsys):
        e = Election(3)
        e.wins(0, "minimax").probability(voters, e.wins(0, "borda"), progress=True)
        shown = capsys.readouterr().err
        assert shown.count("\n") == 1 and "100%" in shown

    def test_off_the_main_thread(self):
        e = Election(3)
        calls = [
            lambda: e.beats(0, 2).probability(given=e.margin(0, 1) == 0),
            lambda: e.beats(0, 1).probability(given=e.margin(0, 1) == 1),
            lambda: e.wins(0, "minimax").probability(),
            lambda: e.beats(0, 1).probability(1001),
            lambda: e.every([]).expectation(e.score(0, "borda")),
        ]
        with ThreadPoolExecutor(3) as pool:
            found = list(pool.map(lambda call: call(), calls))
        assert found == [QQ((1, 2)), 1, QQ((1, 3)), QQ((1, 2)), 1]

    def test_cultures_and_tallies_share_a_checkpoint_folder(self, tmp_path):
        for urn in (1, 2):
            e = Election(2, urn=urn)
            event, square = e.margin(0, 1) > 2, e.margin(0, 1) ** 2
            assert event.probability(checkpoint=tmp_path) == QQ((1, 2))
            assert event.expectation(square, checkpoint=tmp_path) == QQ((1, 2 * urn + 1))


def saved_statements():
    e = Election(3, rankings=[(0, 1, 2), (1, 0, 2), (2, 1, 0)], urn=2)
    event = e.wins(1, "minimax").after({(2, 1, 0): None}) | (e.margin(2, 1) >= 2).with_voter(
        (2, 0, 1)
    )
    return event & e.wins(1, "borda", among=[1, 2], ties=True), e.margin(1, 0) ** 2 / 3


def results(event, tally):
    return event.probability(), event.expectation(tally), event.expectation(tally, 10**6)


@pytest.mark.parametrize("stored", [False, True])
def test_pickles_keep_their_results(stored, problems):
    statements = saved_statements()
    expected = results(*statements)
    problems.clear()
    sample = Path(__file__).parent / "saved" / "format-2.pickle"
    event, tally = pickle.loads(sample.read_bytes()) if stored else loads(dumps(statements))
    assert event == statements[0] and repr(tally) == repr(statements[1])
    assert results(event, tally) == expected and problems == []


E = Election(3)
X = E.margin(0, 1)


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: Election(3, rankings=[]), ValueError, "at least one"),
        (lambda: Election(3, rankings=[(0, 1)]), ValueError, "all candidates"),
        (lambda: Election(3, rankings=[(0, 1, 1)]), ValueError, "all candidates"),
        (lambda: Election(3, rankings=["012"]), TypeError, "tuple"),
        (lambda: Election(3, urn=0), ValueError, "at least 1"),
        (lambda: Election(3, urn=QQ((1, 2))), TypeError, "integer"),
        (lambda: Election(3, urn=10**9), ValueError, "at most 500"),
        (lambda: E.voters((0, 1, 2)), TypeError, "list of rankings"),
        (lambda: E.margin(0, 3), ValueError, "0 to 2"),
        (lambda: E.score(0, "minimax"), ValueError, "no scores"),
        (lambda: E.score(0, "borda", among=[1, 2]), ValueError, "not among"),
        (lambda: E.score(0, [2, 1, 0], among=[0, 2]), ValueError, "list of 2"),
        (lambda: E.wins(0, "borda", among=[0, 0]), ValueError, "once"),
        (lambda: E.wins(0, "borda", among=0), TypeError, "list of candidates"),
        (lambda: E.outscores(0, 1, "copeland"), ValueError, "no scores"),
        (lambda: Election(6).wins(0, "kemeny_young"), ValueError, "at most 5"),
        (lambda: X > 0.5, TypeError, "exact"),
        (lambda: X + "1", TypeError, "rationals"),
        (lambda: X * X > 1, ValueError, "linear"),
        (lambda: X / X, TypeError, "number only"),
        (lambda: X / 0, ZeroDivisionError, "by 0"),
        (lambda: X**-1, ValueError, "at least 0"),
        (lambda: X**10**9, ValueError, "at most"),
        (lambda: 0 < X < 3, TypeError, "&"),
        (lambda: X > 0 & X < 3, TypeError, "parentheses"),
        (lambda: (X > 0) & X, TypeError, "parentheses"),
        (lambda: bool(X), TypeError, "compare it"),
        (lambda: X + Election(4).voters(), ValueError, "3 and 4 candidates"),
        (lambda: (X > 0) & Election(3, urn=2).beats(0, 1), ValueError, "rankings or urns"),
        (lambda: E.some(lambda a: a), TypeError, "must be an event"),
        (lambda: E.every(X > 0), TypeError, "function"),
        (lambda: (X > 0).after([(0, 1, 2)]), TypeError, "dictionary"),
        (lambda: (X > 0).after({(0, 1, 2): (0, 1)}), ValueError, "all candidates"),
        (lambda: (X > 0).with_voter(0), TypeError, "tuple"),
        (lambda: (X > 0).expectation(X > 0), TypeError, "rationals"),
        (lambda: (X > 3).expectation(X, 3), ValueError, "impossible with 3"),
        (lambda: (X > 0).plan("count"), ValueError, "'limit' or 'series'"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
