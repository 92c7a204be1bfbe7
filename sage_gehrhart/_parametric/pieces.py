"""From a family to its pieces: chambers, their formulas, and the merging of like neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import comb, gcd
from typing import NamedTuple

from .._base.vectors import Rows, dot, identity, primitive
from .._runtime.runner import Runner
from .chambers import Complex, require_as_much_again
from .family import Chart, Family, chart_of
from .floors import floor_terms
from .formula import Floor, Formula
from .types import Point, Stored
from .waves import Terms, Vertex, wave_terms, weight_forms

#: Periods up to this are always written as waves, except on a line, where floors are simpler.
_SHORT_PERIOD = 12
#: A vertex with more classes of parameters than this is always written with floors.
_MOST_CLASSES = 1000
#: Formulas with floors are compared for merging if that takes at most this many coefficients.
_MOST_COMPARED = 50_000


class Piece(NamedTuple):
    """A formula, and the rows over (p, 1) for >= 0 that bound its polyhedron."""

    walls: Rows
    formula: Formula


@dataclass(frozen=True)
class Pieces:
    """A function that is 0 outside its pieces. Where they overlap, they agree."""

    pieces: tuple[Piece, ...] = ()
    #: Rows that vanish on all pieces.
    equations: Rows = ()
    #: Walls on which an integral jumps to 0, because a strict relation of parameters fails.
    strict: Rows = ()

    def __call__(self, point: Point) -> Fraction:
        extended = (*point, 1)
        if any(dot(row, extended) for row in self.equations):
            return Fraction(0)
        if all(dot(row, extended) > 0 for row in self.strict):
            for walls, formula in self.pieces:
                for row in walls:
                    if dot(row, extended) < 0:
                        break
                else:
                    return formula(point)
        return Fraction(0)

    def to_data(self) -> Stored:
        """Return nested tuples of integers."""
        pieces = tuple([(walls, formula.to_data()) for walls, formula in self.pieces])
        return pieces, self.equations, self.strict

    @classmethod
    def from_data(cls, data: Stored) -> Pieces:
        """Invert :meth:`to_data`."""
        pieces, equations, strict = data
        return cls(tuple([Piece(w, Formula.from_data(f)) for w, f in pieces]), equations, strict)


def find_pieces(
    family: Family, runner: Runner, *, integral: bool = False, waves_up_to: int | None = None
) -> Pieces:
    """
    Return the sum or the integral as a function of the parameters, or raise ``Unbounded``.

    With ``waves_up_to``, only vertices with more classes than that bring floors; by default the
    shorter of the two forms is taken.
    """
    if (chart := chart_of(family, integral)) is None:
        return Pieces()
    chart.check_bounded()
    if (weight := weight_forms(chart)) is None:
        return Pieces()
    cells = Complex(chart)
    surveys = chart.polytope.survey(
        cells.bases, integral, waves_up_to or _MOST_CLASSES, require_as_much_again
    )
    vertices = [Vertex(basis, *found) for basis, found in zip(cells.bases, surveys, strict=True)]
    with_waves: dict[int, list[int]] = {}
    with_floors: dict[int, list[int]] = {}
    for number, chamber in enumerate(cells.chambers):
        own = [vertices[i] for i in chamber.vertices]
        waves = integral or all(vertex.classes for vertex in own)
        if waves and not (integral or waves_up_to):
            waves = _waves_are_shorter(chart, own)
        (with_waves if waves else with_floors)[number] = chamber.vertices
    terms: dict[int, Terms] = {}
    if with_waves:
        found = wave_terms(chart, weight, vertices, list(with_waves.values()), integral, runner)
        terms.update(zip(with_waves, found, strict=True))
    if with_floors:
        found = floor_terms(chart, vertices, list(with_floors.values()))
        terms.update(zip(with_floors, found, strict=True))

    congruences = () if integral else _congruences(chart)
    formulas = {n: Formula(family.parameters, chart.free, congruences, t) for n, t in terms.items()}
    pieces = _merged(chart, cells, formulas)
    if not pieces:
        return Pieces()
    return Pieces(pieces, chart.equations, _strict_walls(chart) if integral else ())


def _waves_are_shorter(chart: Chart, vertices: list[Vertex]) -> bool:
    r, s, degree = chart.dimension, len(chart.free), chart.family.weight.degree_bound
    period = max([vertex.period for vertex in vertices])
    if r == 1 or period <= _SHORT_PERIOD:
        return r > 1 or period == 1
    waves = sum([vertex.classes for vertex in vertices]) * comb(degree + s, s)
    return 2 * waves <= sum([vertex.cones for vertex in vertices]) * comb(degree + 2 * r, r)


def _congruences(chart: Chart) -> tuple[Floor, ...]:
    """Return the conditions for q to be integral."""
    found, divisor = [], chart.substitution[1]
    for row in identity(len(chart.free) + 1)[:-1]:
        form = [c % divisor for c in chart.in_parameters(row)]
        if (common := gcd(divisor, *form)) < divisor:
            found.append(Floor(tuple([c // common for c in form]), divisor // common))
    return tuple(found)


def _merged(chart: Chart, cells: Complex, formulas: dict[int, Formula]) -> tuple[Piece, ...]:
    def same(left: Formula, right: Formula) -> bool:
        floors = left.floors or right.floors
        return bool(left.is_same(right, _MOST_COMPARED // (left.size + 1) if floors else 0))

    zero = Formula(chart.family.parameters)
    kept = [n for n, f in formulas.items() if f.terms and not (f.floors and same(f, zero))]
    pieces = []
    for union in cells.merged(kept, lambda a, b: same(formulas[a], formulas[b])):
        walls = [primitive(chart.in_parameters(cells.walls[i])) for i in cells.boundary(union)]
        formula = min([formulas[n] for n in sorted(union)], key=lambda f: len(f.terms))
        pieces.append(Piece(tuple(sorted(walls, reverse=True)), formula))
    return tuple(sorted(pieces, key=lambda piece: piece.walls, reverse=True))


def _strict_walls(chart: Chart) -> Rows:
    """Return the strict rows that involve no variable."""
    r, found = chart.dimension, set()
    for row in chart.family.strict:
        image = [dot(row, vector) for vector in chart.basis]
        if not any(image[:r]) and any(image[r:-1]):
            found.add(primitive(chart.in_parameters(image[r:])))
    return tuple(sorted(found))
