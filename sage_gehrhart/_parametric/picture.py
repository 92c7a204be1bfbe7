"""The picture of the pieces of a function of two parameters."""

from __future__ import annotations

from collections.abc import Sequence
from colorsys import hsv_to_rgb
from math import atan2

from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.rational_field import QQ

from .._base.numbers import exact_row, to_sage
from .._base.types import Given, Graphics, SagePolyhedron
from .._results.pictures.canvas import OUTLINE, chart, floats, sage_plot, whole_ticks, with_options

#: Successive hues this far apart never come close again soon.
_GOLDEN = 0.618
_LEAST_MARGIN = 5


def plot_pieces(
    polyhedra: Sequence[SagePolyhedron],
    names: Sequence[str],
    ranges: Sequence[Given],
    **options: Given,
) -> Graphics:
    """Draw the polyhedra with their numbers, in a box that by default shows all their vertices."""
    corners = [vertex for polyhedron in polyhedra for vertex in polyhedron.vertices()] or [(0, 0)]
    lows, highs = ([end(c[i] for c in corners) for i in (0, 1)] for end in (min, max))
    margin = max(_LEAST_MARGIN, *[high - low for low, high in zip(lows, highs, strict=True)])
    rays = [*[ray for p in polyhedra for ray in p.rays_list() + p.lines_list()]]
    rays += [[-c for c in line] for p in polyhedra for line in p.lines_list()]
    box = []
    for i, given in enumerate(ranges):
        if given is None:
            below, above = (any(sign * ray[i] > 0 for ray in rays) for sign in (-1, 1))
            low = lows[i] - (2 * margin if below else QQ(margin) / 5)
            high = highs[i] + (2 * margin if above else QQ(margin) / 5)
        else:
            low, high = map(to_sage, exact_row(given, 2, f"the range of {names[i]}", "a pair"))
            if not low < high:
                raise ValueError(f"the range of {names[i]} must rise, but it is ({low}, {high})")
        box.append((low, high))
    window = Polyhedron([(x, y) for x in box[0] for y in box[1]], base_ring=QQ)

    picture = sage_plot("graphics").Graphics()
    for number, polyhedron in enumerate(polyhedra):
        if (part := polyhedron & window).is_empty():
            continue
        x, y = floats(part.center())
        points = sorted(map(floats, part.vertices()), key=lambda p: atan2(p[1] - y, p[0] - x))
        hue = (0.58 + number * _GOLDEN) % 1
        if part.dim() == 2:
            picture += sage_plot("polygon").polygon2d(
                points, color=hsv_to_rgb(hue, 0.3, 1), edgecolor=OUTLINE, thickness=1
            )
        elif part.dim() == 1:
            picture += sage_plot("line").line2d(
                points, color=hsv_to_rgb(hue, 0.7, 0.9), thickness=4
            )
        else:
            picture += sage_plot("point").point2d(points, color=hsv_to_rgb(hue, 0.7, 0.9), size=200)
        picture += sage_plot("text").text(str(number), (x, y), color="black", zorder=10)
    picture.set_axes_range(*floats(box[0]), *floats(box[1]))
    frame = chart(list(names)) | {
        "ticks": [whole_ticks(), whole_ticks()],
        "aspect_ratio": "automatic",
    }
    return with_options(picture, frame | options)
