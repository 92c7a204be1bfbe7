"""The picture of an event's probabilities."""

from __future__ import annotations

from collections.abc import Sequence

from ..._base.types import SageRational
from .canvas import (
    LEGEND,
    OUTLINE,
    VALUES,
    Graphics,
    chart,
    dot_size,
    floats,
    numbers,
    sage_plot,
    with_options,
)


def plot_probabilities(
    values: Sequence[tuple[int, SageRational]], limit: SageRational | None, **options: object
) -> Graphics:
    """Draw probabilities against the number of voters, and their limit unless it is ``None``."""
    if not values:
        raise ValueError("there is no probability to plot; ask for more numbers of voters")
    picture = sage_plot("graphics").Graphics()
    line = sage_plot("line").line2d
    # Ties make even and odd electorates follow different curves.
    for parity, label, colour in ((1, "odd", VALUES), (0, "even", (1.0, 0.5, 0.05))):
        graph = sorted(floats(v) for v in values if v[0] % 2 == parity)
        if graph:
            size = dot_size(len(values)) ** 0.5
            picture += line(
                graph,
                color=colour,
                thickness=0.6,
                marker="o",
                markersize=size,
                legend_label=f"{label} number of voters",
                legend_color="black",
            )
    if limit is not None:
        voters = [n for n, _ in values]
        ends = [floats((n, limit)) for n in (min(voters) - 0.5, max(voters) + 0.5)]
        label = f"limit {numbers(limit)}"
        picture += line(ends, color=OUTLINE, linestyle="--", legend_label=label, zorder=1)
    picture.set_legend_options(loc="best", handlelength=2, **LEGEND)
    return with_options(picture, chart(["voters", "probability"]) | options)
