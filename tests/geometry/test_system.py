"""Presolve, against the vertices and facets that Sage's PPL finds."""

from fractions import Fraction
from itertools import permutations
from random import Random

import pytest
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._base.vectors import dot, negated, unit
from sage_gehrhart._geometry.region import Region


def random_rows(random, size, scale):
    """Return rows with many ties, repeats and hidden equations."""
    rows = [
        [random.randint(0, 2) * scale + random.randint(0, scale > 1)]
        + [random.choice([0, 0, 1, -1, 2, -scale]) for _ in range(size)]
        for _ in range(random.randint(1, 3 * size + 3))
    ]
    for _ in range(random.choice([0, 0, 1])):
        rows.append([-sum(column) for column in zip(*random.choices(rows, k=2), strict=True)])
    return rows + random.choices(rows, k=2)


def system_of(*arguments, **options):
    ehrhart = GeneralizedEhrhart.from_constraints(*arguments, **options)
    return Region(ehrhart._problem.description).system()


@pytest.mark.parametrize("scale", [1, 2**31 + 1, 2**62 - 1, 2**130])
def test_polytopes(scale):
    for seed in range(150):
        random = Random(seed)
        size = random.randint(1, 4)
        rows = random_rows(random, size, scale)
        equations = random_rows(random, size, scale)[: random.choice([0, 0, 1])]
        expected = Polyhedron(ieqs=rows, eqns=equations, ambient_dim=size)
        if not expected.is_compact():
            with pytest.raises(ValueError, match="unbounded"):
                system_of(rows, equations)
            continue
        system = system_of(rows, equations)
        assert (system.rank, system.empty) == (expected.dim() + 1, expected.is_empty())
        if system.rank > 1:
            assert len(system.inequalities) == expected.n_facets()
            assert all(dot(row, system.interior) > 0 for row in system.inequalities)
            found = Polyhedron(
                ieqs=[[r[-1], *r[:-1]] for r in system.inequalities],
                eqns=[[r[-1], *r[:-1]] for r in system.equations],
            )
            assert found == expected
        if system.rank:
            values = [Fraction(str(v[0])) for v in expected.vertices()]
            assert system.extents([unit(0, size + 1)]) == [(min(values), max(values))]
            points = matrix([[*v, 1] for v in expected.vertices()]).row_space()
            assert matrix(ZZ, list(system.basis)).row_module() == points & ZZ ** (size + 1)


def test_graded_cones():
    for seed in range(400):
        random = Random(seed)
        size = random.randint(1, 3)
        rows = [[0, *row[1:]] for row in random_rows(random, size, 1)[: 2 * size]]
        grading = [random.randint(-1, 2) for _ in range(size)]
        cone = Polyhedron(ieqs=rows, ambient_dim=size)
        if cone.lines() or any(dot(grading, ray) <= 0 for ray in cone.rays()):
            with pytest.raises(ValueError, match="line" if cone.lines() else "has degree"):
                system_of(rows, grading=grading)
        else:
            assert system_of(rows, grading=grading).rank == cone.dim()


def test_all_relations_of_a_poset():
    cells = [(i, j) for i in range(3) for j in range(8)]
    rows = [[0, *unit(i, 24)] for i in range(24)] + [[1, *negated(unit(i, 24))] for i in range(24)]
    for (u, (a, b)), (v, (c, d)) in permutations(enumerate(cells), 2):
        if a <= c and b <= d:
            rows.append([0] + [(i == v) - (i == u) for i in range(24)])
    # Stanley: the facets are the cover relations, and the least and the greatest element.
    assert len(system_of(rows).inequalities) == 3 * 7 + 2 * 8 + 2
