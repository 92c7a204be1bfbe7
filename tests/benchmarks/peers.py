"""Other programs, each given a case in the form that suits it best."""

import re
import shutil
import subprocess
import tempfile
from math import prod
from pathlib import Path

import PyNormaliz_cpp
from reference import rational, rows, t
from sage.features import FeatureNotPresentError
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from timing import THREADS, Timing, best_of, in_a_process

from sage_gehrhart._base.vectors import direction, unit
from sage_gehrhart._weight.parser import parse

MISSING = "missing"
SIGNED = ("NoSymmetrization", "SignedDec")


def run(command, folder, limit):
    """Return the timing of a program, with its output as the answer; None if it is too slow."""
    clock = shutil.which("time")
    prefix = [clock, "-f", "%M", "-o", "memory"] if clock else []
    # `timeout` ends the program itself, where Python would end only the wrapper.
    full = [*prefix, "timeout", str(limit), *command]
    seconds, done = best_of(
        lambda: subprocess.run(full, cwd=folder, capture_output=True, text=True)
    )
    if done.returncode == 124:
        return None
    if done.returncode:
        return f"fails with status {done.returncode}"
    megabytes = int((folder / "memory").read_text().split()[-1]) / 1e3 if clock else 0.0
    return Timing(seconds, megabytes, done.stdout)


def lines(matrix):
    return "".join(" ".join(map(str, row)) + "\n" for row in matrix)


def _cone(case):
    """Return Normaliz's name for the case's matrix, the matrix and the grading."""
    if "grading" in case:
        return "inequalities", [row[1:] for row in case["ieqs"]], case["grading"]
    generators = [list(direction([*v, 1])) for v in rows(case, "vertices")]
    return "cone", generators, list(unit(len(generators[0]) - 1, len(generators[0])))


def _normaliz_series(text):
    match = re.search(
        r"cyclotomic denominator:\n([-\d\s]+)(?:Common denominator of coefficients = (\d+)\n)?"
        r"(?:Series )?cyclotomic denominator:\n([\d:\s]+)",
        text,
    )
    numerator = t.parent()(list(map(rational, match[1].split()))) / int(match[2] or 1)
    poles = re.findall(r"(\d+):\s*(\d+)", match[3])
    shift = re.search(r"shift = (\d+)", text)
    below = prod(t.parent().cyclotomic_polynomial(int(e)) ** int(m) for e, m in poles)
    return numerator * t ** int(shift[1] if shift else 0) / below


def normaliz(case, executable, limit):
    """Run a Normaliz with CoCoALib and FLINT."""
    if executable is None:
        return MISSING
    kind, matrix, grading = _cone(case)
    text = f"amb_space {len(grading)}\n{kind} {len(matrix)}\n"
    text += f"{lines(matrix)}grading\n{lines([grading])}"
    goals = {"series": "HilbertSeries", "virtual_multiplicity": "Multiplicity"}
    if "weight" in case:
        text += "polynomial " + re.sub(r"x(\d+)", r"x[\1]", case["weight"]) + ";\n"
        goals = {
            "series": "WeightedEhrhartSeries",
            "integral": "Integral",
            "virtual_multiplicity": "VirtualMultiplicity",
        }
    text += f"{goals[case['goal']]}\nNoGradingDenom\n"
    text += lines([case.get("normaliz_options", ())])
    if case["goal"] == "series":
        text += "NoQuasiPolynomial\nOnlyCyclotomicHilbSer\n"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.in").write_text(text)
        timing = run([executable, f"-x={THREADS}", "case"], folder, limit)
        if not isinstance(timing, Timing):
            return timing
        output = (folder / "case.out").read_text()
    if case["goal"] == "series":
        return timing._replace(answer=_normaliz_series(output))
    label = case["goal"].replace("_", " ") if "weight" in case else "multiplicity"
    return timing._replace(answer=rational(re.search(rf"^{label} = (\S+)", output, re.M)[1]))


def normaliz_at_its_best(case, executable, limit):
    """For a volume, also try the signed decomposition without symmetrization."""
    ways = [case]
    if case["goal"] == "virtual_multiplicity":
        plain = case.get("unsymmetrized", case)
        if "weight" not in plain:
            ways.insert(0, {**plain, "goal": case["goal"], "normaliz_options": SIGNED})
    found = []
    for way in ways:
        found.append(normaliz(way, executable, limit))
        if isinstance(found[-1], Timing):
            limit = min(limit, int(found[-1].seconds) + 1)
    return min(
        [f for f in found if isinstance(f, Timing)], key=lambda f: f.seconds, default=found[0]
    )


def pynormaliz(case, limit):
    """Compute a series of weight 1 with PyNormaliz."""
    kind, matrix, grading = _cone(case)

    def work():
        PyNormaliz_cpp.NmzSetNumberOfNormalizThreads(THREADS)
        cone = PyNormaliz_cpp.NmzCone(**{kind: matrix}, grading=[grading])
        PyNormaliz_cpp.NmzCompute(cone, ["HilbertSeries", "NoGradingDenom", "NoQuasiPolynomial"])
        numerator, degrees, shift = PyNormaliz_cpp.NmzResult(cone, "HilbertSeries")
        return t.parent()(numerator) * t**shift / prod(1 - t**u for u in degrees)

    return in_a_process(work, limit)


def latte_program(program):
    try:
        from sage.features import latte

        return getattr(latte, f"Latte_{program}")().absolute_filename()
    except (ImportError, FeatureNotPresentError):
        return shutil.which(program)


def _full_dimensional(case):
    """Return the vertices and the weight without the coordinates that equations determine."""
    polytope = Polyhedron([list(map(rational, v)) for v in case["vertices"]], base_ring=QQ)
    size = polytope.ambient_dim()
    ring = PolynomialRing(QQ, size, "x")
    terms = parse(case.get("weight", "1"), size).expanded().products[0].expand(size)
    weight = ring({exponents: rational(c) for exponents, c in terms.items()})
    equations = [[*row[1:], row[0]] for row in polytope.equations_list()]
    echelon = (QQ ** (size + 1)).span(equations).echelonized_basis_matrix()
    # Only then do the remaining coordinates carry the lattice.
    assert echelon.denominator() == 1
    for row, pivot in zip(echelon.rows(), echelon.pivots(), strict=True):
        weight = weight.subs(
            {
                ring.gen(pivot): ring.gen(pivot)
                - sum(a * x for a, x in zip(row, (*ring.gens(), 1), strict=True))
            }
        )
    free = [i for i in range(size) if i not in echelon.pivots()]
    vertices = [direction([1, *(int(v[i]) for i in free)]) for v in polytope.vertices_list()]
    return vertices, [[c, [m[i] for i in free]] for m, c in weight.dict().items()]


def latte(case, limit):
    """Run LattE's `integrate` or, for weight 1, its `count` on a lattice polytope."""
    integrating = case["goal"] == "integral"
    if (executable := latte_program("integrate" if integrating else "count")) is None:
        return MISSING
    vertices, monomials = _full_dimensional(case)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "vertices").write_text(f"{len(vertices)} {len(vertices[0])}\n{lines(vertices)}")
        (folder / "weight").write_text(str(monomials).replace(" ", ""))
        options = (
            ["--valuation=integrate", "--triangulate", "--monomials=weight"]
            if integrating
            else ["--ehrhart-polynomial"]
        )
        timing = run([executable, *options, "--vrep", "vertices"], folder, limit)
        if not isinstance(timing, Timing):
            return timing
    if integrating:
        return timing._replace(answer=rational(re.search(r"Answer: (\S+)", timing.answer)[1]))
    terms = re.findall(r"([-+]?) ?([\d/]+) \* t\^(\d+)", timing.answer)
    polynomial = sum(rational(sign + c) * t ** int(e) for sign, c, e in terms)
    rank = polynomial.degree() + 1
    numerator = (t.parent()([polynomial(k) for k in range(rank)]) * (1 - t) ** rank).truncate(rank)
    return timing._replace(answer=numerator / (1 - t) ** rank)
