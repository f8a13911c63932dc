"""A release, by default the first, unpacked from the project's history, as a peer to measure against."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.corpus import OUT
from ensemble import Take, load_model
from ensemble.gestures.gesture import Model
from ensemble.gestures.sets import write_takes

COMMIT = "d77eeaa"


def folder(commit: str = COMMIT) -> Path:
    """The release's files. Python run there imports the release."""
    place = OUT / f"release-{commit}"
    if not place.exists():
        packed = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(place, filter="data")
    return place


def environment(commit: str = COMMIT) -> dict[str, str]:
    """What to add to a child process's environment so that it imports the release."""
    return {"PYTHONPATH": str(folder(commit))}


def trained(takes: list[Take]) -> Model:
    """The model that the release makes of these takes."""
    with tempfile.TemporaryDirectory() as scratch:
        taught, model = Path(scratch, "takes.csv"), Path(scratch, "model.safetensors")
        write_takes(taught, takes)
        command = [sys.executable, "-m", "ensemble", "train", taught, "--out", model]
        subprocess.run(
            command, cwd=folder(), env=os.environ | environment(), check=True, capture_output=True
        )
        return load_model(model)
