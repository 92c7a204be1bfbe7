"""Names for the types that this folder shares."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

#: The names of variables or of parameters.
Names: TypeAlias = tuple[str, ...]
#: Values of the parameters. Only integrals take fractions.
Point: TypeAlias = Sequence[int | Fraction]
#: Nested built-in values, as pickles hold them.
Stored: TypeAlias = Any
#: One of Sage's polynomials in several variables, or a coefficient of one.
Multivariate: TypeAlias = Any
