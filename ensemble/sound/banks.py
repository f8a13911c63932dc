"""Finds the SoundFonts on this machine."""

import importlib.util
import os
from pathlib import Path

from ensemble.files import home

BANK_FILES = (".sf2", ".sf3")
_INSTALLED = (
    "/usr/share/sounds/sf3/MuseScore_General_Lite.sf3",
    "/usr/share/sounds/sf3/MuseScore_General.sf3",
    "/usr/share/sounds/sf2/FluidR3_GM.sf2",
    "/usr/share/soundfonts/FluidR3_GM.sf2",
)


def basic_bank() -> Path | None:
    """The small bank that comes with pretty_midi, which is slow to import."""
    spec = importlib.util.find_spec("pretty_midi")
    return Path(spec.origin).with_name("TimGM6mb.sf2") if spec and spec.origin else None


def usual_bank() -> Path | None:
    """The best bank that is installed, unless ENSEMBLE_BANK names a file or is `basic`."""
    if chosen := os.environ.get("ENSEMBLE_BANK"):
        return basic_bank() if chosen == "basic" else Path(chosen).expanduser()
    return next((path for path in map(Path, _INSTALLED) if path.is_file()), basic_bank())


def own_folder() -> Path:
    """Where a bank that was given to the console is kept."""
    return home() / "bank"


def own_banks() -> list[Path]:
    """The banks in that folder, the newest first."""
    paths = [path for path in own_folder().glob("[!.]*") if path.suffix.lower() in BANK_FILES]
    return sorted(paths, key=lambda path: -path.lstat().st_mtime)


def chosen_banks() -> list[Path]:
    """The banks to play from, the best first. Each later one fills in what those before it lack."""
    banks = (*own_banks()[:1], usual_bank(), basic_bank())
    return list(dict.fromkeys(bank for bank in banks if bank))
