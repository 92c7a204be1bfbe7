"""The engines, in the order in which the planner asks them."""

from . import ideals, moments, placing, points, powers, reduct, simplotope, unweighted
from .listing import patching, search
from .residues import engine as residues
from .transfer import engine as transfer
from .vertices import engine as vertices

ENGINES = (
    placing.ENGINE,
    powers.ENGINE,
    simplotope.ENGINE,
    unweighted.ENGINE,
    points.ENGINE,
    moments.ENGINE,
    vertices.ENGINE,
    residues.ENGINE,
    ideals.ENGINE,
    transfer.ENGINE,
    search.ENGINE,
    patching.ENGINE,
    reduct.ENGINE,
)

#: The values of the option ``algorithm``.
ALGORITHMS = ("auto", *sorted({engine.name for engine in ENGINES}))
