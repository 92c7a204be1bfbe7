"""The benchmark's problems: the stored ones, and harder members of their families."""

from itertools import combinations, combinations_with_replacement, permutations
from random import Random

from reference import cases

from sage_gehrhart._base.vectors import negated, unit


def _vandermonde(size, power):
    xs = [f"x{i + 1}" for i in range(size)]
    differences = "*".join(f"({a}-{b})^2" for a, b in combinations(xs, 2))
    vertices = [[int(i in pair) for i in range(size)] for pair in combinations(range(size), 2)]
    return {"vertices": vertices, "weight": f"({'*'.join(xs)})^{power}*{differences}"}


def _weyl(rank, power):
    roots = (range(i, j) for i, j in combinations(range(rank + 1), 2))
    factors = (f"({'+'.join(f'x{i + 1}' for i in root)}+{len(root)})^{power}" for root in roots)
    return {
        "vertices": [[0] * rank, *(unit(i, rank) for i in range(rank))],
        "weight": "*".join(factors),
    }


def _dense(random, size, degree):
    monomials = (
        m for d in range(degree + 1) for m in combinations_with_replacement(range(size), d)
    )
    return "+".join(
        "*".join([f"({random.randint(-9, 9)})", *(f"x{i + 1}" for i in m)]) for m in monomials
    )


def _random_polytope(seed, size, count, reach, degree):
    random = Random(seed)
    vertices = [[random.randint(-reach, reach) for _ in range(size)] for _ in range(count)]
    return {"vertices": vertices, "weight": _dense(random, size, degree)}


def _with_weight(name, factor):
    case = cases("workloads")[name]
    return {
        "ieqs": case["ieqs"],
        "grading": case["grading"],
        "weight": f"{case['weight']}*{factor}",
    }


def _birkhoff(size):
    cells = [(i, j) for i in range(size) for j in range(size)]
    return [[int(p[i] == j) for i, j in cells] for p in permutations(range(size))]


def stored():
    """The cases that the targets are set for."""
    return list(cases("workloads").values())


def harder():
    """One larger member of each family."""
    cross = [v for i in range(7) for v in (unit(i, 7), negated(unit(i, 7)))]
    series = {
        "condorcet": _with_weight("condorcet", "(x2+2)*(x3+2)*(x5+2)"),
        "plurality-vs-cutoff": _with_weight("plurality-vs-cutoff", "(x3+3)*(x4+3)*(x5+3)*(x6+3)"),
        "vandermonde-series": _vandermonde(5, 3),
        "weyl-dimension": _weyl(4, 4),
        "birkhoff": {"vertices": _birkhoff(4), "weight": "(x1*x6*x11*x16)^3*x2*x7"},
        "dense-weight": _random_polytope(1, 5, 11, 1, 7),
        "linear-form-power": {
            "vertices": cross,
            "weight": "(x1+2*x2+3*x3+5*x4+7*x5+11*x6+13*x7)^10",
        },
        "large-volume": _random_polytope(2, 3, 8, 25, 4),
        "large-period": {
            "ieqs": [[0, *unit(i, 6)] for i in range(6)],
            "grading": [7, 11, 13, 17, 19, 23],
            "weight": "(x1+x2+x3+x4+x5+x6)^11",
        },
    }
    integrals = {
        "vandermonde-integral": _vandermonde(5, 6),
        "dense-integral": _random_polytope(3, 5, 16, 5, 8),
    }
    return [
        {**case, "name": f"{name}+", "goal": goal}
        for goal, found in (("series", series), ("integral", integrals))
        for name, case in found.items()
    ]


def _heavy(name, goal, algorithm="auto"):
    suffix = "" if algorithm == "auto" else f" by {algorithm}"
    return {
        **cases("heavy")[name],
        "name": f"{name} {goal}{suffix}",
        "goal": goal,
        "algorithm": algorithm,
    }


def heavy():
    """The cases that few or no peers finish."""
    return [
        _heavy("condorcet-efficiency", "series", "moments"),
        {
            **_heavy("condorcet-efficiency", "virtual_multiplicity"),
            "unsymmetrized": cases("heavy")["condorcet-efficiency-24"],
        },
        _heavy("condorcet-efficiency", "series"),
        _heavy("condorcet-efficiency-24", "series"),
        _heavy("huge-tetrahedron", "series"),
        _heavy("huge-polytrope", "series"),
        _heavy("strict-borda", "virtual_multiplicity"),
        _heavy("strict-borda", "series"),
        _heavy("condorcet-5", "virtual_multiplicity"),
    ]


def unweighted():
    """Cases with weight 1, which more programs can do."""
    stored = {**cases("workloads"), **cases("heavy")}
    names = ("birkhoff", "large-volume", "huge-tetrahedron", "huge-polytrope")
    found = [{"name": name, "vertices": stored[name]["vertices"]} for name in names]
    for name in ("condorcet", "large-period", "condorcet-efficiency"):
        found.append(
            {"name": name, "ieqs": stored[name]["ieqs"], "grading": stored[name]["grading"]}
        )
    random = Random(0)
    for name, size, count, low, high in (
        ("simplex-8", 8, 9, -3, 3),
        ("zero-one-9", 9, 26, 0, 1),
        ("hull-4", 4, 25, -4, 4),
        ("zero-one-12", 12, 18, 0, 1),
    ):
        vertices = [[random.randint(low, high) for _ in range(size)] for _ in range(count)]
        found.append({"name": name, "vertices": vertices})
    quotients = [
        [f"{random.randint(-4, 4)}/{random.randint(1, 4)}" for _ in range(4)] for _ in range(7)
    ]
    found.append({"name": "rational-4", "vertices": quotients})
    cross = [v for i in range(11) for v in (unit(i, 11), negated(unit(i, 11)))]
    found.append({"name": "cross-11", "vertices": cross})
    return [{**case, "name": f"{case['name']}, weight 1", "goal": "series"} for case in found]


def polygons(count=1000):
    """Small lattice polygons with quadratic weights, as in a search for a counterexample."""
    return [{**_random_polytope(seed, 2, 6, 4, 2), "goal": "series"} for seed in range(count)]


GROUPS = {group.__name__: group for group in (stored, harder, unweighted, heavy)}
