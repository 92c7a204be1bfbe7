"""A problem as plain homogeneous data, before any geometry is computed."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from .._base.vectors import Rows
from .._weight.weight import Weight


@dataclass(frozen=True)
class Description:
    """
    A graded cone in ``ambient``-space with a lattice and a weight.

    The cone is that of ``generators`` (all of space for ``None``), cut by the rows ``a`` of
    ``inequalities``, ``equations`` and ``strict``, which stand for a.x >= 0, = 0 and > 0.
    The grading has to be integral on the lattice points of the cone's span only.
    A weight with one variable too many has the degree as its last variable.
    """

    ambient: int
    grading: tuple[Fraction | int, ...]
    weight: Weight
    generators: Rows | None = None
    inequalities: Rows = ()
    equations: Rows = ()
    strict: Rows = ()
    lattice: Rows | None = None
    #: Whether this is the cone over a polytope, with the degree as its last coordinate.
    polytope: bool = False
    #: Whether this is the cone over a polyhedron with a grading. Only the points whose last
    #: coordinate is 1 count then, and the weight has no variable for that coordinate.
    affine: bool = False
    #: What the user calls the coordinates, and the degree if it has a name. No result needs them.
    names: tuple[str, ...] = field(default=(), compare=False)

    @property
    def coordinates(self) -> int:
        """The number of coordinates that the user sees."""
        return self.ambient - (self.polytope or self.affine)

    def to_data(self) -> dict[str, Any]:
        """Return the built-in values that pickles store and fingerprints hash."""
        return {
            "ambient": self.ambient,
            "grading": tuple((c.numerator, c.denominator) for c in self.grading),
            "weight": self.weight.to_data(),
            "generators": self.generators,
            "inequalities": self.inequalities,
            "equations": self.equations,
            "strict": self.strict,
            "lattice": self.lattice,
            "polytope": self.polytope,
            **({"affine": True} if self.affine else {}),
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Description:
        """Invert :meth:`to_data`."""
        grading = tuple(n if d == 1 else Fraction(n, d) for n, d in data["grading"])
        return cls(**{**data, "grading": grading, "weight": Weight.from_data(data["weight"])})
