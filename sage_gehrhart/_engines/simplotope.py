"""
Integrals over simplices, parallelotopes and other products of simplices, from the facets alone.

doc/engines.rst has the mathematics; the kernel is in ``_kernels/simplotope``.
"""

from __future__ import annotations

from fractions import Fraction
from math import factorial, gcd, lcm, prod
from operator import sub
from typing import NamedTuple

from .._base.budget import Budget, OverBudget
from .._base.vectors import Rows, Vector, dot
from .._geometry.monoid import GradedMonoid
from .._geometry.region import Region
from .._geometry.triangulation import triangulate
from .._kernels import _native
from .._runtime.job import Block, Residues
from .._runtime.memory import require_memory
from .._runtime.runner import Runner
from .._runtime.units import HERTZ, digest, instruction_set
from .._weight.forms import Forms, choose_forms
from .._weight.restriction import restrict
from . import lifting
from .interface import INTEGRAL, Engine, Offer, Request, Unsuitable
from .summands import rough, unless_too_large

_PRIMES_PER_UNIT = 8
_FEW_COORDINATES = 10
#: The time of one entry in a linear program's pivot, and of preparing one degree of a weight.
_PIVOT_SECONDS, _SECONDS_PER_DEGREE = 5e-9, 2e-4


class Simplotope(NamedTuple):
    """In the coordinates of its lattice. The vertex and the edges are multiplied by ``scale``."""

    vertex: Vector
    #: The edges at that vertex, for each factor.
    factors: list[Rows]
    scale: int
    volume: Fraction
    #: The forms that the weight's variables stand for: the coordinates, then the degree.
    variables: Rows


def _simplex(monoid: GradedMonoid) -> Simplotope:
    """The minors of a simplex's facets can be far larger than those of its vertices."""
    pairs = zip(monoid.rays, monoid.degrees, strict=True)
    corners = [[c * (monoid.period // degree) for c in ray] for ray, degree in pairs]
    vertex, *others = corners
    edges = tuple([tuple(map(sub, other, vertex)) for other in others])
    [determinant] = _native.exact_determinants(corners, triangulate(monoid).simplices)
    scale, dimension = monoid.period * monoid.step, monoid.rank - 1
    volume = Fraction(determinant, factorial(dimension) * monoid.period * scale**dimension)
    return Simplotope(tuple(vertex), [edges], scale, volume, monoid.variables)


def _recognize(region: Region, facets: Rows) -> Simplotope:
    if region.known is not None and len(region.known.rays) == region.known.rank > 1:
        return _simplex(region.known)
    outline = region.outline()
    basis, step = outline.basis, outline.step
    degree = tuple([int(dot(region.description.grading, row)) for row in basis])
    found = None
    if 1 < len(basis) <= len(facets) < 2 * len(basis):
        grading = [c // step for c in degree]
        found = _native.disjoint_circuits(grading, _native.products(facets, basis))
    if found is None:
        raise Unsuitable(
            "the 'simplotope' engine takes products of simplices; use algorithm='auto'"
        )
    determinant, columns, circuits = found
    # The facet h * degree - a_1 y_1 - ... meets the edge on which y_j grows at y_j = h / a_j.
    lengths = [{j: Fraction(c[0], -a * step) for j, a in enumerate(c) if j and a} for c in circuits]
    volume = prod([prod(ends.values()) / factorial(len(ends)) for ends in lengths]) / determinant
    common = lcm(step, *[length.denominator for ends in lengths for length in ends.values()])

    def stretched(j: int, length: Fraction) -> list[int]:
        times = int(length * common)
        return [times * c for c in columns[j]]

    vertex = stretched(0, Fraction(1, step))
    factors = [[stretched(*end) for end in ends.items()] for ends in lengths]
    divisor = gcd(*vertex, *[gcd(*edge) for edges in factors for edge in edges])
    divisor = gcd(divisor, common * determinant)

    def divided(vector: list[int]) -> Vector:
        return tuple([c // divisor for c in vector])

    return Simplotope(
        divided(vertex),
        [tuple(map(divided, edges)) for edges in factors],
        common * determinant // divisor,
        Fraction(volume),
        (*zip(*basis, strict=True), degree),
    )


class MeanJob:
    """The table holds the mean of each homogeneous part of a product, on the scaled simplotope."""

    def __init__(self, shape: Simplotope, forms: Forms) -> None:
        self.forms, self.width = forms, forms.exponents.degree + 1
        self.vertex = [dot(form, shape.vertex) for form in forms.forms]
        self.factors = [_native.products(edges, forms.forms) for edges in shape.factors]
        self.primes: tuple[int, ...] = ()
        self.units = 0
        degree, dimension = self.width - 1, len(shape.vertex) - 1
        #: The columns, times ``rule``, add up to the mean times ``denominator``: an integer.
        top = factorial(degree + dimension)
        self.rule = [top * shape.scale ** (degree - m) for m in range(self.width)]
        self.denominator = self.rule[0]
        self.bound = top * self._magnitude(shape.scale)
        lanes = -(-lifting.prime_count(self.bound) // lifting.LANES)
        steps = dimension * (min(len(forms.forms), degree) + 4 * degree)
        cycles = 200 + 6 * steps + len(self.factors) * degree * (20 + degree)
        self.seconds = lanes * min(forms.exponents.size, 1e200) * cycles / HERTZ

    def _magnitude(self, scale: int) -> int:
        """Bound scale^degree times the product."""
        reaches = [abs(value) for value in self.vertex]
        for edges in self.factors:
            for i, column in enumerate(zip(*edges, strict=True)):
                reaches[i] += max(map(abs, column))
        bound = 1
        for terms, power in self.forms.weights[0]:
            top = max([sum(m) for m, _ in terms], default=0)
            sizes = (
                abs(c) * prod(map(pow, reaches, m)) * scale ** (top - sum(m)) for m, c in terms
            )
            bound *= sum(sizes) ** power
        return bound

    def attempt(self, number: int) -> MeanJob:
        self.primes = lifting.choose_primes(self.bound, lifting.PRIME_BITS, 1, number)
        self.units = -(-len(self.primes) // _PRIMES_PER_UNIT)
        return self

    def memory(self, threads: int) -> float:
        each = 64 * (self.width + 2) + 8 * len(self.vertex)
        return float(min(self.forms.exponents.size, 1e200) * each * threads)

    def fingerprint(self) -> bytes:
        return digest(("simplotope", 1, self.vertex, self.factors, self.forms.weights, self.primes))

    def run(self, unit: int, stop: bytearray) -> Block:
        first = unit * _PRIMES_PER_UNIT
        means = _native.simplotope_means(
            instruction_set(),
            vertex=self.vertex,
            factors=self.factors,
            exponents=self.forms.exponents,
            primes=self.primes[first : first + _PRIMES_PER_UNIT],
            stop=stop,
        )
        return Block(first, 0, means)


def _mean(job: MeanJob, table: Residues) -> Fraction:
    total = lifting.lift_sum(table, job.rule, job.primes, Fraction(1), job.bound)
    return job.forms.scalars[0] * total / job.denominator


class SimplotopeOffer(Offer):
    """The volume times the mean of each product in the weight."""

    def __init__(self, request: Request, shape: Simplotope) -> None:
        self.shape, self.constant, self.jobs = shape, Fraction(0), []
        edges = tuple([edge for edges in shape.factors for edge in edges])
        for product in request.weight.products:
            part = restrict(product, shape.variables)
            if part.scalar and part.degree:
                self.jobs.append(MeanJob(shape, choose_forms([part], edges)))
            else:
                self.constant += part.scalar
        self.seconds = sum(unless_too_large(5e-4 + j.seconds, j.memory(1)) for j in self.jobs)

    @property
    def details(self) -> str:
        exponents = sum(job.forms.exponents.size for job in self.jobs)
        return f"factors {len(self.shape.factors)}, exponents {rough(max(exponents, 1))}"

    def integral(self, runner: Runner) -> Fraction:
        total = self.constant
        for job in self.jobs:
            units = -(-lifting.prime_count(job.bound) // _PRIMES_PER_UNIT)
            require_memory(
                job.memory(min(runner.threads, units)),
                "the simplotope engine, for this weight,",
                "give the weight as a product of linear factors if it is one",
            )
            total += lifting.solve(runner, "integral", job.attempt, _mean)
        return total * self.shape.volume


def _facets(region: Region, budget: Budget) -> Rows:
    d = region.description
    if region.known is not None or d.generators is not None:
        return region.monoid(budget.seconds).ambient_facets
    # The facets take a linear program for each row, and a product has few.
    rows = len(d.inequalities) + len(d.strict)
    if rows > 2 * d.ambient and _PIVOT_SECONDS * (rows * d.ambient) ** 2 > budget.seconds:
        raise OverBudget
    return region.system().inequalities


def _offer(request: Request, budget: Budget) -> Offer:
    if request.goal != INTEGRAL or request.monomials:
        raise Unsuitable("the 'simplotope' engine computes only integrals; use algorithm='auto'")
    region, notes = request.region, request.notes
    if SimplotopeOffer not in notes:
        notes[SimplotopeOffer] = None
        # With few coordinates and the vertices at hand, other engines are done at once.
        at_hand = region.known is not None or region.description.generators is not None
        if at_hand and region.description.ambient <= _FEW_COORDINATES:
            raise OverBudget
    if Simplotope not in notes:
        notes[Simplotope] = _recognize(region, _facets(region, budget))
    if notes[SimplotopeOffer] is None:
        if _SECONDS_PER_DEGREE * request.weight.degree_bound > budget.seconds:
            raise OverBudget
        notes[SimplotopeOffer] = SimplotopeOffer(request, notes[Simplotope])
    offer: Offer = notes[SimplotopeOffer]
    return offer


ENGINE = Engine("simplotope", _offer)
