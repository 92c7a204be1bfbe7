"""The factored display of a series."""

import pickle
import random

import pytest
from sage.misc.latex import latex
from sage.misc.sage_eval import sage_eval
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_gehrhart._results.series import Series
from sage_gehrhart.display import FactoredSeries

t = QQ["t"].gen()


@pytest.mark.parametrize(
    ("f", "text", "tex"),
    [
        (0, "0", "0"),
        (QQ((-1, 2)), "-1/2", r"\frac{-1}{2}"),
        (1 - t, "1 - t", "1 - t"),
        (1 / (t - 1), "-1/(1 - t)", r"\frac{-1}{(1 - t)}"),
        (3 * t**2 / (1 - t**12) ** 10, "3*t^2/(1 - t^12)^10", r"\frac{3 t^{2}}{(1 - t^{12})^{10}}"),
        ((1 + t / 2) / (1 - t) ** 2, "(2 + t)/(2*(1 - t)^2)", r"\frac{2 + t}{2 (1 - t)^{2}}"),
        (1 / (1 - ZZ["z"].gen() ** 2), "1/(1 - z^2)", r"\frac{1}{(1 - z^{2})}"),
    ],
)
def test_text_and_latex(f, text, tex):
    shown = FactoredSeries(f)
    assert (repr(shown), latex(shown)) == (text, tex)


@pytest.mark.parametrize("seed", range(30))
def test_what_is_shown_is_the_function(seed):
    rng = random.Random(seed)
    f = t.parent()([QQ((rng.randint(-2, 2), rng.randint(1, 2))) for _ in range(rng.randint(1, 9))])
    for _ in range(rng.randint(1, 5)):
        f /= t.parent().cyclotomic_polynomial(rng.randint(1, 15))
    shown = FactoredSeries(f)
    assert sage_eval(repr(shown), {"t": t}) == f == shown.fraction()
    for u, e in shown.exponents().items():
        f *= (1 - t**u) ** e
    assert f == shown.numerator()
    copy = pickle.loads(pickle.dumps(shown))
    assert copy == shown and hash(copy) == hash(shown)


def test_from_series_in_another_variable():
    shown = FactoredSeries._from_series(Series.from_product([1, 2], {3: 2}), "q")
    assert repr(shown) == "(1 + 2*q)/(1 - q^3)^2"
    assert shown.numerator().parent() is QQ["q"]
    assert shown == FactoredSeries(shown.fraction()) != FactoredSeries(shown.fraction()(t))


@pytest.mark.parametrize("f", ["1/(1 - t)", 0.5, None, 1 / (1 - QQ["x,y"].gen())])
def test_other_input_is_refused(f):
    with pytest.raises(TypeError, match="one variable over QQ"):
        FactoredSeries(f)
