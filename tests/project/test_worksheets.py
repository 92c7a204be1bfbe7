"""The worksheets, executed in Sage's Jupyter kernel."""

import json
import sys
from fractions import Fraction
from functools import cache
from importlib.util import find_spec
from itertools import combinations_with_replacement, permutations
from math import comb
from pathlib import Path

import pytest

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")
jupyter_client = pytest.importorskip("jupyter_client")

TESTS = Path(__file__).parents[1]
FOLDER = TESTS.parent / "doc" / "worksheets"
NAMES = sorted(path.stem for path in FOLDER.glob("*.ipynb"))


class SageKernel(jupyter_client.AsyncKernelManager):
    """The kernel of the Sage that runs the tests, whatever kernels the machine has installed."""

    @property
    def kernel_spec(self):
        whole = find_spec("sage.all_cmdline") is not None
        start = ["-m", "sage.repl.ipython_kernel"] if whole else [str(TESTS / "sage_session.py")]
        argv = [sys.executable, *start, "-f", "{connection_file}"]
        return jupyter_client.kernelspec.KernelSpec(argv=argv, language="sage")


def stored(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


@cache
def executed(name):
    client = nbclient.NotebookClient(stored(name), kernel_manager_class=SageKernel, timeout=600)
    return client.execute(cwd=FOLDER)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def pictures(notebook):
    return [output for output in outputs(notebook) if "image/png" in output.get("data", ())]


def results(notebook):
    """Return the printed values. Sage breaks long lists into lines, so blanks are normalized."""
    return [
        " ".join(output.data["text/plain"].split())
        for output in outputs(notebook)
        if output.output_type == "execute_result" and "image/png" not in output.data
    ]


@pytest.mark.parametrize("name", NAMES)
def test_the_stored_results_are_current(name):
    assert results(stored(name)) == results(executed(name))
    assert len(pictures(stored(name))) == len(pictures(executed(name)))


@pytest.mark.parametrize("name", NAMES)
def test_nothing_of_a_machine_is_stored(name):
    notebook = stored(name)
    kernel = {"display_name": "SageMath", "language": "sage", "name": "sagemath"}
    assert notebook.metadata == {"kernelspec": kernel}
    assert not any(cell.metadata for cell in notebook.cells)
    assert not any(output.output_type == "stream" for output in outputs(notebook))


def test_tour():
    def sums(k, margin):
        box = [(x, y) for x in range(2 * k + 1) for y in range(2 * k + 1)]
        return sum(
            x * y for x, y in box if max(2 * x + y - 4 * k, 2 * x + 3 * y - 6 * k) <= -margin
        )

    found = results(executed("tour"))
    assert found.count(str([sums(k, 0) for k in range(7)])) == 2
    inside = [sums(k, 1) for k in range(1, 7)]
    assert str((inside, inside)) in found
    assert "1/((1 - t^101)*(1 - t^103)*(1 - t^107)*(1 - t^109))" in found
    assert len(pictures(executed("tour"))) == 4


def test_voting():
    def has_winner(profile):
        return any(
            all(sum(r.index(a) < r.index(b) for r in profile) >= 2 for b in range(4) if b != a)
            for a in range(4)
        )

    profiles = combinations_with_replacement(permutations(range(4)), 3)
    paradoxes = sum(not has_winner(profile) for profile in profiles)
    found = results(executed("voting"))
    assert str(Fraction(paradoxes, comb(26, 3))) in found
    assert "331/2048" in found
    assert "(True, 1717/8192)" in found
    assert "10658098255011916449318509/14352135440302080000000000" in found
    assert "2988379676768359/12173449145352192" in found
    known = json.loads((TESTS / "cases" / "election-limits.json").read_text())
    runoff = float(Fraction(known["four-instant-runoff-efficiency"]))
    assert f"instant_runoff_put 523/540 0.968518 {runoff:.6f}" in found[-1]
    assert "kemeny_young 1 1.00000 1.00000" in found[-1]


def test_weights():
    found = results(executed("weights"))
    # Once from the package, and once from the worksheet's own enumeration.
    assert found.count("t^4 - 6*t^3 + 81*t^2 + 8*t") == 2
    # The identities of Schur and Cauchy, and the integral in Normaliz's manual.
    assert "1/((1 - t)^4*(1 - t^2)^6)" in found
    assert "1/(1 - t)^24" in found
    assert "27773/29515186701000" in found
    assert found[-2].endswith(f", {found[-1]})")
