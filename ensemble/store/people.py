"""People: an id that lasts, a name that can change, and what is remembered for them."""

import json
import secrets
import unicodedata
from dataclasses import dataclass
from sqlite3 import Connection, Row

from ensemble.errors import Code, EnsembleError
from ensemble.store.visits import Fields

LONGEST_NAME = 60


@dataclass(frozen=True)
class Person:
    """`profile` holds their settings under `seat`, their goal, their walk's baseline and the like."""

    id: str
    name: str
    profile: Fields

    @property
    def goal(self) -> int:
        """On how many days a week they mean to do the self-check."""
        return int(self.profile.get("goal", 3))

    @property
    def settings(self) -> Fields:
        """What has been chosen for their playing. It holds only what was changed for them."""
        return dict(self.profile.get("seat", {}))


def everybody(db: Connection) -> list[Person]:
    """All people, by name."""
    found = db.execute("SELECT id, name, profile FROM people ORDER BY name COLLATE NOCASE")
    return [_person(row) for row in found]


def by_id(db: Connection, person: str) -> Person | None:
    """The person who has this id, or had it before a merge."""
    query = """
        SELECT id, name, profile FROM people
        WHERE id = ?1 OR id = (SELECT person FROM merged WHERE id = ?1)
    """
    row = db.execute(query, (person,)).fetchone()
    return _person(row) if row else None


def by_name(db: Connection, name: str) -> Person | None:
    """The person of this name, in any case."""
    wanted = _as_compared(name)
    return next((person for person in everybody(db) if _as_compared(person.name) == wanted), None)


def find_person(db: Connection, name: str, *, create: bool = False) -> Person:
    """The person of this id or name."""
    name = _tidy(name)
    if person := by_id(db, name) or by_name(db, name):
        return person
    if not create:
        raise EnsembleError(
            f"Nobody is called {name[:60]!r}.",
            cure="Choose somebody from the list.",
            terminal_cure="`ensemble people` lists everybody.",
            code=Code.NOT_FOUND,
        )
    person = Person(secrets.token_hex(8), _checked(name), {})
    db.execute("INSERT INTO people (id, name) VALUES (?, ?)", (person.id, person.name))
    return person


def remember(db: Connection, person: str, changes: Fields) -> None:
    """Set these parts of a person's profile, and no others."""
    for part, value in changes.items():
        _set(db, person, f'$."{part}"', value)


def remember_settings(db: Connection, person: str, changes: Fields) -> None:
    """Set these of a person's settings, and no others."""
    for name, value in changes.items():
        _set(db, person, f'$.seat."{name}"', value)


def rename(db: Connection, person: Person, name: str) -> Person:
    """Give a person another name. All that is theirs stays theirs."""
    name = _checked(_tidy(name))
    holder = by_name(db, name)
    if holder and holder.id != person.id:
        raise EnsembleError(
            f"Somebody is called {holder.name!r} already. Choose another name, "
            "or merge the two if they are one person."
        )
    db.execute("UPDATE people SET name = ? WHERE id = ?", (name, person.id))
    return Person(person.id, name, person.profile)


def merge(db: Connection, twin: Person, into: Person) -> Person:
    """Make two people one. Where both have a setting or a model, that of `into` stands."""
    if twin.id == into.id:
        raise EnsembleError(f"Both are {into.name}. Name two people.")
    ids = {"twin": twin.id, "into": into.id}
    for table in ("wearers", "files", "teachers", "merged"):
        db.execute(f"UPDATE {table} SET person = :into WHERE person = :twin", ids)
    db.execute(
        "UPDATE people SET model = (SELECT model FROM people WHERE id = :twin) "
        "WHERE id = :into AND model IS NULL",
        ids,
    )
    remember(db, into.id, twin.profile | into.profile)
    remember_settings(db, into.id, twin.settings | into.settings)
    db.execute("DELETE FROM people WHERE id = :twin", ids)
    db.execute("INSERT INTO merged VALUES (:twin, :into)", ids)
    return find_person(db, into.id)


def _set(db: Connection, person: str, place: str, value: object) -> None:
    """One statement reads and writes, so that two changes at once cannot undo each other."""
    if found := by_id(db, person):
        query = "UPDATE people SET profile = json_set(profile, ?, json(?)) WHERE id = ?"
        db.execute(query, (place, json.dumps(value, ensure_ascii=False), found.id))


def _person(row: Row) -> Person:
    return Person(row["id"], row["name"], json.loads(row["profile"]))


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.encode(errors="replace").decode().split()))


def _as_compared(name: str) -> str:
    return _tidy(name).casefold()


def _checked(name: str) -> str:
    if not 0 < len(name) <= LONGEST_NAME:
        raise EnsembleError(f"A name needs 1 to {LONGEST_NAME} letters.")
    return name
