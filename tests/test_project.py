"""The project as a whole: its layers, and its start."""

import ast
import subprocess
import sys
from pathlib import Path

from ensemble.activities import ACTIVITIES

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
        for used, *within in imported_by(file):
            part = within[0] if within else ""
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


def test_no_two_activities_have_a_page_file_of_one_name():
    """They are served as one folder, where the first would hide the other."""
    names = [path.name for path in ROOT.glob("ensemble/activities/*/pages/*")]
    assert {name for name in names if names.count(name) > 1} == set()


def test_help_loads_nothing_heavy():
    code = "import sys, ensemble.cli.main; print({'numpy', 'torch', 'asyncio', 'pydantic'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
