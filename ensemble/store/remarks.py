"""The therapist's own note on a visit. It is a remark here, since a note is something played."""

import json
from sqlite3 import Connection

from ensemble.errors import EnsembleError
from ensemble.store.events import Event
from ensemble.store.sessions import events
from ensemble.store.visits import Visit

LONGEST = 20_000


class Remark(Event, frozen=True, tag="remark"):
    """What the therapist wrote."""

    text: str


def remark_on(db: Connection, visit: Visit) -> str:
    """What was written. Where two visits have become one, it is both texts."""
    return "\n\n".join(remark.text for remark in events(db, visit.wearers, Remark))


def write_remark(db: Connection, visit: Visit, text: str) -> None:
    """Put this text in the place of what was written."""
    if len(text) > LONGEST:
        raise EnsembleError(f"A note can have up to {LONGEST:,} letters. Shorten this one.")
    for wearer in visit.wearers:
        db.execute("DELETE FROM events WHERE wearer = ? AND kind = ?", (wearer, Remark.kind()))
    if text.strip():
        fields = json.dumps({"text": text.encode(errors="replace").decode()}, ensure_ascii=False)
        db.execute(
            "INSERT INTO events VALUES (?, 0, ?, ?)", (visit.wearers[0], Remark.kind(), fields)
        )
