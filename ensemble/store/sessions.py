"""Reading sessions back: who wore what, their events and motion, and their measures."""

import itertools
import json
from sqlite3 import Connection, Row

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Recording
from ensemble.store.visits import Fields, Visit

_WEARERS = """
    SELECT wearers.*, started, ended, zone_s, coalesce(name, 'Guest (' || device || ')') AS name
    FROM wearers JOIN sessions ON session = sessions.id LEFT JOIN people ON person = people.id
    WHERE session = :session OR person = :person ORDER BY started, joined, device
"""


def list_sessions(db: Connection, limit: int = -1) -> list[Fields]:
    """The sessions, the newest first."""
    count = "SELECT count(*) FROM events WHERE wearer = ? AND kind = 'note'"
    listed = []
    for row in db.execute(
        "SELECT * FROM sessions ORDER BY started DESC LIMIT ?", (limit,)
    ).fetchall():
        players = [
            {key: wearer[key] for key in ("id", "device", "name", "person")}
            | {"notes": db.execute(count, (wearer["id"],)).fetchone()[0]}
            for wearer in wearers(db, session=row["id"])
        ]
        listed.append(
            {
                "id": row["id"],
                "started": row["started"],
                "seconds": round(row["ended"] - row["started"], 1),
                "notes": sum(player["notes"] for player in players),
                "players": players,
            }
        )
    return listed


def find_session(db: Connection, session: str | None) -> str:
    """The id of this session, or with none or `last` of the newest."""
    query = "SELECT id FROM sessions WHERE ?1 IN (id, 'last') ORDER BY started DESC"
    if row := db.execute(query, (session or "last",)).fetchone():
        return str(row["id"])
    if session in (None, "last"):
        raise EnsembleError("No session has been kept yet. Play one with `ensemble serve`.")
    raise EnsembleError(f"There is no session {session!r}. `ensemble sessions` lists them.")


def wearers(db: Connection, *, session: str | None = None, person: str | None = None) -> list[Row]:
    """The wearers of a session, or a person's in every session."""
    return db.execute(_WEARERS, {"session": session, "person": person}).fetchall()


def reassign(db: Connection, session: str, wearer: str, person: str | None) -> None:
    """Say who really wore a device, which is named by its id or the wearer's. None is a guest."""
    query = "UPDATE wearers SET person = ? WHERE session = ? AND ? IN (id, device)"
    if not db.execute(query, (person, session, wearer)).rowcount:
        raise EnsembleError(f"Session {session} has no device {wearer!r}. See `ensemble sessions`.")


def events(db: Connection, wearer: str, *kinds: str) -> list[tuple[str, Fields]]:
    """A wearer's events of these kinds, in order."""
    query = "SELECT kind, fields FROM events WHERE wearer = ? AND kind IN (SELECT value FROM json_each(?))"
    found = db.execute(f"{query} ORDER BY t, rowid", (wearer, json.dumps(kinds)))
    return [(row["kind"], json.loads(row["fields"])) for row in found]


def motion(db: Connection, wearer: str) -> list[Recording]:
    """A wearer's samples on the room's clock: one recording for each run of the device's own."""
    runs = []
    found = db.execute("SELECT * FROM motion WHERE wearer = ? ORDER BY rowid", (wearer,))
    for _, group in itertools.groupby(found, key=lambda row: row["run"]):
        rows = list(group)
        parts = [
            Recording(
                np.frombuffer(row["t"], "<f8"),
                _vectors(row["acc"]),
                row["gyro"] and _vectors(row["gyro"]),
            )
            for row in rows
        ]
        runs.append(
            Recording.join(parts).shifted(float(np.median([row["to_room"] for row in rows])))
        )
    return runs


def visits(db: Connection, *, session: str | None = None, person: str | None = None) -> list[Visit]:
    """What a report is made from."""
    return [
        Visit(
            wearer["session"],
            wearer["started"],
            wearer["zone_s"],
            wearer["name"],
            _measures(db, wearer),
            events(db, wearer["id"], "walk", "pace", "check"),
        )
        for wearer in wearers(db, session=session, person=person)
    ]


def _vectors(data: bytes) -> np.typing.NDArray[np.float64]:
    return np.frombuffer(data, "<f4").reshape(-1, 3).astype(np.float64)


def _measures(db: Connection, wearer: Row) -> Fields:
    """Worked out once, and again only if the session has gone on since."""
    if wearer["measured_until"] == wearer["ended"]:
        return dict(json.loads(wearer["measures"]))
    from ensemble.activities.progress.measures import measure

    others = db.execute(
        "SELECT t FROM events JOIN wearers ON wearer = id WHERE session = ? AND id != ? AND kind = 'note'",
        (wearer["session"], wearer["id"]),
    )
    own = events(db, wearer["id"], "note", "miss", "routine", "walk", "pace")
    found = measure(own, motion(db, wearer["id"]), [row["t"] for row in others])
    with db:
        db.execute(
            "UPDATE wearers SET measures = ?, measured_until = ? WHERE id = ?",
            (json.dumps(found), wearer["ended"], wearer["id"]),
        )
    return found
