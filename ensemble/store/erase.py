"""Erases what a person owns, all of it or none, and nothing of anybody else's."""

import contextlib
import json
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection
from urllib.parse import unquote

from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.scratch import remove_heard, remove_leftovers
from ensemble.store import belongings, erased, models, setups
from ensemble.store.people import Person, everybody, find_person
from ensemble.store.recordings import place_of
from ensemble.store.trash import put_in_trash, settle_trash
from ensemble.store.visits import Fields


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
    merged = db.execute("SELECT id FROM merged WHERE person = ?", (person.id,))
    ids = [person.id, *(row["id"] for row in merged)]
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
        borrowers=[
            other.name
            for other in others
            if person.id in models.teachers_of(db, models.model_of(db, other.id) or b"")
        ],
    )


def erase(db: Connection, person: Person) -> Erasure:
    """Erase a person for good. If any of it cannot go, all of it stays and can be tried again."""
    db.commit()
    try:
        with db:
            db.execute("BEGIN IMMEDIATE")
            erasure = plan_erasure(db, person)
            _remove(db, erasure)
    except BaseException:
        with contextlib.suppress(OSError):
            settle_trash(db)
        raise
    try:
        _remove_traces(db, erasure)
    finally:
        erased.add_marks(map(erased.new_mark, erasure.ids))
    return erasure


def _remove(db: Connection, erasure: Erasure) -> None:
    person = erasure.person
    for path in (*erasure.files, *erasure.setups):
        try:
            put_in_trash(path, person.id)
        except OSError as error:
            raise EnsembleError(
                f"Nothing was erased, since {path} cannot be removed: {error.strerror}. "
                "Stop the recording or close the file, and try again."
            ) from error
    for path, setup in erasure.setups.items():
        setups.save_table(setup, path)
    db.execute("DELETE FROM people WHERE id = ?", (person.id,))
    db.execute("DELETE FROM sessions WHERE id NOT IN (SELECT session FROM wearers)")


def _remove_traces(db: Connection, erasure: Erasure) -> None:
    """Empty the trash, and the store's free pages and log."""
    for folder in _sets_with(erasure.takes):
        for emptied in (folder / "deleted", folder):
            with contextlib.suppress(OSError):
                emptied.rmdir()
    remove_leftovers()
    remove_heard()
    try:
        settle_trash(db)
        db.execute("VACUUM")
        busy = db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
    except OSError:
        busy = True
    if busy:
        raise EnsembleError(
            "The person is erased, but traces stay until Ensemble is closed everywhere "
            "and started again."
        )


def _sets_with(takes: list[Path]) -> list[Path]:
    return sorted({folder for take in takes if (folder := belongings.set_of(take))})


def _sounds_in(settings: list[Fields]) -> set[Path | None]:
    chosen = [sound for each in settings for sound in each.get("sounds", {}).values()]
    return {belongings.sound_here(str(sound)) for sound in chosen}
