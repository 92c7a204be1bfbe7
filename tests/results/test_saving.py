"""Saved objects keep their results, and those of every release still open."""

from pathlib import Path

import pytest
from reference import enumerated, t
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.misc.persist import dumps, load, loads
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart, ehrhart
from sage_gehrhart._planning.problem import Problem

SAVED = Path(__file__).parents[1] / "saved"
TRIANGLE = Polyhedron([[0, 0], [QQ((1, 2)), 0], [0, 1]])
STRICT = [[0, 0, 1]]
VALUES = enumerated(TRIANGLE, lambda x, y: QQ((x + 1) * y) / 3, 12, strict=STRICT)


def sample():
    found = GeneralizedEhrhart(TRIANGLE, "(x1 + 1)*x2/3", strict=STRICT)
    found.series(), found.integral(), found.virtual_multiplicity(), found.moments(1)
    return found


def check_without_computing(found, monkeypatch):
    for name in ("series", "integral", "moments", "values"):
        monkeypatch.setattr(Problem, name, lambda *_: pytest.fail("a saved result was recomputed"))
    assert found.coefficients(12) == VALUES
    assert found.moments(1)[0, 0] == found.series()
    # The integrals of y and xy over the triangle are 1/12 and 1/96.
    assert found.integral() == QQ((1, 36)) + QQ((1, 288))
    assert found.virtual_multiplicity() == QQ((24, 288))


def test_round_trip(monkeypatch):
    original = sample()
    copy = loads(dumps(original))
    assert copy == original
    check_without_computing(copy, monkeypatch)


def test_a_loaded_object_computes_more():
    cone = GeneralizedEhrhart(
        Polyhedron(rays=[[1, 0], [0, 1]]),
        "k",
        grading=[1, 1],
        dilation="k",
        lattice=[[2, 0], [0, 2]],
    )
    assert loads(dumps(cone)).series() == 4 * t**2 / (1 - t**2) ** 3


def test_format_1(monkeypatch):
    saved = load(str(SAVED / "format-1.sobj"))
    assert saved["ehrhart"].series(algorithm="vertices") == saved["factored"].fraction()
    check_without_computing(saved["ehrhart"], monkeypatch)
    assert [saved["quasipolynomial"](k) for k in range(1, 12)] == VALUES[1:]
    assert saved["plan"].algorithm == "moments"
    assert [len(cone.offsets) for cone in saved["stanley"]] == [1]
    assert saved["event"].probability() == QQ((5, 16))


def test_a_later_format_is_refused():
    function, (version, *data) = sample().__reduce__()
    assert function is ehrhart._load
    with pytest.raises(ValueError, match="upgrade"):
        function(version + 1, *data)
