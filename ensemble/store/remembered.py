"""What was typed or recorded for a wearer, so that it goes to whoever they turn out to be.

A named wearer's values are in their person's profile too. Each keeps the value that it replaced
there, which is put back if the name proves wrong.
"""

import json
from collections.abc import Iterator
from sqlite3 import Connection
from typing import Annotated, Any

import msgspec

from ensemble.store import people
from ensemble.store.events import Event
from ensemble.store.visits import Fields

_DEPTHS = {"seat": 1, "pace": 1, "pace_memory": 2}
"""How far down a part's fields stand alone. Any other part, such as a baseline, is one value."""
Path = tuple[str, ...]


class Value(msgspec.Struct, frozen=True):
    """One value, by its keys in a profile. None stands for no value."""

    path: Annotated[Path, msgspec.Meta(min_length=1)]
    value: Any
    before: Any = None


class Remembered(Event, frozen=True, tag="remembered"):
    """All of one wearer's values."""

    values: tuple[Value, ...] = ()


def profile_of(db: Connection, wearer: str) -> Fields:
    """The profile of a wearer's person, or what a guest has of one."""
    if person := _person(db, wearer):
        return person.profile
    profile: Fields = {}
    for each in values_of(db, wearer):
        _put(profile, each.path, each.value)
    return profile


def remember(db: Connection, wearer: str, changes: Fields, usual: Fields | None = None) -> None:
    """Set these parts of a wearer's profile. What is only as in `usual` counts as not given."""
    if not db.in_transaction:
        db.execute("BEGIN IMMEDIATE")
    had, defaults = profile_of(db, wearer), dict(_leaves(usual or {}))
    old = dict(_leaves({part: had[part] for part in changes if part in had}))
    new = dict(_leaves(changes))
    values = {each.path: each for each in values_of(db, wearer)}
    for path in old | new:
        if new.get(path) != old.get(path, defaults.get(path)):
            before = values[path].before if path in values else old.get(path)
            values[path] = Value(path, new.get(path), before)
    _write(db, wearer, list(values.values()))
    if person := _person(db, wearer):
        people.remember(db, person.id, changes)


def take_back(db: Connection, wearer: str) -> None:
    """Undo a wearer's values in their person's profile, except those that have changed since."""
    if not (person := _person(db, wearer)):
        return
    values, profile = values_of(db, wearer), person.profile
    for each in values:
        if _get(profile, each.path) == each.value:
            _put(profile, each.path, each.before)
    _store_parts(db, person.id, profile, values)
    _write(db, wearer, [Value(each.path, each.value) for each in values])


def hand_on(db: Connection, wearer: str) -> None:
    """Give a wearer's values to the person who has just been named as them.

    They replace the person's own, unless they are empty or a later session has set that value.
    """
    if not (person := _person(db, wearer)):
        return
    later = {each.path for other in _later_wearers(db, wearer) for each in values_of(db, other)}
    profile, values = person.profile, []
    for each in values_of(db, wearer):
        values.append(Value(each.path, each.value, _get(profile, each.path)))
        if each.value not in (None, "") and each.path not in later:
            _put(profile, each.path, each.value)
    _store_parts(db, person.id, profile, values)
    _write(db, wearer, values)


def values_of(db: Connection, wearer: str) -> list[Value]:
    """What was typed or recorded for a wearer."""
    query = "SELECT fields FROM events WHERE wearer = ? AND kind = ?"
    stored = (Remembered.decode(row[0]) for row in db.execute(query, (wearer, Remembered.kind())))
    return [value for event in stored if event for value in event.values]


def _write(db: Connection, wearer: str, values: list[Value]) -> None:
    db.execute("DELETE FROM events WHERE wearer = ? AND kind = ?", (wearer, Remembered.kind()))
    if values:
        fields = json.dumps(Remembered(tuple(values)).fields())
        query = "INSERT INTO events SELECT id, 0, ?, ? FROM wearers WHERE id = ?"
        db.execute(query, (Remembered.kind(), fields, wearer))


def _person(db: Connection, wearer: str) -> people.Person | None:
    row = db.execute("SELECT person FROM wearers WHERE id = ?", (wearer,)).fetchone()
    return people.by_id(db, row["person"]) if row and row["person"] else None


def _later_wearers(db: Connection, wearer: str) -> list[str]:
    """The same person's, in later sessions."""
    query = """
        WITH dated AS (SELECT wearers.id, person, started FROM wearers
                       JOIN sessions ON session = sessions.id)
        SELECT later.id FROM dated AS later JOIN dated AS this USING (person)
        WHERE this.id = ? AND later.started > this.started
    """
    return [row["id"] for row in db.execute(query, (wearer,))]


def _store_parts(db: Connection, person: str, profile: Fields, values: list[Value]) -> None:
    for part in {each.path[0] for each in values}:
        if part in profile:
            people.remember(db, person, {part: profile[part]})
        else:
            people.forget(db, person, part)


def _leaves(fields: Fields, within: Path = ()) -> Iterator[tuple[Path, Any]]:
    for key, value in fields.items():
        path = (*within, key)
        if isinstance(value, dict) and len(within) < _DEPTHS.get(path[0], 0):
            yield from _leaves(value, path)
        else:
            yield path, json.loads(json.dumps(value))  # As it will be read back: a tuple is a list.


def _get(fields: Any, path: Path) -> Any:
    for key in path:
        fields = fields.get(key) if isinstance(fields, dict) else None
    return fields


def _put(fields: Fields, path: Path, value: Any) -> None:
    """Set a value. None removes it, along with any table that this leaves empty."""
    key, *rest = path
    if rest:
        inner = fields[key] if isinstance(fields.get(key), dict) else {}
        _put(inner, tuple(rest), value)
        value = inner or None
    if value is None:
        fields.pop(key, None)
    else:
        fields[key] = value
