"""Adds a person from an export. Nothing that is already here is changed."""

import contextlib
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from sqlite3 import Connection, IntegrityError

import msgspec

from ensemble.errors import Code, EnsembleError
from ensemble.files import home, named
from ensemble.store import belongings, erased, models
from ensemble.store.erase import erasure_lock, finish_erasures
from ensemble.store.export_file import (
    FORMAT,
    End,
    EventRow,
    File,
    Header,
    Samples,
    Wearer,
    read_lines,
)
from ensemble.store.people import Person, all_called, by_id, find_person, remember_settings
from ensemble.store.trash import add_file, settle_trash


def import_person(db: Connection, path: Path) -> Person:
    """Add a person's file to the store. Sessions and takes that it has already are passed over.

    Somebody who was erased here is welcome again: a later restore no longer erases them.
    """
    db.commit()
    with erasure_lock():
        finish_erasures(db)
        try:
            with db:
                db.execute("BEGIN IMMEDIATE")
                person = _add_export(db, path)
        finally:
            with contextlib.suppress(OSError):
                settle_trash(db)
        # If this fails, the next restore lifts the mark, since it finds the person here.
        with contextlib.suppress(EnsembleError):
            erased.lift([person.id])
    return person


def _add_export(db: Connection, path: Path) -> Person:
    lines = read_lines(path)
    header = next(lines, None)
    if not isinstance(header, Header):
        raise EnsembleError(
            f"{path}: it is no person's export.",
            cure="Export the person again on the other computer.",
            terminal_cure="Make one with `ensemble export`.",
            code=Code.WRONG_KIND,
        )
    if header.format > FORMAT:
        raise EnsembleError(f"{path}: a newer Ensemble wrote it. Upgrade this one.")
    known = by_id(db, header.id)
    person = known or _add_person(db, header)
    wearer, files = None, []
    for line in lines:
        match line:
            case Wearer():
                wearer = _add_wearer(db, line, person.id)
            case EventRow(t, kind, fields) if wearer:
                text = json.dumps(fields, ensure_ascii=False)
                db.execute("INSERT INTO events VALUES (?, ?, ?, ?)", (wearer, t, kind, text))
            case Samples() if wearer:
                row = (wearer, *msgspec.structs.astuple(line))
                db.execute("INSERT INTO motion VALUES (?, ?, ?, ?, ?, ?)", row)
            case File():
                files.append(line)
            case End():
                _add_sets(db, [file for file in files if file.folder == "sets"], person)
                sounds = {f.name: _add_sound(db, f, person) for f in files if f.folder == "sounds"}
                if not known:
                    _point_to_sounds(db, person, sounds)
                return find_person(db, person.id)
    raise EnsembleError(f"{path}: its end is missing. Copy it again.")


def _numbered(name: str) -> Iterator[str]:
    """The name itself, and then with 2, 3 and so on."""
    yield name
    yield from (f"{name[:55]} {number}" for number in itertools.count(2))


def _add_person(db: Connection, header: Header) -> Person:
    name = next(name for name in _numbered(header.name) if not all_called(db, name))
    profile = {part: value for part, value in header.profile.items() if part != "sets"}
    text = json.dumps(profile, ensure_ascii=False)
    db.execute("INSERT INTO people VALUES (?, ?, ?, ?)", (header.id, name, text, header.model))
    return Person(header.id, name, profile)


def _add_wearer(db: Connection, line: Wearer, person: str) -> str | None:
    """The wearer's id, or none if the store has them already."""
    session = (line.session, line.started, line.ended, line.zone_s)
    db.execute("INSERT OR IGNORE INTO sessions VALUES (?, ?, ?, ?, '[]')", session)
    wearer = (line.id, line.session, person, line.device, line.joined)
    measured = (json.dumps(line.measures), line.ended)
    try:
        db.execute("INSERT INTO wearers VALUES (?, ?, ?, ?, ?, ?, ?)", (*wearer, *measured))
    except IntegrityError:
        return None
    return line.id


def _add_sets(db: Connection, files: list[File], person: Person) -> None:
    """Takes never join somebody else's set of the same name: theirs gets a number."""
    own = belongings.files_of(db, person.id)
    held = {path.read_bytes() for path in own}
    for name in dict.fromkeys(file.set for file in files):
        of_set = {file.name: file.data for file in files if file.set == name}
        model = of_set.pop(models.SET_MODEL, None)
        takes = {file: data for file, data in of_set.items() if data not in held}
        if not takes:
            continue
        folders = (named("sets", each) for each in _numbered(name))
        folder = next(folder for folder in folders if _may_hold(folder, list(takes), own))
        for file, data in takes.items():
            add_file(folder / file, data)
            belongings.claim(db, folder / file, person.id)
        if model and not (folder / models.SET_MODEL).exists():
            add_file(folder / models.SET_MODEL, model)
            models.note_teachers(db, folder / models.SET_MODEL)


def _may_hold(folder: Path, takes: list[str], own: list[Path]) -> bool:
    there = list(folder.rglob("*.csv"))
    if not there:
        return not folder.exists()
    return all(path in own for path in there) and not any((folder / t).exists() for t in takes)


def _add_sound(db: Connection, file: File, person: Person) -> Path:
    """Where the sound is now. Another sound of the same name stays as it is."""
    stem, suffix = Path(file.name).stem, Path(file.name).suffix
    places = (home() / "sounds" / f"{each}{suffix}" for each in _numbered(stem))
    path = next(path for path in places if not path.exists() or path.read_bytes() == file.data)
    if not path.exists():
        add_file(path, file.data)
        belongings.claim(db, path, person.id)
    return path


def _point_to_sounds(db: Connection, person: Person, places: dict[str, Path]) -> None:
    if chosen := person.settings.get("sounds"):
        here = {
            gesture: str(places.get(Path(sound.replace("\\", "/")).name, sound))
            for gesture, sound in chosen.items()
        }
        remember_settings(db, person.id, {"sounds": here})
