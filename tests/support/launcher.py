"""A downloaded copy of the project, on a computer that has never run it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import uv

from tests.support.live import FREE_PORTS

ROOT = Path(__file__).parents[2]
FILES = {
    "win32": "Ensemble-Windows.cmd",
    "darwin": "Ensemble-Mac.command",
    "linux": "Ensemble-Linux.sh",
}


class Download:
    def __init__(self, place):
        self.folder, self.program = place / "Mes télécharge ments", place / "Zoë's programs"
        for part in ("ensemble", "models", "devices", "launcher"):
            shutil.copytree(
                ROOT / part, self.folder / part, ignore=shutil.ignore_patterns("__pycache__")
            )
        for name in ("pyproject.toml", "README.md", *FILES.values()):
            shutil.copy(ROOT / name, self.folder)
        self.command = [self.folder / FILES[sys.platform]]
        self.env = os.environ | {"ENSEMBLE_PROGRAM": str(self.program)}
        self.env.pop("PYTHONDONTWRITEBYTECODE", None)
        # The workflow has the launcher fetch uv and Python, as it does for a user.
        if "GITHUB_ACTIONS" not in os.environ:
            self.env |= _what_this_machine_has(place)

    def click(self):
        """What the launcher says, if it ends by itself."""
        return subprocess.check_output(
            [*self.command, *FREE_PORTS], env=self.env, text=True, timeout=60
        )

    @property
    def version(self):
        (ready,) = self.program.glob("v-*/ready")
        return ready.parent

    @property
    def ensemble(self):
        python = "Scripts/python.exe" if sys.platform == "win32" else "bin/python"
        return [self.version / python, "-I", "-m", "ensemble"]

    def compiled_since_set_up(self, *suffixes):
        ready = (self.version / "ready").stat().st_mtime
        files = [path for suffix in suffixes for path in self.version.rglob(f"*{suffix}")]
        assert files
        return [path.name for path in files if path.stat().st_mtime > ready]


def _what_this_machine_has(place):
    """Its uv and its Python, and torch's CPU build if pip is told of a folder that has it."""
    env = {
        "ENSEMBLE_UV": uv.find_uv_bin(),
        "UV_PYTHON": str(Path(sys.executable).resolve()),
        "UV_PYTHON_PREFERENCE": "system",
    }
    tag = f"cp{sys.version_info.major}{sys.version_info.minor}"
    for folder in os.environ.get("PIP_FIND_LINKS", "").split():
        for wheel in Path(folder).glob(f"torch-*+cpu-{tag}-*.whl"):
            (place / "torch.txt").write_text(f"torch @ {wheel.absolute().as_uri()}")
            env["UV_OVERRIDE"] = str(place / "torch.txt")
    return env
