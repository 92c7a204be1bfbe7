"""Elections, against enumeration of profiles and published probabilities."""

import operator
import pickle
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations, combinations_with_replacement, permutations
from pathlib import Path

import pytest
from ballots import limits_by_residue
from reference import cases
from sage.misc.persist import dumps, loads
from sage.rings.rational_field import QQ

from sage_gehrhart._voting import decomposition
from sage_gehrhart.voting import Election


def some(events):
    return reduce(operator.or_, events)


def every(events):
    return reduce(operator.and_, events)


def tie(e, a, b, *rule):
    compare = e.outscores if rule else e.beats
    return ~compare(a, b, *rule) & ~compare(b, a, *rule)


class Profiles(frozenset):
    """A set of profiles, with the operators of an event."""

    def __new__(cls, members, universe):
        self = super().__new__(cls, members)
        self.universe = universe
        return self

    def __and__(self, other):
        return Profiles(self.intersection(other), self.universe)

    def __or__(self, other):
        return Profiles(self.union(other), self.universe)

    def __invert__(self):
        return Profiles(self.universe.difference(self), self.universe)


@cache
class Enumerated:
    """The methods of an election for a fixed number of voters, from the definitions."""

    def __init__(self, candidates, voters):
        self.m = candidates
        rankings = permutations(range(candidates))
        self.all = frozenset(combinations_with_replacement(rankings, voters))

    def _where(self, points, a, b, ties):
        better = operator.ge if ties else operator.gt
        total = {
            p: [sum(points(r, x, y) for r in p) for x, y in ((a, b), (b, a))] for p in self.all
        }
        return Profiles((p for p in self.all if better(*total[p])), self.all)

    def beats(self, a, b, ties=False):
        return self._where(lambda r, x, y: r.index(x) < r.index(y), a, b, ties)

    def outscores(self, a, b, rule, ties=False):
        scores = {
            "plurality": [place == 0 for place in range(self.m)],
            "antiplurality": [-(place == self.m - 1) for place in range(self.m)],
            "borda": [-place for place in range(self.m)],
        }.get(rule, rule)
        return self._where(lambda r, x, _: scores[r.index(x)], a, b, ties)

    def condorcet_winner(self, a, ties=False):
        return every(self.beats(a, b, ties) for b in range(self.m) if b != a)

    def condorcet_loser(self, a, ties=False):
        return every(self.beats(b, a, ties) for b in range(self.m) if b != a)

    def wins(self, a, rule, ties=False):
        return every(self.outscores(a, b, rule, ties) for b in range(self.m) if b != a)


def random_event(e, m, seed, depth=2):
    """Build the same formula on an ``Election`` as on an ``Enumerated``."""
    rng = random.Random(seed)
    rules = ["plurality", "antiplurality", "borda", (2, Fraction(1, 2), *[0] * m)[:m]]

    def build(depth):
        if depth:
            event = rng.choice([some, every])([build(depth - 1), build(rng.randrange(depth))])
        else:
            (a, b), rule, ties = rng.sample(range(m), 2), rng.choice(rules), rng.random() < 0.5
            name, *arguments = rng.choice(
                [
                    ("beats", a, b),
                    ("beats", a, b),
                    ("condorcet_winner", a),
                    ("condorcet_loser", a),
                    ("outscores", a, b, rule),
                    ("wins", a, rule),
                ]
            )
            event = getattr(e, name)(*arguments, ties=ties)
        return ~event if rng.random() < 0.3 else event

    return build(depth)


class TestAgainstEnumeration:
    @pytest.mark.parametrize("m, most, seeds", [(2, 6, 10), (3, 5, 40), (4, 2, 15), (5, 1, 5)])
    def test_counts(self, m, most, seeds):
        e = Election(m)
        for seed in range(seeds):
            event = random_event(e, m, seed)
            for n in range(most + 1):
                assert event.count(n) == len(random_event(Enumerated(m, n), m, seed)), (event, n)

    @pytest.mark.parametrize("seed", range(15))
    def test_series_and_quasipolynomial(self, seed):
        event = random_event(Election(3), 3, seed)
        expected = [len(random_event(Enumerated(3, n), 3, seed)) for n in range(7)]
        assert QQ[["t"]](event.series()).padded_list(7) == expected
        q = event.quasipolynomial()
        assert [q(n) for n in range(1, 7)] == expected[1:]
        assert {event.probability()} == limits_by_residue(event, event | ~event)

    def test_conditional_probability(self):
        e, o = Election(3), Enumerated(3, 6)
        event, given = ([x.wins(0, "borda") for x in (e, o)], [tie(x, 0, 1) for x in (e, o)])
        expected = QQ((len(event[1] & given[1]), len(given[1])))
        assert event[0].probability(6, given[0]) == expected

    @pytest.mark.parametrize("rule", [(1, 1, 1), (0, 5, -1), (10**30, 10**29 + 1, 0)])
    @pytest.mark.parametrize("ties", [False, True])
    def test_odd_rules(self, rule, ties):
        expected = len(Enumerated(3, 4).wins(1, rule, ties))
        assert Election(3).wins(1, rule, ties=ties).count(4) == expected

    def test_five_candidates_need_no_series(self):
        e = Election(5)
        winner = e.condorcet_winner(0, ties=True)
        case = cases("heavy")["condorcet-5"]
        assert [str(winner.count(n)) for n in range(12)] == case["first"][:12]
        # With an odd number of voters either 0 or 1 wins the duel; the counts exceed a word.
        assert Election(5).beats(0, 1).probability(31) == QQ((1, 2))
        assert "series" not in {kind for kind, *_ in e._counter.to_data()}

    def test_direct_counts_agree_with_the_series(self):
        event = Election(4).condorcet_winner(0, ties=True)
        assert event.count(14) == event.count(14, algorithm="moments")


class TestPublishedValues:
    def test_three_candidates_with_an_odd_number_of_voters(self):
        e = Election(3)
        exists = some(e.condorcet_winner(a) for a in range(3))
        for n in (1, 3, 5, 21, 1001, 10**30 + 1):
            assert exists.probability(n) == QQ((15 * (n + 3) ** 2, 16 * (n + 2) * (n + 4)))

    def test_condorcet_paradox(self, problems):
        e = Election(4)
        assert (~some(e.condorcet_winner(a) for a in range(4))).probability() == QQ((331, 2048))
        assert len(problems) == 1

    def test_condorcet_efficiency(self, problems):
        e = Election(4)
        exists = some(e.condorcet_winner(a) for a in range(4))
        agree = some(e.condorcet_winner(a) & e.wins(a, "plurality") for a in range(4))
        expected = QQ((10658098255011916449318509, 14352135440302080000000000))
        assert agree.probability(given=exists) == expected
        assert len(problems) == 2

    def test_plurality_winner_loses_the_runoff(self, problems):
        e = Election(4)
        upset = some(
            e.wins(a, "plurality")
            & every(e.outscores(b, c, "plurality") for c in range(4) if c not in (a, b))
            & e.beats(b, a)
            for a, b in permutations(range(4), 2)
        )
        assert upset.probability() == QQ((2988379676768359, 12173449145352192))
        assert [len(problem["ieqs"]) for problem in problems] == [24 + 4]


class TestLimitsGivenATie:
    @pytest.mark.parametrize("seed", range(12))
    def test_against_the_quasipolynomials(self, seed):
        e = Election(3)
        given = [
            tie(e, 0, 1),
            tie(e, 0, 1) & tie(e, 1, 2),
            tie(e, 0, 1, "borda") | tie(e, 0, 2, "plurality"),
            e.condorcet_winner(0, ties=True) & ~e.condorcet_winner(0),
            every(e.outscores(a, (a + 1) % 3, "plurality", ties=True) for a in range(3)),
            tie(e, 0, 1, "plurality") & tie(e, 0, 1) | tie(e, 0, 1, "antiplurality"),
        ][seed % 6]
        event = random_event(e, 3, seed, depth=1)
        assert {event.probability(given=given)} == limits_by_residue(event, given)

    def test_no_limit(self):
        e = Election(3)
        # A duel can be tied only by an even number of voters; a plurality score by any.
        given = tie(e, 0, 1) | tie(e, 0, 1, "plurality")
        assert len(limits_by_residue(tie(e, 0, 1), given)) == 2
        with pytest.raises(ValueError, match="no limit.* 0 for n = 1 mod 2"):
            tie(e, 0, 1).probability(given=given)

    def test_a_smaller_cone_decides_where_the_larger_has_no_profiles(self):
        e = Election(3)
        small = tie(e, 0, 2, "plurality") & tie(e, 1, 2, "borda")
        with pytest.raises(ValueError, match="tends to 1 for n = 1 mod 2, 0 for n = 0 mod 2"):
            small.probability(given=small | tie(e, 0, 1))

    @pytest.mark.parametrize("voters", [None, 4])
    def test_an_impossible_condition(self, voters):
        e = Election(3)
        with pytest.raises(ValueError, match="impossible"):
            e.beats(0, 1).probability(voters, e.wins(0, "borda") & e.condorcet_loser(0))


class TestReduction:
    def test_contradictions_and_tautologies_need_no_engine(self, problems):
        e = Election(4)
        cycle = every(e.outscores(a, (a + 1) % 3, "borda") for a in range(3))
        assert cycle.series() == 0 and cycle.probability() == 0
        t = QQ["t"].gen()
        assert (e.beats(0, 1) | ~e.beats(0, 1)).series() == 1 / (1 - t) ** 24
        assert problems == []

    def test_relabelled_and_reversed_events_are_computed_once(self, problems):
        e = Election(3)
        assert e.condorcet_winner(0).series() == e.condorcet_loser(2).series()
        assert len(problems) == 1

    def test_cases_merge(self, problems):
        e = Election(4)
        duels = [(e.beats(a, b), e.beats(b, a)) for a, b in combinations(range(1, 4), 2)]
        union = some(
            e.condorcet_winner(0) & x & y & z for x in duels[0] for y in duels[1] for z in duels[2]
        )
        assert union.probability() == (1 - QQ((331, 2048))) / 4
        assert [len(problem["ieqs"]) for problem in problems] == [24 + 3]

    def test_too_many_cones_are_refused(self, monkeypatch):
        monkeypatch.setattr(decomposition, "MOST_CONES", 10)
        e = Election(4)
        rules = ["plurality", "antiplurality", "borda", (3, 1, 0, 0)]
        with pytest.raises(ValueError, match="more than 10 cones"):
            some(e.wins(0, rule) for rule in rules).series()


class Refusing(ThreadPoolExecutor):
    def submit(self, *_):
        raise LookupError


class TestOptions:
    @pytest.mark.parametrize("algorithm", ["reduct", "moments", "vertices"])
    def test_each_algorithm_really_computes(self, algorithm, problems):
        winner = Election(3).condorcet_winner(0)
        assert winner.series() == winner.series(algorithm=algorithm, threads=1, progress=False)
        assert len(problems) == 2
        assert winner.probability(algorithm=algorithm) == QQ((5, 16))

    def test_a_checkpoint_is_a_folder_that_events_share(self, tmp_path):
        def compute(**options):
            e = Election(3)
            event = e.condorcet_winner(0) | e.wins(0, "borda")
            return event.series(**options), event.probability(**options)

        folder = tmp_path / "saved"
        with pytest.raises(LookupError):
            compute(checkpoint=folder, executor=Refusing())
        expected = compute(checkpoint=folder)
        assert len(list(folder.iterdir())) > 1
        assert compute(checkpoint=folder, executor=Refusing()) == expected == compute()


E3 = Election(3)


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: Election(1), ValueError, "2 to 6"),
        (lambda: Election(10**9), ValueError, "2 to 6"),
        (lambda: Election(3.5), TypeError, "integer"),
        (lambda: E3.beats(0, 3), ValueError, "0 to 2"),
        (lambda: E3.beats(-1, 0), ValueError, "0 to 2"),
        (lambda: E3.beats(1, 1), ValueError, "different"),
        (lambda: E3.beats("A", 1), TypeError, "integer"),
        (lambda: E3.beats(0, 1, ties="no"), TypeError, "True or False"),
        (lambda: E3.wins(0, "runoff"), ValueError, "'borda' or a list of 3"),
        (lambda: E3.wins(0, None), TypeError, "list of 3"),
        (lambda: E3.wins(0, {2, 1, 0}), TypeError, "list of 3"),
        (lambda: E3.wins(0, [1, 0]), ValueError, "list of 3"),
        (lambda: E3.wins(0, [1, 0.5, 0]), TypeError, "exact"),
        (lambda: E3.wins(0, [1, "1/2", 0]), TypeError, "exact"),
        (lambda: not E3.beats(0, 1), TypeError, "&"),
        (lambda: E3.beats(0, 1) & True, TypeError, "must be an event"),
        (lambda: E3.beats(0, 1) | Election(4).beats(0, 1), ValueError, "3 and 4 candidates"),
        (lambda: E3.beats(0, 1).count(-1), ValueError, "at least 0"),
        (lambda: E3.beats(0, 1).probability(E3.beats(1, 2)), TypeError, "number of voters"),
        (lambda: E3.beats(0, 1).probability(given=3), TypeError, "must be an event"),
        (lambda: E3.beats(0, 1).count(1, thread=1), TypeError, "unknown option 'thread'"),
        (lambda: E3.beats(0, 1).count(1, threads=0), ValueError, "threads"),
        (lambda: E3.beats(0, 1).count(1, algorithm="fast"), ValueError, "algorithm"),
        (lambda: E3.beats(0, 1).count(1, checkpoint=__file__), ValueError, "folder"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


# The event `~e.beats(0, 1) | e.wins(0, [1/2, 0], ties=True) & e.beats(1, 0)` of `Election(2)`,
# after its series and its limit were computed.
FORMAT_1 = bytes.fromhex(
    "8004951f010000000000008c14736167655f67656872686172742e766f74696e67948c0b5f6c6f61645f6576"
    "656e749493944b0168008c0e5f6c6f61645f656c656374696f6e9493944b014b025d9428288c067365726965"
    "73944b014affffffff86944b03869485948c046175746f947d94288c0776657273696f6e944b018c096e756d"
    "657261746f72945d944b01618c0764697669736f72944b018c05706f6c6573945d94285d94284b014b02655d"
    "94284b024b016565757494288c076c656164696e679468088594680a4b014b028694749465879452948c026f"
    "72948c036e6f7494288c056265617473944b004b0186944e89749486948c03616e6494288c0477696e73944b"
    "0085944b014b00869488749428681d4b014b0086944e89749487948794879452942e"
)


SAVED = Path(__file__).parent / "saved"


def check_the_saved_results(e, **options):
    """Repeat the calls with which release 760a700 made event.pickle and the checkpoints."""

    def state(x):
        return x.condorcet_winner(0, ties=True) & ~x.wins(0, "borda") | x.outscores(1, 2, (3, 1, 0))

    counts = [len(state(Enumerated(3, n))) for n in range(6)]
    assert QQ[["t"]](state(e).series(**options)).padded_list(6) == counts
    assert state(e).probability(**options) == QQ((37, 72))
    assert e.wins(0, "plurality").probability(given=tie(e, 0, 1), **options) == QQ((53, 162))


class TestPickles:
    def test_results_are_kept(self, problems):
        e = Election(3)
        event = e.wins(0, [1, QQ((1, 3)), 0]) & ~e.beats(0, 1)
        results = event.series(), event.probability()
        problems.clear()
        copy = loads(dumps(event))
        assert copy == event and hash(copy) == hash(event) and repr(copy) == repr(event)
        assert (copy.series(), copy.probability()) == results
        assert problems == []

    def test_format_1_stays_readable(self, problems):
        event = pickle.loads(FORMAT_1)
        e = Election(2)
        assert event == ~e.beats(0, 1) | e.wins(0, [1, 0], ties=True) & e.beats(1, 0)
        assert (event.count(100), event.probability()) == (51, QQ((1, 2)))
        assert problems == []

    def test_released_results_are_found(self, problems):
        event = pickle.loads((SAVED / "event.pickle").read_bytes())
        check_the_saved_results(event._election)
        assert problems == []

    def test_released_checkpoints_are_found(self, tmp_path):
        folder = shutil.copytree(SAVED / "checkpoints", tmp_path / "checkpoints")
        before = set(folder.iterdir())
        check_the_saved_results(Election(3), checkpoint=folder, executor=Refusing())
        assert set(folder.iterdir()) == before

    def test_a_newer_format_is_refused(self):
        load, (_, *data) = E3.__reduce__()
        with pytest.raises(ValueError, match="format 3; upgrade"):
            load(3, *data)


def test_plot_shows_the_probabilities():
    pytest.importorskip("sage.plot.plot")
    e = Election(3)
    picture = e.beats(0, 2).plot(8, given=tie(e, 0, 1), threads=1, title="Ties")
    points = set(picture[0])
    assert points == {(n, float(e.beats(0, 2).probability(n, tie(e, 0, 1)))) for n in (2, 4, 6, 8)}
