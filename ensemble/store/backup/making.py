"""Writes a backup, whether or not a room is running."""

import contextlib
import shutil
import zipfile
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from sqlite3 import Connection
from typing import Any

import msgspec

from ensemble.errors import EnsembleError
from ensemble.files import MB, home, writing
from ensemble.scratch import scratch_folder
from ensemble.store.backup import contents
from ensemble.store.backup.contents import MANIFEST, STORE, Manifest
from ensemble.store.backup.latest import remember_backup
from ensemble.store.damage import check_every_page
from ensemble.store.database import opened
from ensemble.store.erase import erasure_lock, finish_erasures

_HARDLY_SHRINK = (".wav", ".mp3", ".m4a", ".wma", ".ogg", ".flac", ".sf2", ".sf3", ".safetensors")


class _ChangedError(Exception):
    """A file or a person went while the backup was being made."""


def back_up(target: Path, report: Callable[[float], None] = lambda _: None) -> dict[str, Any]:
    """Write the file whole or not at all, and say what is in it."""
    if target.exists():
        raise EnsembleError(f"{target}: there is a file of that name already. Choose another.")
    _remove_unnoted_partials(target.parent)
    for _ in range(3):
        with contextlib.suppress(_ChangedError), scratch_folder() as scratch:
            return _attempt(target, scratch / STORE, report)
    raise EnsembleError("Files kept changing while they were backed up. Try again in a moment.")


def _remove_unnoted_partials(folder: Path) -> None:
    """Release 978755d wrote a backup under a hidden, random name, and left that if it was killed."""
    for path in folder.glob("." + "[a-z0-9_]" * 8):
        with contextlib.suppress(OSError):
            if path.is_file() and _is_partial_backup(path):
                path.unlink()


def _is_partial_backup(path: Path) -> bool:
    with path.open("rb") as file:
        return contents.begins_a_backup(file.read(100)) and not zipfile.is_zipfile(file)


def _attempt(target: Path, snapshot: Path, report: Callable[[float], None]) -> dict[str, Any]:
    with erasure_lock(), opened() as db:
        check_every_page(db)
        finish_erasures(db)
        people = _people(db)
        # One moment of the store, without its free pages. The room's writing does not wait for it.
        db.execute("VACUUM INTO ?", (str(snapshot),))
    files, left_out = _files()
    files[STORE] = snapshot
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M}"
    manifest = Manifest(contents.FORMAT, made, str(home()), list(files))
    with writing(target) as file:
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(MANIFEST, msgspec.json.encode(manifest))
            for number, (name, path) in enumerate(files.items()):
                report(number / len(files))
                _add(archive, name, path)
        if file.tell() > contents.LARGEST or len(files) > contents.MOST_FILES:
            raise EnsembleError("There is more than a backup can hold. Move recordings elsewhere.")
        with opened() as db:
            if people - _people(db):
                raise _ChangedError
    remember_backup(target, made)
    size = target.stat().st_size
    return {"people": len(people), "files": len(files), "bytes": size, "left_out": left_out}


def _people(db: Connection) -> set[str]:
    return {row["id"] for row in db.execute("SELECT id FROM people")}


def _files() -> tuple[dict[str, Path], list[str]]:
    """The files by their names in a backup, and whatever else is there that is not Ensemble's."""
    files, left_out = {}, []
    for top in sorted(home().glob("[!.]*")):
        if top.name in contents.NEVER or top.name.startswith((STORE, "preferences-")):
            continue
        if top.name not in (*contents.DATA, *contents.THIS_COMPUTERS):
            left_out.append(top.name)
            continue
        for path in sorted(top.rglob("[!.]*")) if top.is_dir() else [top]:
            name = path.relative_to(home()).as_posix()
            if not contents.is_safe(name):
                left_out.append(name)
            elif path.is_file():
                files[name] = path
    return files, [name.encode(errors="replace").decode() for name in left_out]


def _add(archive: zipfile.ZipFile, name: str, path: Path) -> None:
    """A recording that is under way is whole up to the moment that its header is read."""
    try:
        entry = zipfile.ZipInfo.from_file(path, name, strict_timestamps=False)
        source = path.open("rb")
    except FileNotFoundError:
        raise _ChangedError from None
    except OSError as error:
        raise EnsembleError(f"{path}: it cannot be read: {error.strerror}.") from error
    if path.suffix.lower() not in _HARDLY_SHRINK:
        entry.compress_type = zipfile.ZIP_DEFLATED
    with source, archive.open(entry, "w", force_zip64=True) as packed:
        shutil.copyfileobj(source, packed, MB)


def usual_name() -> str:
    """A name for a backup that is made now."""
    return f"Ensemble {datetime.now().astimezone():%Y-%m-%d %H.%M.%S}{contents.SUFFIX}"
