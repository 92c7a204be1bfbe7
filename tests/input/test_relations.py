"""The one grammar of weights and relations."""

import itertools
import random
from fractions import Fraction

import pytest

from sage_gehrhart._base.vectors import dot
from sage_gehrhart._input.relations import listed_relations, names_in, read_relations
from sage_gehrhart._weight.parser import Parser, parse

HALF = Fraction(1, 2)


def holds(relations, point):
    point = (*point, 1)
    return (
        all(dot(row, point) >= 0 for row in relations.inequalities)
        and all(dot(row, point) > 0 for row in relations.strict)
        and all(dot(row, point) == 0 for row in relations.equations)
        and all(dot(row, point) % row[-1] == 0 for row in relations.congruences)
    )


MEANINGS = {
    "-1 < x < y <= 2": lambda x, y: -1 < x < y <= 2,
    "2x ≤ 3y; y ≥ −1 and x == x": lambda x, y: 2 * x <= 3 * y and y >= -1,
    "0.5*x + 1/3y > .25, 2(x - y) < 1e1,": lambda x, y: 6 * x + 4 * y > 3 and x - y < 5,
    "x >= 0\ny >= 0\n(x + y)/2 <= 2**1": lambda x, y: min(x, y) >= 0 and x + y <= 4,
    "x +\n y <= 1\n + y": lambda x, y: x <= 1,
    "2 x + 3 y = 1": lambda x, y: 2 * x + 3 * y == 1,
    "(x + 1)^2 - x^2 > y": lambda x, y: 2 * x + 1 > y,
    "(x + y) % 3 = 1": lambda x, y: (x + y) % 3 == 1,
    "2 == -2*x % 4": lambda x, y: -2 * x % 4 == 2,
    "x % 2 = y % 2": lambda x, y: x % 2 == y % 2,
    "x/2 % 2 = 1/2": lambda x, y: x * HALF % 2 == HALF,
    "x = y + 1 (mod 3), x ≡ 1 (mod 2)": lambda x, y: (x - y) % 3 == 1 and x % 2 == 1,
    "x ~ 2y + 3 (7)": lambda x, y: (x - 2 * y) % 7 == 3,
    "1 < 0": lambda x, y: False,
}


@pytest.mark.parametrize("text", MEANINGS)
def test_meanings(text):
    relations = read_relations([text], "xy")
    for point in itertools.product(range(-5, 6), repeat=2):
        assert holds(relations, point) == MEANINGS[text](*point)


@pytest.mark.parametrize(
    "text, message",
    [
        ("x >= 0, x*y <= 1", r"character 9 \('x\*y <= 1'\): this side is not linear"),
        ("x != y", "character 3 .*no convex set"),
        ("x ≠ y", "no convex set"),
        ("x + z < 1", "character 5 .*z is not one of the 2 variables x, y"),
        ("x, y >= 0", "character 2 .*expected one of the relations"),
        ("x <= 1 y <= 2", "character 8 .*comma"),
        ("0 <= x\n-1 <= y", "character 8 .*comma"),
        ("x < 1 or y < 1", "all relations hold together"),
        ("x + y % 2 = 1", "parentheses"),
        ("x % 2 = y", "write a congruence"),
        ("x % 2 < 1", "write a congruence"),
        ("x % 2 = y % 3", "write a congruence"),
        ("x % 0 = 1", "positive integer"),
        ("x % y = 1", "positive integer"),
        ("x % 2 = 1 = y", "expected an operator"),
        ("x = 1 mod 2", r"\(mod 3\)"),
        ("x ~ 1", "expected the modulus"),
        ("x(1) < 2", "expected one of the relations"),
        ("x² < 2", "expected a number, a variable"),
        ("x < ", "at its end"),
        ("x < 1e9999", "at most 1000"),
        ("__import__('os') < 1", "not one of"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        read_relations([text], "xy")


def test_names_come_in_natural_order():
    assert names_in(["x10 + x[2] < a and x1 = 1 (mod 2), 2λ > 0"]) == ["a", "x1", "x2", "x10", "λ"]


def test_a_number_that_may_be_a_product_is_refused():
    with pytest.raises(ValueError, match="write out the"):
        read_relations(["2e+1 > d"], "de")
    assert read_relations(["2e + 1 > d"], "de").strict == ((-1, 2, 1),)


def test_what_is_no_relation():
    with pytest.raises(TypeError, match="compare at once"):
        listed_relations(["x > 0", True])


@pytest.mark.parametrize(
    "text", ["0.5*x[1]*x2^2", "1/2x1 x2**2", "x2^2x [ 1 ]/2", "5e-1(x1)(x2)·x[02]"]
)
def test_spellings_of_one_weight(text):
    assert parse(text, 2)((3, 5)) == Fraction(75, 2)


def test_long_sums_are_read_as_the_parser_reads_them():
    rng = random.Random(0)
    summands = ["(-3)*x1*x1", "2/3*x[2]^2", "x1*x2^3", "7", "(1/2)", "-4*x2", "0*x1", "x1^0"]
    pieces = [*"x123()+-*/^.e[] ", "**", "x1"]
    for _ in range(1000):
        text = [f"{rng.choice([' + ', '-'])}{rng.choice(summands)}" for _ in range(4)]
        text = list("".join(text))
        for _ in range(rng.randint(0, 1)):
            at = rng.randrange(len(text) + 1)
            text[at : at + rng.randint(0, 1)] = rng.sample(pieces, rng.randint(0, 2))
        text = "".join(text)
        try:
            expected = Parser(text, 2, {"x1": 0, "x2": 1}).whole()
        except ValueError:
            with pytest.raises(ValueError):
                parse(text, 2)
        else:
            assert parse(text, 2) == expected


def test_damaged_text_is_read_or_refused():
    rng = random.Random(0)
    pieces = [*"xy0123()+-*/^%<>=~,.e[] \n", "mod", "<=", "and"]
    for _ in range(3000):
        text = list(rng.choice(list(MEANINGS)))
        at = rng.randrange(len(text) + 1)
        text[at : at + rng.randint(0, 2)] = rng.sample(pieces, rng.randint(0, 2))
        try:
            relations = read_relations(["".join(text)], "xy")
        except ValueError as error:
            assert str(error).startswith("cannot read the relations at ")
        else:
            assert all(len(row) == 3 for row in relations.inequalities + relations.strict)
