"""Start Sage, whose modules import one another in a cycle that only its own start-up resolves."""

import sys
from importlib import import_module
from importlib.util import find_spec

_ADVICE = (
    "sage_gehrhart needs SageMath. In the sage_gehrhart folder, either install it into your Sage "
    'with `sage -pip install .`, or get a Sage from wheels with `pip install ".[passagemath]"`.'
)


def _start() -> None:
    if "sage.all" in sys.modules:
        return
    sage = find_spec("sage")
    # A script named sage.py is found too, but has no submodules.
    if sage is not None and sage.submodule_search_locations is not None:
        # The modular distribution starts faster and is all that this package uses.
        for name in ("sage.all__sagemath_polyhedra", "sage.all"):
            if find_spec(name) is not None:
                import_module(name)
                return
    raise ImportError(_ADVICE)


_start()
