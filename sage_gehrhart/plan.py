r"""
Plans

:meth:`~sage_gehrhart.GeneralizedEhrhart.plan` says how a result would be computed. A tetrahedron
of huge volume has too many lattice points in its Stanley decomposition, but only four vertices::

    sage: from sage_gehrhart import GeneralizedEhrhart
    sage: P = Polyhedron([[0, 0, 0], [9001, 2, 5], [7, 8000, 1], [3, 4, 7001]])
    sage: GeneralizedEhrhart(P, 'x1').plan().algorithm
    'vertices'
"""

from __future__ import annotations

from math import isfinite
from typing import TYPE_CHECKING

from sage.structure.sage_object import SageObject

from ._engines.summands import rough

if TYPE_CHECKING:
    from ._planning.planner import Option


def _duration(seconds: float) -> str:
    if not isfinite(seconds):
        return "more memory than there is"
    for name, length in (("years", 3.156e7), ("days", 86400), ("h", 3600), ("min", 60), ("s", 1)):
        if seconds >= 2 * length:
            return f"about {rough(seconds / length)} {name}"
    return f"about {rough(max(1000 * seconds, 1))} ms"


def _label(option: Option) -> str:
    return option.engine.name + ", symmetrized" * option.formulation.symmetrized


class Plan(SageObject):
    r"""
    The engine that ``algorithm='auto'`` takes, why, and the estimated work.

    The estimates come from samples, and can be off by a factor of ten. Longer ones are scaled to
    this processor, by timing the engine on a small problem.

    EXAMPLES::

        sage: from sage_gehrhart import GeneralizedEhrhart
        sage: plan = GeneralizedEhrhart(polytopes.simplex(2), 'x1^2').plan()
        sage: plan.algorithm, plan.symmetrized, plan.seconds < 1
        ('moments', False, True)
        sage: plan
        Plan: algorithm 'moments' without symmetrization, about ... on one core
        Reason: it has the least estimated work.
          moments: about ...; simplicial cones 1, determinant sum 1, exponents 3
          vertices: about ...; vertex cones 3, determinant sum 3, exponents ...
    """

    #: The engine's name, a value for ``algorithm``.
    algorithm: str
    #: Whether coordinates are merged first.
    symmetrized: bool
    #: The estimated time on one core.
    seconds: float
    #: Why this engine is taken, with the estimates for the others.
    reason: str

    def __init__(self, algorithm: str, symmetrized: bool, seconds: float, reason: str) -> None:
        self.algorithm, self.symmetrized = algorithm, symmetrized
        self.seconds, self.reason = seconds, reason

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.__reduce__())

    def __reduce__(self) -> tuple[object, ...]:
        return Plan, (self.algorithm, self.symmetrized, self.seconds, self.reason)

    @classmethod
    def _from_options(
        cls, chosen: Option, options: list[Option], waiting: list[Option], speed: float = 1.0
    ) -> Plan:
        """Explain a choice by the estimates of a larger sample, times ``speed``."""
        lines = ["it has the least estimated work."]
        if chosen is not options[0]:
            lines = [
                "a closer comparison of the engines would cost more than it is likely to save."
            ]
        for option in options:
            assert option.offer is not None
            lines.append(
                f"  {_label(option)}: {_duration(option.seconds * speed)}; {option.offer.details}"
            )
        silent = [o.engine.name for o in waiting if o.budget > 0.1 and o.offer is None]
        if unknown := ", ".join(dict.fromkeys(silent)):
            lines.append(f"  not estimated in the time for a plan: {unknown}")
        return cls(
            chosen.algorithm,
            chosen.formulation.symmetrized,
            chosen.seconds * speed,
            "\n".join(lines),
        )

    def _repr_(self) -> str:
        how = "with" if self.symmetrized else "without"
        where = " on one core" if isfinite(self.seconds) else ""
        return (
            f"Plan: algorithm {self.algorithm!r} {how} symmetrization, "
            f"{_duration(self.seconds)}{where}\nReason: {self.reason}"
        )
