"""Adds and takes away files together with a person's rows, so that both change or neither does.

Files that go are first moved to a folder that is named by the person's id. Whether the store still
has that person then says what becomes of them, even after a crash. Files that come are first
noted, and whether the store has their rows says the same.
"""

import contextlib
import secrets
import shutil
from pathlib import Path
from sqlite3 import Connection

from ensemble.files import home, write_whole
from ensemble.store.belongings import key_of

_ADDED = ".added"
"""Holds an empty file for each one that is being added. No person's id has a dot."""


def add_file(path: Path, data: bytes) -> None:
    """Write a new file, which goes again unless the transaction that holds the write lock commits."""
    note = _trash() / _ADDED / path.relative_to(home())
    note.parent.mkdir(parents=True, exist_ok=True)
    note.touch()
    write_whole(path, data)


def put_in_trash(path: Path, person: str) -> None:
    """Move a file of the home folder aside. Call this only while holding the store's write lock."""
    place = _trash() / person / path.relative_to(home())
    place.parent.mkdir(parents=True, exist_ok=True)
    path.replace(place)


def settle_trash(db: Connection) -> None:
    """Put back the files of people who are still here, and delete the others for good."""
    if not _trash().exists():
        return
    with db:
        # An erasure that is under way elsewhere holds this lock, and so ends first.
        db.execute("BEGIN IMMEDIATE")
        for folder in _trash().glob("*/"):
            if db.execute("SELECT 1 FROM people WHERE id = ?", (folder.name,)).fetchone():
                _put_back(folder)
        _remove_uncommitted(db)
        if _trash().exists():
            shutil.rmtree(_trash())


def _remove_uncommitted(db: Connection) -> None:
    notes = _trash() / _ADDED
    added = [home() / note.relative_to(notes) for note in notes.rglob("*") if note.is_file()]
    for folder in {path.parent for path in added}:
        # A set's model has no row, and is only ever added beside takes, which have.
        paths = [path for path in added if path.parent == folder]
        query = "SELECT 1 FROM files WHERE path = ?"
        if any(db.execute(query, (key_of(path),)).fetchone() for path in paths):
            continue
        for path in paths:
            path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            folder.rmdir()
    if notes.exists():
        # In one step, since a model's note that outlasted its takes' would seem uncommitted.
        notes.rename(notes.with_name(f".settled-{secrets.token_hex(4)}"))


def _put_back(folder: Path) -> None:
    for file in [path for path in folder.rglob("*") if path.is_file()]:
        place = home() / file.relative_to(folder)
        place.parent.mkdir(parents=True, exist_ok=True)
        file.replace(place)


def _trash() -> Path:
    return home() / "erasing"
