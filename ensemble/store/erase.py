"""Erases a person for good, from everything in the home folder."""

import json
import re
import shutil
import tomllib
from pathlib import Path
from sqlite3 import Connection
from urllib.parse import unquote

import tomli_w

from ensemble.errors import EnsembleError
from ensemble.files import home, named, write_whole
from ensemble.store.people import Person, everybody, find_person, model_path, remember


def erase(db: Connection, person: Person) -> list[str]:
    """Remove the person, and give the recordings of them that lie outside the home folder.

    Their sessions, motion, model and gesture sets go, with every sound recording of a session that
    they played in, and whatever else is named after them. The others keep their own notes, from
    which such a session can be rendered again.
    """
    person = find_person(db, person.id)
    mention = re.compile(
        rf"(?<![^\W_]){re.escape(person.name)}(?![^\W_])|{person.id}", re.IGNORECASE
    )
    others = [other for other in everybody(db) if other.id != person.id]
    theirs = "SELECT session FROM wearers WHERE person = ?"
    rows = db.execute(f"SELECT recordings FROM sessions WHERE id IN ({theirs})", (person.id,))
    recordings = [Path(name) for row in rows for name in json.loads(row[0])]
    shared = {name for other in others for name in other.profile.get("sets", [])}
    gone = [named("sets", name) for name in person.profile.get("sets", []) if name not in shared]
    gone += [model_path(person.id), *(path for path in recordings if path.is_relative_to(home()))]

    def names_them(text: str) -> bool:
        """Erasing Ann must not touch what is named after Ann Marie."""
        for other in others:
            text = (
                re.sub(re.escape(other.name), "", text, flags=re.IGNORECASE)
                if mention.search(other.name)
                else text
            )
        return bool(mention.search(text))

    for folder in ("sets", "sounds"):
        gone += [path for path in (home() / folder).glob("*") if names_them(unquote(path.stem))]
    gone += (home() / "work").glob("*")
    with db:
        db.execute(f"UPDATE sessions SET recordings = '[]' WHERE id IN ({theirs})", (person.id,))
        db.execute("DELETE FROM people WHERE id = ?", (person.id,))
        db.execute("DELETE FROM sessions WHERE id NOT IN (SELECT session FROM wearers)")
        for wearer, device in db.execute("SELECT id, device FROM wearers").fetchall():
            if names_them(device):
                db.execute(
                    "UPDATE wearers SET device = ? WHERE id = ?",
                    (mention.sub("erased", device), wearer),
                )
        for other in others:
            remember(
                db,
                other.id,
                {"sets": [n for n in other.profile.get("sets", []) if not names_them(n)]},
            )
    for path in gone:
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    for path in (home() / "setups").glob("*.toml"):
        setup = tomllib.loads(path.read_text(encoding="utf-8"))
        seats = setup.get("players", [])
        setup["players"] = [
            {} if names_them(unquote(json.dumps(s, ensure_ascii=False))) else s for s in seats
        ]
        write_whole(path, tomli_w.dumps(setup).encode())
    for path in (*(home() / "setups").glob("*"), *(home() / "routines").glob("*")):
        if path.suffix == ".txt":
            write_whole(path, mention.sub("…", path.read_text(encoding="utf-8")).encode())
        if names_them(name := unquote(path.stem)):
            path.rename(named(path.parent.name, mention.sub(person.id[:4], name), path.suffix))
    db.execute("VACUUM")
    if db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
        raise EnsembleError(
            "The person is erased, but traces stay until Ensemble is closed everywhere."
        )
    return [str(path) for path in recordings if path.exists()]
