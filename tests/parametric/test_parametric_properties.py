"""Random families against enumeration, against single polytopes, and against one another."""

import os
from fractions import Fraction
from itertools import product
from math import lcm, prod
from operator import add, sub
from random import Random

import numpy as np
import pytest
from reference import rational
from sage.misc.sage_eval import sage_eval
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart, ParametricEhrhart
from sage_gehrhart._parametric import pieces

SEEDS = range(int(os.environ.get("PARAMETRIC_SEEDS", "40")))
#: No variable leaves this range while the parameters stay within PARAMETERS.
BOX, PARAMETERS = range(-7, 8), range(-3, 5)
TESTS = {">=": np.greater_equal, ">": np.greater, "=": np.equal}


class Sample:
    """A random family. Rows are over the variables, the parameters and 1."""

    def __init__(self, seed, constants=True, largest=3, congruences=True, pointed=False, most=3):
        self.random = random = Random(seed)
        self.d, self.n = d, n = random.choice([0, 1, 2, 2, 2, 3, 3]), random.randint(1, most)
        self.names = [*"ijk"[:d], *"nmp"[:n]]
        self.rows = []
        for i, sign in product(range(d), (1, -1)):
            row = [0] * (d + n) + [random.randint(0, 3) * constants]
            row[i] = sign * random.choice([1, 1, 2])
            row[d + random.randrange(n)] = int(sign < 0 or random.random() < 0.3)
            self.rows.append((row, ">="))
        for i in range(n * pointed):
            self.rows.append(([int(j == d + i) for j in range(d + n)] + [2], ">="))
        kinds = [">=", ">=", ">=", ">", ">", "=", "flat"] + [2, 3] * congruences
        for kind in random.choices(kinds, k=random.randint(1, 3)):
            row = [random.randint(-largest, largest) for _ in range(d)]
            row += [random.randint(-1, 2) for _ in range(n)] + [random.randint(-3, 4) * constants]
            flat = [(row, ">="), ([-c for c in row], ">=")]
            self.rows += flat if kind == "flat" else [(row, kind)]
        factors = [self.text([random.randint(-2, 2) for _ in range(d + n + 1)]) for _ in range(3)]
        square = f"{self.names[0]}^2 + {self.names[-1]}/3"
        self.weight = random.choice(
            ["1", "1", factors[0], "({})*({})".format(*factors), f"({factors[2]})*({square})"]
        )

    def text(self, row):
        return " + ".join(f"({c})*{name}" for c, name in zip(row, [*self.names, 1], strict=True))

    def build(self, weight=None):
        relations = [
            f"{self.text(row)} {kind} 0" if kind in TESTS else f"({self.text(row)}) % {kind} = 0"
            for row, kind in self.rows
        ]
        variables, parameters = self.names[: self.d], self.names[self.d :]
        return ParametricEhrhart(
            relations, weight or self.weight, variables=variables, parameters=parameters
        )

    def polynomial(self):
        return PolynomialRing(QQ, len(self.names), self.names)(self.weight)

    def points(self, count):
        grid = list(product(PARAMETERS, repeat=self.n))
        return self.random.sample(grid, min(count, len(grid)))

    def listed(self):
        """Return the sums for all of PARAMETERS, by listing the points."""
        axes = np.meshgrid(*[BOX] * self.d, *[PARAMETERS] * self.n, indexing="ij", sparse=True)
        inside = np.ones([len(BOX)] * self.d + [len(PARAMETERS)] * self.n, dtype=bool)
        for row, kind in self.rows:
            value = sum(c * axis for c, axis in zip(row, [*axes, 1], strict=True))
            inside &= TESTS[kind](value, 0) if kind in TESTS else value % kind == 0
        terms = self.polynomial().dict().items()
        weights = sum(int(3 * c) * prod(map(pow, axes, map(int, e))) for e, c in terms)
        sums = (inside * weights).sum(axis=tuple(range(self.d)))
        grid = product(PARAMETERS, repeat=self.n)
        return {p: QQ((int(total), 3)) for p, total in zip(grid, sums.flat, strict=True)}


@pytest.mark.parametrize("seed", SEEDS)
def test_values_and_pieces_agree_with_enumeration(seed):
    sample = Sample(seed)
    expected, S = sample.listed(), sample.build()
    for point in sample.points(3) + [p for p in expected if expected[p]][:2]:
        assert S(*point, threads=1) == expected[point]
    q = S.quasipolynomial(threads=1)
    assert {point: q(*point) for point in expected} == expected
    # Every piece is right on all of its closed polyhedron, so overlapping ones agree.
    for point in sample.points(12):
        values = {f(*point) for polyhedron, f in q.pieces() if polyhedron.contains(point)}
        assert values == {expected[point]} or not (values or expected[point])


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_floors_agree_with_enumeration_and_with_waves(seed, monkeypatch):
    sample = Sample(1000 + seed, largest=3 if seed % 4 else 2)
    waves = sample.build().quasipolynomial(threads=1)
    monkeypatch.setattr(pieces, "_waves_are_shorter", lambda chart, _: not chart.dimension)
    floors, expected = sample.build().quasipolynomial(threads=1), sample.listed()
    assert {point: floors(*point) for point in expected} == expected
    for _ in range(5):
        point = [sample.random.randrange(10**20) for _ in range(sample.n)]
        assert floors(*point) == waves(*point)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_text_reads_back_and_constituents_hold_on_their_cosets(seed):
    sample = Sample(2000 + seed)
    for _, f in sample.build().quasipolynomial(threads=1).pieces()[:3]:
        if "..." in (text := repr(f)):
            continue
        for point in sample.points(2):
            names = dict(zip(sample.names[sample.d :], map(ZZ, point), strict=True))
            assert sage_eval(text, {**names, "floor": lambda x: QQ(x).floor()}) == f(*point)
            far = [c + 7 * period for c, period in zip(point, f.periods(), strict=True)]
            assert f.constituent(*point)(*far) == f(*far)


def along_ray(sample, ray, weight):
    """Return the multiples of one member of a family without constants."""
    d = sample.d
    rows = {kind: [] for kind in TESTS}
    for row, kind in sample.rows:
        rows[kind].append([sum(a * b for a, b in zip(row[d:-1], ray, strict=True)), *row[:d]])
    ring = PolynomialRing(QQ, d + 1, "z")
    weight = ring(weight(*ring.gens()[:d], *[c * ring.gen(d) for c in ray]))
    return GeneralizedEhrhart.from_constraints(
        rows[">="], rows["="], weight, strict=rows[">"], dilation=ring.gen(d)
    )


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_ray_of_parameters_gives_the_multiples_of_one_polytope(seed):
    sample = Sample(3000 + seed, constants=False, congruences=False)
    if sample.d:
        q, ray = sample.build().quasipolynomial(threads=1), sample.points(1)[0]
        ray = [abs(c) + 1 for c in ray]
        E = along_ray(sample, ray, sample.polynomial())
        for k in (1, 2, 3, 10**12 + 1):
            assert q(*[k * c for c in ray]) == E(k, threads=1)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_integral_is_the_leading_term(seed):
    sample = Sample(4000 + seed, constants=False)
    weight = f"({sample.names[0]} + 2*{sample.names[-1]})^{seed % 3}"
    S = sample.build(weight)
    q, volume = S.quasipolynomial(threads=1), S.integral(threads=1)
    # The sums of strict rows have the same leading terms as those of their closures.
    for polyhedron, polynomial in volume.pieces()[:4]:
        generators = [*polyhedron.rays(), *polyhedron.lines()]
        ray = sum(
            (sample.random.randint(50, 999) * g.vector() for g in generators), polyhedron.center()
        )
        ray = [ZZ(c * lcm(*range(1, 40)) * ray.denominator()) for c in ray]
        [f] = [f for P, f in q.pieces() if P.contains(vector(ray))][:1]
        k = QQ["k"].gen()
        leading = k.parent()(polynomial(*[k * c for c in ray]))
        assert (
            leading
            and (f.constituent(*ray)(*[k * c for c in ray]) - leading).degree() < leading.degree()
        )
        assert volume(*[c / 7 for c in ray]) == leading(QQ((1, 7)))


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_integral_is_that_of_each_member(seed):
    sample = Sample(5000 + seed, congruences=False)
    sample.rows = [(row, kind) for row, kind in sample.rows[: 2 * sample.d + 1] if kind != "="]
    if sample.d:
        volume = sample.build().integral(threads=1)
        for _ in range(2):
            point = [Fraction(sample.random.randint(-3, 30), 7) for _ in range(sample.n)]
            d, ring = sample.d, PolynomialRing(QQ, sample.d, "z")
            rows = [
                [sum(a * b for a, b in zip(row[d:], [*point, 1], strict=True)), *row[:d]]
                for row, _ in sample.rows
            ]
            strict = [row for row, (_, kind) in zip(rows, sample.rows, strict=True) if kind == ">"]
            weight = ring(sample.polynomial()(*ring.gens(), *map(rational, point)))
            E = GeneralizedEhrhart.from_constraints(rows, (), weight, strict=strict)
            assert volume(*point) == (E.integral(threads=1) if E.rank() == d + 1 else 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_series_expands_to_the_values(seed):
    sample = Sample(6000 + seed, largest=1, pointed=True, most=2 if seed % 8 else 3)
    series, expected = sample.build().series(threads=1), sample.listed()
    above, below = (
        {tuple(e) if sample.n > 1 else (e,): c for e, c in part.dict().items()}
        for part in (series.numerator(), series.denominator())
    )
    # No parameter is below -2, so the denominator is a monomial times a unit of the power series.
    shift = min(below)
    steps = {tuple(map(sub, e, shift)): c for e, c in below.items()}
    near = [(e, c) for e, c in steps.items() if max(e) < len(PARAMETERS)]
    found = {}
    for point in sorted(expected):
        known = sum(c * found.get(tuple(map(sub, point, e)), 0) for e, c in near)
        found[point] = (above.get(tuple(map(add, point, shift)), 0) - known) / below[shift]
    assert found == expected
    if len(above) + len(below) < 200:
        assert series.numerator().gcd(series.denominator()).degree() == 0


@pytest.mark.parametrize(
    ("region", "top"),
    [
        ("n >= 0, m >= 1", "(10^9*n + m)"),
        ("n + m >= 0, 2*n - m >= -3", "(10^9*(n + m) + 1)"),
        ("0 <= 2*m <= 7, n <= -m, n % 2 = 1", "10^30"),
    ],
)
def test_series_of_long_fibres(region, top):
    """The sum over i is a polynomial in the parameters, which a family without i has as weight."""
    summed = ParametricEhrhart(f"{region}, 0 <= i <= {top}", "i*n/3", parameters="n m")
    plain = ParametricEhrhart(region, f"n*{top}*({top} + 1)/6", parameters="n m")
    assert summed.series() == plain.series()


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_both_ways_to_the_series_agree(seed, monkeypatch):
    sample = Sample(7000 + seed, largest=1, pointed=True, most=2)
    expected = sample.build().series(threads=1)
    monkeypatch.setattr("sage_gehrhart._parametric.series._QUICK_STARTS", -(10**30))
    assert sample.build().series(threads=1) == expected


@pytest.mark.parametrize("size", [2**31 + 1, 2**46 + 3, 2**53 + 1, 2**62 - 1, 2**64 + 1, 10**40])
def test_numbers_around_the_word_sizes(size):
    """A shear and a shift keep the points; a large coefficient of a parameter scales it."""
    plain = ParametricEhrhart("0 <= i, 0 <= j <= m, 2*i + 3*j <= n", "i*j + n", parameters="n m")
    i, n = f"(x + {size}*j - {size})", f"({size}*a + b)"
    moved = ParametricEhrhart(
        f"0 <= {i}, 0 <= j <= m - {size}, 2*{i} + 3*j <= {n}, a = 1",
        f"({i}*j + {n})*{size}/7",
        parameters="a b m",
    )
    fresh = [moved(1, n - size, m + size) for n, m in ((9, 2), (17, 9))]
    q, volume = moved.quasipolynomial(), moved.integral()
    for n, m in product(range(-1, 19, 2), (-1, 0, 2, 9)):
        pairs = [(i, j) for i in range(10) for j in range(m + 1) if 2 * i + 3 * j <= n]
        assert q(1, n - size, m + size) == QQ((size, 7)) * sum(i * j + n for i, j in pairs)
        assert volume(1, n - size, m + size) == QQ((size, 7)) * plain.integral()(n, m)
    assert fresh == [q(1, 9 - size, 2 + size), q(1, 17 - size, 9 + size)]


@pytest.mark.parametrize(("a", "b"), [(97, 101), (1009, 1013), (10**9 + 7, 2**64 + 1)])
def test_long_periods(a, b):
    S = ParametricEhrhart(f"0 <= i, 0 <= j <= m, {a}*i + {b}*j <= n", "i*j + 1", parameters="n m")
    q = S.quasipolynomial()
    for n, m in product((a - 1, a, 3 * b, 5 * a + 4 * b - 1, 5 * a + 4 * b), (0, 3, 50)):
        rows = [(j, (n - b * j) // a) for j in range(min(m, n // b) + 1)]
        assert q(n, m) == sum(j * top * (top + 1) // 2 + top + 1 for j, top in rows)
    assert all("floor" in repr(f) for _, f in q.pieces())


def test_many_coordinates_with_few_extra_rows():
    names = [f"x{i}" for i in range(30)]
    relations = [f"{name} >= 0" for name in names]
    relations += [" + ".join(names) + " = n", " + ".join(names[:10]) + " >= 3"]
    q = ParametricEhrhart(relations, "x0", parameters="n").quasipolynomial()
    for n in (2, 3, 4, 40):
        splits = (ZZ(s + 9).binomial(10) * ZZ(n - s + 19).binomial(19) for s in range(3, n + 1))
        assert q(n) == sum(splits)
