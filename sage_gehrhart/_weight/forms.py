"""Write weights as polynomials in linear forms, chosen so that the set D of exponents is small."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm, prod

from .._base.caching import cached_property
from .._base.vectors import Rows, Span, Vector, dot, split_line
from .._kernels import _native
from .restriction import Restriction
from .terms import affine, collect
from .weight import Factor, partial_degrees

#: A polynomial in the forms and its exponent.
Power = tuple[tuple[tuple[Vector, int], ...], int]

#: A set of exponents this small is not worth a search for other forms.
_SMALL = 48


@dataclass(frozen=True)
class Forms:
    """Weight i is ``scalars[i]`` times the product of ``weights[i]`` in the ``forms``."""

    forms: Rows
    weights: tuple[tuple[Power, ...], ...]
    scalars: tuple[Fraction, ...]

    @cached_property
    def exponents(self) -> _native.Exponents:
        """The set D."""
        return _native.Exponents(len(self.forms), self.weights)

    def passes(self, rays: Rows) -> float:
        """Estimate the number of passes over D that a shift by one of the rays takes."""
        sample = rays[:: len(rays) // 16 + 1]
        tops = self.exponents.partial_degrees
        total = sum(
            min(abs(dot(form, ray)), (top + 1) / 2) * top / (top + 1)
            for ray in sample
            for form, top in zip(self.forms, tops, strict=True)
        )
        return total / len(sample)

    def __reduce__(self) -> tuple[object, ...]:
        return Forms, (self.forms, self.weights, self.scalars)


def choose_forms(weights: Sequence[Restriction], rays: Rows) -> Forms:
    """Return the best of a few ways to write the weights."""
    needed: Counter[Vector] = Counter()
    lines: Counter[Vector] = Counter()
    for weight in weights:
        for linear in weight.linear:
            lines[linear.line] += linear.power
        for factor, power in weight.others:
            for form, degree in zip(weight.variables, partial_degrees(factor), strict=False):
                if degree and any(form):
                    needed[split_line(form)[1]] += degree * power
    free = [line for line, _ in lines.most_common() if line not in needed]
    best = _write(weights, (*needed, *free), None)
    if best.exponents.size <= _SMALL or not free:
        return best
    candidates = [best, *_in_bases(weights, tuple(needed), free)]
    return min(candidates, key=lambda c: c.exponents.size * (1.5 + c.passes(rays)))


def _in_bases(weights: Sequence[Restriction], needed: Rows, free: list[Vector]) -> Iterator[Forms]:
    """Yield the weights in a basis of their own linear forms, and in one of coordinates."""
    coordinates = [split_line(form)[1] for form in weights[0].variables if any(form)]
    coordinates.sort(key=lambda line: line not in free)
    seen = [(*needed, *free)]
    for choices in (free, coordinates):
        span = Span()
        for line in needed:
            span.add(line)
        chosen = [line for line in choices if span.add(line)]
        if (*needed, *chosen) in seen:
            if choices is free and not needed:
                # Independent forms give a box, which no other forms can beat.
                return
            continue
        seen.append((*needed, *chosen))
        yield _write(weights, seen[-1], span)


def _write(weights: Sequence[Restriction], forms: Rows, span: Span | None) -> Forms:
    """Write the weights in these forms; lines that are not among them lie in the span."""
    places = {form: i for i, form in enumerate(forms)}
    written, scalars = [], []
    for weight in weights:
        scalar = weight.scalar
        powers: list[Power] = []
        for line, multiple, constant, power in weight.linear:
            coefficients = [0] * len(forms)
            if line in places:
                coefficients[places[line]] = multiple
            else:
                assert span is not None
                rational = span.coordinates(line)
                common = lcm(*[c.denominator for c in rational])
                for form, c in zip(span.vectors, rational, strict=True):
                    coefficients[places[form]] = int(c * common) * multiple
                constant *= common
                scalar /= common**power
            powers.append((tuple(affine(coefficients, constant).items()), power))
        for factor, power in weight.others:
            powers.append((_rename(factor, weight.variables, places), power))
        written.append(tuple(powers))
        scalars.append(scalar)
    return Forms(forms, tuple(written), tuple(scalars))


def _rename(factor: Factor, variables: Rows, places: dict[Vector, int]) -> Factor:
    """Write a factor in the forms, of which each of its variables is a multiple."""
    used = [i for i, degree in enumerate(partial_degrees(factor)) if degree]
    images = [split_line(variables[i]) if any(variables[i]) else (0, ()) for i in used]
    targets = [(i, places[line]) for i, (m, line) in zip(used, images, strict=True) if m]
    scaled = [(i, m) for i, (m, _) in zip(used, images, strict=True) if m != 1]
    terms = []
    for old, c in factor:
        new = [0] * len(places)
        for i, place in targets:
            new[place] += old[i]
        terms.append((tuple(new), c * prod([m ** old[i] for i, m in scaled]) if scaled else c))
    return tuple(collect(terms).items())
