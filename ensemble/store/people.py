"""People: an id that lasts, a name that can change or be shared, and their profile."""

import itertools
import json
import re
import secrets
import unicodedata
from collections import Counter
from dataclasses import dataclass
from sqlite3 import Connection, Row

from ensemble.errors import Code, EnsembleError
from ensemble.store import titles
from ensemble.store.visits import Fields

LONGEST_NAME = 60
_ID = re.compile("[0-9a-f]{16}")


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
    found = db.execute("SELECT id, name, profile FROM people ORDER BY name COLLATE NOCASE, rowid")
    return [_person(row) for row in found]


def labels(db: Connection) -> dict[str, str]:
    """What each id is shown as: the name, with a number if it is shared, in the order of adding."""
    names = dict(db.execute("SELECT id, name FROM people ORDER BY rowid").fetchall())
    taken = Counter(map(_as_compared, names.values()))
    shared = {name for name, count in taken.items() if count > 1}
    for person, name in names.items():
        if _as_compared(name) in shared:
            numbered = (_numbered(name, number) for number in itertools.count(1))
            names[person] = next(label for label in numbered if _as_compared(label) not in taken)
            taken[_as_compared(names[person])] += 1
    return names


def by_id(db: Connection, person: str) -> Person | None:
    """The person who has this id, or had it before a merge."""
    query = """
        SELECT id, name, profile FROM people
        WHERE id = ?1 OR id = (SELECT person FROM merged WHERE id = ?1)
    """
    row = db.execute(query, (person,)).fetchone()
    return _person(row) if row else None


def all_called(db: Connection, name: str) -> list[Person]:
    """Everybody who has this name or label, in any case."""
    wanted, shown = _as_compared(name), labels(db)
    return [
        person
        for person in everybody(db)
        if wanted in (_as_compared(person.name), _as_compared(shown.get(person.id, person.name)))
    ]


def by_name(db: Connection, name: str) -> Person | None:
    """The one person of this name, in any case.

    A shared name is refused. So is a label, since its number passes on when a namesake is erased.
    """
    if not (found := all_called(db, name)):
        return None
    namesakes = all_called(db, found[0].name)
    if len(namesakes) == 1:
        return found[0]
    shown = labels(db)
    ids = ", ".join(f"{shown[person.id]} is {person.id}" for person in namesakes)
    raise EnsembleError(
        f"{len(namesakes)} people are called {found[0].name!r}: {ids}.",
        cure="Give the id in place of the name.",
        code=Code.UNCLEAR,
    )


def find_person(db: Connection, name: str, *, create: bool = False) -> Person:
    """The person of this id or name. The id of somebody who has gone never becomes a name."""
    name = _tidy(name)
    if person := by_id(db, name) or by_name(db, name):
        return person
    is_id = _ID.fullmatch(name)
    if create and not is_id:
        return add_person(db, name)
    raise EnsembleError(
        "That person is no longer known here." if is_id else f"Nobody is called {name[:60]!r}.",
        cure="Choose somebody from the list.",
        terminal_cure="`ensemble people` lists everybody.",
        code=Code.NOT_FOUND,
    )


def add_person(db: Connection, name: str) -> Person:
    """Add somebody, whether or not another person has the name."""
    person = Person(secrets.token_hex(8), _checked(_tidy(name)), {})
    db.execute("INSERT INTO people (id, name) VALUES (?, ?)", (person.id, person.name))
    return person


def find_or_add(db: Connection, name: str, *, new: bool) -> Person:
    """The person of this id or name, who is added if they are unknown or are said to be `new`."""
    return add_person(db, name) if new else find_person(db, name, create=True)


def remember(db: Connection, person: str, changes: Fields) -> None:
    """Set these parts of a person's profile, and no others."""
    for part, value in changes.items():
        _set(db, person, f'$."{part}"', value)


def remember_settings(db: Connection, person: str, changes: Fields) -> None:
    """Set these of a person's settings, and no others."""
    for name, value in changes.items():
        _set(db, person, f'$.seat."{name}"', value)


def forget(db: Connection, person: str, part: str) -> None:
    """Take a part out of a person's profile."""
    query = "UPDATE people SET profile = json_remove(profile, ?) WHERE id = ?"
    db.execute(query, (f'$."{part}"', person))


def rename(db: Connection, person: Person, name: str, *, namesake: bool = False) -> Person:
    """Give a person another name. One that is in use needs `namesake`, as it may be a twin's."""
    name = _checked(_tidy(name))
    holders = all_called(db, name)
    if holders and not namesake and person.id not in [holder.id for holder in holders]:
        raise EnsembleError(
            f"Somebody is called {holders[0].name!r} already.",
            cure="Choose another name, or merge the two if they are one person.",
            terminal_cure="Give --namesake if they are two people, or else merge them.",
            code=Code.UNCLEAR,
        )
    db.execute("UPDATE people SET name = ? WHERE id = ?", (name, person.id))
    titles.forget_name(db, person.name, person.id)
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
    titles.forget_name(db, twin.name, into.id)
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


def _numbered(name: str, number: int) -> str:
    ending = f" ({number})"
    return name[: LONGEST_NAME - len(ending)] + ending


def _checked(name: str) -> str:
    if not 0 < len(name) <= LONGEST_NAME:
        raise EnsembleError(f"A name needs 1 to {LONGEST_NAME} letters.")
    return name
