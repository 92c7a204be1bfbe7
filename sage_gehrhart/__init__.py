r"""
Exact weighted Ehrhart series, quasipolynomials and integrals.

The public interface is what this module exports, and :mod:`sage_gehrhart.voting`.

EXAMPLES::

    sage: from sage_gehrhart import GeneralizedEhrhart
    sage: GeneralizedEhrhart(polytopes.cube(), 'x1^2').quasipolynomial()
    8/3*k^5 + 20/3*k^4 + 6*k^3 + 7/3*k^2 + 1/3*k
"""

from . import _command

# Starting Sage takes a second or more.
if not _command.only_prints_help():
    from ._base import start as _start  # noqa: F401
    from .display import FactoredSeries
    from .ehrhart import GeneralizedEhrhart, StanleyCone
    from .parametric import ParametricEhrhart
    from .piecewise import (
        MultivariateQuasiPolynomial,
        PiecewisePolynomial,
        PiecewiseQuasiPolynomial,
    )
    from .plan import Plan
    from .quasipolynomial import QuasiPolynomial, QuasiPolynomialRing

__all__ = [
    "FactoredSeries",
    "GeneralizedEhrhart",
    "MultivariateQuasiPolynomial",
    "ParametricEhrhart",
    "PiecewisePolynomial",
    "PiecewiseQuasiPolynomial",
    "Plan",
    "QuasiPolynomial",
    "QuasiPolynomialRing",
    "StanleyCone",
]
