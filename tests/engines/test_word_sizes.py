"""
Each size in a problem just below and above the limits of machine numbers, on every engine.

A problem is a small random polytope with one size blown up, so that its points can still be
listed. An engine may decline, ``auto`` may not if another succeeds, and no number may be wrong.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from math import ceil, factorial, floor, prod
from random import Random

import pytest
from reference import request_for
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.matrix.constructor import matrix
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.budget import Budget, OverBudget
from sage_gehrhart._base.numbers import to_sage
from sage_gehrhart._base.vectors import dot, unit
from sage_gehrhart._engines import moments
from sage_gehrhart._engines.interface import INTEGRAL, SERIES, Goal, Unsuitable
from sage_gehrhart._engines.registry import ENGINES
from sage_gehrhart._runtime import memory
from sage_gehrhart._runtime.runner import Runner

BITS = (31, 53, 62, 64, 128)
#: The kernels change their methods near these too.
MORE_BITS = (15, 16, 23, 29, 30, 32, 45, 46, 52, 61, 63, 125, 127)
DECLINES = (Unsuitable, MemoryError, OverflowError)
#: An engine is left out where it expects to take longer than this.
SECONDS = 0.1


@pytest.fixture(autouse=True)
def the_same_memory_on_every_machine(monkeypatch):
    """Tables with 2^31 entries fit in some machines, and take minutes to fill."""
    monkeypatch.setattr(memory, "_physical_room", lambda resident: 2**31)


@dataclass
class Trial:
    """A problem, and what is known of it without the package."""

    ehrhart: GeneralizedEhrhart
    values: dict
    integral: object = None
    #: Enough coefficients to fix the series.
    series: list = field(default_factory=list)


class Small:
    """A random polytope near the origin, with a weight and perhaps a strict facet."""

    def __init__(self, random, coefficient=1):
        self.random = random
        self.size = size = random.choice([1, 2, 2, 2, 3])
        self.period = 1 if size == 3 else random.choice([1, 2])
        self.polytope = Polyhedron(ambient_dim=size)
        while self.polytope.dim() < size:
            count = size + random.randint(1, 3)
            self.polytope = Polyhedron([self.vector(1 + (size < 3)) for _ in range(count)])
        self.polytope /= QQ(self.period)
        self.ring = PolynomialRing(QQ, size, [f"x{i + 1}" for i in range(size)])
        shapes = [[], [1], [1, 1], [2]] + [[3, 5]] * (size < 3)
        self.factors = [(self.linear(coefficient), e) for e in random.choice(shapes)]
        if len(self.factors) < 2 and (coefficient != 1 or random.random() < 0.3):
            self.factors.append((self.linear(coefficient) + self.ring.gen() ** 2, 1))
        self.weight = self.ring(prod(f**e for f, e in self.factors))
        self.open = random.random() < 0.3

    def vector(self, most):
        return [self.random.randint(-most, most) for _ in range(self.size)]

    def linear(self, coefficient):
        terms = [self.random.choice([-2, -1, 1, 3]) * x for x in (1, *self.ring.gens())]
        terms[self.random.randrange(len(terms))] *= coefficient
        return self.ring(sum(terms))

    def trial(self, polytope, *, image=None, stretch=1, degrees=(1, 2, 3), series=False, **options):
        """
        Return the trial for ``stretch`` times a polytope, with lattice points mapped by ``image``.

        That is a matrix that acts on the columns (k, x) and keeps k.
        """
        image = image or matrix.identity(QQ, self.size + 1)
        strict = polytope.inequalities_list()[: self.open]
        corners = [(image * matrix([1, *v]).T).list() for v in polytope.vertices_list()]
        moved = Polyhedron([[stretch * c for c in v[1:]] for v in corners])
        if strict:
            b, *a = (matrix(strict) / image).list()
            options["strict"] = [[stretch * b, *a]]
        text = "*".join(f"({f})^{e}" for f, e in self.factors) or "1"
        if self.random.random() < 0.5:
            ehrhart = GeneralizedEhrhart.from_vertices(moved.vertices_list(), text, **options)
        else:
            rows = moved.inequalities_list()
            ehrhart = GeneralizedEhrhart.from_constraints(rows, weight=text, **options)

        rows, listed = [list(map(int, row)) for row in image.rows()[1:]], {}

        def count(k):
            if k not in listed:
                found = ([dot(row, x) for row in rows] for x in points(polytope, strict, k))
                listed[k] = sum(prod(f(x) ** e for f, e in self.factors) for x in found)
            return listed[k]

        terms = int(self.weight.degree()) + self.size + 1

        def value(k):
            k = int(k * stretch)
            if k <= self.period * terms:
                return count(k)
            nodes = [k % self.period + self.period * j for j in range(1, terms + 1)]
            return sum(count(n) * prod(QQ((k - m, n - m)) for m in nodes if m != n) for n in nodes)

        return Trial(
            ehrhart,
            {k: value(k) for k in degrees},
            integral(moved, self.weight) / abs(image.det()),
            [value(k) for k in range(self.period * terms + 1)] if series else [],
        )


def points(polytope, strict, k):
    """Yield the points (k, x) of a box that satisfy the polytope's rows."""
    columns = zip(*polytope.vertices_list(), strict=True)
    box = [range(ceil(k * min(c)), floor(k * max(c)) + 1) for c in columns]
    rows = [(list(map(int, row)), int(row in strict)) for row in polytope.inequalities_list()]
    return (x for x in product([k], *box) if all(dot(row, x) >= least for row, least in rows))


def simplices(polytope):
    """Triangulate by joining the first vertex to the facets that miss it."""
    apex, *others = polytope.vertices_list()
    if len(others) == polytope.dim():
        return [[apex, *others]]
    facets = (facet.as_polyhedron() for facet in polytope.facets())
    return [[apex, *s] for f in facets if apex not in f.vertices_list() for s in simplices(f)]


def integral(polytope, weight):
    """Integrate by Dirichlet's formula for monomials on the unit simplex."""
    total, ring = 0, weight.parent()
    for apex, *others in simplices(polytope):
        edges = matrix(QQ, others) - matrix(QQ, [apex] * len(others))
        pulled = weight([c + dot(e, ring.gens()) for c, e in zip(apex, edges.T, strict=True)])
        total += abs(edges.det()) * sum(
            c * prod(map(factorial, m)) / factorial(sum(m) + len(m))
            for m, c in ring(pulled).dict().items()
        )
    return total


def coordinates(random, n):
    small = Small(random)
    image = matrix.identity(QQ, small.size + 1)
    # Column 0 translates, and the others shear.
    row = random.randint(1, small.size)
    image[row, random.randrange(row)] = random.choice([n, -n])
    return small.trial(small.polytope, image=image, series=True)


def volume(random, n):
    small = Small(random)
    return small.trial(small.polytope, stretch=n, series=True)


def denominators(random, n):
    small = Small(random)
    first, *others = small.polytope.vertices_list()
    first[random.randrange(small.size)] += QQ((random.choice([-3, -1, 1, 2]), n))
    return small.trial(Polyhedron([first, *others]))


def tiny(random, n):
    small = Small(random)
    return small.trial(small.polytope, stretch=QQ((1, n)), degrees=(n, 2 * n))


def thin(random, n):
    small = Small(random)
    return small.trial(Polyhedron([[3 * v[0] / n, *v[1:]] for v in small.polytope.vertices_list()]))


def rows(random, n):
    small = Small(random)
    normal = [n * a + b for a, b in zip(small.vector(1), small.vector(3), strict=True)]
    normal[0] = n
    level = floor(dot(normal, small.polytope.center())) - 1
    return small.trial(small.polytope & Polyhedron(ieqs=[[-level, *normal]]))


def lattice_index(random, n):
    small = Small(random)
    image = matrix.identity(QQ, small.size + 1)
    image[1, small.size] = random.randrange(n)
    image[1, 1] = n
    return small.trial(small.polytope, image=image, series=True, lattice=list(image[1:, 1:].T))


def coefficients(random, n):
    small = Small(random, random.choice([n, -n, QQ((1, n))]))
    return small.trial(small.polytope, series=True)


def dilation(random, n):
    small = Small(random)
    return small.trial(small.polytope, degrees=(n,))


def degrees(random, n):
    a, b = random.choice([(1, n), (3, n), (n, n + 1), (n, 2 * n), (n - 1, 3 * n)])
    c, e = random.randint(-3, 3), random.randint(0, 2)
    ehrhart = GeneralizedEhrhart.from_constraints(
        [[0, *unit(i, 2)] for i in range(2)], weight=f"(x1 + ({c})*x2 + 1)^{e}", grading=[a, b]
    )

    def value(k):
        pairs = ((Fraction(k - b * y, a), y) for y in range(k // b + 1))
        return sum(int(x + c * y + 1) ** e for x, y in pairs if x.denominator == 1)

    return Trial(ehrhart, {k: value(k) for k in (3, b - 1, b, 2 * b + 3 * a)})


FAMILIES = (
    coordinates,
    volume,
    denominators,
    tiny,
    thin,
    rows,
    lattice_index,
    coefficients,
    dilation,
    degrees,
)


def by_engine(engine, trial, goal):
    """Return an engine's own answer, or ``None`` if it declines or would take long."""
    request, runner = request_for(trial.ehrhart, goal), Runner(bytes, threads=1)
    try:
        if engine.name == "reduct":
            # It has no estimate. It does the moment engine's sums, far more slowly.
            whole = replace(request, goal=INTEGRAL if goal == INTEGRAL else SERIES, notes={})
            if not moments.ENGINE.offer(whole, Budget(SECONDS)).seconds < SECONDS / 2000:
                return None
        offer = engine.offer(request, Budget(SECONDS))
        if offer.seconds < SECONDS:
            offer.refine()
        if not offer.seconds < SECONDS:
            return None
        if goal == SERIES:
            return offer.series(runner)[0].coefficients(len(trial.series))
        return to_sage(offer.integral(runner) if goal == INTEGRAL else offer.values(runner)[0])
    except (*DECLINES, OverBudget):
        return None


def by_auto(trial, goal):
    found = GeneralizedEhrhart._from_description(trial.ehrhart._problem.description)
    if goal == SERIES:
        return found._series(threads=1).coefficients(len(trial.series))
    return found.integral(threads=1) if goal == INTEGRAL else found(goal.degrees[0], threads=1)


def check(family, bits, seed):
    """Try both sides of a limit, and count the answers of each engine."""
    random, answers = Random(f"{family.__name__} {bits} {seed}"), Counter()
    for n in (2**bits - random.randint(1, 3), 2**bits + random.randint(0, 2)):
        trial = family(random, n)
        goals = {Goal("values", range(k, k + 1)): value for k, value in trial.values.items()}
        goals |= {} if trial.integral is None else {INTEGRAL: trial.integral}
        goals |= {SERIES: trial.series} if trial.series else {}
        for goal, expected in goals.items():
            found = [(engine.name, by_engine(engine, trial, goal)) for engine in ENGINES]
            found = [(name, answer) for name, answer in found if answer is not None]
            if found:
                found.append(("auto", by_auto(trial, goal)))
            wrong = {name: answer for name, answer in found if answer != expected}
            assert not wrong, (n, seed, goal, expected, trial.ehrhart._problem.description)
            answers.update(name for name, _ in found)
    return answers


@pytest.mark.parametrize("family", FAMILIES)
def test_sizes(family):
    answers = [check(family, bits, 0) for bits in BITS]
    assert all(found["auto"] for found in answers)


@pytest.mark.slow
@pytest.mark.parametrize("bits", BITS + MORE_BITS)
@pytest.mark.parametrize("family", FAMILIES)
def test_more_sizes(family, bits):
    assert sum(check(family, bits, seed)["auto"] for seed in range(1, 5 if bits in BITS else 3))


@pytest.mark.parametrize("algorithm", ["auto", "moments"])
@pytest.mark.parametrize("denominator", [2**62 - 1, 2**62, 2**64 + 1, 10**20, 2**128 + 1])
def test_a_generator_of_huge_degree(denominator, algorithm):
    segment = GeneralizedEhrhart.from_vertices([[0], [QQ((3, denominator))]])
    assert segment.coefficients(6, algorithm=algorithm) == [1] * 6
