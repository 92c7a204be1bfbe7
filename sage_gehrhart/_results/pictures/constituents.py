"""The picture of a quasipolynomial."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from importlib import import_module

from sage.misc.latex import latex_variable_name
from sage.rings.rational_field import QQ

from ..._base.types import Polynomial, SageRational, Scalar
from ..._runtime.memory import require_memory
from .canvas import (
    LEGEND_BESIDE,
    VALUES,
    Graphics,
    Point,
    chart,
    dot_size,
    floats,
    sage_plot,
    with_options,
)

_GUIDE = (0.78, 0.78, 0.78)
# Up to the first period each constituent has its own colour, up to the second a grey curve.
_COLOURED_PERIOD = 10
_DRAWN_PERIOD = 40
_CURVE_STEPS = 120
_BYTES_PER_POINT = 1000


def plot_constituents(
    constituent: Callable[[int], Polynomial],
    period: int,
    ks: range,
    variable: str,
    **options: object,
) -> Graphics:
    """Draw a quasipolynomial's values at ``ks`` over the graphs of its constituents."""
    if not ks:
        raise ValueError(f"there is no integer from {ks.start} to {ks.stop - 1} to plot")
    count = ks.stop - ks.start
    require_memory(count * _BYTES_PER_POINT, f"a plot of {count} values", "plot a shorter range")
    picture = sage_plot("graphics").Graphics()
    line, point = sage_plot("line").line2d, sage_plot("point").point2d
    name = latex_variable_name(variable)

    classes = [ks[i::period] for i in range(min(period, count))]
    polynomials = [constituent(c[0]) for c in classes]
    values = [[(k, p(QQ(k))) for k in c] for c, p in zip(classes, polynomials, strict=True)]
    # Exact samples, since the terms of a constituent cancel badly in floating point.
    steps = range(_CURVE_STEPS + 1) if period <= _DRAWN_PERIOD and count > 1 else ()
    samples = [ks[0] + QQ((count - 1) * j) / _CURVE_STEPS for j in steps]
    curves = [[(x, p(x)) for x in samples] for p in polynomials if samples]
    largest = QQ(max(abs(y) for graph in values + curves for _, y in graph))
    power = largest.numerator().ndigits() - largest.denominator().ndigits()
    power = power if abs(power) > 100 else 0

    def scaled(graph: Iterable[tuple[Scalar, SageRational]]) -> list[Point]:
        return [floats((x, y / QQ(10) ** power)) for x, y in graph]

    coloured = period <= _COLOURED_PERIOD
    palette = import_module("matplotlib.cm").tab10
    colours = [palette(int(c[0] % period))[:3] if coloured else VALUES for c in classes]
    for curve, colour in zip(curves, colours, strict=False):
        picture += line(scaled(curve), color=colour if coloured else _GUIDE, alpha=0.6, zorder=1)
    size = dot_size(count)
    if coloured and period > 1:
        for i in sorted(range(len(classes)), key=lambda i: classes[i][0] % period):
            label = rf"${name} \equiv {classes[i][0] % period}$ mod {period}"
            picture += point(
                scaled(values[i]),
                color=colours[i],
                size=size,
                zorder=3,
                legend_label=label,
                legend_color="black",
            )
        picture.set_legend_options(**LEGEND_BESIDE)
    else:
        everything = scaled(v for graph in values for v in graph)
        picture += point(everything, color=VALUES, size=size, zorder=3)
    labels = [f"${name}$", rf"$q({name})\,/\,10^{{{power}}}$" if power else f"$q({name})$"]
    return with_options(picture, chart(labels) | options)
