"""What the sums over a diagram cost, from the sizes of its layers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .search import WORK_SECONDS, Probe
from .stages import Stage

_VECTOR_BYTES = 32


class Costs(NamedTuple):
    """For one diagram of the size of a probe's. Sums are for one vector of primes."""

    building: float
    summing: float
    #: The parts of both that do not grow with the diagram.
    layout: float
    preparing: float
    bytes: float
    states: float


def _shape(stage: Stage) -> tuple[int, ...]:
    """Return the sizes that the loops of sums.inc depend on."""
    degrees = [sum(max(terms)[0] * power for terms, power in p) for p in stage.polynomials]
    entries: dict[tuple[int, int], int] = {}
    tails: dict[int, int] = {}
    for out, right, left, _ in stage.own.terms:
        entries[out, right] = max(entries.get((out, right), 0), degrees[left] + 1)
        tails[right] = max(tails.get(right, 0), degrees[left] + 1)
    return (
        stage.own.outs,
        len(tails),
        len(entries),
        sum(entries.values()),
        sum(tails.values()),
        sum(len(pairing.terms) for pairing in stage.products),
        sum(len(stage.polynomials[left]) for _, _, left, _ in stage.own.terms),
    )


def costs(probe: Probe, stages: Sequence[Stage]) -> Costs:
    """Estimate the costs; the work is in nanoseconds, as the kernel counts it."""
    diagram = probe.diagram
    layout = diagram.overhead * WORK_SECONDS + 5e-5
    counts = diagram.counts()
    if not len(counts):
        return Costs(0.0, 0.0, layout, 0.0, 0.0, 0.0)
    states, positions, edges, longest, values, aligned = counts.T
    outs, ins, entries, terms, tails, products, factors = np.array(list(map(_shape, stages))).T
    repeated = positions * tails + 2 * states * terms
    weighted = np.where(aligned, 2 * positions * entries + states * outs, repeated)
    sums = np.minimum(edges * entries, np.minimum(weighted, repeated))
    tables = values * (terms > entries)
    work = 1.5 * sums + positions * (2 + ins + 5 * products) + 10 * states * outs
    work += 10 * tables * factors
    children = Counter(probe.arrangement.parents[1:])
    kept = 28 * states + 4 * positions * np.array([children[v] for v in range(len(stages))])
    vectors = 2 * states * outs + longest * (ins + tails) + tables * (entries + terms)
    return Costs(
        building=diagram.projected_work * WORK_SECONDS,
        summing=float(work.sum()) * WORK_SECONDS,
        layout=layout,
        preparing=float((1000 + 100 * (terms + products + factors)).sum()) * WORK_SECONDS,
        bytes=float(kept.sum() + np.maximum(100 * states, _VECTOR_BYTES * vectors).max()),
        states=float(states.sum()),
    )
