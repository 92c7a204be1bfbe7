"""The engines, in the order in which the planner asks them."""

from . import moments, points, reduct
from .vertices import engine as vertices

ENGINES = (
    points.ENGINE,
    moments.ENGINE,
    vertices.ENGINE,
    reduct.ENGINE,
)

#: The values of the option ``algorithm``.
ALGORITHMS = ("auto", *sorted(engine.name for engine in ENGINES))
