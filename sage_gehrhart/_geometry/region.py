"""The set that a description defines, with whatever has been computed of it so far."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import inf

from .._base.vectors import Vector
from .._input.description import Description
from .monoid import GradedMonoid, not_graded
from .symmetry import as_constraints
from .system import System


class Region:
    """Engines ask it for what they need, so that each thing is computed once, or never."""

    def __init__(
        self, description: Description, error: Callable[[Vector, bool], ValueError] | None = None
    ) -> None:
        """``error`` words the refusal of a ray or a line, if the user gave other coordinates."""
        self.description = description
        self._error = error or partial(not_graded, description)
        self._monoid: GradedMonoid | None = None
        self._system: System | None = None

    def system(self, seconds: float = inf) -> System:
        """Return the presolved constraints. Only generators need a hull for it, and so time."""
        if self._system is None:
            description = self.description
            if description.generators is not None:
                description = as_constraints(self.monoid(seconds))
            self._system = System(description, self._error)
        return self._system

    def monoid(self, seconds: float = inf) -> GradedMonoid:
        """Return the vertices and facets, or raise ``OverBudget`` if they take longer than this."""
        if self._monoid is None:
            self._monoid = GradedMonoid(self.description, self._error)
        return self._monoid
