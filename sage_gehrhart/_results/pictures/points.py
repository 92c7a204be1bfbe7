"""The picture of weighted lattice points in a polytope."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import NamedTuple, SupportsFloat

from ..._base.types import SagePolyhedron, SageRational, SageVector
from .canvas import (
    LEGEND_BESIDE,
    OUTLINE,
    Graphics,
    Options,
    Point,
    chart,
    floats,
    numbers,
    sage_plot,
    whole_ticks,
    with_options,
)

_FILL = (0.93, 0.94, 0.96)
_EXCLUDED = (0.8, 0.15, 0.15)
# More weights than this share colours, by ranges.
_SHADES = 9


class _Shade(NamedTuple):
    """The points that share a colour."""

    label: str
    colour: tuple[float, ...]
    points: list[Point]


class _Scene(NamedTuple):
    """A weighted set of lattice points, ready to be drawn in the plane or in space."""

    shades: list[_Shade]
    corners: list[Point]
    fill: list[Point]
    edges: list[list[Point]]
    excluded_points: list[Point]
    excluded_corners: list[Point]
    excluded_edges: list[list[Point]]
    excluded_polygons: list[list[Point]]


def plot_weighted_points(
    points: Sequence[Sequence[int]],
    weights: Sequence[SageRational],
    excluded_points: Sequence[Sequence[int]],
    closure: SagePolyhedron,
    excluded_faces: Sequence[SagePolyhedron],
    *,
    flat: bool = False,
    **options: object,
) -> Graphics:
    """
    Draw lattice points coloured by weight, in the outline of the polytope ``closure``.

    Excluded faces are red and dashed, and their lattice points hollow. Dimension 3 gives 3D
    graphics, or with ``flat`` a projection to the plane, which needs no 3D viewer. The other
    options are those of ``show``.
    """
    dimension = closure.ambient_dim()
    if not 1 <= dimension <= 3:
        raise ValueError(f"only dimensions 1, 2 and 3 can be drawn, not {dimension}")
    sage_plot("graphics")
    in_space = dimension == 3 and not flat
    place = floats if in_space else _to_plane
    faces = [face for face in excluded_faces if not face.is_empty()]
    scene = _Scene(
        shades=_shades([place(p) for p in points], weights),
        corners=[place(v) for v in closure.vertices_list()],
        fill=[place(v) for v in _cycle(closure)] if closure.dim() == 2 else [],
        edges=[
            [place(v) for v in edge]
            for edge in _edges([closure])
            if not any(all(face.contains(v) for v in edge) for face in faces)
        ],
        excluded_points=[place(p) for p in excluded_points],
        excluded_corners=[place(f.vertices_list()[0]) for f in faces if f.dim() == 0],
        excluded_edges=[[place(v) for v in edge] for edge in _edges(faces)],
        excluded_polygons=[[place(v) for v in _cycle(f)] for f in faces if f.dim() == 2],
    )
    if in_space:
        return with_options(_draw_in_space(scene), {"aspect_ratio": [1, 1, 1]} | options)
    return with_options(_draw_in_plane(scene), _frame(scene, dimension) | options)


def _to_plane(point: Iterable[SupportsFloat]) -> Point:
    p = floats(point)
    if len(p) == 3:
        # No short lattice vector points along this line of sight, so few points hide others.
        return -0.39 * p[0] + 0.92 * p[1], -0.29 * p[0] - 0.125 * p[1] + 0.95 * p[2]
    return (*p, 0.0)[:2]


def _shades(points: Sequence[Point], weights: Sequence[SageRational]) -> list[_Shade]:
    """Group the points by weight, from the highest down."""
    levels = sorted(set(weights))
    count = min(len(levels), _SHADES)
    # Equally many weights to each colour: a weight of high degree would waste a linear scale.
    ranges = [
        levels[len(levels) * i // count : len(levels) * (i + 1) // count] for i in range(count)
    ]
    palette = import_module("matplotlib.cm").viridis
    shades, shade_of = [], {}
    for i, chunk in enumerate(ranges):
        label = numbers(*sorted({chunk[0], chunk[-1]}))
        colour = floats(palette(0.95 * i / (count - 1) if count > 1 else 0.3)[:3])
        shades.append(_Shade(label, colour, []))
        shade_of.update(dict.fromkeys(chunk, shades[-1]))
    for point, weight in zip(points, weights, strict=True):
        shade_of[weight].points.append(point)
    return shades[::-1]


def _edges(polytopes: Iterable[SagePolyhedron]) -> list[tuple[tuple[SageRational, ...], ...]]:
    """Return the edges, each once, since dashes drawn twice can fill each other's gaps."""
    found = {
        tuple(sorted(map(tuple, edge)))
        for polytope in polytopes
        if polytope.dim() > 0
        for edge in polytope.bounded_edges()
    }
    return sorted(found)


def _cycle(polygon: SagePolyhedron) -> list[SageVector]:
    """Return the vertices in their order around a polygon."""
    cycle = [polygon.vertices()[0]]
    while len(cycle) < polygon.n_vertices():
        cycle.append(next(v for v in cycle[-1].neighbors() if v not in cycle[-2:]))
    return cycle


def _box(scene: _Scene) -> list[tuple[float, float]]:
    return [(min(xs), max(xs)) for xs in zip(*scene.corners, strict=True)]


def _frame(scene: _Scene, dimension: int) -> Options:
    """Return the options that frame a picture in the plane."""
    (left, right), (bottom, top) = _box(scene) or [(0, 0), (0, 0)]
    width, height = right - left + 1, top - bottom + 1
    options: Options = {"frame": False, "axes": False, "figsize": [7.5, 4.8]}
    options |= {"xmin": left - width / 20 - 0.2, "xmax": right + width / 20 + 0.2}
    options |= {"ymin": bottom - height / 20 - 0.2, "ymax": top + height / 20 + 0.2}
    if dimension == 1:
        return (
            options | chart(["$x_1$", ""]) | {"ticks": [whole_ticks(), []], "figsize": [7.5, 2.2]}
        )
    if dimension == 2:
        options |= chart(["$x_1$", "$x_2$"]) | {"ticks": [whole_ticks(), whole_ticks()]}
    # True angles, unless they would squeeze the picture into a line.
    return options | {"aspect_ratio": 1 if 1 / 6 < width / height < 6 else "automatic"}


def _draw_in_plane(scene: _Scene) -> Graphics:
    picture = sage_plot("graphics").Graphics()
    line, point = sage_plot("line").line2d, sage_plot("point").point2d
    polygon = sage_plot("polygon").polygon2d
    across = 1 + max((high - low for low, high in _box(scene)), default=0)
    size = round(min(110, max(2, (190 / across) ** 2)))

    if scene.fill:
        picture += polygon(scene.fill, color=_FILL, zorder=0)
    for corners in scene.excluded_polygons:
        picture += polygon(corners, color=_EXCLUDED, alpha=0.1, zorder=1)
    for edge in scene.edges:
        picture += line(edge, color=OUTLINE, zorder=2)
    for edge in scene.excluded_edges:
        picture += line(edge, color=_EXCLUDED, linestyle="--", thickness=1.4, zorder=2)
    if len(scene.corners) == 1:
        picture += point(scene.corners, color=OUTLINE, size=10, zorder=2)
    dots = {"size": size, "zorder": 4, "legend_color": "black"}
    for shade in scene.shades:
        picture += point(shade.points, color=shade.colour, legend_label=shade.label, **dots)
    hollow = dots | {"color": "white", "markeredgecolor": _EXCLUDED, "zorder": 3}
    if scene.excluded_points:
        picture += point(scene.excluded_points, legend_label="excluded", **hollow)
    if scene.excluded_corners:
        # Small, so as not to be taken for a lattice point.
        picture += point(scene.excluded_corners, **(hollow | {"size": size // 4 + 1, "zorder": 2}))
    picture.set_legend_options(title="weight", markerscale=(60 / size) ** 0.5, **LEGEND_BESIDE)
    return picture


def _draw_in_space(scene: _Scene) -> Graphics:
    shapes = sage_plot("plot3d.shapes2")
    box = _box(scene) or [(0, 0)] * 3
    across = 1 + max(high - low for low, high in box)
    size = min(14, max(3, 70 / across))
    pieces = [shapes.line3d(edge, color=OUTLINE, thickness=2) for edge in scene.edges]
    for a, b in scene.excluded_edges:
        # Sage has no dashed lines in space.
        cuts = [tuple(x + (y - x) * j / 21 for x, y in zip(a, b, strict=True)) for j in range(22)]
        for j in range(0, 22, 2):
            pieces.append(shapes.line3d(cuts[j : j + 2], color=_EXCLUDED, thickness=2))
    for corners in scene.excluded_polygons:
        pieces.append(shapes.polygon3d(corners, color=_EXCLUDED, opacity=0.15))
    for p in scene.excluded_points + scene.excluded_corners:
        pieces.append(shapes.point3d(p, size=size, color=_EXCLUDED, opacity=0.3))
    # Nor has it legends there, so a column of labelled samples stands beside the polytope.
    x, y, top = box[0][0], box[1][1] + across / 6, box[2][1]
    for i, shade in enumerate(scene.shades):
        z = top - i * across / (_SHADES + 3)
        for p in [*shade.points, (x, y, z)]:
            pieces.append(shapes.point3d(p, size=size, color=shade.colour))
        pieces.append(shapes.text3d(shade.label, (x, y + across / 5, z), color="black"))
    return sage_plot("plot3d.base").Graphics3dGroup(pieces)
