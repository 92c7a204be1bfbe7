"""What all pictures share: Sage's plotting, colours, frames and labels."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Context
from importlib import import_module
from types import ModuleType
from typing import SupportsFloat

from sage.rings.rational_field import QQ

from ..._base.types import Graphics, Scalar

Options = dict[str, object]
Point = tuple[float, ...]

OUTLINE = (0.3, 0.3, 0.3)
VALUES = (0.12, 0.47, 0.71)
_EXACT_WIDTH = 14

LEGEND = {"shadow": False, "back_color": "white", "labelspacing": 0.4, "handletextpad": 0.6}
LEGEND_BESIDE = LEGEND | {"loc": (1.03, 0.0)}


def sage_plot(name: str) -> ModuleType:
    try:
        import_module("matplotlib")
        return import_module(f"sage.plot.{name}")
    except ImportError as error:
        raise ImportError(
            "pictures need Sage's plotting, which is not installed; in the folder of "
            'sage_gehrhart, run pip install ".[plot]"'
        ) from error


def with_options(picture: Graphics, options: Options) -> Graphics:
    picture._set_extra_kwds((picture._extra_kwds or {}) | options)
    return picture


def whole_ticks() -> object:
    return import_module("matplotlib.ticker").MaxNLocator(
        "auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1
    )


def chart(labels: list[str]) -> Options:
    return {
        "frame": True,
        "axes": False,
        "axes_labels": labels,
        "axes_labels_size": 1.2,
        "ticks": [whole_ticks(), None],
    }


def dot_size(across: float) -> int:
    """Return the area of dots that do not touch when this many stand in a row."""
    return round(min(40, max(4, (300 / across) ** 2)))


def numbers(*numbers: Scalar) -> str:
    """Write a rational or a range exactly if that is short, and rounded otherwise."""
    exact = [QQ(x) for x in numbers]
    if all(len(str(x)) <= _EXACT_WIDTH // len(exact) for x in exact):
        return " to ".join(map(str, exact))
    # Decimals, since a weight can be beyond the range of floats.
    rounded = (Context(prec=4).divide(int(x.numerator()), int(x.denominator())) for x in exact)
    return "≈ " + " to ".join(f"{x:g}" for x in rounded)


def floats(point: Iterable[SupportsFloat]) -> Point:
    return tuple(float(x) for x in point)
