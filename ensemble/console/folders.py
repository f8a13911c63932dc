"""The computer's folders, for choosing one. A browser's own picker never tells a page the path."""

import contextlib
import os
import stat
from pathlib import Path
from typing import Any

import platformdirs
import psutil

from ensemble.errors import EnsembleError

_MOST_SHOWN = 1000
_REMOVABLE = ("/media/", "/run/media/", "/mnt/", "/Volumes/")


def existing(path: str) -> Path:
    """The folder at a path."""
    with contextlib.suppress(OSError, ValueError, RuntimeError):
        if (folder := Path(path).expanduser().absolute()).is_dir():
            return folder
    raise EnsembleError("That folder is not there. If it is on a drive, plug the drive in.")


def look_into(path: str) -> dict[str, Any]:
    """A folder with those within it, and the usual places to start from."""
    places = _places()
    folder = existing(path or next(iter(places.values())))
    try:
        with os.scandir(folder) as found:
            entries = [entry for entry in found if _is_shown(entry)]
    except OSError as error:
        raise EnsembleError(
            f"Ensemble may not look into {folder.name or folder}. Choose another folder."
        ) from error
    within = sorted((e for e in entries if e.is_dir()), key=lambda entry: entry.name.casefold())
    return {
        "path": str(folder),
        "parent": str(folder.parent) if folder.parent != folder else None,
        "folders": [[entry.name, entry.path] for entry in within[:_MOST_SHOWN]],
        "files": len(entries) - len(within),
        "places": list(places.items()),
    }


def _is_shown(entry: os.DirEntry[str]) -> bool:
    """Not if it is hidden or broken, or its name is no text."""
    try:
        entry.name.encode()
        attributes = getattr(entry.stat(), "st_file_attributes", 0)
    except (OSError, UnicodeError):
        return False
    return not entry.name.startswith(".") and not attributes & stat.FILE_ATTRIBUTE_HIDDEN


def _places() -> dict[str, str]:
    own = {
        "Music": platformdirs.user_music_dir(),
        "My folder": str(Path.home()),
        "Desktop": platformdirs.user_desktop_dir(),
    }
    mounts = [drive.mountpoint for drive in psutil.disk_partitions()]
    drives = {
        Path(mount).name or mount: mount
        for mount in mounts
        if os.name == "nt" or mount.startswith(_REMOVABLE)
    }
    return {name: path for name, path in (own | drives).items() if os.path.isdir(path)}  # noqa: PTH112
