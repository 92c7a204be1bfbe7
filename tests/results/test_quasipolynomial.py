"""Quasipolynomials, against plain lists of constituents and direct counting."""

import pickle
import pickletools
import random
from fractions import Fraction
from math import lcm

import pytest
from sage.misc.latex import latex
from sage.misc.sage_unittest import TestSuite as SageTestSuite
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_gehrhart._results.series import Series
from sage_gehrhart.quasipolynomial import QuasiPolynomialRing

R = QuasiPolynomialRing(QQ, "k")
P = QQ["k"]
k = P.gen()


def random_constituents(seed):
    rng = random.Random(seed)
    size = rng.choice([1, 5, 2**70])
    rows = [
        P([QQ((rng.randint(-size, size), rng.randint(1, 4))) for _ in range(rng.randint(0, 4))])
        for _ in range(rng.choice([1, 2, 3, 4, 6, 9, 12, 30]))
    ]
    return rows * rng.randint(1, 8)


def least_period(rows):
    return next(p for p in range(1, len(rows) + 1) if rows == rows[:p] * (len(rows) // p))


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_its_constituents(seed):
    rows = random_constituents(seed)
    q, period = R(rows), least_period(rows)
    assert q.period() == period
    assert q.degree() == max(p.degree() for p in rows)
    assert q.constituents() == tuple(rows[:period])
    assert all(p.parent() is P for p in q.constituents())
    assert q == R(rows[:period]) and hash(q) == hash(R(rows[:period]))
    for n in (0, 1, -1, -17, 10**40 + 7, -(10**40)):
        row = rows[n % period]
        assert q(n) == row(ZZ(n)) and q(n).parent() is QQ
        assert q.constituent(n) == row
        assert [q.coefficient(i)(n) for i in range(6)] == [row[i] for i in range(6)]
    t = QQ["t"].gen()
    f, n = q.generating_function(), 5 * period + 3
    values = sum(rows[i % period](i) * t**i for i in range(n))
    assert (values * f.denominator()).truncate(n) == f.numerator()
    assert f.numerator().gcd(f.denominator()) == 1
    assert pickle.loads(pickle.dumps(q)) == q


@pytest.mark.parametrize("seed", range(40))
def test_arithmetic_is_pointwise(seed):
    a, b = random_constituents(seed), random_constituents(seed + 100)
    n = lcm(least_period(a), least_period(b))
    pairs = [(a[r % len(a)], b[r % len(b)]) for r in range(n)]
    p, q = R(a), R(b)
    assert p * q == R([x * y for x, y in pairs])
    assert (k + 1) * p - q / 3 + 2 == R([(k + 1) * x - y / 3 + 2 for x, y in pairs])
    assert p**2 == R([x**2 for x in a])
    assert not p - p and not 0 * p


@pytest.mark.parametrize("subject", [R, R.an_element(), R.zero()], ids=["ring", "element", "zero"])
def test_sage_test_suite(subject):
    SageTestSuite(subject).run(raise_on_failure=True)


def test_coercion_and_conversion():
    assert R is QuasiPolynomialRing(QQ) is QuasiPolynomialRing(QQ, names=("k",))
    assert pickle.loads(pickle.dumps(R)) is R
    for x in (3, ZZ(3), QQ((1, 2)), k**2 / 2, ZZ["k"].gen(), 2**70):
        assert R.coerce(x) == x and x == R(x) and hash(R(x)) == hash(x)
    assert not R.has_coerce_map_from(QQ["n"])
    assert R(QQ["n"].gen()) == k == R(QuasiPolynomialRing(QQ, "n").gen())
    assert (P(R(k + 1)), QQ(R(2) / 3), ZZ(R(2))) == (k + 1, QQ((2, 3)), 2)
    assert R([Fraction(1, 2), 1])(Fraction(4, 2)) == QQ((1, 2))
    assert R([k, k]) / R([2, 3]) == R([k / 2, k / 3])
    for ring in (P, QQ):
        with pytest.raises(TypeError):
            ring(R([0, 1]))


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (ValueError, lambda: R([])),
        (TypeError, lambda: R("k + 1")),
        (TypeError, lambda: R(["1"])),
        (TypeError, lambda: R(0.5)),
        (TypeError, lambda: R([[1, 2]])),
        (TypeError, lambda: R(QQ["x,y"].gen())),
        (TypeError, lambda: R(k)("3")),
        (TypeError, lambda: R(k)(2.5)),
        (TypeError, lambda: R(k) < R(1)),
        (ValueError, lambda: R(k).coefficient(-1)),
        (ValueError, lambda: QuasiPolynomialRing(ZZ, "k")),
        (ValueError, lambda: QuasiPolynomialRing(QQ, "a,b")),
        (ZeroDivisionError, lambda: R(k) / R(0)),
        (ArithmeticError, lambda: 1 / R([1, 0])),
    ],
)
def test_bad_input(error, call):
    with pytest.raises(error):
        call()


def test_four_primes_against_counting():
    primes = (101, 103, 107, 109)
    counts = [1] + [0] * 20000
    for p in primes:
        for n in range(p, len(counts)):
            counts[n] += counts[n - p]
    q = Series.from_product(1, dict.fromkeys(primes, 1)).quasipolynomial()
    assert q.period() == 101 * 103 * 107 * 109
    assert [q(n) for n in range(0, len(counts), 97)] == counts[::97]
    assert q(10**30) == -q(-(10**30) - sum(primes)) > 0  # reciprocity
    assert q.coefficient(3) == 1 / (6 * q.period())


def test_what_cannot_fit_is_refused():
    q = sum(R([k] + [0] * (p - 1)) for p in (1009, 1013, 1019, 1021, 1031))
    with pytest.raises(MemoryError, match=r"constituent\(r\)"):
        q.constituents()
    assert q.constituent(1009 * 1013) == 2 * k


def test_text_and_latex():
    assert repr(R(-(k**2) + k / 2 - 1)) == "-k^2 + 1/2*k - 1"
    assert repr(R(0)) == latex(R(0)) == "0"
    assert repr(R([k + 10, -1])) == "k + 10  if k = 0 mod 2\n-1      if k = 1 mod 2"
    assert latex(R(k**10 / 3 - k)) == r"\frac{1}{3} k^{10} - k"
    assert repr(R(10**300 + 7)).startswith("<100000...000007, 301 digits>\n(degree 0")


@pytest.mark.parametrize(
    "rows",
    [[(k + 1) ** 300], [k * 7**9000 / 11**9000, 1], list(range(500)), [(k - 7) ** 40, 0] * 6],
)
def test_printing_is_bounded_and_says_so(rows):
    q = R(rows)
    assert len(repr(q)) < 1500 and "..." in repr(q) and "constituent(r)" in repr(q)
    assert len(latex(q)) < 2500 and "dots" in latex(q)


def test_pickles_hold_plain_data():
    stored = pickle.dumps(R([k / 2, 1]), protocol=2)
    names = [arg for op, arg, _ in pickletools.genops(stored) if op.name == "GLOBAL"]
    assert names == ["sage_gehrhart.quasipolynomial _load"]


def test_first_pickle_format_loads():
    # (1 + k/2)/2 + (-1)^k (k/2 - 1)/2
    parts = [[1, [([1], 2), ([1], 4)]], [2, [([-1, 1], 2), ([1, -1], 4)]]]
    load = R.zero().__reduce__()[0]
    assert load(1, "k", parts) == R([k / 2, 1])
    with pytest.raises(ValueError, match="upgrade"):
        load(2, "k", parts)
