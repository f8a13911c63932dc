"""Each case in ../shared/cases gives its right values. Those that need a room are with the OSC tests."""

import json
import shlex
import shutil

import pytest
from typer.testing import CliRunner

from benchmarks.corpus import DATA
from ensemble import EnsembleError
from ensemble.cli.main import app
from tests.support.needs import shared

CASES = DATA.parent / "cases"
NAMES = sorted(case.name for case in CASES.glob("[!.]*") if not case.name.startswith("osc_"))
TORCH = dict.fromkeys(("actigraph_zero_rows", "createai_json"), pytest.mark.torch)
WITHIN = {"hz": 0.5, "seconds": 0.5, "mean_acc": 0.02, "coverage": 0.001, "bpm": 1, "kcal": 25}  # fmt: skip


def run(command):
    ran = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
    assert ran.exit_code == 0, ran.output
    return json.loads(ran.stdout)


def check(found, name, right):
    if name == "beats_at_least":
        assert len(found["beats"]) >= right
    elif name == "beats":
        assert len(found["beats"]) == pytest.approx(right, abs=1)
    elif name in WITHIN and right is not None:
        assert found[name] == pytest.approx(right, abs=WITHIN[name])
    elif name == "gestures":
        assert sorted(found[name]) == sorted(right)
    else:
        assert found[name] == right


@shared
@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=TORCH.get(n, ())) for n in NAMES or ["none"]]
)
def test_a_case_gives_its_right_values(name, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CASES / name, tmp_path / name, copy_function=shutil.copyfile))
    case = json.loads((CASES / name / "expected.json").read_text())
    right = {key: value for key, value in case["right"].items() if key != "note"}
    if "refuse" in right:
        with pytest.raises(EnsembleError, match="rotation, not acceleration"):
            run(case["command"])
        return
    found = run(case["command"])
    if "songs" in found:
        (found,) = found["songs"]
    for key, value in right.items():
        check(found, key, value)
    if also := case.get("also"):
        heard = run(also["command"] + " --json")["gestures"]
        assert [gesture["label"] for gesture in heard] == also["right"]
