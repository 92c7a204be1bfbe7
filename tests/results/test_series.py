"""The exact series, against Sage's own rational functions and power series."""

import json
import pickle
import random
from fractions import Fraction
from math import comb, factorial, prod
from pathlib import Path

import pytest
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_gehrhart._results import cyclotomic, late
from sage_gehrhart._results.series import Series, denominator, totient_sum

R = QQ["t"]
t = R.gen()
FIELD = R.fraction_field()


def product(exponents):
    return prod(((1 - t**u) ** a for u, a in exponents.items()), start=R.one())


def expansion(f, n):
    return (f.numerator() * f.denominator().inverse_series_trunc(n)).padded_list()[:n] + [0] * n


def random_case(seed):
    """Return a series, short or long, and the same function by Sage's arithmetic."""
    rng = random.Random(seed)
    top, power = rng.choice([(4, 3), (12, 3), (90, 2), (6, 25)])
    exponents = {rng.randint(1, top): rng.randint(1, power) for _ in range(rng.randint(0, 4))}
    size = rng.choice([3, 2**40, 2**200])
    numerator = R([ZZ(rng.randint(-size, size)) for _ in range(rng.choice([1, 4, 30, 400]))])
    for _ in range(rng.randint(0, 3)):
        numerator *= R.cyclotomic_polynomial(rng.choice([1, 2, 3, *exponents])) ** rng.randint(1, 3)
    numerator /= rng.choice([1, 6, 10**30 + 1])
    return Series.from_product(numerator, exponents), FIELD(numerator) / product(exponents)


@pytest.mark.parametrize("seed", range(80))
def test_agrees_with_sage(seed):
    series, f = random_case(seed)
    ours = series.fraction()
    assert ours.parent() is FIELD
    assert (ours.numerator(), ours.denominator()) == (f.numerator(), f.denominator())
    assert hash(ours) == hash(f)
    assert totient_sum(series.poles) == f.denominator().degree()
    assert Series.from_fraction(f) == series
    assert Series.from_data(json.loads(json.dumps(series.to_data()))) == series
    assert pickle.loads(pickle.dumps(series)) == series
    numerator, exponents = series.as_product()
    assert numerator / product(exponents) == f
    assert all(a > 0 for a in exponents.values())


@pytest.mark.parametrize("seed", range(80))
def test_coefficients_and_quasipolynomial(seed):
    series, f = random_case(seed)
    n = 5 * f.denominator().degree() + 700
    expected = expansion(f, n)
    for k in (n - 1, 0, 1, 2, 399, 5, n // 2):
        assert series.coefficient(k) == expected[k]
    assert series.coefficients(n) == expected[:n]
    assert series.coefficients(3) == expected[:3]
    q = series.quasipolynomial()
    assert q(n - 2) == expected[n - 2]
    assert q.generating_function() == (f.numerator() % f.denominator()) / f.denominator()


@pytest.mark.parametrize("seed", range(30))
def test_arithmetic(seed):
    (a, f), (b, g) = random_case(seed), random_case(seed + 1000)
    assert (a + b).fraction() == f + g
    assert (a + b) - b == a
    assert (QQ((2, 3)) * a - b * 5).fraction() == 2 * f / 3 - 5 * g
    assert a - a == 0 * a == Series.zero()
    step = 2 + seed % 5
    assert a.inflate(step) == Series.from_fraction(f(t**step))
    assert a.inflate(step).deflate(step) == a


@pytest.mark.parametrize("name", ["small", "workloads", "heavy"])
def test_reference_series_reproduce_their_first_coefficients(name):
    lines = (Path(__file__).parents[1] / "cases" / f"{name}.jsonl").read_text().splitlines()
    cases = [case for case in map(json.loads, lines) if "series" in case]
    assert cases
    for case in cases:
        numerator = R([QQ(Fraction(c)) for c in case["series"]["numerator"]])
        exponents = {int(u): a for u, a in case["series"]["denominator"].items()}
        series = Series.from_product(numerator, exponents)
        first = [QQ(Fraction(c)) for c in case.get("first", [])]
        assert series.coefficients(len(first)) == first
        k = max(numerator.degree(), 0) + 11
        assert series.quasipolynomial()(k) == expansion(numerator / product(exponents), k + 1)[k]


@pytest.mark.parametrize("e", [1, 2, 6, 30, 105, 210, 1024, 2310])
def test_denominator_is_cyclotomic(e):
    psi = R.cyclotomic_polynomial(e) * (-1 if e == 1 else 1)
    assert denominator({e: 3}) == psi**3
    assert denominator({e: 1}).parent() is ZZ["t"]
    assert Series.from_fraction(1 / psi).poles == {e: 1}
    assert Series.from_fraction(1 / psi, orders=[7]).poles == {e: 1}


LEHMER = R([1, 1, 0, -1, -1, -1, -1, -1, 0, 1, 1])


@pytest.mark.parametrize(
    "below",
    [t - 2 * t**2, 1 - 2 * t, 1 - 3 * t + t**2, 2 + t + 2 * t**2, LEHMER, LEHMER * (1 - t**500)],
)
def test_other_poles_are_refused(below):
    with pytest.raises(ValueError, match="root of unity"):
        Series.from_fraction(1 / below)


@pytest.mark.parametrize(
    "exponents", [{1: 1, 2: 14, 4: 9}, {1: 1, 2: 1, 3: 1}, {101: 1, 103: 1, 107: 1, 109: 1}, {}]
)
def test_as_product_recovers_the_generators(exponents):
    assert Series.from_product(1, exponents).as_product() == (1, exponents)


def test_as_product_merges_only_small_factors():
    assert Series(1, {1: 1, 2: 1, 3: 1}).as_product() == (1 - t + t**2, {6: 1})
    assert Series(1, {1: 1, 101: 1, 103: 1}).as_product() == (1 - t, {101: 1, 103: 1})


def test_numerator_over():
    series = Series.from_product(1 + t / 2, {2: 1, 3: 1})
    assert series.numerator_over(60, 5) == series.fraction() * (1 - t**60) ** 5
    assert Series.zero().numerator_over(1, -1) == 0
    for ell, exponent in [(4, 2), (6, 1)]:
        with pytest.raises(ValueError, match="no numerator"):
            series.numerator_over(ell, exponent)


def test_huge_degree_by_the_binomial_theorem():
    k = 10**100
    series = Series.from_product(1, {3: 40})
    assert series.coefficient(3 * k) == comb(k + 39, 39)
    assert series.coefficient(3 * k + 1) == 0


@pytest.mark.parametrize("bits", [9, 10, 31, 53, 62, 64, 99, 100, 128])
@pytest.mark.parametrize(("period", "order"), [(1, 1), (1, 2), (1, 37), (6, 5), (50, 9), (50, 11)])
def test_late_coefficients_by_the_binomial_theorem(period, order, bits):
    terms = {0: 3, 1: QQ(-2) / 7, period + 2: 2**70, 2 * period * order: 1}
    for k in range(2**bits - 2, 2**bits + period + 2, period // 7 + 1):
        expected = sum(
            c * comb((k - e) // period + order - 1, order - 1)
            for e, c in terms.items()
            if k >= e and (k - e) % period == 0
        )
        assert Series.from_product(R(terms), {period: order}).coefficient(k) == expected


@pytest.mark.parametrize("seed", range(40))
def test_halving_and_every_nth_coefficient(seed):
    series, f = random_case(seed)
    expected = expansion(f, 900)
    for k in (0, 1, 2, 511, 512, 899, 100 + seed):
        assert late.by_halving(*series.as_product(), k) == expected[k]
    for step in (2, 3, 12, 35):
        assert series.every(step).coefficients(900 // step) == expected[::step][: 900 // step]


@pytest.mark.parametrize("bits", [31, 53, 62, 64, 128])
def test_halving_by_the_binomial_theorem(bits):
    for k in range(2**bits - 12, 2**bits + 12):
        expected = comb(k // 12 + 4, 4) * {0: 1, 5: QQ(-3) / 7}.get(k % 12, 0)
        assert late.by_halving(R({0: 1, 5: QQ(-3) / 7}), {12: 5}, k) == expected


def test_a_few_values_need_no_partial_fractions_and_a_loop_gets_them():
    series = Series.from_product(1, {factorial(i): 1 for i in range(1, 8)})
    counts = [1] * 30100
    for size in map(factorial, range(2, 8)):
        for i in range(size, len(counts)):
            counts[i] += counts[i - size]
    assert series.coefficient(30000) == counts[30000] and series._parts is None
    assert [series.coefficient(k) for k in range(29000, 30100)] == counts[29000:]
    assert series._parts is not None


def test_two_large_generators_by_popoviciu():
    a, b, k = 10007, 30030, 10**30 + 7
    expected = (k - a * (k * pow(a, -1, b) % b) - b * (k * pow(b, -1, a) % a)) // (a * b) + 1
    assert Series.from_product(1, {a: 1, b: 1}).coefficient(k) == expected


def test_what_cannot_fit_is_refused_but_small_values_come():
    series = Series.from_product(1, {2: 1, 10**14: 2})
    assert [series.coefficient(k) for k in range(4)] == [1, 0, 1, 0]
    for call in (
        series.fraction,
        series.quasipolynomial,
        lambda: series.numerator_over(10**14, 3),
        lambda: series.coefficients(10**30),
        lambda: series.coefficient(10**13),
        lambda: denominator({1: 10**9}),
    ):
        with pytest.raises(MemoryError, match="is available"):
            call()


def test_bad_input():
    series = Series.from_product(1 + t, {4: 1})
    for call in (
        lambda: series.deflate(2),
        lambda: series.inflate(0),
        lambda: series.coefficients(-1),
        lambda: series.fraction("a,b"),
        lambda: Series(1, {0: 1}),
        lambda: Series.from_data({**series.to_data(), "version": 99}),
    ):
        with pytest.raises(ValueError):
            call()
    for call in (lambda: series * 0.5, lambda: Series("t", {}), lambda: Series([0.5], {})):
        with pytest.raises(TypeError):
            call()


def test_another_variable():
    z = QQ["z"].gen()
    series = Series.from_fraction(z / (1 - z) ** 2)
    assert series.fraction("z") == z / (1 - z) ** 2
    assert series.quasipolynomial("z") == z


@pytest.mark.parametrize("shift", [-700, -7, -1, 0, 3])
def test_negative_powers(shift):
    # The partitions of k - shift into parts 2 and 3, with those of k - shift - 9 counted again.
    def ways(n):
        return sum((n - 3 * j) % 2 == 0 for j in range(n // 3 + 1))

    def expected(k):
        return ways(k - shift) + ways(k - shift - 9)

    series = Series.from_product(1 + t**9, {2: 1, 3: 1}).times_power(shift)
    f = t**shift * (1 + t**9) / ((1 - t**2) * (1 - t**3))
    assert series.fraction() == f and Series.from_fraction(f) == series
    assert series.coefficients(20) == list(map(expected, range(20)))
    ks = [*range(shift - 3, shift + 15), 10**4]
    assert list(map(series.coefficient, ks)) == list(map(expected, ks))
    assert (series.valuation(), series.degree()) == (shift, shift + 4)
    q = series.quasipolynomial()
    assert [q(k) == expected(k) for k in range(shift + 4, shift + 20)] == [False] + [True] * 15
    assert (2 * series - series.times_power(-2)).fraction() == 2 * f - f / t**2
    assert series.times_power(-shift).shift == (series - series).shift == 0
    assert series.inflate(3).fraction() == f(t**3) and series.inflate(3).deflate(3) == series
    assert series.to_data()["version"] == (2 if shift < 0 else 1)
    assert Series.from_data(series.to_data()) == series


def test_format_2():
    data = {"version": 2, "numerator": [1, 3], "divisor": 2, "poles": [[1, 1]], "shift": -2}
    assert Series.from_data(data).fraction() == (1 + 3 * t) / (2 * t**2 * (1 - t))


def test_a_huge_negative_shift_needs_no_expansion():
    series = Series(1, {1: 2}, shift=-(10**30))
    assert series.coefficients(2) == [10**30 + 1, 10**30 + 2]
    assert series.quasipolynomial()(5) == 10**30 + 6
    with pytest.raises(MemoryError):
        series.fraction()


def test_a_variable_is_a_name_a_generator_or_a_symbol():
    series, (z, w) = Series(1, {1: 1}), QQ["z, w"].gens()
    for variable in ("z", z, QQ["z"].gen(), QQ["z"].fraction_field().gen(), QQ[["z"]].gen()):
        assert series.fraction(variable) == 1 / (1 - QQ["z"].gen())
        assert series.quasipolynomial(variable).parent().variable_name() == "z"
    for wrong in (z + w, 2 * z, QQ(1), 1, None):
        with pytest.raises(TypeError, match="must be a name"):
            series.fraction(wrong)
    symbolic = pytest.importorskip("sage.symbolic.ring").SR
    assert series.fraction(symbolic.var("z")) == series.fraction("z")
    with pytest.raises(TypeError, match="must be a name"):
        series.fraction(symbolic("pi"))


def test_products():
    a = Series.from_product(1 + t, {1: 1, 3: 1})
    b = Series.from_product(2 - t**3, {2: 2}).times_power(-1)
    assert (a * b).fraction() == a.fraction() * b.fraction()
    products = [x * y for x, y in zip(a.coefficients(40), b.coefficients(40), strict=True)]
    assert a.hadamard(b).coefficients(40) == products
    assert not a.hadamard(Series(1 + t, {})) and not a * Series.zero()


def test_values_that_hide_the_common_factor():
    # At the point where numerators are evaluated, these vanish or have a chance factor.
    point = cyclotomic._POINT
    for cofactor in (t - point, t + point - 2, R((point**2 - 1) ** 3)):
        series = Series.from_product((1 + t) * cofactor, {2: 2, 3: 1})
        assert series.poles == {1: 3, 2: 1, 3: 1} and series.numerator == cofactor


@pytest.mark.parametrize("length", [0, 1, 9])
@pytest.mark.parametrize("order", [3, 1009])
def test_a_truncated_product_with_the_denominator(length, order):
    found = cyclotomic.times_denominator(1 + 2 * t, {1: 2, order: 1}, length)
    assert found == ((1 + 2 * t) * (1 - t) * (1 - t**order)).truncate(length)
