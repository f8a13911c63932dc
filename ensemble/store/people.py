"""People: a nickname, and what is remembered for them."""

import json
import secrets
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from ensemble.errors import EnsembleError
from ensemble.files import home, write_whole
from ensemble.store.visits import Fields


@dataclass(frozen=True)
class Person:
    """`profile` holds their seat's settings, their goal, their walk's baseline and the like."""

    id: str
    name: str
    profile: Fields

    @property
    def goal(self) -> int:
        """On how many days a week they mean to do the self-check."""
        return int(self.profile.get("goal", 3))


def everybody(db: Connection) -> list[Person]:
    """All people, by name."""
    found = db.execute("SELECT id, name, profile FROM people ORDER BY name COLLATE NOCASE")
    return [Person(row["id"], row["name"], json.loads(row["profile"])) for row in found]


def find_person(db: Connection, name: str, *, create: bool = False) -> Person:
    """The person of this name, in any case, or of this id."""
    name = " ".join(name.split())
    for person in everybody(db):
        if name == person.id or name.casefold() == person.name.casefold():
            return person
    if not create:
        raise EnsembleError(f"Nobody is called {name[:60]!r}. `ensemble people` lists everybody.")
    if not 0 < len(name) <= 60:
        raise EnsembleError("A name needs 1 to 60 letters.")
    person = Person(secrets.token_hex(8), name, {})
    db.execute("INSERT INTO people (id, name) VALUES (?, ?)", (person.id, name))
    return person


def remember(db: Connection, person: str, changes: Fields) -> None:
    """Set these parts of a person's profile."""
    for row in db.execute("SELECT profile FROM people WHERE id = ?", (person,)).fetchall():
        profile = json.dumps(json.loads(row["profile"]) | changes, ensure_ascii=False)
        db.execute("UPDATE people SET profile = ? WHERE id = ?", (profile, person))


def model_path(person: str) -> Path:
    """Where a person's model is put for a room to load."""
    return home() / "people" / f"{person}.safetensors"


def unpack_model(db: Connection, person: str) -> Path | None:
    """A file with the person's own model, if they have one."""
    data = db.execute("SELECT model FROM people WHERE id = ?", (person,)).fetchone()["model"]
    if data:
        write_whole(model_path(person), data)
    return model_path(person) if data else None
