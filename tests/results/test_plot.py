"""What the pictures contain, and that they render."""

import sys

import pytest
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.rational_field import QQ

from sage_gehrhart._results.pictures.points import plot_weighted_points
from sage_gehrhart._results.pictures.probabilities import plot_probabilities
from sage_gehrhart.quasipolynomial import QuasiPolynomialRing

pytest.importorskip("sage.plot.graphics")

R = QuasiPolynomialRing(QQ, "k")
k = R.gen()
TETRAHEDRON = [(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 0, 2)]


def picture_of(vertices, weight=sum, excluded=(), **options):
    closure = Polyhedron(vertices) if vertices else Polyhedron(ambient_dim=2)
    faces = [Polyhedron(face) for face in excluded]
    points = [tuple(p) for p in closure.integral_points()]
    outside = [p for p in points if any(face.contains(p) for face in faces)]
    inside = [p for p in points if p not in outside]
    weights = [QQ(weight(p)) for p in inside]
    return plot_weighted_points(inside, weights, outside, closure, faces, **options)


def drawn(picture, option):
    """Return the sets of points that were drawn with each value of an option."""
    found = {}
    for part in picture:
        if value := part.options().get(option):
            found.setdefault(value, set()).update(zip(part.xdata, part.ydata, strict=True))
    return found


def test_points_are_grouped_by_weight_and_excluded_edges_dashed():
    picture = picture_of([(0, 0), (2, 0), (0, 2)], excluded=[[(0, 0), (2, 0)]])
    assert drawn(picture, "legend_label") == {
        "1": {(0, 1)},
        "2": {(1, 1), (0, 2)},
        "excluded": {(0, 0), (1, 0), (2, 0)},
    }
    assert drawn(picture, "linestyle") == {"--": {(0, 0), (2, 0)}}


def test_many_weights_share_colours_by_range():
    groups = drawn(picture_of([(0,), (100,)]), "legend_label")
    assert len(groups) < 12 and sum(map(len, groups.values())) == 101
    for label, points in groups.items():
        low, high = map(int, label.split(" to "))
        assert points == {(x, 0) for x in range(low, high + 1)}


def test_space():
    from sage.plot.plot3d.base import Graphics3d

    picture = picture_of(TETRAHEDRON, excluded=[TETRAHEDRON[:3]])
    assert isinstance(picture, Graphics3d)
    centres = {tuple(part.loc) for part in picture.all if hasattr(part, "loc")}
    assert {tuple(p) for p in Polyhedron(TETRAHEDRON).integral_points()} <= centres


def test_quasipolynomial_values_by_residue():
    groups = drawn(R([k**2, -k]).plot(-1, 2), "legend_label")
    assert list(groups.values()) == [{(0, 0), (2, 4)}, {(-1, 1), (1, -1)}]


def test_probabilities_and_limit():
    groups = drawn(plot_probabilities([(1, 1), (2, QQ((1, 2)))], QQ((3, 4))), "legend_label")
    assert {y for _, y in groups.pop("limit 3/4")} == {0.75}
    assert list(groups.values()) == [{(1, 1)}, {(2, 0.5)}]


@pytest.mark.parametrize(
    "make",
    [
        lambda: picture_of([]),
        lambda: picture_of([(QQ((1, 2)),)]),
        lambda: picture_of([(0, 0), (6, 3)], lambda p: 10**400 * p[0], [[(0, 0)]], title="a"),
        lambda: picture_of(TETRAHEDRON, excluded=[TETRAHEDRON[:3]], flat=True),
        lambda: (R(list(range(50))) * k**400).plot(),
        lambda: R(0).plot(0),
        lambda: plot_probabilities([(3, 1)], None),
    ],
)
def test_edge_cases_render(make, tmp_path):
    make().save(str(tmp_path / "picture.png"), dpi=30)
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_bad_input():
    for call in (
        lambda: picture_of([(0, 0, 0, 0)]),
        lambda: k.plot(3, 2),
        lambda: plot_probabilities([], 1),
    ):
        with pytest.raises(ValueError):
            call()
    with pytest.raises(MemoryError, match="shorter range"):
        k.plot(10**30)


def test_missing_plotting_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sage.plot.graphics", None)
    with pytest.raises(ImportError, match=r"\[plot\]"):
        k.plot()
