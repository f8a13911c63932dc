"""Writes all that is one person's as one file, with nothing of anybody else's."""

import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from sqlite3 import Connection
from urllib.parse import unquote

from ensemble.files import home
from ensemble.store import belongings, models
from ensemble.store.export_file import (
    FORMAT,
    End,
    EventRow,
    File,
    Header,
    Line,
    Samples,
    Wearer,
    write_lines,
)
from ensemble.store.people import Person
from ensemble.store.sessions import visits
from ensemble.store.titles import Screen
from ensemble.store.visits import Fields, Visit


def export_person(db: Connection, person: Person, path: Path) -> list[str]:
    """Write the export, and say what they play with that was left out as somebody else's."""
    left_out = []
    model = models.model_of(db, person.id)
    if model and models.holds_others(db, model, person.id):
        model = None
        left_out.append("Their gesture model is left out, since somebody else taught it too.")
    sounds = _sounds(db, person)
    if not all(sounds.values()):
        left_out.append("A sound that belongs to somebody else is left out.")

    def lines() -> Iterator[Line]:
        set_names = _set_names(db, person)
        profile = person.profile | {"sets": sorted(set_names.values())}
        yield Header(FORMAT, person.id, person.name, profile, model)
        for visit in visits(db, person=person.id):
            yield from _visit(db, visit)
        yield from _sets(db, person, set_names)
        for sound in [sound for sound, may_go in sounds.items() if may_go]:
            yield File("sounds", "", sound.name, sound.read_bytes())
        yield End()

    write_lines(path, lines())
    return left_out


def _visit(db: Connection, visit: Visit) -> Iterator[Line]:
    session = (visit.session, visit.started, visit.ended, visit.zone_s)
    measures = visit.measures if visit.measured_until == visit.ended else {}
    screen = Screen(db, visit.person)
    for wearing in visit.wearings:
        yield Wearer(wearing.id, *session, wearing.device, wearing.joined, measures)
        theirs = "WHERE wearer = ? ORDER BY rowid"
        for row in db.execute(f"SELECT * FROM events {theirs}", (wearing.id,)):
            if (fields := _readable(row["fields"])) is not None:
                yield EventRow(row["t"], row["kind"], screen.fields(fields))
        for row in db.execute(f"SELECT * FROM motion {theirs}", (wearing.id,)):
            yield Samples(*row[1:])


def _readable(stored: str) -> Fields | None:
    """An event's fields, of whatever kind, unless they are damaged."""
    try:
        fields = json.loads(stored)
    except ValueError:
        return None
    return fields if isinstance(fields, dict) else None


def _set_names(db: Connection, person: Person) -> dict[str, str]:
    """What each of their sets is exported as. One that was moved to them may be called after another."""
    own, screen = belongings.sets_of(db, person.id), Screen(db, person.id)
    numbered = (f"Gestures {number}" for number in itertools.count(1))
    unused = (name for name in numbered if name not in own)
    return {name: screen.title(name) or next(unused) for name in own}


def _sets(db: Connection, person: Person, names: dict[str, str]) -> Iterator[File]:
    """Their own takes, and the model of each set that nobody else has a share in."""
    takes = [p for p in belongings.files_of(db, person.id) if p.parent == belongings.set_of(p)]
    for take in takes:
        yield File("sets", names[unquote(take.parent.name)], take.name, take.read_bytes())
    for folder in sorted({take.parent for take in takes}):
        if (path := folder / models.SET_MODEL).is_file():
            models.note_teachers(db, path)
            if not models.holds_others(db, model := path.read_bytes(), person.id):
                yield File("sets", names[unquote(folder.name)], path.name, model)


def _sounds(db: Connection, person: Person) -> dict[Path, bool]:
    """The uploaded sounds that they own or play, and whether each may go with them."""
    owners = belongings.owners(db)
    played = map(belongings.sound_here, person.settings.get("sounds", {}).values())
    return {
        path: owners.get(path, person.id) == person.id
        for path in (*belongings.files_of(db, person.id), *played)
        if path and path.parent == home() / "sounds"
    }
