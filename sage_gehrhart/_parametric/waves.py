"""Formulas with short periods, and all integrals: sums of vertex terms, modulo primes."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import comb, lcm, prod
from typing import NamedTuple

import numpy as np

from .._base.primes import is_prime
from .._base.vectors import Vector, identity
from .._engines import lifting
from .._kernels import _native
from .._runtime.job import Block, Residues
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .._runtime.units import HERTZ, KernelJob, Shares, digest, instruction_set, unit_seconds
from .._weight.forms import Forms, choose_forms
from .._weight.restriction import restrict
from .chambers import ADVICE
from .family import Chart
from .formula import Floor, Periodic, Table

#: A modulus and a form in q; see ``Wave`` in the kernel.
Wave = tuple[int, Vector]
Terms = tuple[tuple[Periodic, Table], ...]


class Vertex(NamedTuple):
    """What the kernel's survey tells of a vertex."""

    basis: Vector
    #: The denominator of its linear part in q; for an integral, its determinant.
    period: int
    cones: int
    #: A bound on the sum of the coefficients' sizes, over the first point and the edges of a cone.
    size: int
    #: The number of classes of q, or 0 if they are too many for waves.
    classes: int
    waves: list[Wave]


def weight_forms(chart: Chart) -> tuple[Forms, int] | None:
    """Return the weight as a sum of integer products over a divisor, or None for zero."""
    parts = [restrict(product, chart.coordinates) for product in chart.family.weight.products]
    if not (parts := [part for part in parts if part.scalar]):
        return None
    forms = choose_forms(parts, identity(len(chart.basis)))
    divisor = lcm(*[scalar.denominator for scalar in forms.scalars])
    constant = (0,) * len(forms.forms)
    weights = [
        (*weight, (((constant, int(scalar * divisor)),), 1))
        for weight, scalar in zip(forms.weights, forms.scalars, strict=True)
    ]
    return Forms(forms.forms, tuple(weights), (Fraction(1),) * len(weights)), divisor


class _Slot(NamedTuple):
    """Vertices that belong to the same chambers, and so share their columns."""

    vertices: list[Vertex]
    #: The first column of each wave.
    columns: dict[Wave, int]
    end: int
    #: Its terms are integers over this number, beside what all slots share and the generic form.
    denominator: int


class WaveJob(KernelJob):
    """The waves of each slot, with a polynomial for each residue."""

    def __init__(
        self, chart: Chart, forms: Forms, integral: bool, slots: list[_Slot], primes: Vector
    ) -> None:
        super().__init__()
        self.shape = chart.dimension, len(chart.free), chart.rows
        self.substitution, self.forms, self.integral = chart.substitution, forms, integral
        self.primes, self.width = primes, slots[-1].end
        placed = [(vertex, slot) for slot in slots for vertex in slot.vertices]
        self.bases = [vertex.basis for vertex, _ in placed]
        self.columns = [[slot.columns[wave] for wave in v.waves] for v, slot in placed]
        self.spans = [(min(slot.columns.values()), slot.end) for _, slot in placed]

        r, s, _ = self.shape
        degree, betas = r + forms.exponents.degree, forms.exponents.size
        count, vectors = comb(degree + s, s), -(-len(primes) // 8)
        cones, classes = np.array([(v.cones, v.classes) for v, _ in placed], dtype=float).T
        per_form = cones * classes * (2 * degree**2 + 20 * r * s) + (classes + 1) * count * 16
        costs = (vectors * betas * (per_form + 2000) + cones * (40 * r * r + 2000)) / HERTZ
        self.seconds = float(costs.sum())
        self.shares = Shares(costs, np.full(len(costs), betas), unit_seconds(self.seconds))
        self.units = len(self.shares)

    def _build(self) -> _native.ParametricUnits:
        # If this form vanishes on an edge modulo a prime, the next primes bring another one.
        generic = [pow(3, self.primes[0] + 97 * i * i, 2**61 - 1) for i in range(self.shape[0])]
        return _native.ParametricUnits(
            polytope=_native.ParametricPolytope(*self.shape),
            integral=self.integral,
            bases=self.bases,
            columns=self.columns,
            substitution=self.substitution[0],
            divisor=self.substitution[1],
            forms=self.forms.forms,
            exponents=self.forms.exponents,
            generic=generic,
            primes=self.primes,
        )

    def fingerprint(self) -> bytes:
        problem = self.shape, self.substitution, self.forms.forms, self.forms.weights, self.integral
        layout = self.bases, self.columns, self.shares.groups
        return digest(("parametric", problem, layout, self.primes))

    def run(self, unit: int, stop: bytearray) -> Block:
        share = self.shares[unit]
        first, end = self.spans[share[0]][0], self.spans[share[1] - 1][1]
        return Block(0, first, self.kernel.run(instruction_set(), share, first, end - first, stop))


def wave_terms(
    chart: Chart,
    weight: tuple[Forms, int],
    vertices: Sequence[Vertex],
    chambers: Sequence[Sequence[int]],
    integral: bool,
    runner: Runner,
) -> list[Terms]:
    """Return the terms of the formula for each chamber, which is a list of vertices."""
    forms, divisor = weight
    degree = chart.dimension + forms.exponents.degree
    count = comb(degree + len(chart.free), degree)
    require_memory(
        forms.exponents.size * 200 * (forms.exponents.degree + 1),
        "the weight's set of exponents",
        "write the weight as a product of powers of few linear forms",
    )
    slots, sums = _lay_out(vertices, chambers, degree, count, integral)
    # Chambers often share the vertices that have one wave.
    shared = _todd_denominator(degree) * chart.substitution[1] ** degree
    denominators = {
        key: shared * lcm(*[slots[i].denominator for i in key[1]])
        for key in dict.fromkeys(key for keys in sums for key in keys)
    }
    used = [vertex for slot in slots for vertex in slot.vertices]
    bound = _bound(chart, forms, used, integral) * max(denominators.values())
    primes = lifting.prime_count(bound)
    lifted = count * sum([modulus for (modulus, _), _ in denominators])
    scratch = count * (64 * runner.threads * max([v.classes + 1 for v in used]) + 100)
    require_memory(
        primes * (24 * slots[-1].end + scratch // 4) + lifted * (50 + 2 * primes),
        f"the result, with {lifted:,} coefficients in {len(chambers):,} chambers,",
        ADVICE,
    )

    def finish(job: WaveJob, residues: Residues) -> list[Terms]:
        remainders, terms = _native.Remainders(job.primes), {}
        for (wave, members), denominator in denominators.items():
            starts = [slots[i].columns[wave] for i in members]
            values = remainders.lift_sums(residues, starts, wave[0] * count, denominator)
            if values is None:
                raise lifting.SelfCheckError(
                    "the self-check failed: the pieces modulo a spare prime disagree with the "
                    "others; no result is returned. Run it again, and report the input if it "
                    "fails again"
                )
            rows = [values[i : i + count] for i in range(0, len(values), count)]
            if table := Table.reduced(denominator * divisor, rows):
                terms[wave, members] = _periodic(chart, wave), table
        return [tuple(sorted([terms[key] for key in keys if key in terms])) for keys in sums]

    def make_job(attempt: int) -> WaveJob:
        primes = lifting.choose_primes(bound, lifting.PRIME_BITS, 2, attempt)
        return WaveJob(chart, forms, integral, slots, primes)

    return lifting.solve(runner, "integral" if integral else "pieces", make_job, finish)


def _lay_out(
    vertices: Sequence[Vertex],
    chambers: Sequence[Sequence[int]],
    degree: int,
    count: int,
    integral: bool,
) -> tuple[list[_Slot], list[list[tuple[Wave, Vector]]]]:
    """Return the slots, and for each chamber its waves with the slots that add to them."""
    homes: list[list[int]] = [[] for _ in vertices]
    for number, chamber in enumerate(chambers):
        for vertex in chamber:
            homes[vertex].append(number)
    groups: dict[Vector, list[Vertex]] = {}
    for home, member in zip(homes, vertices, strict=True):
        if home:
            groups.setdefault(tuple(home), []).append(member)
    slots: list[_Slot] = []
    sums: list[dict[Wave, list[int]]] = [{} for _ in chambers]
    end = 0
    for numbers, members in groups.items():
        columns = {}
        for wave in dict.fromkeys(wave for member in members for wave in member.waves):
            columns[wave], end = end, end + wave[0] * count
            for number in numbers:
                sums[number].setdefault(wave, []).append(len(slots))
        denominator = lcm(*[v.period ** (degree + integral) * v.classes for v in members])
        slots.append(_Slot(members, columns, end, denominator))
    return slots, [[(wave, tuple(found)) for wave, found in waves.items()] for waves in sums]


def _todd_denominator(degree: int) -> int:
    """
    Return the denominator of exponential and Todd series up to this degree.

    The values of the generic form on the edges add none. A chamber's waves do not depend on that
    form, and over an extension of the l-adic integers it can be a unit on all edges.
    """
    return prod([n ** (degree // (n - 1)) for n in range(2, degree + 2) if is_prime(n)])


def _bound(chart: Chart, forms: Forms, vertices: list[Vertex], integral: bool) -> int:
    """
    Return a bound on the coefficients of a sum of the vertices' waves.

    Some real form L with entries up to ``generic`` has |L + beta.l| >= 1 on all edges, since a
    random one fails on each with a chance below 1 / ``generic``. With it, the series of a cone is
    dominated by 1 / (1 - ratio * u).
    """
    r, degree = chart.dimension, forms.exponents.degree
    cones = sum([vertex.cones for vertex in vertices])
    generic = cones * r * int(forms.exponents.size) + 1
    entry = generic + degree * max([abs(c) for form in forms.forms for c in form], default=0)
    rows, divisor = chart.substitution
    stretch = max([sum(map(abs, row)) for row in rows]) // divisor + 1
    ratio = entry * stretch * (max([vertex.size for vertex in vertices]) + len(rows))
    differences = sum(
        prod([sum([abs(c) << sum(e) for e, c in factor]) ** power for factor, power in weight])
        for weight in forms.weights
    )
    # An integral's edges are scaled by the period; removing shorter periods at most doubles a
    # wave for each prime factor.
    period = max([vertex.period for vertex in vertices])
    return differences * cones * ratio ** (r + degree) * period ** (r if integral else 1)


def _periodic(chart: Chart, wave: Wave) -> Periodic:
    modulus, form = wave
    if modulus == 1:
        return Periodic()
    form, divisor = Floor.reduced(chart.in_parameters((*form, 0)), chart.substitution[1])
    return Periodic(modulus, Floor(tuple([c % (modulus * divisor) for c in form]), divisor))
