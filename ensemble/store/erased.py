"""A mark (a tombstone) for each person who was erased, so that no older backup brings them back.

A mark holds no name. It is a digest of the person's random id, and a token for this one erasure.
Importing the person lifts the token. That is listed too, since a backup can bring the mark again.
"""

import hashlib
import re
import secrets
from collections.abc import Collection, Iterable
from pathlib import Path

from ensemble.files import home, sync_folder, write_whole

FILE = "erased.txt"
PENDING = "to-erase"
"""The folder with an empty file, named by its mark, for each erasure that is not finished.

An empty file can be made on a disk that has no room for anything else.
"""
_VERSION = "version 2"
_LIFTED = "lifted"
_LINE = re.compile(rf"([0-9a-f]{{64}}|{_LIFTED}) [0-9a-f]{{16}}")
_PENDING_SUFFIX = ".v1"


def digest(person: str) -> str:
    """What a person's marks begin with."""
    return hashlib.sha256(person.encode()).hexdigest()


def new_marks(ids: Iterable[str], like: str = "") -> list[str]:
    """The marks for erasing one person, who has several ids if others were merged into them.

    They share a token, which is that of the mark `like` if one is given.
    """
    token = _token(like) or secrets.token_hex(8)
    return [f"{digest(each)} {token}" for each in ids]


def marks_for(ids: Iterable[str], marks: Iterable[str]) -> set[str]:
    """Those of the marks that are for any of these ids."""
    digests = set(map(digest, ids))
    return {mark for mark in marks if mark.partition(" ")[0] in digests}


def marks_in(*folders: Path) -> set[str]:
    """The marks of these home folders that none of them has lifted."""
    return _standing(_lines_in(*folders))


def add_marks(marks: Iterable[str]) -> None:
    """Keep these marks too."""
    _write(home(), _lines_in(home()) | {*marks})


def lift(ids: Iterable[str]) -> None:
    """Let these people be restored again, with anybody who was merged into them."""
    if marks := marks_for(ids, marks_in(home())):
        add_marks(f"{_LIFTED} {_token(mark)}" for mark in marks)


def combine(folders: Collection[Path], into: Path, without: Collection[str] = ()) -> None:
    """Give a home folder all that these have marked and lifted, except the marks in `without`."""
    _write(into, _lines_in(*folders) - {*without})


def pending() -> set[str]:
    """The marks of the erasures that were begun, and are not finished."""
    return {path.stem for path in (home() / PENDING).glob(f"*{_PENDING_SUFFIX}")}


def add_pending(marks: Collection[str]) -> None:
    """Note, before anything is touched, that these people are to be erased."""
    (home() / PENDING).mkdir(exist_ok=True)
    for mark in marks:
        _pending_file(mark).touch()
    sync_folder(home() / PENDING)


def remove_pending(marks: Iterable[str]) -> None:
    """Note that these erasures are finished, or were called off."""
    for mark in marks:
        _pending_file(mark).unlink(missing_ok=True)


def _pending_file(mark: str) -> Path:
    return home() / PENDING / f"{mark}{_PENDING_SUFFIX}"


def _lines_in(*folders: Path) -> set[str]:
    files = [folder / FILE for folder in folders if (folder / FILE).is_file()]
    lines = {line for file in files for line in file.read_text("ascii", "replace").splitlines()}
    return set(filter(_LINE.fullmatch, lines))


def _lifted(lines: set[str]) -> set[str]:
    return {line for line in lines if line.startswith(_LIFTED)}


def _standing(lines: set[str]) -> set[str]:
    tokens = set(map(_token, _lifted(lines)))
    return {line for line in lines if _token(line) not in tokens}


def _token(line: str) -> str:
    return line.partition(" ")[2]


def _write(folder: Path, lines: set[str]) -> None:
    if kept := _standing(lines) | _lifted(lines):
        write_whole(folder / FILE, "\n".join([_VERSION, *sorted(kept), ""]).encode())
        sync_folder(folder)
