"""Remembers the last backup, so that it can be offered if the store is damaged."""

import contextlib
import os
from pathlib import Path
from typing import Literal

import msgspec
import platformdirs

from ensemble.errors import Code, EnsembleError
from ensemble.files import home, write_whole

_FILE = ".last-backup.json"


class LastBackup(msgspec.Struct, frozen=True):
    """When the last backup was made, and the file that it was written to."""

    format: Literal[1]
    made: str
    folder: str
    name: str

    def found(self) -> Path | None:
        """The file, if it is where it was written, or where a browser saves the console's."""
        places = (Path(self.folder), platformdirs.user_downloads_path())
        # Unlike Path's, this test gives False for a folder that may not be read.
        return next((p / self.name for p in places if os.path.isfile(p / self.name)), None)  # noqa: PTH113


def remember_backup(path: Path, made: str) -> None:
    """Note a finished backup, which is none the worse if this fails."""
    last = LastBackup(1, made, str(path.absolute().parent), path.name)
    with contextlib.suppress(EnsembleError, UnicodeError):
        write_whole(home() / _FILE, msgspec.json.encode(last))


def last_backup() -> LastBackup | None:
    """The last backup that was made on this computer, if one is known."""
    try:
        return msgspec.json.decode((home() / _FILE).read_bytes(), type=LastBackup)
    except (OSError, ValueError):
        return None


def last_backups_file() -> Path:
    """The last backup's file, or an error that says what to look for."""
    last = last_backup()
    if last and (file := last.found()):
        return file
    raise EnsembleError(
        f"The last backup, {last.name}, has been moved." if last else "No last backup is known.",
        cure="Press Restore a backup, and choose the file.",
        terminal_cure="Give `ensemble restore` the file.",
        code=Code.NOT_FOUND,
    )
