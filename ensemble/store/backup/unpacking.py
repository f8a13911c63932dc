"""Checks a backup, and unpacks it into a folder of its own. The home's own files are not touched."""

import contextlib
import errno
import shutil
import sqlite3
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import msgspec

from ensemble.errors import EnsembleError
from ensemble.files import MB, sync
from ensemble.store.backup import contents
from ensemble.store.backup.contents import MANIFEST, STORE, Manifest, Version
from ensemble.store.backup.moving import follow_home
from ensemble.store.database import MIGRATIONS

FOREIGN = "it is no backup of Ensemble's. Choose the file that Back up made, as it was saved."
_DAMAGED = "it is damaged, or was not copied to its end. Copy it again, or use another backup."
_ESCAPES = "it names a place outside Ensemble's folder, so it is not as Ensemble made it."
_NEWER = "a newer Ensemble made it. Upgrade this one."
_LARGEST_MANIFEST = 50 * MB
_MOST_SHRUNK = 200
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, sqlite3.Error)


class _RefusedError(Exception):
    """The cause, without the file's name."""


def unpack(path: Path, folder: Path, report: Callable[[float], None]) -> dict[str, Any]:
    """Fill the folder with a home that is ready for this computer, and say what is in it."""
    try:
        with path.open("rb") as file:
            if not contents.begins_a_backup(file.read(100)):
                raise _RefusedError(FOREIGN)
            with zipfile.ZipFile(file) as archive:
                manifest = _manifest(archive)
                _check_sizes(archive, path.stat().st_size, shutil.disk_usage(folder).free)
                for number, name in enumerate(manifest.files):
                    report(number / len(manifest.files))
                    _extract(archive, name, folder / name)
        with contextlib.closing(sqlite3.connect(folder / STORE)) as db, db:
            found = _check_store(db)
            follow_home(db, folder, manifest.home)
    except _RefusedError as refusal:
        raise EnsembleError(f"{path}: {refusal}") from None
    except _DAMAGE as error:
        raise EnsembleError(f"{path}: {_DAMAGED}") from error
    except OSError as error:
        # A damaged zip can ask for a place before its own start.
        cause = _DAMAGED if error.errno == errno.EINVAL else f"it cannot be used: {error.strerror}."
        raise EnsembleError(f"{path}: {cause}") from error
    return {"made": manifest.made, **found}


def _manifest(archive: zipfile.ZipFile) -> Manifest:
    entries = archive.infolist()
    plain = all(e.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries)
    if not plain or MANIFEST not in archive.namelist():
        raise _RefusedError(_DAMAGED)
    with archive.open(MANIFEST) as file:
        text = file.read(_LARGEST_MANIFEST)
    if msgspec.json.decode(text, type=Version).format > contents.FORMAT:
        raise _RefusedError(_NEWER)
    manifest = msgspec.json.decode(text, type=Manifest)
    if sorted(archive.namelist()) != sorted({MANIFEST, STORE, *manifest.files}):
        raise _RefusedError(_DAMAGED)
    if not all(map(contents.is_safe, manifest.files)):
        raise _RefusedError(_ESCAPES)
    return manifest


def _check_sizes(archive: zipfile.ZipFile, packed: int, free: int) -> None:
    """The sizes are as stated, since zipfile reads no further than that."""
    size = sum(entry.file_size for entry in archive.infolist())
    most = min(contents.LARGEST, _MOST_SHRUNK * packed + 50 * MB)
    if size > most or len(archive.infolist()) > contents.MOST_FILES + 1:
        raise _RefusedError("it unpacks to more than any backup does, so it is none of Ensemble's.")
    if size > free:
        raise _RefusedError(no_space(size, free))


def no_space(needed: int, free: int) -> str:
    """The words for a backup that does not fit on the disk."""
    return f"it needs {needed // MB} MB, and {free // MB} MB are free. Free some space."


def _extract(archive: zipfile.ZipFile, name: str, place: Path) -> None:
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(name) as source, place.open("xb") as file:
            shutil.copyfileobj(source, file, MB)
            sync(file)
    except FileExistsError:
        raise _RefusedError(
            f"this computer cannot tell {name!r} from another name in it. "
            "Rename one where the backup was made, and back up again."
        ) from None


def _check_store(db: sqlite3.Connection) -> dict[str, int]:
    version = db.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise _RefusedError(_NEWER)
    if version < 1 or db.execute("PRAGMA quick_check").fetchone()[0] != "ok":
        raise _RefusedError(_DAMAGED)
    # Erasing a person deletes the files that these rows name.
    named = db.execute(
        "SELECT path FROM files UNION SELECT 'people/' || id FROM people "
        "UNION SELECT 'people/' || id FROM merged"
    )
    if not all(contents.is_safe(str(name)) for (name,) in named):
        raise _RefusedError(_ESCAPES)
    query = "SELECT (SELECT count(*) FROM people), (SELECT count(*) FROM sessions)"
    people, sessions = db.execute(query).fetchone()
    return {"people": people, "sessions": sessions}
