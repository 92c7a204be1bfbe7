"""Reading Normaliz's input files: syntax, defaults and refusals."""

import codecs
import itertools
import json
import random
import re
from fractions import Fraction
from math import prod
from pathlib import Path

import pytest

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._input.normaliz import read

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "examples").glob("*.in"))


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "problem.in"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def case(name):
    lines = (
        line
        for kind in ("workloads", "heavy")
        for line in (ROOT / "tests" / "cases" / f"{kind}.jsonl").read_text().splitlines()
    )
    return next(data for data in map(json.loads, lines) if data["name"] == name)


def first(path, n=6):
    return [Fraction(str(c)) for c in GeneralizedEhrhart.from_normaliz(path).coefficients(n)]


# Syntax

SPELLINGS = [
    "amb_space 3 inequalities [[2, -1, -1]; [0 1 0] [0;0;1]] grading [1,0,0]",
    "amb_space auto inequalities [[2 -1 -1] [0 1 0] [0 0 1]] grading unit_vector 1",
    "amb_space auto grading [1 0 0] inequalities 3 sparse 1:2 2..3:-1; 2:1; 3:1;",
    "amb_space 3 inequalities transpose 3 2 0 0 -1 1 0 -1 0 1 grading sparse 1:1;",
    "amb_space 3 inequalities transpose [[2 0 0] [-1 1 0] [-1 0 1]] grading 1 0 0",
    "amb_space 3 inequalities transpose 3 sparse 1:2; 1:-1 2:1; 1:-1 3:1; grading 1 0 0",
    "amb_space 3 inequalities 1 1 -1/2 -.5 inequalities 2 0 +1 0 0 0 10e-1 grading 1 0 0",
    "amb_space 3 inequalities 1 2 -1 -1 signs 0 1 1 grading 1 0 0 equations 0 lattice []",
    "amb_space 3 constraints 3 -2 1 1 <= 0  0 1 0 >= 0  0 0 1 >= 0 grading 1 0 0",
    "amb_space 3 constraints 3 symbolic x[1]>=1/2x[2]+0.5*x[3]; -x[2]<=0; 1+x [3]>=1; "
    "grading 1 0 0",
    "amb_space 3 constraints 3 symbolic 2(x1 - x2/2) ≥ x3; x2 >= 0; x3 >= 0; grading 1 0 0",
    "amb_space 3 hom_constraints 3 2 -1 >= 1  0 1 >= 0  0 0 >= -1 grading 1 0 0",
    "amb_space 3 hom_constraints 3 symbolic 2x[1] >= x[2] + 1; x[2] >= 0; 1 >= 0; grading 1 0 0",
    "/* a */ amb_space 3 /* b * / **/ inequalities 3 2 -1 -1 0 1 0 0 0 1/**/grading 1 0 0",
    "3 3 2 -1 -1 0 1 0 0 0 1 inequalities 1 3 1 0 0 grading",
    "3 3 2 -1 -1 0 1 0 0 0 1 inequalities 1 3 1 0 0 grading\n---\nThis cone took 2 seconds.",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings_of_one_cone(file, text):
    plain = read(file("amb_space 3 inequalities 3 2 -1 -1 0 1 0 0 0 1 grading 1 0 0"))
    assert plain.description.inequalities == ((2, -1, -1), (0, 1, 0), (0, 0, 1))
    assert read(file(text)) == plain


TEXT = (
    "/* Söger × 2 */\namb_space 2\nconstraints 2 symbolic\nx[1] - x[2] >= 0;\nx[1] <= 3;\n"
    "inequalities 1\n-1 2\npolynomial\nx[1] - 2*x[2];\nIntegral\n"
)
SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "UTF-16 without mark": TEXT.encode("utf-16-le"),
    "UTF-16 big-endian without mark": TEXT.encode("utf-16-be"),
    "UTF-32": TEXT.encode("utf-32"),
    "Latin-1": TEXT.encode("latin-1"),
    "Latin-1 fixed spaces": TEXT.replace(" ", "\xa0").encode("latin-1"),
    "Windows dashes": TEXT.replace("-", "\u2013").encode("cp1252"),
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "tabs": TEXT.replace(" ", "\t").encode(),
    "Unicode minus": TEXT.replace("-", "\u2212").encode(),
    "Unicode relations": TEXT.replace(">=", "\u2265").replace("<=", "\u2264").encode(),
    "no last newline": TEXT.rstrip().encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_of_saving_changes_nothing(file, way):
    expected = read(file(TEXT))
    assert expected.goals == ("Integral",) and expected.description.weight((5, 1, 1)) == 3
    assert read(file(SAVED[way])) == expected


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_lines_are_counted_through_comments(file, newline):
    text = "/* one\ntwo */\namb_space 2\n\n/*\n*/ monoid 1\n1 0\n".replace("\n", newline)
    with pytest.raises(ValueError, match=r"problem\.in: line 6: the input type monoid is not"):
        read(file(text))


def test_numbers_beyond_the_digit_limit_of_python(file):
    text = f"amb_space 2 cone 1 1 1{'0' * 5000}/3 NoGradingDenom total_degree"
    assert read(file(text)).description.generators == ((3, 10**5000),)


def test_a_long_sum(file):
    terms = [(a, b) for a in range(70) for b in range(70)]
    polynomial = "+\n".join(f"{a + b}*x[1]^{a}*x[2]^{b}" for a, b in terms)
    weight = read(file(f"amb_space 2 polynomial {polynomial};")).description.weight
    assert weight((2, 3)) == sum((a + b) * 2**a * 3**b for a, b in terms)


# Meaning. Each expected value is counted here from the manual's definition.


def points(condition, degree, dimension=2, weight=lambda *x: 1, n=6, box=16):
    """Sum the weight by degree over the points of a box that meet the condition."""
    sums = [0] * n
    for x in itertools.product(range(-box, box + 1), repeat=dimension):
        if condition(*x) and 0 <= degree(*x) < n:
            sums[int(degree(*x))] += weight(*x)
    return sums


def total(*x):
    return sum(x)


def last(*x):
    return x[-1]


def quadrant(x, y):
    return x >= 0 and y >= 0


CONES = {
    "equations 0 total_degree": (quadrant, total),
    "total_degree": (quadrant, total),
    "cone unit_matrix": (quadrant, total),
    "grading 2 2": (quadrant, total),
    "grading 2 2 NoGradingDenom": (quadrant, lambda x, y: 2 * x + 2 * y),
    "grading 2 2 Integral": (quadrant, lambda x, y: 2 * x + 2 * y),
    "grading 2 2 EhrhartSeries": (quadrant, lambda x, y: 2 * x + 2 * y),
    "grading 2 2 NumberLatticePoints": (quadrant, lambda x, y: 2 * x + 2 * y),
    "equations 1 1 -2 total_degree": (lambda x, y: x == 2 * y >= 0, last),
    "inequalities 3 1 -2 -1 2 0 1 total_degree": (lambda x, y: x == 2 * y >= 0, last),
    "cone unit_matrix equations 1 1 -2 total_degree": (lambda x, y: x == 2 * y >= 0, last),
    "cone unit_matrix saturation 1 4 2 total_degree": (lambda x, y: x == 2 * y >= 0, last),
    "lattice 1 2 2": (lambda x, y: x == y >= 0 and y % 2 == 0, lambda x, y: y / 2),
    "congruences 1 1 1 3 total_degree": (
        lambda x, y: quadrant(x, y) and (x + y) % 3 == 0,
        lambda x, y: (x + y) / 3,
    ),
    "constraints 1 symbolic x[1] ~ 2x[2] (3); total_degree": (
        lambda x, y: quadrant(x, y) and (x - 2 * y) % 3 == 0,
        lambda x, y: (x + y) / 3,
    ),
    "cone_and_lattice 2 2 0 1 1": (
        lambda x, y: x >= y >= 0 and (x + y) % 2 == 0,
        lambda x, y: (x + y) / 2,
    ),
    "cone 3 2 0 3 9 1 1": (lambda x, y: 0 <= y <= 3 * x, lambda x, y: x),
    "cone 2 1 0 1 1 inequalities 1 3 -5": (lambda x, y: 0 <= 5 * y <= 3 * x, lambda x, y: x),
    "excluded_faces 2 1 -1 1 1": (lambda x, y: x > abs(y), lambda x, y: x),
    "excluded_faces 1 1 -1 nonnegative total_degree": (lambda x, y: x > y >= 0, total),
    "signs -1 1 grading -1 2": (lambda x, y: x <= 0 <= y, lambda x, y: 2 * y - x),
    "subspace 1 1 0 cone 1 0 1 inequalities 2 1 1 -1 1": (lambda x, y: y >= abs(x), last),
    "extreme_rays 2 1 0 0 1 support_hyperplanes 2 1 0 0 1 total_degree": (quadrant, total),
    "rees_algebra 1 2": (lambda x, y: x >= 2 * y >= 0, lambda x, y: x - y),
    "polytope 2 -1/2 2": (lambda x, k: -k <= 2 * x <= 4 * k, last),
    "inequalities 2 2 1 -1 2 dehomogenization 0 1": (lambda x, k: -k <= 2 * x <= 4 * k, last),
    "dehomogenization 2 2": (quadrant, lambda x, y: 2 * x + 2 * y),
    "strict_signs 1 1 grading 2 2": (lambda x, y: x > 0 < y, lambda x, y: 2 * x + 2 * y),
    "constraints 2 2 -2 > 0 0 3 >= -2 total_degree": (lambda x, y: x > y >= 0, total),
    "cone_and_lattice 2 2 0 0 1 strict_inequalities 1 1 0 total_degree": (
        lambda x, y: x > 0 <= y and x % 2 == 0,
        total,
    ),
    "constraints 1 1 1 = 5 total_degree": (lambda x, y: quadrant(x, y) and x + y == 5, total),
    "constraints 2 1 0 > 1 0 1 > 0 grading 1 1": (lambda x, y: x > 1 and y > 0, total),
    "vertices 1 -3 1 2 cone unit_matrix total_degree": (lambda x, y: x >= -1 and y >= 1, total),
    "cone unit_matrix lattice 2 2 0 0 3 offset 1 1 total_degree": (
        lambda x, y: quadrant(x, y) and x % 2 == 1 and y % 3 == 1,
        total,
    ),
    "inequalities 2 1 2 1 -1 dehomogenization 0 1 grading 1 -1": (
        lambda x, y: y == 1 <= x,
        lambda x, y: x - y,
    ),
    "nonnegative dehomogenization 1 2 grading 2 1": (
        lambda x, y: quadrant(x, y) and x + 2 * y == 1,
        lambda x, y: 2 * x + y,
    ),
}


@pytest.mark.parametrize("text", CONES)
def test_cones(file, text):
    condition, degree = CONES[text]
    assert first(file(f"amb_space 2 {text}")) == points(condition, degree)
    weighted = file(f"amb_space 2 {text} polynomial x[1]^2 + 3*x[2] + 1;")
    assert first(weighted) == points(condition, degree, weight=lambda x, y: x**2 + 3 * y + 1)


@pytest.mark.parametrize(
    "text, expected",
    [
        ("amb_space 2 inequalities 1 1 0", [1, 1, 1, 1]),
        ("amb_space 2 inequalities 1 2 3 polynomial (2*x[1] + 3*x[2])^2;", [0, 1, 4, 9]),
        ("amb_space 2 cone 3 2 -2 -1 1 0 5 total_degree", [1, 1, 1, 1]),
        ("amb_space 2 cone_and_lattice 3 1 -1 -1 1 0 2 total_degree NoGradingDenom", [1, 0, 1, 0]),
        ("amb_space 3 excluded_faces 2 1 1 0 0 1 1 grading 1 2 1", [0, 0, 1, 2]),
        ("amb_space 2 inhom_inequalities 1 1 1 -2 total_degree", [0, 0, 1, 1]),
        ("amb_space 2 cone 3 1 0 0 1 -1 -1", [1, 0, 0, 0]),
        ("amb_space 0", [1, 0, 0, 0]),
        ("amb_space 0 inhom_inequalities 1 1 polynomial 2;", [2, 2, 2, 2]),
        ("amb_space 0 inhom_inequalities 1 -1", [0, 0, 0, 0]),
    ],
)
def test_quotients_and_dimension_zero(file, text, expected):
    assert first(file(text), 4) == expected


POLYTOPES = {
    "vertices 2 -1 2 2 1": lambda x, k: -k <= 2 * x <= 4 * k,
    "polyhedron 2 -1 2 2 1": lambda x, k: -k <= 2 * x <= 4 * k,
    "vertices 2 -1 2 2 1 grading 5 EhrhartSeries": lambda x, k: -k <= 2 * x <= 4 * k,
    "cone 1 1 inhom_inequalities 1 -1 2": lambda x, k: 0 <= x <= 2 * k,
    "inhom_equations 1 2 -3": lambda x, k: 2 * x == 3 * k,
    "inhom_equations 1 1 1 no_pos_orth_def": lambda x, k: x == -k,
    "constraints 2 1 > -2 1 < 3": lambda x, k: -k <= x <= 2 * k,
    "strict_signs 1 inhom_inequalities 1 -1 3": lambda x, k: k <= x <= 3 * k,
    "inhom_excluded_faces 2 1 2 -1 3": lambda x, k: -2 * k < x < 3 * k,
    "vertices 2 0 1 3 1 inhom_congruences 1 1 -1 3": lambda x, k: (
        0 <= x <= 3 * k and (x - k) % 3 == 0
    ),
    "vertices 2 0 1 3 1 lattice 1 4 offset 1": lambda x, k: 0 <= x <= 3 * k and (x - k) % 4 == 0,
    "vertices 2 0 1 3 1 lattice 1 2": lambda x, k: 0 <= x <= 3 * k and x % 2 == 0,
    "vertices 2 0 1 3 1 offset 2": lambda x, k: x == 2 * k,
    "constraints 2 1 >= 2 1 <= 1": lambda x, k: False,
}


@pytest.mark.parametrize("text", POLYTOPES)
def test_polytopes_whose_weight_has_the_dilation_as_its_last_variable(file, text):
    path = file(f"amb_space 1 {text} polynomial x[1]^2 + x[2] + 1;")
    assert first(path) == points(POLYTOPES[text], last, weight=lambda x, k: x**2 + k + 1)


def spelled(rng, name, rows):
    """Write a matrix in one of its forms."""
    transposed = rng.random() < 0.3
    shown = list(zip(*rows, strict=True)) if transposed else rows
    head = f"{name} transpose" if transposed else name
    sparse = (" ".join(f"{i + 1}:{a}" for i, a in enumerate(row) if a) + ";" for row in shown)
    return rng.choice(
        [
            f"{head} {len(rows)}\n" + "\n".join(" ".join(map(str, row)) for row in shown),
            f"{head} {len(rows)} sparse\n" + "\n".join(sparse),
            f"{head} {[list(row) for row in shown]}",
        ]
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_constraints_agree_with_enumeration(file, seed):
    rng = random.Random(seed)
    tests = {
        "inequalities": lambda value, modulus: value >= 0,
        "excluded_faces": lambda value, modulus: value > 0,
        "equations": lambda value, modulus: value == 0,
        "congruences": lambda value, modulus: value % modulus == 0,
    }
    grading = [rng.randint(1, 2) for _ in range(3)]
    items = ["nonnegative", "NoGradingDenom", f"grading {grading}", "polynomial x[1]*x[3] + 1;"]
    constraints = []
    for name in rng.sample(sorted(tests), 2):
        rows = [[rng.randint(-2, 3) for _ in range(3)] + [rng.randint(2, 3)] for _ in range(2)]
        rows = rows[: 1 if name == "equations" else 2]
        constraints += [(tests[name], row) for row in rows]
        items.append(spelled(rng, name, [row[: 3 + (name == "congruences")] for row in rows]))
    rng.shuffle(items)

    def value(row, x):
        return sum(map(prod, zip(row[:3], x, strict=True)))

    expected = points(
        lambda *x: min(x) >= 0 and all(test(value(row, x), row[3]) for test, row in constraints),
        lambda *x: value(grading, x),
        dimension=3,
        weight=lambda x, y, z: x * z + 1,
        n=9,
        box=8,
    )
    assert first(file("\n".join(["amb_space 3", *items])), 9) == expected


@pytest.mark.parametrize("name", ["strict-borda", "condorcet-5"])
def test_voting_files_stay_constraints(file, monkeypatch, name):
    monkeypatch.delattr("sage_gehrhart._input.normaliz.grading.query")
    rows = [row[1:] for row in case(name)["ieqs"]]
    text = f"amb_space auto inequalities {rows} total_degree"
    description = read(file(text)).description
    assert description.inequalities == tuple(map(tuple, rows))
    assert description.generators is None and description.lattice is None
    assert set(description.grading) == {1}


@pytest.mark.parametrize("name", ["condorcet", "plurality-vs-cutoff", "condorcet-efficiency"])
def test_the_voting_examples_are_the_papers_problems(file, name):
    data = case(name)
    rows = [row[1:] for row in data["ieqs"]]
    text = f"amb_space auto inequalities {rows} total_degree polynomial {data['weight']};"
    assert read(ROOT / "examples" / f"{name}.in").description == read(file(text)).description


def test_goals(file):
    path = file("amb_space 1 grading 2 Volume HilbertBasis DualMode expansion_degree 4")
    problem = read(path)
    assert (problem.goals, problem.other_goals) == (("Volume",), ("HilbertBasis",))
    assert problem.parameters == {"expansion_degree": 4}
    problem = read(path, ["HilbertSeries"])
    assert (problem.goals, problem.other_goals) == (("HilbertSeries",), ())
    assert problem.description.grading == (2,)


# Refusals

REFUSALS = {
    "": "the file is empty",
    "cone 1 1 0": "line 1: expected amb_space",
    "amb_space 999999999999": "between 0 and 3000",
    "amb_space 0\npolytope 1": "line 2: polytope needs a dimension",
    "amb_space 2.5": "expected a dimension",
    "amb_space auto\nnonnegative": "no matrix or vector shows the dimension",
    "amb_space auto\ncone 1 1 0": "line 2: .* in brackets must come before cone",
    "amb_space 2\n/* cone": "line 2: this comment is never closed",
    "amb_space 2\ncone 2\n1 0\n0\ntotal_degree": r"line 5: .*2 x 2 numbers of cone \(line 2\)",
    "amb_space 2\ncone 1\n1 0\n0 1": r"line 4: expected a keyword after the end of cone.*'0'",
    "amb_space 2\ncone 1\n1,5 2": "line 3: .* found ',5'",
    "amb_space 2\ncone 1\n1-5": "line 3: .* found '1-5'",
    "amb_space 2\ncone 1\n1.0/2 1": "line 3: .* found '1.0/2'",
    "amb_space 2\ncone 1\n1/0 1": "line 3: .* denominator is not 0",
    "amb_space 2\ncone 1\n010 1": "line 3: .* octal",
    "amb_space 2\ncone 1\n1e999999999999 1": "line 3: .* at most 1000",
    "amb_space 2\ncone 1\n1 " + "9" * 100_001: "line 3: .* at most 100000 digits",
    "amb_space 2\ncone 99999999999 sparse": "line 2: .* at most 10000000 entries",
    "amb_space 2\ncone [[1 0] [1]]": "line 2: row 2 of cone differs",
    "amb_space 2\ncone [[1 0 0]]": "line 2: cone needs 2 columns, not 3",
    "amb_space 2\ncone 1 sparse 3:1;": "line 2: .* between 1 and 2, not 3",
    "amb_space 2\ncone 1 sparse 1-2:1;": "line 2: .* a range such as 3..5",
    "amb_space 2\ncone 1 sparse 2..1:1;": "line 2: the range 2..1 is empty",
    "amb_space 2\ncone 0": "line 2: cone has no rows",
    "amb_space 2\ngrading 1/2 1": "line 2: the entries of grading must be integers",
    "amb_space 2\ngrading 1 1\ngrading 1 2": "line 3: grading is one vector",
    "amb_space 2\nsigns 2 1": "line 2: .* -1, 0 or 1",
    "amb_space 2\ncongruences 1 1 1 0": "line 2: the modulus",
    "amb_space 2\nvertices 1 1 1 0": "line 2: .* denominator",
    "amb_space 2\npolytope 1 1\ngrading 0 1": r"line 3: grading .* with polytope \(line 2\)",
    "amb_space 2\npolytope 1 1\nconstraints 1\n1 0 >= 1": "line 4: inhom_inequalities cannot",
    "amb_space 2\nlattice 1 1 0\nsaturation 1 0 1": "line 3: saturation cannot be combined",
    "amb_space 2\ncone_and_lattice 1 2 2\nIntegral": "the implicit grading has a denominator",
    "amb_space 2\nhom_constraints 1\n1 > 0": "line 3: hom_constraints cannot be strict",
    "amb_space 2\nconstraints 1 symbolic\nx[1]*x[2] >= 0;": "line 3: expected one of the relations",
    "amb_space 2\nconstraints 1 symbolic\n2 3x[1] >= 0;": "line 3: expected one of the relations",
    "amb_space 2\nconstraints 1 symbolic\n0 <= x[1] <= 1;": "line 3: expected ';'",
    "amb_space 2\nconstraints 1 symbolic\nx[3] >= 0;": "line 3: .* between 1 and 2, not 3",
    "amb_space 2\nconstraints 1 symbolic\n010x[1] >= 0;": "line 3: .* octal",
    "amb_space 2\nconstraints 1 symbolic\nx[1] >= 0;\nx[2] >= 0;": "line 4: .* is 1, but more",
    "amb_space 2\nconstraints 1\n1 0 >= 0\n-1 1 >= 0": "line 4: .* is 1, but more",
    "amb_space 2\nconstraints 2 symbolic\nx[1] >= 0;\nVolume": "line 4: .* 2, but .* end after 1",
    "amb_space 2\nconstraints 2 symbolic\nx[1] >= 0\nx[2] >= 0;": "line 4: expected ';'",
    "amb_space 2\npolynomial x[1]\nconstraints 2 symbolic\nx[1] >= 0;\nx[2] >= 0;": (
        r"line 2: the polynomial must end with a semicolon, before constraints \(line 3\)"
    ),
    "amb_space 2\nNoGradingDenum": "line 2: unknown keyword .* did you mean NoGradingDenom",
    "amb_space 2\nnumber_field min_poly (a^2 - 2)": "line 2: the input type number_field is not",
    "amb_space 2\npolynomial_equations 1 x[1];": "line 2: the input type polynomial_equations is",
    "1 2\n1 -1\nlattice_ideal": "line 3: the input type lattice_ideal is not supported",
    "1 1\n1\ncone\n# degrees\n1 1 2 grading": "line 5: Normaliz would ignore grading",
    "1 1\n1\ncone\npolynomial x[1];": "line 4: Normaliz would ignore polynomial",
    "1 2\n1 -1\n0": "line 3: expected the name of an input type",
    "amb_space 2\npolynomial x[1]": "line 2: the polynomial must end with a semicolon",
    "amb_space 2\npolynomial 1;\npolynomial 2;": "line 3: polynomial may be given only once",
    "amb_space 2\npolynomial x[3];": r"line 2: .*x\[3\] is not one of",
    "amb_space 2\npolynomial __import__('os');": "line 2: .*__import__ is not one of",
    "amb_space 2\npolynomial x[1]^99999999999;": "line 2: .* limit",
    "amb_space 2\npolynomial " + "(" * 9999 + "x[1]" + ")" * 9999 + ";": "line 2: .* limit",
    "amb_space 2\ncone unit_matrix\ninequalities 1 -1 3": "the implicit grading is ambiguous",
    "amb_space 2\ncone 2 2 1 1 3": "no series: the file gives no grading",
    "amb_space 2\ninequalities 1 1 0\ngrading 1 1": r"line through \(0, -?1\), and the grading",
    "amb_space 2\ninequalities 1 1 0\npolynomial x[2];": "line through .*, and the polynomial",
}


@pytest.mark.parametrize("text", REFUSALS, ids=lambda text: text[:60])
def test_refusals(file, text):
    with pytest.raises(ValueError, match=REFUSALS[text]):
        read(file(text))


def test_an_integer_is_no_path():
    with pytest.raises(TypeError):
        read(0)


def test_damaged_files_are_read_or_refused_in_one_line(file):
    rng = random.Random(0)
    samples = [*SPELLINGS, TEXT, *(path.read_text() for path in EXAMPLES)]
    samples += [f"amb_space 2 {text}" for text in CONES]
    samples = [re.findall(r"\w+|\W", sample) for sample in samples]
    pieces = sorted({piece for sample in samples for piece in sample} | {"\0", "²", "٣", "e9"})
    accepted = 0
    for _ in range(1000):
        tokens = list(rng.choice(samples))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(tokens) + 1)
            tokens[at : at + rng.randint(0, 2)] = rng.sample(pieces, rng.randint(0, 2))
        path = file("".join(tokens))
        try:
            description = read(path).description
        except ValueError as error:
            assert str(error).startswith(f"{path}: ") and "\n" not in str(error)
        else:
            accepted += 1
            rows = (*description.inequalities, *(description.generators or ()), description.grading)
            assert {len(row) for row in rows} == {description.weight.variables + description.affine}
    assert 0 < accepted < 1000
