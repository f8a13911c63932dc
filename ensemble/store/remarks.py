"""The therapist's own note on a visit. It is a remark here, since a note is something played."""

import json
from collections import Counter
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


def write_remark(db: Connection, visit: Visit, text: str, seen: str | None = None) -> str:
    """Put this text in the place of `seen`, or else of all that was written, and give the whole."""
    if len(text) > LONGEST:
        raise EnsembleError(f"A note can have up to {LONGEST:,} letters. Shorten this one.")
    text = text.encode(errors="replace").decode()
    if seen is not None:
        text = merged(seen, remark_on(db, visit), text)
    for wearer in visit.wearers:
        db.execute("DELETE FROM events WHERE wearer = ? AND kind = ?", (wearer, Remark.kind()))
    if text.strip():
        fields = json.dumps({"text": text}, ensure_ascii=False)
        db.execute(
            "INSERT INTO events VALUES (?, 0, ?, ?)", (visit.wearers[0], Remark.kind(), fields)
        )
    return text


def merged(base: str, theirs: str, ours: str) -> str:
    """A three-way merge by lines. Where both changed a line, both versions stay, theirs first."""
    if theirs in (base, ours):
        return ours
    before, their_lines, our_lines = (Counter(text.splitlines()) for text in (base, theirs, ours))
    kept = _without(theirs, (before - our_lines) - (before - their_lines))
    added = _without(ours, before | their_lines)
    return "\n".join([*kept, *added])


def _without(text: str, unwanted: Counter[str]) -> list[str]:
    lines = text.splitlines()
    for line in unwanted.elements():
        if line in lines:
            lines.remove(line)
    return lines
