"""Erases what a person owns, all of it or none, and nothing of anybody else's.

An erasure is first noted as pending, which is a write-ahead record of the intent. Then the files
and rows go together, the mark is kept, and the note is removed. Whoever next opens the store and
finds a note does the same steps, each of which can be repeated.
"""

import contextlib
import errno
import json
import sqlite3
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection
from urllib.parse import unquote

import filelock

from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.scratch import remove_heard, remove_leftovers
from ensemble.store import belongings, erased, models, setups, titles
from ensemble.store.backup.contents import STORE
from ensemble.store.damage import DamagedStoreError, is_damage
from ensemble.store.people import Person, everybody, find_person
from ensemble.store.recordings import place_of
from ensemble.store.trash import put_in_trash, settle_trash
from ensemble.store.visits import Fields

_FAILURES = (OSError, sqlite3.Error, EnsembleError)


class _InUseError(EnsembleError):
    """A file that should go cannot be moved."""


@dataclass(frozen=True)
class Erasure:
    """What erasing a person would do."""

    person: Person
    ids: list[str]
    """Theirs, and those of anybody who was merged into them."""
    sessions: int
    takes: list[Path]
    models: list[Path]
    sounds: list[Path]
    recordings: list[Path]
    elsewhere: list[Path]
    """Recordings of them outside the home folder, which are not ours to delete."""
    setups: dict[Path, Fields]
    """The set-ups that change, as they will be."""
    borrowers: list[str]
    """The names of those who play with a model that this person taught."""
    titles: list[str]
    """Those of the songs, routines and workouts that were played, and that hold their name."""
    others_sets: list[str]
    """The gesture sets that are called after them, and hold somebody else's takes."""

    @property
    def files(self) -> list[Path]:
        """Every file that goes."""
        return [*self.takes, *self.models, *self.sounds, *self.recordings]

    def goes(self) -> list[str]:
        """What goes, in words."""
        sets = sorted({unquote(folder.name) for folder in _sets_with(self.takes)})
        lines = ["Their name, settings and goal, and the gestures that they play with."]
        if self.sessions:
            plural = "session" if self.sessions == 1 else "sessions"
            lines.append(f"Their music, movements and results in {self.sessions} {plural}.")
            lines.append("The notes that you wrote about them.")
        lines += [
            f"The examples that they gave for {name}, and what was learnt from them."
            for name in sets
        ]
        lines += [f"Their sound {unquote(path.name)}." for path in self.sounds]
        lines += [f"The recording {path.name}, in which they played." for path in self.recordings]
        lines += [f"What the set-up {unquote(path.stem)} holds of them." for path in self.setups]
        return lines

    def stays(self) -> list[str]:
        """What stays although it has to do with them, in words."""
        lines = [f"{name} keeps the gestures that they taught." for name in self.borrowers]
        lines += [
            f"“{title}” has their name in its title. Rename or delete it yourself."
            for title in self.titles
        ]
        lines += [
            f"The gesture set {name} keeps its name, since it holds somebody else's examples."
            for name in self.others_sets
        ]
        if self.recordings:
            lines.append("Other players keep their own parts, and can hear their songs again.")
        lines += [
            f"They can still be heard in {path}. Delete it yourself." for path in self.elsewhere
        ]
        if any((home() / "before-restore").glob("*/")):
            lines.append("What a restore kept aside may hold them. Delete it under This computer.")
        return lines


def plan_erasure(db: Connection, person: Person) -> Erasure:
    """Find what a person owns. Nothing is changed."""
    person = find_person(db, person.id)
    ids = _ids_of(db, person)
    others = [other for other in everybody(db) if other.id != person.id]
    own = belongings.files_of(db, person.id)
    takes = [path for path in own if belongings.set_of(path)]
    model_files = [models.unpacked_path(each) for each in ids]
    model_files += [folder / models.SET_MODEL for folder in _sets_with(takes)]
    before = setups.saved_setups()
    after = {
        path: setups.without(setup, ids, model_files, path.parent) for path, setup in before.items()
    }
    still_played = _sounds_in(
        [other.settings for other in others]
        + [seat for setup in after.values() for seat in setups.seats_of(setup)]
    )
    sessions = db.execute(
        "SELECT recordings FROM sessions WHERE id IN (SELECT session FROM wearers WHERE person = ?)",
        (person.id,),
    ).fetchall()
    heard_in = {place_of(name) for row in sessions for name in json.loads(row["recordings"])}
    recordings = sorted(path for path in heard_in if path.is_file())
    others_files = [path for path, owner in belongings.owners(db).items() if owner != person.id]
    others_sets = [unquote(folder.name) for folder in _sets_with(others_files) if folder.is_dir()]
    return Erasure(
        person=person,
        ids=ids,
        sessions=len(sessions),
        takes=takes,
        models=[path for path in model_files if path.is_file()],
        sounds=[path for path in own if path not in takes and path not in still_played],
        recordings=[path for path in recordings if path.is_relative_to(home())],
        elsewhere=[path for path in recordings if not path.is_relative_to(home())],
        setups={path: setup for path, setup in after.items() if setup != before[path]},
        titles=titles.titles_naming(db, person.name),
        others_sets=[name for name in others_sets if titles.is_in(person.name, name)],
        borrowers=[
            other.name
            for other in others
            if person.id in models.teachers_of(db, models.model_of(db, other.id) or b"")
        ],
    )


def erase(db: Connection, person: Person) -> Erasure:
    """Erase a person for good. If this is cut short, it is finished when the store is next opened.

    Only a file that cannot be moved calls it off, and then all of it stays.
    """
    db.commit()
    with erasure_lock():
        person = find_person(db, person.id)
        marks = erased.new_marks(_ids_of(db, person))
        try:
            erased.add_pending(marks)
        except OSError as error:
            erased.remove_pending(marks)
            raise EnsembleError(
                f"Nothing was erased, since {home()} cannot be written to: {error.strerror}.",
                cure="Free some space, and try again.",
            ) from error
        try:
            erasure = _remove(db, person)
            _keep_marks(marks)
        except _InUseError as error:
            erased.remove_pending(marks)
            raise EnsembleError(
                f"Nothing was erased, since {error}",
                cure="Stop the recording or close the file, and try again.",
            ) from error
        except _FAILURES as error:
            raise _unfinished(error) from error
        remove_traces(db)
    return erasure


def erasure_lock() -> filelock.BaseFileLock:
    """While this is held, nobody else begins or finishes an erasure."""
    return filelock.FileLock(home() / f"{STORE}-erasing.lock")


def finish_erasures(db: Connection) -> int:
    """Erase everybody whose erasure is pending, and count them. Hold the lock for this."""
    if not (marks := erased.pending()):
        return 0
    try:
        settle_trash(db)
        gone = [person for person in everybody(db) if erased.marks_for([person.id], marks)]
        for person in gone:
            # Their own id is noted first, and those that were merged into it may be missing.
            own = min(erased.marks_for([person.id], marks))
            erased.add_pending(erased.new_marks(_ids_of(db, person), like=own))
            _remove(db, person)
        _keep_marks(erased.pending())
    except _FAILURES as error:
        raise _unfinished(error) from error
    # Traces that stay are tried again at the next start.
    with contextlib.suppress(EnsembleError):
        remove_traces(db)
    return len(gone)


def resume_erasures(db: Connection) -> None:
    """Finish what was cut short, unless it is under way elsewhere. If that fails, it stays pending."""
    with contextlib.suppress(OSError, EnsembleError):
        if erased.pending():
            with erasure_lock().acquire(blocking=False):
                finish_erasures(db)
    with contextlib.suppress(OSError):
        settle_trash(db)


def remove_traces(db: Connection) -> None:
    """Empty the trash, and the store's free pages and log, if an erasure has left any."""
    if not _traces_flag().exists():
        return
    remove_leftovers()
    remove_heard()
    try:
        settle_trash(db)
        db.execute("VACUUM")
        busy = db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
        if not busy:
            _traces_flag().unlink()
    except (OSError, sqlite3.Error):
        busy = True
    if busy:
        raise EnsembleError(
            "The person is erased, but traces stay until Ensemble is closed everywhere "
            "and started again.",
            cure="Check the disk's free space first.",
        )


def is_unfinished() -> bool:
    """Whether an erasure is pending, or has left traces."""
    return bool(erased.pending()) or _traces_flag().exists()


def _remove(db: Connection, person: Person) -> Erasure:
    """Take a person's files and rows away together."""
    # The note must not go while a power cut could still undo the commit.
    db.execute("PRAGMA synchronous=FULL")
    try:
        with db:
            db.execute("BEGIN IMMEDIATE")
            erasure = plan_erasure(db, person)
            _remove_files(erasure)
            _traces_flag().touch()
            db.execute("DELETE FROM people WHERE id = ?", (erasure.person.id,))
            db.execute("DELETE FROM sessions WHERE id NOT IN (SELECT session FROM wearers)")
            titles.forget_name(db, erasure.person.name)
    except BaseException:
        with contextlib.suppress(OSError):
            settle_trash(db)
        raise
    return erasure


def _remove_files(erasure: Erasure) -> None:
    for path in (*erasure.files, *erasure.setups):
        try:
            put_in_trash(path, erasure.person.id)
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise
            raise _InUseError(f"{path} cannot be removed: {error.strerror}.") from error
    for path, setup in erasure.setups.items():
        setups.save_table(setup, path)
    for folder in _sets_with(erasure.takes):
        for emptied in (folder / "deleted", folder):
            with contextlib.suppress(OSError):
                emptied.rmdir()


def _keep_marks(marks: Collection[str]) -> None:
    erased.add_marks(marks)
    erased.remove_pending(marks)


def _unfinished(error: Exception) -> EnsembleError:
    if is_damage(error):
        return DamagedStoreError().after("An erasure is not finished. ")
    cause = error.__cause__ or error
    reason = cause.strerror if isinstance(cause, OSError) else cause
    return EnsembleError(
        f"An erasure is not finished: {reason}.",
        cure="Free some space, and close other programs. Ensemble then finishes it by itself.",
    )


def _traces_flag() -> Path:
    return home() / erased.PENDING / "traces"


def _ids_of(db: Connection, person: Person) -> list[str]:
    merged = db.execute("SELECT id FROM merged WHERE person = ?", (person.id,))
    return [person.id, *(row["id"] for row in merged)]


def _sets_with(takes: list[Path]) -> list[Path]:
    return sorted({folder for take in takes if (folder := belongings.set_of(take))})


def _sounds_in(settings: list[Fields]) -> set[Path | None]:
    chosen = [sound for each in settings for sound in each.get("sounds", {}).values()]
    return {belongings.sound_here(str(sound)) for sound in chosen}
