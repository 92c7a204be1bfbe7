"""What users pass: the statement of a family, and values of its parameters."""

from __future__ import annotations

from collections.abc import Sequence

from .._base.numbers import entries_of, exact, integer
from .._base.types import Given
from .._input.relations import listed_relations, names_in, read_relations, variable_names
from .._weight.conversion import weight_by_name
from .family import Family
from .types import Names, Point


def read_family(
    relations: Given, weight: Given, variables: Given, parameters: Given
) -> tuple[Family, Names, Names]:
    """Return the family with the names of its variables and of its parameters."""
    if variables is None and parameters is None:
        raise TypeError('say which names are parameters, as in parameters="n m"')
    given = listed_relations(relations)
    summed = () if variables is None else variable_names(variables, "`variables`")
    free = () if parameters is None else variable_names(parameters, "`parameters`")
    if variables is None or parameters is None:
        others = tuple([name for name in names_in(given) if name not in summed + free])
        summed, free = (others, free) if variables is None else (summed, others)
    if both := [name for name in summed if name in free]:
        raise ValueError(f"{both[0]} is both a variable and a parameter")
    if not free:
        raise ValueError(
            "there is no parameter; for one polytope, use GeneralizedEhrhart.from_relations"
        )
    rows = read_relations(given, summed + free)
    family = Family(
        len(summed),
        len(free),
        weight_by_name(weight, summed + free),
        inequalities=rows.inequalities,
        strict=rows.strict,
        equations=rows.equations,
        congruences=rows.congruences,
    )
    return family, summed, free


def read_point(names: Names, values: Sequence[Given], named: dict[str, Given]) -> list[int]:
    """Return the integers that are given in order, by name, or as one list."""
    found = _by_name(names, values, named)
    return [integer(found[name], f"the parameter {name}") for name in names]


def read_rational_point(names: Names, values: Sequence[Given], named: dict[str, Given]) -> Point:
    """Return the parameters of an integral."""
    found = _by_name(names, values, named)
    return [exact(found[name], "the parameters") for name in names]


def _by_name(names: Names, values: Sequence[Given], named: dict[str, Given]) -> dict[str, Given]:
    if len(values) == 1 and (entries := entries_of(values[0])) is not None:
        values = entries
    if len(values) > len(names):
        raise TypeError(
            f"the parameters are {', '.join(names)}, but {len(values)} values are given"
        )
    found = dict(zip(names, values, strict=False))
    for name in named:
        if name not in names:
            raise TypeError(f"{name} is no parameter; the parameters are {', '.join(names)}")
        if name in found:
            raise TypeError(f"the parameter {name} is given twice")
    found |= named
    if missing := [name for name in names if name not in found]:
        raise TypeError(f"no value is given for {', '.join(missing)}")
    return found
