"""Counts of lattice points in the peers' own example files, if they lie in ../shared."""

import re
import shutil
import tempfile
from pathlib import Path

import peers
from timing import THREADS, Timing, in_a_process, show

from sage_gehrhart import GeneralizedEhrhart

SHARED = Path(__file__).parents[3] / "shared"
NORMALIZ_FILES = {"ChF_8_1024": 1067, "n_6_feas": 8, "A443": 48}
LATTE_WAYS = ((), ("--irrational-all-primal", "--maxdet=500", "--exponential"))


def _files():
    for line in (SHARED / "latte-files" / "expected.tsv").read_text().splitlines()[1:]:
        name, goal, _, value = line.split("\t")
        if goal == "count":
            yield SHARED / "latte-files" / name, GeneralizedEhrhart.from_latte, int(value)
    for name, value in NORMALIZ_FILES.items():
        yield SHARED / "more-normaliz-files" / f"{name}.in", GeneralizedEhrhart.from_normaliz, value


def _normaliz(path, read, folder, options):
    """Yield Normaliz's timings on its own file as it stands, or on inhomogeneous input."""
    if path.suffix == ".in":
        text = path.read_text()
        if "cone_and_lattice" in text:
            texts = [text.replace("UnitGroupIndex", "Deg1Elements")]
        else:
            texts = [text, re.sub(r"\nLatticePoints", "", text) + "\nNumberLatticePoints\n"]
    else:
        d = read(path)._problem.description
        matrices = {
            "vertices": d.generators,
            "inhom_inequalities": d.inequalities,
            "inhom_equations": d.equations,
        }
        blocks = [f"{name} {len(m)}\n{peers.lines(m)}" for name, m in matrices.items() if m]
        texts = [f"amb_space {d.coordinates}\n{''.join(blocks)}NumberLatticePoints\n"]
    for text in texts:
        (folder / "case.in").write_text(text)
        timing = peers.run([options.normaliz, f"-x={THREADS}", "case"], folder, options.limit)
        if isinstance(timing, Timing):
            found = re.search(
                r"(\d+) lattice points in polytope", (folder / "case.out").read_text()
            )
            yield timing._replace(answer=int(found[1]))


def _latte(path, folder, options):
    shutil.copy(path, folder / "case")
    kind = {".ine": ["--cdd"], ".vrep": ["--vrep"]}.get(path.suffix, [])
    for way in LATTE_WAYS:
        command = [peers.latte_program("count"), *kind, *way, "case"]
        if isinstance(timing := peers.run(command, folder, options.limit), Timing):
            yield timing._replace(answer=int((folder / "numOfLatticePoints").read_text()))


def counts(options):
    if not SHARED.is_dir():
        print("the peers' files are absent")
        return
    for path, read, value in _files():
        if options.only not in path.name:
            continue
        ours = in_a_process(lambda: read(path)(1, threads=THREADS))  # noqa: B023
        assert ours.answer == value, path.name
        line = f"{path.name:26} {show(ours.seconds):>8}"
        with tempfile.TemporaryDirectory() as name:
            found = {}
            if options.normaliz:
                found["Normaliz"] = list(_normaliz(path, read, Path(name), options))
            if path.suffix != ".in" and peers.latte_program("count"):
                found["LattE"] = list(_latte(path, Path(name), options))
        for peer, timings in found.items():
            assert all(timing.answer == value for timing in timings), f"{peer} on {path.name}"
            best = min([timing.seconds for timing in timings], default=None)
            line += f" | {peer} {show(best) if best else f'over {options.limit} s or fails'}"
        print(line, flush=True)


SECTIONS = {"counts": counts}
