"""Works out each visit's measures once, and again only when they no longer hold."""

from sqlite3 import Connection

from ensemble.activities import offered
from ensemble.activities.progress.counting import note_counts
from ensemble.activities.progress.measures import of_events, of_motion, together
from ensemble.store import sessions
from ensemble.store.events import MissEvent, RepetitionEvent, RoutineEvent
from ensemble.store.visits import Fields, Visit

_METHOD = 4
"""Rises when `of_events` changes. What was measured from the motion is then kept."""


def measured_visits(
    db: Connection, *, session: str | None = None, person: str | None = None
) -> list[Visit]:
    """The visits of a session, or a person's to every session, with their measures up to date."""
    return [measured(db, visit) for visit in sessions.attended(db, session=session, person=person)]


def measure_companions(db: Connection, person: str) -> None:
    """Measure those who played with a person while that person's notes are still there."""
    for own in sessions.visits(db, person=person):
        for visit in sessions.visits(db, session=own.session):
            if visit.person != person:
                measured(db, visit)


def measured(db: Connection, visit: Visit) -> Visit:
    """A visit with its measures up to date."""
    old = visit.measures
    same_playing = (
        "worn_s" in old
        and visit.measured_until == visit.ended
        and old.get("wearers", visit.wearers[:1]) == visit.wearers
    )
    if same_playing and old.get("method") == _METHOD:
        return visit
    notes = sessions.moved_notes(db, visit.wearers)
    accents = [note.moved_at for note in notes if note_counts(note.plays)]
    counted = of_events(
        notes,
        sessions.events(db, visit.wearers, MissEvent),
        sessions.events(db, visit.wearers, RepetitionEvent),
        sessions.events(db, visit.wearers, RoutineEvent),
    )
    of_the_rest = old if same_playing else _of_motion_and_company(db, visit, accents)
    marks = {"method": _METHOD, "wearers": visit.wearers}
    return sessions.keep_measures(db, visit, of_the_rest | counted | marks)


def _of_motion_and_company(db: Connection, visit: Visit, accents: list[float]) -> Fields:
    elsewhere = [a.SECTION.event for a in offered("report") if not a.SECTION.on_the_arm]
    runs, on_the_arm = [], []
    for wearer in visit.wearers:
        own = sessions.motion(db, wearer)
        runs += own
        if not any(sessions.events(db, [wearer], kind) for kind in elsewhere):
            on_the_arm += own
    others = sessions.others_accents(db, visit)
    # The others may have been erased since, or be on the machine that this was imported from.
    company = together(accents, others) if others else visit.measures.get("together")
    return of_motion(runs, on_the_arm, accents) | {"together": company}
