"""What a backup holds. It is a zip whose first file says what it is, and lists the others."""

import os
import re
from pathlib import PurePosixPath
from typing import Annotated

import msgspec

from ensemble.files import MB
from ensemble.store import erased, preferences

FORMAT = 1
SUFFIX = ".ensemble-backup"
"""Not .zip, which a Mac unpacks as it is downloaded."""
MANIFEST = "ensemble-backup.json"
STORE = "ensemble.sqlite"
LARGEST, MOST_FILES = 200_000 * MB, 200_000

DATA = (
    *(STORE, "people", "sets", "setups", "routines", "workouts"),
    *("songs", "songs.json", "recordings", "sounds", "bank"),
)
"""What a restore replaces. A new kind of file in the home folder belongs in one of these lists."""
THIS_COMPUTERS = (preferences.FILE, erased.FILE)
"""These are backed up, and a restore leaves those of the computer in their place."""
NEVER = (
    *("devices.key", "certificate.pem", "work", "erasing", erased.PENDING),
    *("restoring", "before-restore", "under-way", "log"),
)
"""Secrets, and passing files."""

_NAME_AT = 30
"""Where a zip has the name of its first file."""
_NO_NAME = re.compile(r'[\x00-\x1f\\:*?"<>|]' if os.name == "nt" else r"[\x00\\\ud800-\udfff]")


class Version(msgspec.Struct):
    """The one field that every later format will have."""

    format: int


class Manifest(Version):
    """The first file."""

    made: Annotated[str, msgspec.Meta(pattern=r"^\d{4}-\d\d-\d\d \d\d:\d\d$")]
    home: str
    """Where the home folder was, since settings name files by their whole paths."""
    files: list[str]


def begins_a_backup(head: bytes) -> bool:
    """Whether a file's first hundred bytes are those of a backup."""
    return head.startswith(b"PK\x03\x04") and head[_NAME_AT:].startswith(MANIFEST.encode())


def is_safe(name: str) -> bool:
    """Whether a name is that of a place within the backed-up part of the home folder."""
    path = PurePosixPath(name)
    plain = str(path) == name and not _NO_NAME.search(name) and len(name) < 1000
    # Windows drops the dots and spaces at the end of a name.
    stays_within = all(part.strip(". ") for part in path.parts)
    return plain and stays_within and name.split("/")[0] in (*DATA, *THIS_COMPUTERS)
