"""Whose each take and uploaded sound in the home folder is. A file with no row is nobody's."""

from pathlib import Path
from sqlite3 import Connection
from urllib.parse import unquote

from ensemble.files import home

_OWNERS = """
    SELECT path, coalesce(files.person, wearers.person) AS owner
    FROM files LEFT JOIN wearers ON wearer = wearers.id
"""


def key_of(path: Path) -> str:
    """A file's place within the home folder, which holds wherever that folder is moved to."""
    return path.relative_to(home()).as_posix()


def claim(db: Connection, path: Path, person: str) -> None:
    """Make a file a person's."""
    db.execute("INSERT OR REPLACE INTO files VALUES (?, ?, NULL)", (key_of(path), person))


def moved(db: Connection, old: Path, new: Path) -> None:
    """Let a file's owner follow it to a new place."""
    db.execute("UPDATE OR REPLACE files SET path = ? WHERE path = ?", (key_of(new), key_of(old)))


def owners(db: Connection) -> dict[Path, str]:
    """The person for each file that has one."""
    rows = db.execute(f"{_OWNERS} WHERE owner IS NOT NULL ORDER BY files.rowid")
    return {home() / row["path"]: row["owner"] for row in rows}


def guests(db: Connection) -> dict[Path, tuple[str, str]]:
    """The session and the wearer for each file that a guest made."""
    query = """
        SELECT path, session, wearer FROM files JOIN wearers ON wearer = wearers.id
        WHERE coalesce(files.person, wearers.person) IS NULL
    """
    return {home() / row["path"]: (row["session"], row["wearer"]) for row in db.execute(query)}


def files_of(db: Connection, person: str) -> list[Path]:
    """A person's takes, with those that were taken out of their sets, and their sounds."""
    return sorted(path for path, owner in owners(db).items() if owner == person and path.is_file())


def set_of(path: Path) -> Path | None:
    """The folder of the gesture set that a file lies in, if it lies in one."""
    sets = home() / "sets"
    return next((folder for folder in path.parents if folder.parent == sets), None)


def sets_of(db: Connection, person: str) -> list[str]:
    """The names of the sets that hold takes of a person."""
    folders = {set_of(path) for path in files_of(db, person)}
    return sorted(unquote(folder.name) for folder in folders if folder)


def sound_here(sound: str) -> Path | None:
    """A sound file on this machine, which may not be the one that it was chosen on."""
    name = sound.replace("\\", "/").rsplit("/", 1)[-1]
    return next((path for path in (Path(sound), home() / "sounds" / name) if path.is_file()), None)
