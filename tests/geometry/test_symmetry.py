"""Symmetrization, checked by enumeration and against the engines on the original cone."""

from itertools import product
from random import Random

import pytest
from reference import ENGINES, build, cases
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.modules.free_module import FreeModule
from sage.rings.integer_ring import ZZ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.vectors import dot, unit
from sage_gehrhart._engines import reduct
from sage_gehrhart._geometry.region import Region


def signs(size):
    return [(0, *unit(i, size)) for i in range(size)]


@pytest.mark.parametrize("seed", range(60))
def test_random_cones_with_equal_columns(seed):
    random = Random(seed)
    size = random.randint(3, 5)
    classes = [random.randrange(3) for _ in range(size)]

    def row(low=-2, high=2):
        entries = [random.randint(low, high) for _ in range(3)]
        return [entries[c] for c in classes]

    grading, form = row(1, 2), row()
    ieqs = [[0, *row()] for _ in range(random.randint(0, 2))]
    eqns = [[0, *row()] for _ in range(random.random() < 0.3)]
    strict = [[0, *row()] for _ in range(random.random() < 0.3)]
    strict += [sign for sign in signs(size) if random.random() < 0.25]
    lattice = None
    if random.random() < 0.3:
        lattice = [[2 * c for c in unit(0, size)]]
        lattice += [
            [a + b for a, b in zip(unit(0, size), unit(i, size), strict=True)]
            for i in range(1, size)
        ]
    linear = "+".join(f"({c})*x{i + 1}" for i, c in enumerate(form))
    square = random.randint(0, 1)
    weight = f"({linear} + 1) * (1 + {square}*x1^2)"
    ehrhart = GeneralizedEhrhart.from_constraints(
        ieqs + signs(size), eqns, weight, grading=grading, strict=strict, lattice=lattice
    )

    expected = [0] * 6
    module = FreeModule(ZZ, size) if lattice is None else FreeModule(ZZ, size).span(lattice)
    for x in product(range(6), repeat=size):
        if (
            dot(grading, x) < 6
            and all(dot(r[1:], x) >= 0 for r in ieqs)
            and all(dot(r[1:], x) == 0 for r in eqns)
            and all(dot(r[1:], x) > 0 for r in strict)
            and module.ambient_module()(x) in module
        ):
            expected[dot(grading, x)] += (dot(form, x) + 1) * (1 + square * x[0] ** 2)
    for algorithm in ENGINES:
        assert ehrhart.coefficients(6, algorithm=algorithm) == expected
    assert ehrhart.symmetrize().coefficients(6) == expected

    description = ehrhart._problem.description
    original = Region(description).monoid()
    assert ehrhart.rank() == original.rank
    if original.rank:
        for algorithm in ENGINES:
            assert ehrhart.integral(algorithm=algorithm) == reduct.integral(
                original, description.weight
            )
        cone = Polyhedron(rays=[original.embed(ray) for ray in original.rays])
        plain = GeneralizedEhrhart(cone, weight, grading=grading, strict=strict, lattice=lattice)
        assert ehrhart.interior().series() == plain.interior().series()
        assert ehrhart.integral("induced") == plain.integral("induced")


def test_the_papers_projection():
    small = build(cases("heavy")["condorcet-efficiency-24"]).symmetrize()
    assert (small.rank(), small.expected_degree()) == (13, 23)


def test_symmetry_of_a_polyhedron_with_an_equation():
    polytope = Polyhedron(ieqs=[*signs(6), (0, 1, 1, 1, -1, -1, -1)], eqns=[[-1] + [1] * 6])
    ehrhart = GeneralizedEhrhart(polytope)
    assert ehrhart.symmetrize().rank() == 2
    points = [x for x in product(range(4), repeat=6) if sum(x[:3]) >= sum(x[3:])]
    assert ehrhart.symmetrize().coefficients(4) == [
        sum(sum(x) == k for x in points) for k in range(4)
    ]


def test_nothing_to_merge():
    ehrhart = GeneralizedEhrhart.from_constraints(signs(2), grading=[1, 2])
    assert ehrhart.symmetrize() is ehrhart


def test_an_error_shows_a_ray_of_the_original_cone():
    ehrhart = GeneralizedEhrhart.from_constraints(signs(3), grading=[1, 1, -1])
    with pytest.raises(ValueError, match=r"ray \(0, 0, 1\) has degree -1"):
        ehrhart.series()


def test_dimension_120_needs_no_vertices():
    ehrhart = build(cases("heavy")["condorcet-5"])
    assert (ehrhart.rank(), ehrhart.symmetrize().rank()) == (120, 16)
    plan = ehrhart.plan()
    assert (plan.algorithm, plan.symmetrized) == ("vertices", True)
