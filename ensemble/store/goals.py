"""Goals. A person has one for their sessions to come, and each visit keeps the one that it had."""

import json
from collections.abc import Sequence
from sqlite3 import Connection
from typing import Literal

import msgspec

from ensemble.errors import EnsembleError
from ensemble.store.people import Person, remember
from ensemble.store.visits import Fields

Kind = Literal["repetitions", "reach", "minutes"]
LARGEST: dict[Kind, int] = {"repetitions": 5000, "reach": 360, "minutes": 240}
IN_PROFILE = "session_goal"
_OF_WEARERS = "kind = 'goal' AND wearer IN (SELECT value FROM json_each(?))"


class Goal(msgspec.Struct, frozen=True):
    """What to achieve within one session: so many repetitions, degrees, or minutes of movement."""

    kind: Kind
    target: int

    def __post_init__(self) -> None:
        if not 1 <= self.target <= LARGEST[self.kind]:
            raise EnsembleError(
                f"A goal for {self.kind} is a whole number from 1 to {LARGEST[self.kind]}."
            )


def of_person(person: Person) -> Goal | None:
    """The goal with which their next visit begins."""
    return _read(person.profile.get(IN_PROFILE))


def set_for_person(db: Connection, person: str, goal: Goal | None) -> None:
    """Give a person a goal, or none. No visit changes."""
    remember(db, person, as_profile(goal))


def as_profile(goal: Goal | None) -> Fields:
    """The part of a profile that holds this goal."""
    return {IN_PROFILE: msgspec.to_builtins(goal)}


def of_visit(db: Connection, wearers: Sequence[str]) -> Goal | None:
    """The goal that these wearers played toward."""
    query = f"SELECT fields FROM events WHERE {_OF_WEARERS} ORDER BY rowid DESC"
    row = db.execute(query, (json.dumps(list(wearers)),)).fetchone()
    try:
        return _read(json.loads(row["fields"])) if row else None
    except ValueError:
        return None


def set_for_visit(db: Connection, wearers: Sequence[str], goal: Goal | None) -> None:
    """Give a visit its goal. Each wearer holds it, since any of them may yet prove another's."""
    db.execute(f"DELETE FROM events WHERE {_OF_WEARERS}", (json.dumps(list(wearers)),))
    if goal:
        rows = [(wearer, msgspec.json.encode(goal).decode()) for wearer in wearers]
        db.executemany("INSERT INTO events VALUES (?, 0, 'goal', ?)", rows)


def _read(stored: object) -> Goal | None:
    """One that is damaged, or of a kind from a later release, counts as none."""
    try:
        return msgspec.convert(stored, Goal)
    except (msgspec.ValidationError, EnsembleError):
        return None
