"""Results as text and as JSON."""

from __future__ import annotations

import json

from sage.rings.integer_ring import ZZ

from .._input.files import FileProblem
from ..display import FactoredSeries
from ..quasipolynomial import QuasiPolynomial
from .results import Results

_JSON_FORMAT = 1
#: Up to this period the text shows every constituent.
_PRINTED_PERIOD = 60
_NUMBERS = {
    "lattice_points": "Number of lattice points",
    "weighted_sum": "Sum of the weight over the lattice points",
    "multiplicity": "Multiplicity",
    "hilbert_multiplicity": "Multiplicity for the grading",
    "virtual_multiplicity": "Virtual multiplicity",
    "normalized_volume": "Lattice normalized volume",
    "euclidean_volume": "Euclidean volume",
    "volume": "Volume",
    "integral": "Integral",
    "euclidean_integral": "Euclidean integral",
}


def as_json(problem: FileProblem, results: Results) -> str:
    """Return one JSON object."""
    data: dict[str, object] = {
        "format": _JSON_FORMAT,
        "grading_denominator": str(ZZ(problem.grading_denominator)),
    }
    data |= {key: _plain(value) for key, value in results.values.items()}
    if problem.lines:
        data["lines"] = problem.lines
    return json.dumps({**data, "not_computed": problem.other_goals})


def _plain(value: object) -> object:
    """Return JSON data with numbers as strings. Sage writes them, at any length."""
    if isinstance(value, FactoredSeries):
        numerator = value.numerator()
        shift = min(int(numerator.valuation()), 0) if numerator else 0
        coefficients = [numerator[i] for i in range(shift, numerator.degree() + 1)]
        return {
            **({"shift": shift} if shift else {}),
            "numerator": _plain(coefficients),
            "denominator": {str(u): int(e) for u, e in value.exponents().items()},
        }
    if isinstance(value, QuasiPolynomial):
        return {
            "degree": int(value.degree()),
            "period": str(value.period()),
            "parts": {
                str(order): _plain([[table[r] for table in part] for r in range(order)])
                for order, part in value._parts.items()
            },
        }
    return [_plain(entry) for entry in value] if isinstance(value, list) else str(value)


def as_text(problem: FileProblem, results: Results) -> str:
    """Return paragraphs for people to read."""
    values, titles = results
    paragraphs = []
    if problem.grading_denominator > 1:
        paragraphs.append(f"The grading is divided by {ZZ(problem.grading_denominator)}.")
    if problem.lines:
        paragraphs.append(f"Points are counted modulo lines, which span dimension {problem.lines}.")
    for prefix, name in titles.items():
        if (series := values.get(prefix + "series")) is not None:
            paragraphs.append(f"{name} series:\n  {series}")
        if isinstance(quasipolynomial := values.get(prefix + "quasipolynomial"), QuasiPolynomial):
            paragraphs.append(f"{name} {_quasipolynomial_text(quasipolynomial)}")
        if isinstance(first := values.get(prefix + "first"), list):
            paragraphs.append(f"Coefficients from degree 0:\n  {', '.join(map(str, first))}")
    numbers = [f"{title}: {values[key]}" for key, title in _NUMBERS.items() if key in values]
    if problem.other_goals:
        numbers.append(f"Goals that only Normaliz computes: {', '.join(problem.other_goals)}")
    return "\n\n".join(filter(None, [*paragraphs, "\n".join(numbers)]))


def _quasipolynomial_text(q: QuasiPolynomial) -> str:
    period = q.period()
    if period == 1:
        return f"polynomial:\n  {q.constituent(0)}"
    title = f"quasipolynomial of degree {q.degree()} and period {period}:"
    shown = period if period <= _PRINTED_PERIOD else 2
    rows = [f"k = {r} mod {period}:  {q.constituent(r)}" for r in range(shown)]
    if shown < period:
        rows.append("... (--json gives all of it)")
    return "\n  ".join([title, *rows])
