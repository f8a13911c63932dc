"""The store's file, its schema and its migrations."""

import asyncio
import contextlib
import functools
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import filelock

from ensemble.errors import EnsembleError
from ensemble.files import MB, home, write_whole
from ensemble.scratch import remove_leftovers
from ensemble.store import damage
from ensemble.store.backup.contents import STORE
from ensemble.store.erase import resume_erasures
from ensemble.store.upgrade import find_owners

_Result = TypeVar("_Result")
_READ_WHOLE_UP_TO = 200 * MB
"""A larger store would hold up a room's start, so only its length is checked then."""
MIGRATIONS = (
    """
    CREATE TABLE people (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        profile TEXT NOT NULL DEFAULT '{}',
        model BLOB
    );
    CREATE TABLE sessions (
        id TEXT PRIMARY KEY,
        started REAL NOT NULL,
        ended REAL NOT NULL,
        zone_s INTEGER NOT NULL,
        recordings TEXT NOT NULL DEFAULT '[]'
    );
    CREATE TABLE wearers (
        id TEXT PRIMARY KEY,
        session TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
        person TEXT REFERENCES people ON DELETE CASCADE,
        device TEXT NOT NULL,
        joined REAL NOT NULL,
        measures TEXT,
        measured_until REAL
    );
    CREATE TABLE events (
        wearer TEXT NOT NULL REFERENCES wearers ON DELETE CASCADE,
        t REAL NOT NULL,
        kind TEXT NOT NULL,
        fields TEXT NOT NULL
    );
    CREATE TABLE motion (
        wearer TEXT NOT NULL REFERENCES wearers ON DELETE CASCADE,
        run INTEGER NOT NULL,
        to_room REAL NOT NULL,
        t BLOB NOT NULL,
        acc BLOB NOT NULL,
        gyro BLOB
    );
    CREATE INDEX wearers_by_session ON wearers (session);
    CREATE INDEX wearers_by_person ON wearers (person);
    CREATE INDEX events_by_wearer ON events (wearer, kind);
    CREATE INDEX motion_by_wearer ON motion (wearer);
    """,
    """
    CREATE TABLE merged (
        id TEXT PRIMARY KEY,
        person TEXT NOT NULL REFERENCES people ON DELETE CASCADE
    );
    CREATE TABLE files (
        path TEXT PRIMARY KEY,
        person TEXT REFERENCES people ON DELETE CASCADE,
        wearer TEXT REFERENCES wearers ON DELETE CASCADE
    );
    CREATE TABLE teachers (
        model TEXT NOT NULL,
        person TEXT REFERENCES people ON DELETE SET NULL,
        wearer TEXT REFERENCES wearers ON DELETE SET NULL
    );
    CREATE INDEX wearers_by_device ON wearers (device);
    """,
)
"""Script n takes the schema from version n to n + 1. A released one is never changed.

A row of `files` or `teachers` names a person, or else a wearer. What is a wearer's follows them
when they are confirmed or put right.
"""
_THEN = {2: find_owners}
"""What follows the script that leads to a version."""


def connect() -> sqlite3.Connection:
    """The store, made or brought up to date if need be. A damaged one is refused, untouched."""
    path = home() / STORE
    _remove_leftovers_once(path.parent)
    damage.check_not_emptied(path)
    if not path.exists():
        _create(path)
    db = sqlite3.connect(path, timeout=10)
    try:
        db.row_factory = sqlite3.Row
        version = db.execute("PRAGMA user_version").fetchone()[0]
        if version > len(MIGRATIONS):
            raise EnsembleError(f"{path}: a newer Ensemble wrote it. Upgrade this one.")
        for pragma in (
            "journal_mode=WAL",
            "synchronous=NORMAL",
            "foreign_keys=ON",
            "secure_delete=ON",
        ):
            db.execute(f"PRAGMA {pragma}")
        damage.check_last_page(db, path)
        if version < len(MIGRATIONS):
            _migrate(db)
        resume_erasures(db)
    except BaseException as error:
        db.close()
        if damage.is_damage(error):
            raise damage.DamagedStoreError from error
        raise
    return db


@contextlib.contextmanager
def opened() -> Iterator[sqlite3.Connection]:
    """The store for one piece of work, which is committed whole or not at all."""
    try:
        with contextlib.closing(connect()) as db, db:
            yield db
    except (sqlite3.Error, OSError) as error:
        if damage.is_damage(error):
            raise damage.DamagedStoreError from error
        raise EnsembleError(
            f"The store in {home()} cannot be used: {error}. Check the disk's free space."
        ) from error


def find_damage(*, thorough: bool = False) -> damage.DamagedStoreError | None:
    """The store's damage, if it has any. It makes no store where there is none."""
    path = home() / STORE
    try:
        damage.check_not_emptied(path)
        if path.exists():
            with opened() as db:
                if thorough or path.stat().st_size <= _READ_WHOLE_UP_TO:
                    damage.check_every_page(db)
    except EnsembleError as error:
        return error if isinstance(error, damage.DamagedStoreError) else None
    return None


async def in_store(work: Callable[[sqlite3.Connection], _Result]) -> _Result:
    """Do one piece of work with the store, away from the room's thread."""

    def run() -> _Result:
        with opened() as db:
            return work(db)

    return await asyncio.to_thread(run)


@functools.cache
def _remove_leftovers_once(_home: Path) -> None:
    remove_leftovers()


def _create(path: Path) -> None:
    """A new store appears with its first page, so that an empty file is always a damaged one."""
    with filelock.FileLock(f"{path}-creating.lock"):
        if not path.exists():
            with contextlib.closing(sqlite3.connect(":memory:")) as new:
                new.execute("PRAGMA user_version = 0")
                write_whole(path, new.serialize())


def _migrate(db: sqlite3.Connection) -> None:
    with db:
        db.execute("BEGIN IMMEDIATE")
        reached = db.execute("PRAGMA user_version").fetchone()[0]
        for version, script in enumerate(MIGRATIONS[reached:], reached + 1):
            for statement in script.split(";"):
                db.execute(statement)
            if version in _THEN:
                _THEN[version](db)
        db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
