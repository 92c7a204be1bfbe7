"""The named rules, against pref_voting's counts, their definitions and published limits."""

import json
import sys
from collections import Counter
from pathlib import Path
from random import Random

import ballots
import pytest
from sage.rings.rational_field import QQ

from sage_gehrhart._base.vectors import dot
from sage_gehrhart.voting import Election

TESTS = Path(__file__).parents[1]
sys.path.append(str(TESTS / "benchmarks"))
import elections  # noqa: E402

CASES = list(map(json.loads, (TESTS / "cases" / "elections.jsonl").read_text().splitlines()))
CONSISTENT = [
    *("baldwin_put", "strict_nanson", "weak_nanson", "copeland"),
    *("minimax", "blacks", "kemeny_young"),
]
each_rule = pytest.mark.parametrize("rule", ballots.RULES)


def indicator(e, terms, profile):
    """Return the value of a signed sum of cones at a profile."""
    x = list(map(Counter(profile).__getitem__, e.rankings()))
    return sum(c * all(a <= dot(f, x) <= b for f, a, b in cone) for cone, c in terms.items())


@each_rule
def test_the_counts_of_pref_voting(rule):
    cases = [case for case in CASES if case["rule"] == rule]
    assert len(cases) == 9
    three, four = Election(3), Election(4)
    for ties, key in ((False, "unique"), (True, "among")):
        series = QQ[["t"]](three.wins(0, rule, ties=ties).series())
        for case in cases:
            e = three if case["candidates"] == 3 else four
            assert e.wins(0, rule, ties=ties).count(case["voters"]) == case[key]
            assert e is four or series[case["voters"]] == case[key]


@pytest.mark.slow
@each_rule
def test_the_counts_of_pref_voting_by_cones(rule):
    e = Election(4)
    for case in (case for case in CASES if (case["rule"], case["candidates"]) == (rule, 4)):
        for ties, key in ((False, "unique"), (True, "among")):
            count = e.wins(0, rule, ties=ties).count(case["voters"], algorithm="transfer")
            assert count == case[key]


@each_rule
@pytest.mark.parametrize("m, among", [(2, [0, 1]), (3, [1]), (4, [3, 1]), (4, [0, 1, 3])])
def test_among_some_candidates(rule, m, among):
    e = Election(m)
    for ties in (False, True):
        event = e.wins(1, rule, among=among, ties=ties)
        for n in range(3):
            assert event.count(n) == ballots.total(
                e, n, lambda p, ties=ties: ballots.wins(p, 1, rule, among, ties)
            )


@each_rule
def test_five_candidates_on_a_few_rankings(rule):
    e = Election(5, rankings=Random(rule).sample(Election(5).rankings(), 4))
    for ties in (False, True):
        assert e.wins(2, rule, ties=ties).count(4) == ballots.total(
            e, 4, lambda p, ties=ties: ballots.wins(p, 2, rule, range(5), ties)
        )


@each_rule
def test_the_cones_of_a_limit_for_four_candidates(rule):
    """On profiles in general position, the cones without ties add up to the event."""
    e, rng = Election(4), Random(rule)
    terms = {ties: e.wins(1, rule, ties=ties)._terms(False) for ties in (False, True)}
    forms = {form for found in terms.values() for cone in found for form, _, _ in cone}
    checked = 0
    while checked < 8:
        profile = rng.choices(e.rankings(), [rng.expovariate(1) for _ in range(24)], k=101)
        x = list(map(profile.count, e.rankings()))
        if all(dot(form, x) for form in forms):
            checked += 1
            winners = ballots.RULES[rule](profile, {0, 1, 2, 3})
            assert indicator(e, terms[False], profile) == (winners == {1})
            assert indicator(e, terms[True], profile) == (1 in winners)


@each_rule
def test_one_of_three_candidates_wins(rule):
    e = Election(3)
    # Copeland's rule ties all candidates unless there is a Condorcet winner.
    expected = (QQ((5, 16)), QQ((3, 8))) if rule == "copeland" else (QQ((1, 3)),) * 2
    assert tuple(e.wins(2, rule, ties=t).probability() for t in (False, True)) == expected


def test_rankings_can_make_a_tie_certain():
    e = Election(3, rankings=[(0, 1, 2), (0, 2, 1)])
    among = [1, 2]
    assert e.wins(1, "instant_runoff_put", among=among).probability() == QQ((1, 2))
    assert e.wins(0, "anti_plurality").probability() == 1
    e = Election(3, rankings=[(0, 1, 2), (1, 0, 2)])
    assert e.wins(0, "anti_plurality").probability() == 0
    assert e.wins(0, "anti_plurality", ties=True).probability() == 1


@pytest.mark.parametrize("rule", CONSISTENT)
def test_a_rule_that_elects_the_condorcet_winner_needs_no_other_cone(rule, problems):
    e = Election(4)
    assert e.wins(0, rule).probability(given=e.condorcet_winner(0)) == 1
    assert len(problems) == 1


@pytest.mark.parametrize(
    "name",
    [
        name if name.startswith("three") else pytest.param(name, marks=pytest.mark.slow)
        for name in elections.LIMITS
    ],
)
def test_published_limits(name):
    assert elections.limit(name) == elections.expected(name)


def no_show_under_blacks_rule(e):
    def elected(a):
        borda = e.wins(a, "borda", ties=True) & e.every(
            lambda b: b >= a or e.outscores(a, b, "borda")
        )
        return e.condorcet_winner(a) | ~e.some(e.condorcet_winner) & borda

    return e.some(
        elected(r[j]) & elected(r[i]).without_voter(r)
        for r in e.rankings()
        for i, j in ((0, 1), (0, 2), (1, 2))
    )


def test_no_show_paradoxes_under_blacks_rule(either_way):
    paradox = no_show_under_blacks_rule(Election(3))
    assert (paradox.count(10), paradox.count(11)) == (42, 42)
    assert paradox.probability() == 0


def test_the_series_of_no_show_paradoxes():
    e = Election(3)
    paradox, event = no_show_under_blacks_rule(e), e.wins(0, "borda", ties=True)
    assert QQ[["t"]](paradox.series()).padded_list(12)[10:] == [42, 42]
    assert {event.probability(given=paradox)} == ballots.limits_by_residue(event, paradox)


@pytest.mark.parametrize("name", ["instant_runoff", "coombs", "baldwin", "plurality_with_runoff"])
def test_names_that_leave_ties_open_are_refused(name):
    with pytest.raises(ValueError, match=f"ties.*'{name}_put'"):
        Election(3).wins(0, name)
