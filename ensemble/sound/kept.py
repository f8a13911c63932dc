"""Keeps the synthetic sounds beside the bytecode, since making them is most of a restart's wait."""

import contextlib
import hashlib
import io
import zipfile
from pathlib import Path

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.files import write_whole
from ensemble.sound.synthetic import Waves, render_synthetic

_HERE = Path(__file__).parent
_SOURCES = (_HERE / "synthetic.py", _HERE / "instruments.py", _HERE.parent / "music" / "sounds.py")


def kept_synthetic(folder: Path = _HERE / "__pycache__") -> Waves:
    """The synthetic sounds, which are made afresh if their code has changed or their file is damaged."""
    code = hashlib.sha256(b"".join(source.read_bytes() for source in _SOURCES)).hexdigest()
    path = folder / f"synthetic-{code[:16]}.npz"
    with contextlib.suppress(OSError, ValueError, EOFError, zipfile.BadZipFile):
        return _read(path)
    waves = render_synthetic()
    with contextlib.suppress(OSError, EnsembleError):  # an installation may be read-only
        _write(path, waves)
    return waves


def _read(path: Path) -> Waves:
    waves: Waves = {}
    with np.load(path) as stored:
        for key in stored.files:
            name, pitch = key.split(" at ")
            waves.setdefault(name, {})[int(pitch) if pitch else None] = stored[key]
    return waves


def _write(path: Path, waves: Waves) -> None:
    packed = io.BytesIO()
    named = {
        f"{name} at {pitch or ''}": wave
        for name, own in waves.items()
        for pitch, wave in own.items()
    }
    np.savez(packed, allow_pickle=False, **named)
    write_whole(path, packed.getvalue())
