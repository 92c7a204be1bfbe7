"""The stored cases, and sums by plain enumeration."""

import json
from fractions import Fraction
from functools import cache
from itertools import product
from math import ceil, floor, prod
from pathlib import Path

from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.rational_field import QQ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.budget import Budget
from sage_gehrhart._engines.interface import Request
from sage_gehrhart._geometry.region import Region
from sage_gehrhart._runtime.runner import Runner

ENGINES = ("reduct", "moments", "vertices")
COMPILED = ENGINES[1:]
t = QQ["t"].gen()


@cache
def cases(name):
    """Return the cases of one file by their names."""
    lines = (Path(__file__).parent / "cases" / f"{name}.jsonl").read_text().splitlines()
    return {case["name"]: case for case in map(json.loads, lines)}


def rational(text):
    if isinstance(text, int):
        return QQ(text)
    number = Fraction(text)
    return QQ((number.numerator, number.denominator))


def rows(case, key):
    return [[c if isinstance(c, int) else Fraction(c) for c in row] for row in case.get(key, ())]


def build(case, polyhedron=False):
    """Return the object for a case; with ``polyhedron``, by way of Sage's ``Polyhedron``."""
    weight = case.get("weight", "1")
    options = {"lattice": case.get("lattice"), "strict": rows(case, "strict")}
    if "ieqs" in case and not polyhedron:
        return GeneralizedEhrhart.from_constraints(
            rows(case, "ieqs"), rows(case, "eqns"), weight, grading=case.get("grading"), **options
        )
    if "vertices" in case and not polyhedron:
        return GeneralizedEhrhart.from_vertices(rows(case, "vertices"), weight, **options)
    data = {
        key: [[rational(c) for c in row] for row in case[key]]
        for key in ("vertices", "rays", "ieqs", "eqns")
        if key in case
    }
    return GeneralizedEhrhart(Polyhedron(**data), weight, grading=case.get("grading"), **options)


def request_for(ehrhart, goal):
    """Return what an engine is asked, with nothing known yet of the geometry."""
    description = ehrhart._problem.description
    return Request(Region(description), description.weight, goal)


def answer_of(engine, ehrhart, goal):
    """Return what one engine computes, with no limit on its budget."""
    return getattr(engine.offer(request_for(ehrhart, goal), Budget()), goal.kind)(Runner.current())


def stored_series(case):
    series = case["series"]
    numerator = t.parent()([rational(c) for c in series["numerator"]])
    return numerator / prod(
        ((1 - t ** int(u)) ** e for u, e in series["denominator"].items()), start=t**0
    )


def lattice_points(polytope, k, strict=(), lattice=None):
    """Return the lattice points of k times a Sage polytope, by testing all points of a box."""
    if polytope.is_empty():
        return []
    ranges = [
        range(ceil(k * min(column)), floor(k * max(column)) + 1)
        for column in zip(*polytope.vertices_list(), strict=True)
    ]

    def values(forms, x):
        return (row[0] * k + sum(a * c for a, c in zip(row[1:], x, strict=True)) for row in forms)

    ieqs, eqns = polytope.inequalities_list(), polytope.equations_list()
    return [
        x
        for x in product(*ranges)
        if all(v >= 0 for v in values(ieqs, x))
        and not any(values(eqns, x))
        and all(v > 0 for v in values(strict, x))
        and (lattice is None or lattice.ambient_module()(x) in lattice)
    ]


def enumerated(polytope, weight, count, **options):
    """Return the first sums of a function of the coordinates."""
    return [sum(weight(*x) for x in lattice_points(polytope, k, **options)) for k in range(count)]
