"""Reading the files of LattE and cdd."""

import codecs
import csv
import random
import re
from pathlib import Path

import pytest
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart

SHARED = Path(__file__).parents[3] / "shared" / "latte-files"
from_latte = GeneralizedEhrhart.from_latte


@pytest.fixture
def file(tmp_path):
    def write(content, name="polytope"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


# Each is the triangle x, y >= 0, 2x + 3y <= 3.
TRIANGLES = [
    ("a", "3 3\n3 -2 -3\n0 1 0\n0 0 1\n"),
    ("a", "1 3\n1 -2/3 -1\nnonnegative 2 1 2"),
    ("a", "1\n3\n1.5 -1\n-1.5\nnonnegative 2\n1 2\nlinearity 0"),
    ("a", "# by hand\n3 3 3 -2 -3 0 1 0 0 0 1"),
    ("a.vrep", "3 3\n1 0 0\n1 3/2 0\n1 0 1"),
    ("a.vrep.latte", "3 3\n1 0 0\n2 3 0\n5 0 5"),
    ("a.ext", "* no title\nbegin\n3 3 rational\n1 0 0\n1 3/2 0\n1 0 1\nend\nhull"),
    ("a.ine", "2 by 3\nV-representation\nbegin\n 3 3 real\n1 0 0\n1 1.5E+00 0\n1 0 1\nend"),
    ("a.ext", "a.ine\nH-representation\nbegin\n***** 3 integer\n3 -2 -3\n0 1 0\n0 0 1\nend\n"),
    ("a", "nonnegative\nbegin\n1 3 integer\n* long side\n3 -2 -3\nend\nmaximize\n0 1 1"),
]


@pytest.mark.parametrize("name, text", TRIANGLES)
def test_spellings_of_one_triangle(file, name, text):
    expected = [
        sum(x + 2 * y for x in range(9) for y in range(9) if 2 * x + 3 * y <= 3 * k)
        for k in range(5)
    ]
    assert from_latte(file(text, name), "x1 + 2*x2").coefficients(5) == expected


@pytest.mark.parametrize(
    "text",
    [
        "3 3\n0 1 0\n3 -1 -1\n0 0 1\nlinearity 1 2",
        "linearity 1 2\nbegin\n3 3 integer\n0 1 0\n3 -1 -1\n0 0 1\nend",
        "begin\n3 3 integer\n0 1 0\n3 -1 -1\n0 0 1\nend\npartial_enum 1 2",
    ],
)
def test_equations(file, text):
    segment = from_latte(file(text))
    assert (segment(1), segment.integral()) == (4, 3)


def test_vrep_decides_where_the_content_does_not(file):
    square = "4 3\n1 1 0\n1 -1 0\n1 0 1\n1 0 -1\n"
    assert from_latte(file(square))(1) == from_latte(file(square, "a.vrep"), vrep=False)(1) == 9
    assert from_latte(file(square), vrep=True)(1) == 5
    with pytest.raises(ValueError, match="no vertices"):
        from_latte(file("H-representation\nbegin\n1 1 integer\n1\nend"), vrep=True)


TEXT = "Köppe\nlinearity 1 1\nbegin\n3 3 rational\n7/2 -1 -1\n0 1 0\n0 0 1\nend\n"


@pytest.mark.parametrize(
    "saved",
    [
        *[TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1")],
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        *[TEXT.replace("\n", end) for end in ("\r\n", "\r", " \n\n")],
        *[TEXT.replace(" ", space) for space in ("\t", "\xa0")],
        TEXT.replace("-", "\u2212"),
        TEXT.rstrip(),
    ],
)
def test_the_way_of_saving_changes_nothing(file, saved):
    assert from_latte(file(saved)).coefficients(3) == [1, 0, 8]


def test_weights(file):
    """The values are LattE's."""
    square = file("4 3\n0 1 0\n1 -1 0\n0 0 1\n1 0 -1\n")
    for option, text, value in [
        ("monomials", "[[1/4, [2, 0]], [3/4, [0, 2]],\n [0.25,[2,0]]]\n", QQ((5, 12))),
        ("monomials", "[]", 0),
        ("linear_forms", "[[1,[2,[1,1]]]]", QQ((7, 6))),
        ("linear_forms", "[[3,[0,[1,1]]],[1/2,[3,[2,0]]]]", 4),
    ]:
        assert from_latte(square, **{option: file(text, "weight")}).integral() == value
    for options in ({"weight": 2}, {"linear_forms": file("[]", "weight")}):
        with pytest.raises(ValueError, match="not as both"):
            from_latte(square, monomials=file("[]", "weight"), **options)


REFUSALS = {
    "": "the file is empty",
    "3 3\n1 0 0\n0 1 0\n": "line 3: line 1 announces 3 rows, but there are 2",
    "1 3\n1 0 0\n0 1 0\n0 0 1\n": "line 3: line 1 announces 1 rows, but there are 3",
    "3 3\n1 0 0\n0 1\n0 0 1\n": "line 3: this row has 2 entries, not 3",
    "2 3\n1 0\n0 1 0 0\n": "line 2: this row has 2 entries, not 3",
    "2 3\n1 0 0\n0 1\nlinearity 1 1": "line 3: this row has 2 entries, not 3",
    "2 3\n1 0 0 0\n0 1 0\n": "line 2: this row has 4 entries, not 3",
    "1 2\n1 1,5": "line 2: expected a number, found '1,5'",
    "1 2\n1 1/0": "line 2: .* denominator is not 0",
    "1 2\n1 " + "9" * 100_001: "line 2: .* at most 100000 digits",
    "1 2\n1 1e99999": "line 2: .* at most 1000",
    "0 99999": "line 1: .* between 1 and 3001",
    "1 2\n1 1\nlinearity 2 1": "line 3: linearity announces 2 rows, but lists 1",
    "1 2\n1 1\nlinearity 1 2": "line 3: linearity names row 2",
    "1 2\n1 1\nnonnegative 1 0": "line 3: nonnegative names variable 0",
    "1 2\n1 1\nlinearty 1 1": "line 3: expected linearity or nonnegative",
    "amb_space 2": "line 1: expected the numbers of rows and columns",
    "begin\n1 2 integer\n1 1\n": "line 3: .* has no end",
    "begin\n1 2\n1 1\nend": "line 2: .* integer, rational or real",
    "V-representation\nbegin\n2 2 integer\n1 0\n0 1\nend": "line 5: .* ray, so .* unbounded",
    "V-representation\nbegin\n1 2 integer\n-1 0\nend": "line 4: a vertex starts with 1",
}


@pytest.mark.parametrize("text", REFUSALS, ids=lambda text: text[:40])
def test_refusals(file, text):
    with pytest.raises(ValueError, match="polytope: " + REFUSALS[text]):
        from_latte(file(text))


@pytest.mark.parametrize(
    "text, message",
    [
        ("[[1, [1, 2]]]", "line 1: the polytope has 1 coordinates, but this list has 2"),
        ("[[1,\n[-1]]]", "line 2: an exponent must be"),
        ("[[1, [1]]", "line 1: expected ']' .* the end of the file"),
        ("[[1, [1]]]\n[[1, [2]]]", "line 2: expected nothing after"),
        ("[[1, [2, [1]]]]", "line 1: expected a number"),
        ("[[1, [99999999]]]", ".* limit"),
    ],
)
def test_bad_monomials(file, text, message):
    with pytest.raises(ValueError, match="weight: " + message):
        from_latte(file("2 2\n0 1\n1 -1"), monomials=file(text, "weight"))


def test_damaged_files_are_read_or_refused_in_one_line(file):
    rng = random.Random(0)
    samples = [re.findall(r"\w+|\W", text) for _, text in TRIANGLES] + [TEXT.splitlines(True)]
    pieces = sorted({piece for sample in samples for piece in sample} | {"\0", "²", "٣"})
    for _ in range(400):
        tokens = list(rng.choice(samples))
        at = rng.randrange(len(tokens) + 1)
        tokens[at : at + rng.randint(0, 3)] = rng.sample(pieces, rng.randint(0, 2))
        path = file("".join(tokens))
        try:
            from_latte(path)
        except ValueError as error:
            assert str(error).startswith(f"{path}: ") and "\n" not in str(error)


def expected_rows():
    if not SHARED.exists():
        return []
    quick = {"example1", "magic4x4", "cuww1", "cddExamples", "missing-newline-2.latte"}
    quick |= {"square.latte", "cubeocthedron", "nicole-simplex.vrep"}
    with open(SHARED / "expected.tsv") as table:
        return [
            pytest.param(row, id=row["file"], marks=[pytest.mark.slow] * (row["file"] not in quick))
            for row in csv.DictReader(table, delimiter="\t")
        ]


@pytest.mark.parametrize("row", expected_rows())
def test_lattes_examples(row):
    monomials = SHARED / row["monomials"] if row["monomials"] else None
    ehrhart = from_latte(SHARED / row["file"], monomials=monomials)
    assert (ehrhart(1) if row["goal"] == "count" else ehrhart.integral()) == QQ(row["value"])
