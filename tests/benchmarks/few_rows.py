"""Volumes of orthants cut by few rows, against Normaliz with and without its symmetrization."""

from functools import partial
from itertools import combinations, permutations
from random import Random

import numpy as np
import peers
from timing import Timing, in_a_process, show, solve

from sage_gehrhart._base.vectors import identity

PLURALITY, ANTIPLURALITY, BORDA = (1, 0, 0, 0, 0), (1, 1, 1, 0), (3, 2, 1, 0)


def margins(candidates, pairs):
    rankings = list(permutations(range(candidates)))
    return [[1 if r.index(a) < r.index(b) else -1 for r in rankings] for a, b in pairs]


def leads(candidates, points, pairs):
    rankings = list(permutations(range(candidates)))
    return [[points[r.index(a)] - points[r.index(b)] for r in rankings] for a, b in pairs]


def first(candidates):
    return [(0, b) for b in range(1, candidates)]


def volume(rows):
    size = len(rows[0])
    ieqs = [[0, *row] for row in (*rows, *identity(size))]
    return {"ieqs": ieqs, "grading": [1] * size, "goal": "virtual_multiplicity"}


def random_rows(count, size):
    random = Random(count)
    return [[random.randint(-2, 2) for _ in range(size)] for _ in range(count)]


ROWS = {
    "four-plurality-efficiency": margins(4, first(4)) + leads(4, PLURALITY, first(4)),
    "four-borda-efficiency": margins(4, first(4)) + leads(4, BORDA, first(4)),
    "four-strict-borda": (
        margins(4, combinations(range(4), 2)) + leads(4, PLURALITY, [(1, 0), (2, 1), (3, 2)])
    ),
    "four-rules-agree": margins(4, first(4))
    + [row for rule in (PLURALITY, ANTIPLURALITY, BORDA) for row in leads(4, rule, first(4))],
    "five-plurality-winner": leads(5, PLURALITY, first(5)),
    "five-condorcet-winner": margins(5, first(5)),
    "five-plurality-loses-runoff": (
        margins(5, [(1, 0)]) + leads(5, PLURALITY, [(0, 1), (1, 2), (1, 3), (1, 4)])
    ),
    "random-3-by-40": random_rows(3, 40),
    "random-6-by-20": random_rows(6, 20),
}


def few_rows(options):
    for name, rows in ROWS.items():
        if options.only not in name:
            continue
        case = volume(rows)
        ours = in_a_process(partial(solve, case))
        line = f"{name:32} {show(ours.seconds):>8} {ours.megabytes:5.0f} MB"
        peer = peers.normaliz_at_its_best(case, options.normaliz, options.limit)
        if isinstance(peer, Timing):
            assert peer.answer == ours.answer, name
            line += f" | Normaliz {show(peer.seconds)}, {peer.seconds / ours.seconds:.1f}x"
        else:
            line += f" | Normaliz {peer or f'over {options.limit} s'}"
        print(line, flush=True)


def five_efficiency(options):
    """The Condorcet efficiency of plurality for five candidates, checked by simulation."""
    winner = margins(5, first(5))
    both = winner + leads(5, PLURALITY, first(5))
    ours = in_a_process(partial(solve, volume(both)))
    efficiency = ours.answer / solve(volume(winner))
    print(f"{show(ours.seconds)}, {ours.megabytes:.0f} MB: {float(efficiency):.12f} = {efficiency}")
    share, error = simulated_efficiency(5, 50_000_000)
    print(f"by simulation {share:.5f}, with a standard error of {error:.5f}")
    assert abs(share - efficiency) < 4 * error


def simulated_efficiency(candidates, count, batch=50_000):
    """Return how often plurality elects the Condorcet winner in uniform points of the simplex."""
    random, everyone = np.random.default_rng(0), range(candidates)
    duels = np.array(margins(candidates, permutations(everyone, 2)), np.float32)
    firsts = np.array([[r[0] == a for r in permutations(everyone)] for a in everyone], np.float32)
    elected = winners = 0
    for _ in range(count // batch):
        profiles = random.standard_exponential((firsts.shape[1], batch), np.float32)
        unbeaten = (duels @ profiles > 0).reshape(candidates, -1, batch).all(axis=1)
        winners += unbeaten.sum()
        elected += unbeaten[(firsts @ profiles).argmax(axis=0), range(batch)].sum()
    share = elected / winners
    return share, (share * (1 - share) / winners) ** 0.5


SECTIONS = {"few-rows": few_rows, "five-efficiency": five_efficiency}
