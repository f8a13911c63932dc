"""One person's whole data as one file, to take to another machine."""

import gzip
import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from sqlite3 import Connection, IntegrityError
from typing import Annotated, Literal

import msgspec

from ensemble.errors import EnsembleError
from ensemble.files import MB, home, named, write_whole, writing
from ensemble.store.people import Person, everybody
from ensemble.store.sessions import visits, wearers
from ensemble.store.visits import Fields

FORMAT = 1
_LONGEST_LINE, _LARGEST = 40 * MB, 8000 * MB
_Id = Annotated[str, msgspec.Meta(pattern=r"^[\w-]{1,64}$")]
_Time = Annotated[float, msgspec.Meta(ge=0, le=1e11)]


class _Line(msgspec.Struct, tag=True):
    pass


class Header(_Line):
    """The file's first line."""

    format: int
    id: _Id
    name: Annotated[str, msgspec.Meta(min_length=1, max_length=60)]
    profile: Fields
    model: bytes | None


class Wearer(_Line):
    """The person's share of one session. Its events and motion follow."""

    id: _Id
    session: _Id
    started: _Time
    ended: _Time
    zone_s: Annotated[int, msgspec.Meta(ge=-86_400, le=86_400)]
    device: str
    joined: _Time
    measures: Fields


class Event(_Line):
    """A row of the table `events`."""

    t: float
    kind: str
    fields: Fields


class Samples(_Line):
    """A row of the table `motion`."""

    run: Annotated[int, msgspec.Meta(ge=0, le=2**53)]
    to_room: float
    t: bytes
    acc: bytes
    gyro: bytes | None

    def __post_init__(self) -> None:
        if len(self.t) % 8 or {len(part) * 2 for part in (self.acc, self.gyro or self.acc)} != {
            len(self.t) * 3
        }:
            raise ValueError("its samples do not fit their times")


class File(_Line):
    """A take of one of the person's gesture sets, or a sound of theirs."""

    folder: Literal["sets", "sounds"]
    set: str
    name: Annotated[str, msgspec.Meta(pattern=r"^[^./\\:\x00][^/\\:\x00]{0,200}$")]
    data: bytes


class End(_Line):
    """The last line, which shows that nothing was cut off."""


def export_person(db: Connection, person: Person, path: Path) -> None:
    """Write gzipped lines of JSON. Nothing of any other player is in them."""
    with writing(path) as file, gzip.GzipFile("", "wb", 3, file) as packed:
        for line in _lines(db, person):
            packed.write(msgspec.json.encode(line) + b"\n")


def import_person(db: Connection, path: Path) -> Person:
    """Add a person's file to the store. Sessions that it already has are left as they are."""
    lines = _read(path)
    header = next(lines, None)
    if not isinstance(header, Header):
        raise EnsembleError(f"{path}: it is no person's export. Make one with `ensemble export`.")
    if header.format > FORMAT:
        raise EnsembleError(f"{path}: a newer Ensemble wrote it. Upgrade this one.")
    person, wearer, files = _welcome(db, header), None, []
    for line in lines:
        if isinstance(line, Wearer):
            wearer = _add_wearer(db, line, person.id)
        elif isinstance(line, Event) and wearer:
            fields = json.dumps(line.fields, ensure_ascii=False)
            db.execute(
                "INSERT INTO events VALUES (?, ?, ?, ?)", (wearer, line.t, line.kind, fields)
            )
        elif isinstance(line, Samples) and wearer:
            db.execute(
                "INSERT INTO motion VALUES (?, ?, ?, ?, ?, ?)",
                (wearer, *msgspec.structs.astuple(line)),
            )
        elif isinstance(line, File):
            files.append(line)
        elif isinstance(line, End):
            for file in files:
                folder = named("sets", file.set) if file.folder == "sets" else home() / "sounds"
                if not (folder / file.name).exists():
                    write_whole(folder / file.name, file.data)
            return person
    raise EnsembleError(f"{path}: its end is missing. Copy it again.")


def _lines(db: Connection, person: Person) -> Iterator[_Line]:
    model = db.execute("SELECT model FROM people WHERE id = ?", (person.id,)).fetchone()["model"]
    yield Header(FORMAT, person.id, person.name, person.profile, model)
    for row, visit in zip(
        wearers(db, person=person.id), visits(db, person=person.id), strict=False
    ):
        names = ("id", "session", "started", "ended", "zone_s", "device", "joined")
        yield Wearer(**{name: row[name] for name in names}, measures=visit.measures)
        for t, kind, fields in db.execute(
            "SELECT t, kind, fields FROM events WHERE wearer = ? ORDER BY rowid", (row["id"],)
        ):
            yield Event(t, kind, json.loads(fields))
        for samples in db.execute(
            "SELECT * FROM motion WHERE wearer = ? ORDER BY rowid", (row["id"],)
        ):
            yield Samples(*samples[1:])
    for name in person.profile.get("sets", []):
        for file in sorted(named("sets", name).glob("*.*")):
            yield File("sets", name, file.name, file.read_bytes())
    for sound in map(Path, person.profile.get("seat", {}).get("sounds", {}).values()):
        if sound.parent == home() / "sounds" and sound.is_file():
            yield File("sounds", "", sound.name, sound.read_bytes())
    yield End()


def _read(path: Path) -> Iterator[_Line]:
    decoder = msgspec.json.Decoder(Header | Wearer | Event | Samples | File | End)
    try:
        with gzip.open(path) as file:
            while line := file.readline(_LONGEST_LINE):
                if file.tell() > min(_LARGEST, 200 * path.stat().st_size + MB):
                    raise EnsembleError(f"{path}: it unpacks to more than any export does.")
                yield decoder.decode(line)
    except FileNotFoundError:
        raise EnsembleError(f"{path}: there is no such file. Check its name and folder.") from None
    except (OSError, EOFError, zlib.error, ValueError, RecursionError) as error:
        raise EnsembleError(
            f"{path}: it is no person's export, or it is damaged. Export it again."
        ) from error


def _welcome(db: Connection, header: Header) -> Person:
    """The person, who gets a number after their name if somebody else here has it."""
    people = everybody(db)
    if known := [person for person in people if person.id == header.id]:
        return known[0]
    taken = {person.name.casefold() for person in people}
    names = (header.name, *(f"{header.name[:55]} {n}" for n in range(2, len(people) + 3)))
    name = next(name for name in names if name.casefold() not in taken)
    profile = json.dumps(header.profile, ensure_ascii=False)
    db.execute("INSERT INTO people VALUES (?, ?, ?, ?)", (header.id, name, profile, header.model))
    return Person(header.id, name, header.profile)


def _add_wearer(db: Connection, line: Wearer, person: str) -> str | None:
    session = (line.session, line.started, line.ended, line.zone_s)
    db.execute("INSERT OR IGNORE INTO sessions VALUES (?, ?, ?, ?, '[]')", session)
    wearer = (
        line.id,
        line.session,
        person,
        line.device,
        line.joined,
        json.dumps(line.measures),
        line.ended,
    )
    try:
        db.execute("INSERT INTO wearers VALUES (?, ?, ?, ?, ?, ?, ?)", wearer)
    except IntegrityError:
        return None
    return line.id
