"""Reading sessions back: who wore what, their events and their motion."""

import itertools
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from sqlite3 import Connection, Row

import msgspec
import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.motion.recording import Recording
from ensemble.music.notes import CARRIED
from ensemble.store.events import NoteEvent
from ensemble.store.people import Person, labels
from ensemble.store.titles import Screen
from ensemble.store.visits import E, Fields, Result, Visit, Wearing

_WEARERS = """
    SELECT wearers.*, started, ended, zone_s, coalesce(name, 'Guest (' || device || ')') AS name
    FROM wearers JOIN sessions ON session = sessions.id LEFT JOIN people ON person = people.id
    WHERE session = :session OR person = :person ORDER BY started, joined, device
"""
_PASSING = """(
    EXISTS (SELECT 1 FROM events WHERE wearer = wearers.id AND kind = 'passing')
    AND NOT EXISTS (SELECT 1 FROM files WHERE wearer = wearers.id)
    AND NOT EXISTS (
        SELECT 1 FROM events
        WHERE wearer = wearers.id AND kind NOT IN ('passing', 'goal', 'piece', 'remembered')
    )
)"""
"""Whether a row of `wearers` was named only for a moment, and did nothing."""
_PLAYS = "CASE WHEN json_valid(fields) THEN coalesce(json_extract(fields, '$.plays'), '') END"
"""A stored note's way of playing, or null if the note is damaged."""


def visits(db: Connection, *, session: str | None = None, person: str | None = None) -> list[Visit]:
    """The visits of a session, with namesakes told apart, or a person's to every session."""
    found = _visits(db, session, person)
    return _labelled(found, labels(db)) if session else found


def attended(
    db: Connection, *, session: str | None = None, person: str | None = None
) -> list[Visit]:
    """As `visits`, less those of somebody who was named only in passing, and did nothing."""
    found = visits(db, session=session, person=person)
    return [visit for visit in found if not _is_passing(db, visit)]


def _is_passing(db: Connection, visit: Visit) -> bool:
    query = f"SELECT {_PASSING} FROM wearers WHERE id = ?"
    each = (db.execute(query, (wearer,)).fetchone()[0] for wearer in visit.wearers)
    return bool(visit.person) and all(each)


def list_sessions(db: Connection, limit: int = -1) -> list[Fields]:
    """The sessions, the newest first."""
    rows = db.execute("SELECT * FROM sessions ORDER BY started DESC LIMIT ?", (limit,)).fetchall()
    listed, shown = [], labels(db)
    for row in rows:
        found = _labelled(_visits(db, row["id"], None), shown)
        players = [_player(db, visit) for visit in found if not _is_passing(db, visit)]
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


def count_sessions(db: Connection) -> int:
    """How many are kept."""
    return int(db.execute("SELECT count(*) FROM sessions").fetchone()[0])


def attendance(db: Connection) -> dict[str, Fields]:
    """For each person who has played, in how many sessions, and when the last began."""
    query = f"""
        SELECT person, count(DISTINCT session), max(started)
        FROM wearers JOIN sessions ON session = sessions.id
        WHERE person IS NOT NULL AND NOT {_PASSING} GROUP BY person
    """
    return {who: {"sessions": n, "last_played": last} for who, n, last in db.execute(query)}


def last_wearers(db: Connection, devices: Sequence[str]) -> dict[str, str]:
    """The person who last wore each device. Somebody who wore two is named for the later."""
    query = """
        SELECT device, person FROM wearers JOIN sessions ON session = sessions.id
        WHERE person IS NOT NULL AND device IN (SELECT value FROM json_each(?))
        ORDER BY started, joined, wearers.rowid
    """
    latest: dict[str, str] = {}
    for device, person in db.execute(query, (json.dumps(list(devices)),)):
        latest = {other: wearer for other, wearer in latest.items() if wearer != person}
        latest[device] = person
    return latest


@dataclass(frozen=True)
class Place:
    """Where somebody was as a session ended."""

    person: str
    device: str
    seat: int | None
    """That of their last note, if they played one."""


def places(db: Connection, session: str) -> list[Place]:
    """A session's named people, each with the last device that they wore."""
    query = """
        SELECT person, device, (
            SELECT json_extract(fields, '$.seat') FROM events
            WHERE wearer = wearers.id AND kind = 'note'
            AND CASE WHEN json_valid(fields) THEN json_type(fields, '$.seat') = 'integer' END
            ORDER BY rowid DESC LIMIT 1
        ) AS seat, EXISTS (SELECT 1 FROM motion WHERE wearer = wearers.id) AS moved
        FROM wearers WHERE session = ? AND person IS NOT NULL ORDER BY moved, joined, rowid
    """
    latest: dict[str, Place] = {}
    for person, device, seat, _ in db.execute(query, (session,)):
        # Somebody who handed their watch on is in the group still, with no watch.
        latest |= {p: replace(was, device="") for p, was in latest.items() if was.device == device}
        latest[person] = Place(person, device, seat)
    return list(latest.values())


def recent_groups(db: Connection, count: int, besides: str | None) -> list[Fields]:
    """The last session of each of the latest groups of people, the newest first."""
    query = """
        SELECT sessions.id, started, json_group_array(DISTINCT person) AS people
        FROM sessions JOIN wearers ON session = sessions.id
        WHERE person IS NOT NULL AND sessions.id IS NOT ? GROUP BY sessions.id ORDER BY started DESC
    """
    groups: dict[frozenset[str], Fields] = {}
    for row in db.execute(query, (besides,)):
        if len(groups) == count:
            break
        group = frozenset(json.loads(row["people"]))
        groups.setdefault(group, {"session": row["id"], "started": row["started"]})
    return list(groups.values())


def find_session(db: Connection, session: str | None) -> str:
    """The id of this session, or with none or `last` of the newest."""
    query = "SELECT id FROM sessions WHERE ?1 IN (id, 'last') ORDER BY started DESC"
    if row := db.execute(query, (session or "last",)).fetchone():
        return str(row["id"])
    if session in (None, "last"):
        raise EnsembleError(
            "No session has been kept yet.",
            cure="Play one first.",
            terminal_cure="Play one with `ensemble serve`.",
            code=Code.NOT_FOUND,
        )
    raise EnsembleError(
        f"There is no session {session!r}.",
        cure="Choose a session from the list.",
        terminal_cure="`ensemble sessions` lists them.",
        code=Code.NOT_FOUND,
    )


def find_visit(db: Connection, person: Person, session: str | None) -> Visit:
    """A person's visit to this session, or with none or `last` their latest."""
    own = attended(db, person=person.id)
    if chosen := [visit for visit in own if session in (None, "", "last", visit.session)]:
        return chosen[-1]
    raise EnsembleError(f"{person.name} has not played {'in that session' if own else 'yet'}.")


def events(db: Connection, wearers: Sequence[str], kind: type[E]) -> list[E]:
    """These wearers' events of one kind, in order.

    A damaged one is left out, and a title that names another person is empty.
    """
    return [event for _, event in timed_events(db, wearers, kind)]


def timed_events(db: Connection, wearers: Sequence[str], kind: type[E]) -> list[tuple[float, E]]:
    """As `events`, each with its time on the room's clock."""
    query = """
        SELECT t, CAST(fields AS BLOB), person FROM events JOIN wearers ON wearer = id
        WHERE wearer IN (SELECT value FROM json_each(?)) AND kind = ? ORDER BY t, events.rowid
    """
    found = []
    for t, stored, person in db.execute(query, (json.dumps(list(wearers)), kind.kind())):
        if (event := kind.decode(stored)) is not None:
            found.append((t, _screened(db, event, person)))
    return found


def moved_notes(db: Connection, wearers: Sequence[str]) -> list[NoteEvent]:
    """The notes that movements made. A song plays far more on a player's behalf, and none is read.

    Those of a bar or phrase that an earlier release stored have no `mark`, and stay, so that its figures do.
    """
    query = f"""
        SELECT CAST(fields AS BLOB) FROM events WHERE wearer IN (SELECT value FROM json_each(?))
        AND kind = 'note' AND NOT ({_PLAYS} = ? AND instr(fields, '"mark"')) ORDER BY t, rowid
    """
    rows = db.execute(query, (json.dumps(list(wearers)), CARRIED))
    return [note for (stored,) in rows if (note := NoteEvent.decode(stored))]


def _screened(db: Connection, event: E, person: str | None) -> E:
    if isinstance(title := getattr(event, "title", None), str):
        return msgspec.structs.replace(event, title=Screen(db, person).title(title))
    return event


def results(db: Connection, among: Sequence[Visit], kind: type[E]) -> list[Result[E]]:
    """What one activity reported in these visits."""
    return [
        Result(visit.name, visit.local(_system_time(db, visit, t)), event)
        for visit in among
        for t, event in timed_events(db, visit.wearers, kind)
    ]


def _system_time(db: Connection, visit: Visit, t: float) -> float:
    """The room's clock lags the system's by all the sleep that came before the session."""
    query = "SELECT min(joined) FROM wearers WHERE session = ?"
    first_joined: float = db.execute(query, (visit.session,)).fetchone()[0]
    lag_s = max(visit.started - first_joined, 0)
    return min(max(t + lag_s, visit.started), visit.ended)


def others_accents(db: Connection, visit: Visit) -> list[float]:
    """When the other players made their notes. A harp and a carried tune have no accents."""
    query = f"""
        SELECT t FROM events JOIN wearers ON wearer = id
        WHERE session = ? AND kind = 'note' AND id NOT IN (SELECT value FROM json_each(?))
        AND {_PLAYS} NOT IN ('reach', ?)
    """
    return [t for (t,) in db.execute(query, (visit.session, json.dumps(visit.wearers), CARRIED))]


def keep_measures(db: Connection, visit: Visit, measures: Fields) -> Visit:
    """Keep a visit's measures, so that they need not be worked out again."""
    query = "UPDATE wearers SET measures = ?, measured_until = ? WHERE id = ?"
    with db:
        db.execute(query, (json.dumps(measures), visit.ended, visit.wearers[0]))
    return replace(visit, measures=measures, measured_until=visit.ended)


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


def _vectors(data: bytes) -> np.typing.NDArray[np.float64]:
    return np.frombuffer(data, "<f4").reshape(-1, 3).astype(np.float64)


def _visits(db: Connection, session: str | None, person: str | None) -> list[Visit]:
    rows_by_visit: dict[tuple[str, str], list[Row]] = {}
    for row in db.execute(_WEARERS, {"session": session, "person": person}):
        rows_by_visit.setdefault((row["session"], row["person"] or row["id"]), []).append(row)
    return [_visit(rows) for rows in rows_by_visit.values()]


def _labelled(found: list[Visit], shown: dict[str, str]) -> list[Visit]:
    return [replace(visit, name=shown.get(visit.person or "", visit.name)) for visit in found]


def _visit(rows: list[Row]) -> Visit:
    first = rows[0]
    return Visit(
        session=first["session"],
        started=first["started"],
        ended=first["ended"],
        zone_s=first["zone_s"],
        person=first["person"],
        name=first["name"],
        wearings=tuple(Wearing(row["id"], row["device"], row["joined"]) for row in rows),
        measures=json.loads(first["measures"] or "{}"),
        measured_until=first["measured_until"],
    )


def _player(db: Connection, visit: Visit) -> Fields:
    """A visit in a list of sessions. Its `id` and `device` are those of its first stretch."""
    count = "SELECT count(*) FROM events WHERE wearer = ? AND kind = 'note'"
    worn = [{"id": wearing.id, "device": wearing.device} for wearing in visit.wearings]
    notes = sum(db.execute(count, (wearer,)).fetchone()[0] for wearer in visit.wearers)
    return worn[0] | {"name": visit.name, "person": visit.person, "notes": notes, "worn": worn}
