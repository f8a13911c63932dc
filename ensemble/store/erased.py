"""A mark for each person who was erased, so that restoring an older backup does not undo that.

A mark holds no name. It is a digest of the person's random id, and a token for this one erasure.
"""

import hashlib
import secrets
from collections.abc import Iterable
from pathlib import Path

from ensemble.files import home, write_whole

FILE = "erased.txt"
_VERSION = "version 1"


def marks_in(folder: Path) -> set[str]:
    """The marks of a home folder."""
    if not (folder / FILE).is_file():
        return set()
    return {*(folder / FILE).read_text("ascii", "replace").splitlines()} - {_VERSION, ""}


def add_marks(marks: Iterable[str]) -> None:
    """Keep these marks too."""
    if every := marks_in(home()) | {*marks}:
        write_whole(home() / FILE, "\n".join([_VERSION, *sorted(every), ""]).encode())


def new_mark(person: str) -> str:
    """The mark for erasing the person of this id."""
    return f"{digest(person)} {secrets.token_hex(8)}"


def digest(person: str) -> str:
    """What a person's marks begin with."""
    return hashlib.sha256(person.encode()).hexdigest()


def people_of(marks: Iterable[str]) -> set[str]:
    """The digests in these marks."""
    return {mark.partition(" ")[0] for mark in marks}
