"""Run this package beside its peers, check that the answers agree, and print the ratios."""

import argparse
import os
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean

sys.path.insert(0, str(Path(__file__).parents[1]))

import sage_gehrhart  # noqa: F401

# isort: split
import counts
import elections
import few_rows
import parametric
import peers
import problems
import reach
import scaling
import volumes
from reference import build, cases, rational, rows, stored_series, t
from sage.geometry.polyhedron.constructor import Polyhedron
from timing import THREADS, Timing, in_a_process, show, solve

DEFAULT = (
    "stored",
    "harder",
    "unweighted",
    "heavy",
    "polygons",
    "reach",
    "families",
    "counts",
    "large-coordinates",
    "examples",
    "volumes",
    "powers",
    "few-rows",
    "elections",
    "parametric",
)


def check_stored(case, answer):
    """Compare with all that the case's file says."""
    if case["goal"] != "series":
        assert case["goal"] not in case or answer == rational(case[case["goal"]]), case["name"]
    elif "series" in case:
        assert answer == stored_series(case), case["name"]
    elif "first" in case:
        first = t.parent()(list(map(rational, case["first"])))
        assert (answer.numerator() - first * answer.denominator()) % t ** len(case["first"]) == 0
        pole = answer * (1 - t) ** build(case).rank()
        assert pole(1) == rational(case["virtual_multiplicity"]), case["name"]


def rivals(case, options):
    yield "Normaliz", peers.normaliz_at_its_best(case, options.normaliz, options.limit)
    if "weight" not in case and case["goal"] == "series" and "first" not in case:
        yield "PyNormaliz", peers.pynormaliz(case, options.limit)
    whole = "vertices" in case and all(
        c.denominator == 1 for v in rows(case, "vertices") for c in v
    )
    if whole and (case["goal"] == "integral" or "weight" not in case):
        yield "LattE", peers.latte(case, options.limit)


def compare(case, options):
    """Print a row, and return the ratio to the fastest peer if one finished."""
    ours = in_a_process(partial(solve, case))
    check_stored(case, ours.answer)
    row = f"{case['name']:52} {show(ours.seconds):>8} {ours.megabytes:5.0f} MB"
    times = []
    for name, peer in rivals(case, options):
        if isinstance(peer, Timing):
            assert peer.answer == ours.answer, f"{name} disagrees on {case['name']}"
            times.append(peer.seconds)
            row += f" | {name} {show(peer.seconds)}, {peer.megabytes:.0f} MB"
            row += f", {peer.seconds / ours.seconds:.1f}x"
        else:
            row += f" | {name} {peer or f'over {options.limit} s'}"
    print(row, flush=True)
    return min(times) / ours.seconds if times else None


def compare_group(name, options):
    found = [case for case in problems.GROUPS[name]() if options.only in case["name"]]
    ratios = [(case["goal"], compare(case, options)) for case in found]
    series = [ratio for goal, ratio in ratios if goal == "series" and ratio]
    if series and name in ("stored", "harder"):
        print(
            f"{len(series)} series: geometric mean {geometric_mean(series):.0f}x, "
            f"least {min(series):.0f}x"
        )


def five_series(options):
    """The series for five candidates, which no peer computes, and its checks."""
    case = {**cases("heavy")["condorcet-5"], "goal": "series"}
    ours = in_a_process(partial(scaling.with_units_timed, case, THREADS))
    series = ours.answer.answer
    check_stored(case, series)
    print(f"{show(ours.seconds)}, {ours.megabytes:.0f} MB; {ours.answer.summary(ours.seconds)}")
    print(
        f"denominator of degree {series.denominator().degree()}; first terms and volume agree",
        flush=True,
    )
    assert build(case).interior().series() == (-1) ** build(case).rank() * series(1 / t)
    print("the series of the interior agrees by reciprocity")


def polygons(options):
    found = problems.polygons()
    for label, polyhedron in (("from vertices", False), ("through Sage's Polyhedron", True)):
        ours = in_a_process(
            lambda how=polyhedron: [solve(case, polyhedron=how) for case in found], budget=12
        )
        print(f"{len(found)} polygons, {label}: {show(ours.seconds / len(found))} each")
    alone = in_a_process(
        lambda: [Polyhedron(case["vertices"]).n_vertices() for case in found], budget=12
    )
    print(f"Sage's Polyhedron alone: {show(alone.seconds / len(found))} each")
    if options.normaliz is None:
        print(f"Normaliz {peers.MISSING}")
        return
    timings = [peers.normaliz(case, options.normaliz, options.limit) for case in found[:50]]
    assert [timing.answer for timing in timings] == ours.answer[:50]
    print(f"Normaliz, on the first 50: {show(sum(timing.seconds for timing in timings) / 50)} each")


OTHERS = {"polygons": polygons, "five-series": five_series}
for module in (scaling, reach, counts, few_rows, elections, parametric, volumes):
    OTHERS |= module.SECTIONS
SECTIONS = (*problems.GROUPS, *OTHERS)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sections", nargs="*", default=DEFAULT, help=f"any of {', '.join(SECTIONS)}"
    )
    parser.add_argument(
        "--normaliz", type=os.path.abspath, help="a Normaliz with CoCoALib and FLINT"
    )
    parser.add_argument(
        "--limit", type=int, default=120, help="seconds after which a peer is stopped"
    )
    parser.add_argument("--only", default="", help="run the cases whose names contain this")
    options = parser.parse_args()
    if unknown := set(options.sections).difference(SECTIONS):
        parser.error(f"unknown sections: {', '.join(unknown)}")
    # Imports that Sage puts off until their first use are no part of any case.
    for polyhedron in (False, True):
        solve(problems.polygons(1)[0], polyhedron=polyhedron)
    for section in options.sections:
        print(f"\n== {section}", flush=True)
        if section in problems.GROUPS:
            compare_group(section, options)
        else:
            OTHERS[section](options)


if __name__ == "__main__":
    main()
