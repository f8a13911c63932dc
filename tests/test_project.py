"""The project as a whole: its layers, its start, and its wheel."""

import ast
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from ensemble.activities import ACTIVITIES
from tests.support.live import LiveRoom

ROOT = Path(__file__).parents[1]
LAYERS = [
    "motion",
    "music",
    "gestures",
    "links",
    "sound",
    "store",
    "reports",
    "room",
    "console",
    "cli",
    "activities",
]


def imported_by(file):
    """Every one of our modules that a file names in an import, as a list of its parts."""
    names = []
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, file
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return [name.split(".")[1:] for name in names if name.startswith("ensemble.")]


def test_imports_run_one_way_and_nothing_imports_an_activity():
    package = ROOT / "ensemble"
    assert {path.parent.name for path in package.glob("*/__init__.py")} == {*LAYERS}
    assert {path.parent.name for path in package.glob("activities/*/__init__.py")} == {*ACTIVITIES}
    for file in package.glob("*/**/*.py"):
        layer, folder = file.relative_to(package).parts[:2]
        for used, part, *_ in imported_by(file):
            if used == "activities" and part in ACTIVITIES:
                assert (layer, folder) == ("activities", part), file
            elif used == "activities":
                assert layer in ("console", "cli", "activities"), file
            elif used in LAYERS:
                assert LAYERS.index(used) <= LAYERS.index(layer), file
            assert (layer, used) != ("store", "sound"), file


def test_the_tests_mirror_the_package():
    folders = {
        path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/*/**/test_*.py")
    }
    assert {f for f in folders if not (ROOT / "ensemble" / f).is_dir()} == {Path("releases")}


def test_help_loads_nothing_heavy():
    code = "import sys, ensemble.cli.main; print({'numpy', 'torch', 'asyncio', 'pydantic'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.slow
def test_the_wheel_runs_the_demo_and_the_console_outside_the_checkout(tmp_path):
    """The new environment borrows this one's dependencies, without the link to the checkout."""
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env/bin/python"
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            "--python",
            python,
            "install",
            "-q",
            "--no-deps",
            *tmp_path.glob("*.whl"),
        ],
        check=True,
    )
    (site,) = tmp_path.glob("env/lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    command, away = (
        [tmp_path / "env/bin/ensemble"],
        {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": ""}},
    )
    assert str(site) in subprocess.check_output(
        [python, "-c", "import ensemble; print(ensemble.__file__)"], text=True, **away
    )
    said = subprocess.check_output(
        [*command, "demo", "--seconds", "2", "--audio", "none", "--no-browser", "--http-port", "0"],
        text=True,
        **away,
    )
    assert said.count("has joined") == 5
    with LiveRoom(command=command, **away) as room:
        assert room.play("a", "forward") == ["forward"]
        for path in ("/", "/pages/room.js", "/phone/phone.js", "/api/report.html"):
            assert room.http.get(path).status_code == 200
        assert (
            len(room.http.get("/api/routines").json()["routines"]),
            len(room.http.get("/api/pace").json()["workouts"]),
        ) == (5, 3)
    assert {"activities.safetensors", "app.js"} <= {
        path.name for path in site.glob("ensemble/shipped/**/*")
    }
