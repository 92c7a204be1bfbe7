"""Limits of probabilities in elections, stated as a user would state them."""

import json
from functools import partial
from pathlib import Path

from reference import rational
from timing import THREADS, in_a_process, show

from sage_gehrhart.voting import Election

KNOWN = json.loads((Path(__file__).parents[1] / "cases" / "election-limits.json").read_text())
SINGLE_PEAKED = [(0, 1, 2), (1, 0, 2), (1, 2, 0), (2, 1, 0)]


# Each statement maps an election to an event and its condition.


def efficiency(rule, e):
    agree = e.some(lambda a: e.wins(a, rule) & e.condorcet_winner(a))
    return agree, e.some(e.condorcet_winner)


def agreement(rules, e):
    return e.some(lambda a: e.every(e.wins(a, rule) for rule in rules)), None


def manipulation(e):
    def succeeds(a, b):
        coalition = [r for r in e.rankings() if r.index(b) < r.index(a)]
        ballot = (b, *(c for c in e.candidates() if c != b))
        return e.wins(b, "plurality").after(dict.fromkeys(coalition, ballot))

    return e.some(
        lambda a: e.wins(a, "plurality") & e.some(lambda b: b != a and succeeds(a, b))
    ), None


def condorcet_winner_exists(e):
    return e.some(e.condorcet_winner), None


def minimax_elects_the_loser(e):
    return e.some(lambda a: e.wins(a, "minimax") & e.condorcet_loser(a)), None


def plurality_winner(e):
    return e.wins(0, "plurality"), None


def plurality_winner_loses_the_runoff(e):
    return e.some(lambda a: e.wins(a, "plurality") & ~e.wins(a, "plurality_with_runoff_put")), None


def four_rules_agree(e):
    rules = ("plurality", "anti_plurality", "borda")
    return e.some(lambda a: e.condorcet_winner(a) & e.every(e.wins(a, r) for r in rules)), None


#: By name: the arguments of the election, the statement, and the limit unless it is in ``KNOWN``.
LIMITS = {
    "three-runoff-efficiency": (3, {}, partial(efficiency, "plurality_with_runoff_put"), "523/540"),
    "three-minimax-and-borda-agree": (3, {}, partial(agreement, ("minimax", "borda")), "43/48"),
    "three-plurality-is-manipulable": (3, {}, manipulation, "7/24"),
    "three-single-peaked-plurality-efficiency": (
        3,
        {"rankings": SINGLE_PEAKED},
        partial(efficiency, "plurality"),
        "31/36",
    ),
    "three-condorcet-winner-urn-2": (3, {"urn": 2}, condorcet_winner_exists, "237/256"),
    "four-minimax-elects-condorcet-loser": (4, {}, minimax_elects_the_loser, None),
    "four-instant-runoff-efficiency": (4, {}, partial(efficiency, "instant_runoff_put"), None),
    "four-rules-agree": (4, {}, four_rules_agree, None),
    "five-plurality-winner": (5, {}, plurality_winner, "1/5"),
    "five-plurality-loses-runoff": (5, {}, plurality_winner_loses_the_runoff, None),
}


def limit(name, **options):
    candidates, culture, statement, _ = LIMITS[name]
    event, given = statement(Election(candidates, **culture))
    return event.probability(given=given, **options)


def expected(name):
    return rational(LIMITS[name][-1] or KNOWN[name])


def elections(options):
    for name in LIMITS:
        if options.only in name:
            timing = in_a_process(partial(limit, name, threads=THREADS), options.limit)
            if timing is None:
                print(f"{name:52} over {options.limit} s", flush=True)
                continue
            assert timing.answer == expected(name), name
            print(f"{name:52} {show(timing.seconds):>8} {timing.megabytes:5.0f} MB", flush=True)


SECTIONS = {"elections": elections}
