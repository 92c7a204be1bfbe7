"""Large coordinates and volumes: the peers' example files in ../shared, and generated families."""

import re
import shutil
import tempfile
from functools import partial
from math import factorial
from pathlib import Path
from random import Random

import peers
from reference import build, cases, rational, stored_series
from sage.rings.rational_field import QQ
from timing import THREADS, Timing, in_a_process, show, solve

from sage_gehrhart import GeneralizedEhrhart

SHARED = Path(__file__).parents[3] / "shared"
LATTE_FOR_LARGE_COORDINATES = ("--irrational-all-primal", "--maxdet=500", "--exponential")


def _points(dimension, count, reach):
    random = Random(1)
    return [[random.randint(-reach, reach) for _ in range(dimension)] for _ in range(count)]


def _against(peer, timing, options):
    if isinstance(timing, Timing):
        return f" | {peer} {show(timing.seconds)}"
    return f" | {peer} {timing or f'over {options.limit} s'}"


def _latte_count(vertices, options):
    if (program := peers.latte_program("count")) is None:
        return peers.MISSING
    with tempfile.TemporaryDirectory() as name:
        folder, rows = Path(name), [[1, *vertex] for vertex in vertices]
        (folder / "case").write_text(f"{len(rows)} {len(rows[0])}\n{peers.lines(rows)}")
        command = [program, "--vrep", *LATTE_FOR_LARGE_COORDINATES, "case"]
        if isinstance(timing := peers.run(command, folder, options.limit), Timing):
            return timing._replace(answer=int((folder / "numOfLatticePoints").read_text()))
    return timing


def large_coordinates(options):
    """Our whole series against LattE's one count."""
    for name, case in cases("reach").items():
        if not name.startswith("wide-") or options.only not in name:
            continue
        ours = in_a_process(partial(solve, case))
        assert ours.answer == stored_series(case), name
        line = f"{name:26} {show(ours.seconds):>8}, target {show(case['target_seconds'])}"
        if "weight" not in case:
            timing = _latte_count(case["vertices"], options)
            assert not isinstance(timing, Timing) or timing.answer == build(case)(1), name
            line += _against("LattE", timing, options)
        print(line, flush=True)


def _normaliz_file(path, flags, options):
    if not options.normaliz:
        return peers.MISSING
    with tempfile.TemporaryDirectory() as name:
        shutil.copy(path, Path(name) / "case.in")
        return peers.run(
            [options.normaliz, f"-x={THREADS}", *flags, "case"], Path(name), options.limit
        )


def examples(options):
    """Normaliz's own files, as they stand, with the answers of their .ref files."""
    if not SHARED.is_dir():
        print("the peers' files are absent")
        return
    for name, goal, flags in (
        ("more-normaliz-files/parallel_24", "virtual_multiplicity", ()),
        ("more-normaliz-files/Frol_high_6_1024Null5_6", "virtual_multiplicity", ()),
        ("normaliz-files/hickerson-16", "series", ("-q",)),
    ):
        if options.only not in name:
            continue
        path = SHARED / f"{name}.in"
        ours = in_a_process(
            lambda: getattr(GeneralizedEhrhart.from_normaliz(path), goal)(threads=THREADS)  # noqa: B023
        )
        stored = path.with_suffix(".ref").read_text()
        if goal == "series":
            assert ours.answer == peers._normaliz_series(stored), name
        else:
            assert ours.answer == rational(re.search(r"normalized\) = (\S+)", stored)[1]), name
        peer = _against("Normaliz", _normaliz_file(path, flags, options), options)
        print(f"{path.stem:26} {show(ours.seconds):>8}{peer}", flush=True)


def _hulls():
    if (path := SHARED / "latte-files" / "rv_8_30.ext").exists():
        rows = path.read_text().splitlines()[4:34]
        yield path.stem, [list(map(int, row.split()[1:])) for row in rows]
    for dimension, count, reach in ((3, 300, 1000), (6, 25, 100), (30, 33, 10), (40, 41, 100)):
        yield f"{count}-points-in-{dimension}", _points(dimension, count, reach)
    yield "cross-14", [[s * (i == j) for j in range(14)] for i in range(14) for s in (1, -1)]
    yield "cyclic-6-20", [[t**j for j in range(1, 7)] for t in range(20)]


def volumes(options):
    for name, vertices in _hulls():
        if options.only not in name:
            continue
        case = {"vertices": vertices, "goal": "integral"}
        ours = in_a_process(partial(solve, case))
        timing = peers.normaliz(
            {**case, "goal": "virtual_multiplicity"}, options.normaliz, options.limit
        )
        if isinstance(timing, Timing):
            assert timing.answer == ours.answer * factorial(len(vertices[0])), name
        print(
            f"{name:26} {show(ours.seconds):>8}{_against('Normaliz', timing, options)}", flush=True
        )


def powers(options):
    """High powers of one linear form, which LattE takes in a format of their own."""
    program = peers.latte_program("integrate")
    for dimension, count, power in ((2, 3, 10_000), (3, 12, 1000), (8, 12, 200), (30, 31, 100)):
        vertices, form = _points(dimension, count, 10), list(range(3, 7 * dimension, 7))
        if options.only not in (name := f"power-{power}-in-{dimension}"):
            continue
        weight = f"({'+'.join(f'{c}*x{i}' for i, c in enumerate(form, 1))})^{power}"
        ours = in_a_process(
            partial(solve, {"vertices": vertices, "weight": weight, "goal": "integral"})
        )
        timings = []
        with tempfile.TemporaryDirectory() as path:
            folder, rows = Path(path), [[1, *vertex] for vertex in vertices]
            (folder / "case").write_text(f"{count} {dimension + 1}\n{peers.lines(rows)}")
            (folder / "weight").write_text(str([[1, [power, form]]]).replace(" ", ""))
            for way in ("--triangulate", "--cone-decompose") if program else ():
                flags = ("--valuation=integrate", way, "--linear-forms=weight", "--vrep")
                timing = peers.run([program, *flags, "case"], folder, options.limit)
                if isinstance(timing, Timing):
                    assert QQ(re.search(r"Answer: (\S+)", timing.answer)[1]) == ours.answer, name
                    timings.append(timing)
        best = min(timings, default=None if program else peers.MISSING)
        print(f"{name:26} {show(ours.seconds):>8}{_against('LattE', best, options)}", flush=True)


SECTIONS = {
    "large-coordinates": large_coordinates,
    "examples": examples,
    "volumes": volumes,
    "powers": powers,
}
