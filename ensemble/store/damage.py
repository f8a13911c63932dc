"""Tells a store that is damaged from one that is new, busy or out of space."""

import sqlite3
from pathlib import Path

from ensemble.errors import Code, EnsembleError
from ensemble.store.backup.latest import last_backup

_SMALLEST_PAGE = 512


class DamagedStoreError(EnsembleError):
    """The store cannot be read. Its cure offers the last backup."""

    def __init__(self) -> None:
        last = last_backup()
        which = f"the last backup, of {last.made}," if last else "a backup"
        if not last:
            command = "Restore a backup with `ensemble restore FILE`."
        elif last.found():
            command = f"`ensemble restore --last` restores {which} from {last.found()}."
        else:
            command = f"Find {last.name}, which is {which} and give it to `ensemble restore`."
        super().__init__(
            "The file that holds your people and sessions is damaged. It is kept as it is.",
            cure=f"Restore {which} under More, This computer.",
            terminal_cure=f"{command} With no backup, use `ensemble restore --empty`.",
            code=Code.DAMAGED,
        )


def is_damage(error: BaseException) -> bool:
    """Whether SQLite blames the file's content."""
    primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return primary_code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def check_not_emptied(path: Path) -> None:
    """Call this before opening: SQLite takes an empty file for a new store, and deletes its log."""
    emptied = _size(path) < _SMALLEST_PAGE if path.exists() else _has_log(path)
    if emptied:
        raise DamagedStoreError


def check_last_page(db: sqlite3.Connection, path: Path) -> None:
    """SQLite notices pages that are missing, but fills one that is cut short with zeros."""
    page_size = db.execute("PRAGMA page_size").fetchone()[0]
    # A full disk can stop a checkpoint within a page, and the log then still has that page.
    if _size(path) % page_size and not _has_log(path):
        raise DamagedStoreError


def check_every_page(db: sqlite3.Connection) -> None:
    """Read the whole store."""
    if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
        raise DamagedStoreError


def _has_log(path: Path) -> bool:
    return _size(path.with_name(f"{path.name}-wal")) > 0


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
