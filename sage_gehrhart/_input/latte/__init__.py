"""Read the polytopes of LattE and cdd (``matrices``), and LattE's weights (``weights``)."""

from __future__ import annotations

import os
from dataclasses import replace

from ..._base.types import Given
from ..._base.vectors import unit
from ..._weight.conversion import convert_weight
from ..._weight.weight import Weight
from ..arguments import names_of
from ..description import Description
from ..files import Path, reading
from . import matrices, weights

#: Where the content does not tell, a file with one of these endings lists vertices.
_VERTEX_SUFFIXES = (".vrep", ".vrep.latte", ".ext")


def polytope_of(text: str, path: Path, vrep: bool | None) -> Description:
    """Return the polytope in the text of a file, with weight 1."""
    by_suffix = os.fsdecode(path).lower().endswith(_VERTEX_SUFFIXES)
    matrix = matrices.parse(text)
    if None not in (vrep, matrix.vertices) and bool(vrep) != matrix.vertices:
        raise ValueError(f"the file has {'no ' * bool(vrep)}vertices, against the option vrep")
    vertices = next(kind for kind in (matrix.vertices, vrep, by_suffix) if kind is not None)
    width = matrix.width
    space = Description(width, unit(width - 1, width), Weight.constant(1, width), polytope=True)
    if vertices:
        return replace(space, generators=matrix.generators())
    inequalities, equations = matrix.constraints()
    return replace(space, inequalities=inequalities, equations=equations)


def weight_of(monomials: Path | None, linear_forms: Path | None, size: int) -> Weight | None:
    """Return the weight in whichever file is given, for a polytope with so many coordinates."""
    if monomials is not None and linear_forms is not None:
        raise ValueError("give the weight as monomials or as linear forms, not as both")
    for path, parse in ((monomials, weights.monomials), (linear_forms, weights.linear_forms)):
        if path is not None:
            with reading(path) as text:
                return parse(text, size)
    return None


def read(
    path: Path,
    weight: Given,
    *,
    vrep: bool | None,
    monomials: Path | None,
    linear_forms: Path | None,
    variables: Given,
) -> Description:
    """Return the problem in these files, or raise a ``ValueError`` that names the file and line."""
    with reading(path) as text:
        polytope = polytope_of(text, path, vrep)
    size = polytope.coordinates
    names = None if variables is None else names_of(variables, size)
    given = convert_weight(weight, size, size + 1, None, names)
    listed = weight_of(monomials, linear_forms, size)
    if listed is not None and given != polytope.weight:
        raise ValueError("give the weight as an argument or in a file, not as both")
    return replace(polytope, weight=given if listed is None else listed, names=names or ())
