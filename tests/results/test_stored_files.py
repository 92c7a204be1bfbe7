"""Checkpoints and JSON of format 1, as the first release wrote them."""

import json
import shutil
from pathlib import Path

import pytest
from reference import build, cases, rational, stored_series

from sage_gehrhart._command.main import main
from sage_gehrhart._runtime import records
from sage_gehrhart._runtime.ledger import Ledger

ROOT = Path(__file__).parents[2]
SAVED = ROOT / "tests" / "saved"
#: Each is named for a workload, the ``algorithm``, and whether the call was stopped halfway.
CHECKPOINTS = sorted(path.name for path in (SAVED / "checkpoints-1").iterdir())


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_checkpoint_resumes(name, tmp_path, monkeypatch):
    workload, algorithm, state = name.split(".")
    case, path = cases("workloads")[workload], tmp_path / name
    shutil.copy(SAVED / "checkpoints-1" / name, path)
    [old] = records.decode(path.read_bytes())
    computed, add = [], Ledger.add
    monkeypatch.setattr(
        Ledger, "add", lambda self, units, block: (computed.extend(units), add(self, units, block))
    )

    options = {"algorithm": algorithm, "checkpoint": path}
    if case["goal"] == "integral":
        assert build(case).integral(**options) == rational(case["integral"])
    else:
        assert build(case).series(**options) == stored_series(case)

    [new] = [record for record in records.decode(path.read_bytes()) if record.job == old.job]
    if len(list(records.decode(path.read_bytes()))) > 1:
        # The planner may have found a quicker way, and large volumes have one in the primal cones.
        assert algorithm == "auto" or (workload, algorithm) == ("large-volume", "vertices")
        assert new.encoded == old.encoded
    else:
        assert sorted(computed) == list(range(old.size(), new.size()))
        assert bool(computed) == (state == "partial")


@pytest.mark.parametrize("name", ["triangle", "magic-squares"])
def test_json_keeps_its_fields(name, capsys):
    assert not main(["--json", str(ROOT / "examples" / f"{name}.in")])
    old, new = (
        json.loads((SAVED / f"{name}-1.json").read_text()),
        json.loads(capsys.readouterr().out),
    )
    assert {key: new.get(key) for key in old} == old
