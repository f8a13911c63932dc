"""A person's stored self-checks."""

import json
from sqlite3 import Connection

from ensemble.errors import Code, EnsembleError
from ensemble.store import sessions
from ensemble.store.events import CheckEvent
from ensemble.store.people import Person
from ensemble.store.visits import Result


def checks_of(db: Connection, person: Person) -> dict[str, Result[CheckEvent]]:
    """Their checks by id, the oldest first. An id is a session, and a time on its room's clock."""
    checks = {}
    for visit in sessions.visits(db, person=person.id):
        timed = sessions.timed_events(db, visit.wearers, CheckEvent)
        for (t, _), result in zip(timed, sessions.results(db, [visit], CheckEvent), strict=True):
            checks[f"{visit.session}@{t!r}"] = result
    return checks


def delete_check(db: Connection, person: Person, check: str) -> None:
    """Take one check out of a person's history. The session's recorded motion stays."""
    if check not in checks_of(db, person):
        raise EnsembleError(f"{person.name} no longer has that check.", code=Code.NOT_FOUND)
    session, _, t = check.rpartition("@")
    (visit,) = (each for each in sessions.visits(db, person=person.id) if each.session == session)
    query = """
        DELETE FROM events
        WHERE wearer IN (SELECT value FROM json_each(?)) AND kind = ? AND t = ?
    """
    db.execute(query, (json.dumps(visit.wearers), CheckEvent.kind(), float(t)))
