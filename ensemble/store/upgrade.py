"""Works out who owns what in a store of version 1, which did not say."""

import csv
from collections.abc import Iterable
from pathlib import Path
from sqlite3 import Connection

import numpy as np

from ensemble.files import home, named
from ensemble.motion.recording import Floats
from ensemble.store.belongings import claim, key_of
from ensemble.store.models import SET_MODEL, note_teachers
from ensemble.store.people import Person, everybody
from ensemble.store.setups import save_table, saved_setups, seats_of

_ROUNDING = 0.00051
"""A take's file has three decimals."""
_SLACK_S = 60


def find_owners(db: Connection) -> None:
    """Give each take to whoever was recorded, and mark the seats that hold a copy of a person."""
    people = everybody(db)
    for folder in sorted((home() / "sets").glob("*/")):
        listed_by = [person.id for person in people if folder in _listed_sets(person)]
        for take in sorted(folder.rglob("*.csv")):
            _find_owner(db, take, listed_by)
        if (folder / SET_MODEL).is_file():
            note_teachers(db, folder / SET_MODEL)
    db.execute("UPDATE people SET profile = json_remove(profile, '$.sets')")
    _mark_copies(people)


def _listed_sets(person: Person) -> list[Path]:
    return [named("sets", name) for name in person.profile.get("sets", [])]


def _find_owner(db: Connection, take: Path, listed_by: list[str]) -> None:
    """Version 1 listed a set for everybody who was given its model, so a list proves little.

    A take's samples are in its wearer's session too, and that does.
    """
    wearers = "SELECT wearers.id, person FROM wearers JOIN sessions ON session = sessions.id WHERE"
    at_the_time = f"{wearers} ? BETWEEN started - {_SLACK_S} AND ended + {_SLACK_S}"
    suspects = db.execute(at_the_time, (take.stat().st_mtime,)).fetchall()
    if len(listed_by) > 1:
        # A copied file may have lost its date.
        for person in listed_by:
            suspects += db.execute(f"{wearers} person = ?", (person,)).fetchall()
    z = _z_of_take(take)
    recorded = next((row for row in suspects if _holds(_z_of_wearer(db, row["id"]), z)), None)
    if len(listed_by) == 1 and not (recorded and recorded["person"]):
        claim(db, take, listed_by[0])
    elif recorded:
        db.execute("INSERT INTO files VALUES (?, NULL, ?)", (key_of(take), recorded["id"]))


def _z_of_take(take: Path) -> Floats:
    """The one axis that stays as it is, however the watch was worn."""
    try:
        with take.open(encoding="utf-8") as file:
            return np.array([float(row["az"]) for row in csv.DictReader(file)])
    except (OSError, ValueError, KeyError, TypeError, csv.Error):
        return np.zeros(0)


def _z_of_wearer(db: Connection, wearer: str) -> Floats:
    rows: Iterable[tuple[bytes]] = db.execute(
        "SELECT acc FROM motion WHERE wearer = ? ORDER BY rowid", (wearer,)
    )
    return np.frombuffer(b"".join(acc for (acc,) in rows), "<f4")[2::3].astype(np.float64)


def _holds(whole: Floats, part: Floats) -> bool:
    """Whether `part` stands somewhere in `whole`. One that never varies could be anybody's."""
    if len(part) < 2 or not np.ptp(part):
        return False
    starts = np.arange(len(whole) - len(part) + 1)
    for offset in np.argsort(-np.abs(part - np.median(part))):
        starts = starts[np.abs(whole[starts + offset] - part[offset]) < _ROUNDING]
    return len(starts) > 0


def _mark_copies(people: list[Person]) -> None:
    """Confirming a person wrote their exact name into the seat, and saving kept it there."""
    ids = {person.name: person.id for person in people}
    for path, setup in saved_setups().items():
        copies = [
            seat
            for number, seat in enumerate(seats_of(setup), 1)
            if seat.get("name") in ids and seat["name"] != f"Player {number}"
        ]
        if not copies or setup.get("version", 1) != 1:
            continue
        for seat in copies:
            seat["copy_of"] = ids[seat["name"]]
        group = list(dict.fromkeys(seat["copy_of"] for seat in copies))
        save_table(setup | {"version": 2, "people": group}, path)
