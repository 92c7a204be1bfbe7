"""The planner's choices: after a sample that missed, after a failure, and without vertices."""

import time
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import comb, inf

import numpy as np
import pytest
from reference import build, cases, t
from sage.misc.persist import dumps, loads

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.budget import OverBudget
from sage_gehrhart._base.vectors import negated, unit
from sage_gehrhart._engines.interface import SERIES, Engine, Goal, Offer, Request, Unsuitable
from sage_gehrhart._geometry.hull import NormalizHull
from sage_gehrhart._planning import calibration
from sage_gehrhart._planning.planner import Formulation, Planner
from sage_gehrhart._runtime.job import Block
from sage_gehrhart._runtime.runner import Runner


class Mock(Offer):
    def __init__(self, result, seconds, truly=None):
        self.result, self.seconds, self.truly = result, seconds, truly or seconds

    def refine(self):
        self.seconds = self.truly

    def integral(self, runner):
        if isinstance(self.result, Exception):
            raise self.result
        return self.result


class Unknown:
    """A region whose vertices nobody has found."""

    known, rested = None, False

    def rest(self):
        self.rested = True


class Busy(Mock):
    """Its job keeps a core busy for so many units of 10 ms, whatever its estimate."""

    primes, width = (7,), 1

    def __init__(self, result, seconds, units):
        super().__init__(result, seconds)
        self.units, self.done = units, 0

    def fingerprint(self):
        return bytes(32)

    def run(self, unit, stop):
        end = time.thread_time() + 0.01
        while time.thread_time() < end:
            pass
        self.done += 1
        return Block(0, 0, np.zeros((1, 1), np.int64))

    def integral(self, runner):
        runner.run(self, "mock")
        return self.result


def engine(offer, **traits):
    return Engine("mock", offer if callable(offer) else lambda *_: offer, **traits)


def solve(*offers, region=None, **options):
    request = Request(region or Unknown(), None, SERIES)
    engines = [o if isinstance(o, Engine) else engine(o) for o in offers]
    planner = Planner(lambda _: [Formulation(request)], engines)
    with Runner(lambda: bytes(32), threads=1, **options) as runner:
        return planner.run(lambda offer, _: offer.integral(runner))


def after(seconds, offer, granted=None):
    def ask(request, budget):
        if granted is not None:
            granted.append(budget.seconds)
        if budget.seconds < seconds:
            raise OverBudget
        return offer

    return ask


def declining(*_):
    raise Unsuitable("not mine")


def test_the_true_size_changes_the_plan():
    assert solve(Mock("missed", 0.001, truly=100), Mock("steady", 2)) == "steady"


@pytest.mark.parametrize(
    ("seconds", "truly", "winner"),
    [(0.003, 0.003, "first"), (0.01, 0.01, "second"), (0.003, 0.01, "second"), (1, 1, "dear")],
)
def test_a_quick_offer_meets_only_the_engines_that_are_cheap_to_ask(seconds, truly, winner):
    second = engine(Mock("second", 0.002), asked_from=0.004)
    assert solve(Mock("first", seconds, truly), Mock("dear", 0.001), second) == winner


@pytest.mark.parametrize("error", [MemoryError("room"), OverflowError("word")])
def test_another_engine_takes_over(error):
    assert solve(Mock(error, 0.001), declining, Mock("next", 50)) == "next"
    with pytest.raises(type(error), match=str(error)):
        solve(declining, Mock(error, 0.001))


def test_budgets_grow_but_stay_below_the_best_offer():
    assert solve(after(3, Mock("late", 1))) == "late"
    assert solve(Mock("slow", 100), after(3, Mock("late", 1))) == "late"
    granted = []
    assert solve(Mock("fair", 2), after(inf, None, granted)) == "fair"
    assert granted == sorted(granted) and sum(granted) < 0.4


def test_an_engine_that_waits_for_the_hull_is_asked_again():
    region = Unknown()

    def needs_it(request, budget):
        if region.known is None:
            raise OverBudget
        return Mock("quick", 0.02)

    def finds_it(request, budget):
        region.known = True
        return Mock("slow", 0.05)

    assert solve(needs_it, finds_it, region=region) == "quick"


def test_an_overdue_engine_is_given_up():
    assert solve(Busy("overdue", 0.001, 10**5), after(0.02, Mock("late", 0.1))) == "late"


def test_an_overdue_engine_loses_no_work_without_a_better_one(tmp_path):
    busy = Busy("overdue", 0.001, 100)
    assert solve(busy, Mock("slow", 1000)) == "overdue" and busy.done == 100
    busy = Busy("saved", 0.001, 100)
    assert solve(busy, Mock("quick", 0.01), checkpoint=tmp_path / "file") == "saved"


def test_a_simplex_whose_characters_no_primes_have():
    """Each vertex cone is small, but no prime is 1 modulo all their determinants."""
    sizes, total = list(range(401, 701, 9)), 4000
    counts = [1] * (total + 1)
    for size in sizes:
        for i in range(size, total + 1):
            counts[i] += counts[i - size]
    rows = [[0, *unit(i, len(sizes))] for i in range(len(sizes))] + [[total, *negated(sizes)]]
    ehrhart = GeneralizedEhrhart.from_constraints(rows)
    problem, goal = ehrhart._problem, Goal("values", range(1, 2))
    assert problem.planner(problem.description.weight, goal, "vertices").best().seconds > 1
    assert ehrhart(1) == counts[total]


@pytest.mark.parametrize("asked_from", [inf, 0.004])
@pytest.mark.parametrize("seconds", [0.005, 0.02])
@pytest.mark.parametrize("hasty", [None, Mock("rough", 10**6)], ids=["declined", "rough"])
@pytest.mark.parametrize("result", ["missed", MemoryError()])
def test_an_engine_that_gave_way_is_asked_again(result, hasty, seconds, asked_from):
    def modest(request, budget):
        if budget.rival > 1:
            return Mock("modest", 0.5)
        return hasty or declining()

    first = Mock(result, seconds, truly=100 if result == "missed" else None)
    assert solve(first, engine(modest, asked_from=asked_from)) == "modest"


def test_an_offer_that_may_improve_gets_larger_budgets():
    def improving(request, budget):
        offer = Mock("improved", 1) if budget.seconds > 0.05 else Mock("first", 10**9)
        offer.may_improve = True
        return offer

    assert solve(Mock("steady", 100), improving) == "improved"
    assert solve(improving) == "improved"


def test_the_hulls_of_a_planner_within_an_engine_are_ended():
    region = Unknown()
    formulation = Formulation(Request(region, None, SERIES))
    inner = Planner(lambda _: [formulation], [engine(after(inf, None))])

    def nested(request, budget):
        request.notes[Planner] = [inner]
        return inner.best(budget.seconds).offer

    assert solve(nested, Mock("direct", 1)) == "direct" and region.rested


def test_no_refusal_while_another_engine_may_succeed():
    assert solve(Mock(MemoryError(), inf), after(1000, Mock("late", 1))) == "late"


@pytest.mark.parametrize("q", [10**9 + 7, 10**15 + 37, 10**40 + 121])
def test_one_vertex_of_large_degree(q):
    vertices = [[i, i * i] for i in range(10)] + [[Fraction(1, 2) + Fraction(1, q), Fraction(2, 5)]]
    # Column i holds the points from i^2 to 9i.
    assert GeneralizedEhrhart.from_vertices(vertices)(1) == sum(
        9 * i - i * i + 1 for i in range(10)
    )
    assert GeneralizedEhrhart.from_vertices(vertices)(10**4) == GeneralizedEhrhart.from_vertices(
        vertices
    )(10**4, algorithm="listing")


def test_no_hull_for_the_rank_the_interior_and_the_plan(monkeypatch):
    def unfinished(self, seconds):
        assert seconds < inf
        raise OverBudget

    monkeypatch.setattr(NormalizHull, "result", unfinished)
    ehrhart = build(cases("reach")["hypersimplex"])
    assert (ehrhart.rank(), ehrhart.expected_degree()) == (40, 41)
    assert ehrhart.plan().algorithm == "transfer"
    # The centre is the only interior point of degree 2.
    assert ehrhart.interior().coefficients(3) == [0, 0, 40]


def test_an_empty_set_with_an_unbounded_closure():
    strict = [[0, 1, 0], [0, -1, 0]]
    assert GeneralizedEhrhart.from_constraints([[0, 0, 1]], strict=strict).series() == 0
    cone = GeneralizedEhrhart.from_constraints([[0, 0, 1]], strict=strict, grading=[1, -1])
    assert (cone.rank(), cone.series()) == (0, 0)


def test_a_loop_over_values_ends_with_the_series():
    vertices = [v for i in range(5) for v in (unit(i, 5), negated(unit(i, 5)))]
    ehrhart = GeneralizedEhrhart.from_vertices(vertices)
    assert [ehrhart(k) for k in range(30)] == [
        sum(2**j * comb(5, j) * comb(k, j) for j in range(6)) for k in range(30)
    ]
    assert ehrhart._known("series", "auto").fraction() == (1 + t) ** 5 / (1 - t) ** 6


@pytest.mark.parametrize("algorithm", ["moments", "vertices"])
def test_hidden_equations_leave_no_false_rays(algorithm):
    """Normaliz keeps points that are no vertices when it cuts a cone down to a face."""
    rows = [[-1, 1, 0, 0], [1, -1, 0, 0], [20, 1, 2, -3], [39, 0, -3, 1]]
    box = [[0, 0, 1, 0], [11, 0, -1, 0], [-1, 0, 0, 1], [13, 0, 0, -1]]
    expected = sum(21 + 2 * y >= 3 * z >= 9 * y - 117 for y in range(12) for z in range(1, 14))
    assert GeneralizedEhrhart.from_constraints(rows + box)(1, algorithm=algorithm) == expected
    solid = GeneralizedEhrhart.from_vertices(list(product((0, 3), (0, 11), (1, 13))))
    cuts = tuple((*row[1:], row[0]) for row in rows)
    cut = solid._from_description(replace(solid._problem.description, inequalities=cuts))
    assert len(cut._problem.monoid.rays) == len(cut._problem.monoid.facets)
    assert cut(1, algorithm=algorithm) == expected


def test_the_plan_is_scaled_to_the_processor(monkeypatch):
    ehrhart = build(cases("heavy")["condorcet-5"])
    measured = ehrhart.plan()
    key = measured.algorithm, "series"
    monkeypatch.setitem(calibration._factors, key, 3 * calibration._factors[key])
    assert ehrhart.plan().seconds == pytest.approx(3 * measured.seconds)
    assert loads(dumps(measured)) == measured
