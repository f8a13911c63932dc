"""Each person's gesture model, and whose movements a model was taught from."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from sqlite3 import Connection

from ensemble.files import home, write_whole
from ensemble.store.belongings import key_of, set_of

SET_MODEL = "model.safetensors"
"""The name of a set's model, in the set's folder."""


def model_of(db: Connection, person: str) -> bytes | None:
    """A person's own copy of the model that they play with."""
    row = db.execute("SELECT model FROM people WHERE id = ?", (person,)).fetchone()
    return row["model"] if row else None


def give_model(db: Connection, person: str, path: Path | None) -> None:
    """Give a person a copy of the model in a file, or with none take theirs away."""
    if path:
        note_teachers(db, path)
    set_model(db, person, path.read_bytes() if path else None)


def set_model(db: Connection, person: str, model: bytes | None) -> None:
    """Give a person a model whose teachers are known already."""
    db.execute("UPDATE people SET model = ? WHERE id = ?", (model, person))


def of_sets() -> Iterator[bytes]:
    """The model of each set that has been trained."""
    return (path.read_bytes() for path in _set_files())


def unpacked_path(person: str) -> Path:
    """Where a person's model is put for a room to load."""
    return home() / "people" / f"{person}.safetensors"


def model_file(db: Connection, person: str) -> Path | None:
    """A file that holds a person's model: its set's if that still has it, or else a new one."""
    if not (model := model_of(db, person)):
        return None
    for path in (*_set_files(), unpacked_path(person)):
        if path.is_file() and path.stat().st_size == len(model) and path.read_bytes() == model:
            return path
    write_whole(unpacked_path(person), model)
    return unpacked_path(person)


def note_teachers(db: Connection, path: Path) -> None:
    """Note whose takes the model in a file was made from, unless that is known already."""
    model = _digest(path.read_bytes())
    if db.execute("SELECT 1 FROM teachers WHERE model = ?", (model,)).fetchone():
        return
    if folder := set_of(path):
        for take in folder.glob("*.csv"):
            query = "INSERT INTO teachers SELECT ?, person, wearer FROM files WHERE path = ?"
            db.execute(query, (model, key_of(take)))
    elif path == unpacked_path(path.stem):
        query = "INSERT INTO teachers SELECT ?, id, NULL FROM people WHERE id = ?"
        db.execute(query, (model, path.stem))


def teachers_of(db: Connection, model: bytes) -> set[str | None]:
    """The people whose movements a model holds. None stands for anybody who has been erased."""
    query = """
        SELECT coalesce(teachers.person, wearers.person) AS teacher
        FROM teachers LEFT JOIN wearers ON wearer = wearers.id
        WHERE model = ? AND (teacher IS NOT NULL OR wearer IS NULL)
    """
    return {row["teacher"] for row in db.execute(query, (_digest(model),))}


def holds_others(db: Connection, model: bytes, person: str) -> bool:
    """Whether a model holds the movements of anybody but this person."""
    return bool(teachers_of(db, model) - {person})


def taught_by(db: Connection, model: bytes) -> set[str | None]:
    """The wearers whose takes a model holds. None stands for takes that are no wearer's."""
    query = "SELECT wearer FROM teachers WHERE model = ?"
    return {row["wearer"] for row in db.execute(query, (_digest(model),))}


def taught_at(db: Connection, model: bytes) -> float:
    """The start of the last session whose takes a model holds, or 0 if that is unknown."""
    query = """
        SELECT coalesce(max(started), 0) FROM teachers
        JOIN wearers ON wearer = wearers.id JOIN sessions ON session = sessions.id WHERE model = ?
    """
    return float(db.execute(query, (_digest(model),)).fetchone()[0])


def _set_files() -> list[Path]:
    return sorted((home() / "sets").glob(f"*/{SET_MODEL}"))


def _digest(model: bytes) -> str:
    return hashlib.sha256(model).hexdigest()
