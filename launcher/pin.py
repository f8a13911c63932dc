"""Writes the versions that the launchers install: `make pins`, or `make pins ARGS=--upgrade`."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PINS = ROOT / "launcher" / "pins.txt"
CUDA = re.compile(r"nvidia-|cuda-|triton\b")
"""What torch's usual Linux build brings along. The launchers take its CPU build."""
_HEADING = (
    "# Every package that the launchers install. `make pins` writes this from pyproject.toml.\n"
)


def main() -> None:
    """Resolve for every system and Python at once. A pin that still fits is kept."""
    with tempfile.TemporaryDirectory() as folder:
        resolved = Path(folder) / "pins.txt"
        resolved.write_text(PINS.read_text() if PINS.exists() else "")
        command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "-"]
        scope = ["--universal", "--python-version", "3.11", "--only-binary", ":all:"]
        bare = ["--no-config", "--no-header", "--no-annotate", "--quiet"]
        subprocess.run(
            [*command, *scope, *bare, "--output-file", str(resolved), *sys.argv[1:]],
            input=b"hatchling",  # which builds Ensemble itself
            cwd=ROOT,
            check=True,
        )
        lines = resolved.read_text().splitlines(keepends=True)
    PINS.write_text(_HEADING + "".join(line for line in lines if not CUDA.match(line)))


if __name__ == "__main__":
    main()
