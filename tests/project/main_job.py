"""Use an installed package for everything but pictures and symbolic weights.

test_install.py runs this script in each environment. It needs nothing but the package and Sage.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import sage_gehrhart
from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart.voting import Election

# isort: split
from reference import COMPILED, ENGINES, build, cases, rational, stored_series
from sage.geometry.cone import Cone
from sage.geometry.lattice_polytope import LatticePolytope
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

assert Path(sage_gehrhart.__file__).is_relative_to(sys.prefix), sage_gehrhart.__file__

condorcet = cases("workloads")["condorcet"]
for algorithm in COMPILED:
    assert build(condorcet).series(algorithm=algorithm) == stored_series(condorcet)
for case in list(cases("small").values())[::10]:
    E = build(case, polyhedron=True)
    for algorithm in ENGINES:
        assert E.series(algorithm=algorithm) == stored_series(case), case["name"]
        assert E.integral(algorithm=algorithm) == rational(case["integral"]), case["name"]

x, y = QQ["x, y"].gens()
corners = [[0, 0], [1, 0], [0, 1]]
for weight in (x**2 * y + x * y, (x**2 * y + x * y).factor(), "x1*x2*(x1 + 1)"):
    E = GeneralizedEhrhart(LatticePolytope(corners), weight)
    sums = [sum(a * b * (a + 1) for a in range(k) for b in range(k - a + 1)) for k in range(8)]
    assert E.coefficients(8, algorithm="reduct") == sums
assert loads(dumps(E)).quasipolynomial()(7) == sums[7]
assert E.h_star_polynomial()(1) == E.virtual_multiplicity() == 2
assert E.interior()(3) == 2
assert len(E.moments(1)) == 3 and len(E.stanley_decomposition()) == 1
assert "frac" in latex(E.factored_series()) and "frac" in latex(E.quasipolynomial())
assert E.plan().algorithm in COMPILED

diagonal = GeneralizedEhrhart(Polyhedron([[0, 0], [1, 1]]), x)
assert diagonal.integral("induced") == AA(2).sqrt() / 2
assert repr(diagonal.integral("induced")).startswith("0.7071")

even = GeneralizedEhrhart(Cone([[1, 0], [0, 1]]), grading=[1, 1], lattice=[[2, 0], [0, 1]])
assert even.coefficients(6) == [1, 1, 2, 2, 3, 3]
assert even.quasipolynomial().period() == 2

coins = GeneralizedEhrhart(Cone([[1, 0], [0, 1]]), grading=[101, 103])
assert coins.quasipolynomial().period() == 101 * 103 and coins(101 * 103 * 10**20) == 10**20 + 1

assert Election(4).condorcet_winner(0).probability() == rational("1717/8192")
