"""Stored events: their JSON, a new activity's own, and damaged ones."""

import json
from datetime import timedelta

import pytest

from ensemble.activities.progress.account import card
from ensemble.activities.progress.again import session_midi, session_sound
from ensemble.activities.progress.summary import to_html
from ensemble.store import sessions
from ensemble.store.database import opened
from ensemble.store.events import Event, RoutineEvent, SongEvent
from tests.support.clinic import last_visits
from tests.support.events import note_event
from tests.support.live import flicks
from tests.support.virtual import Watch

KINDS = [
    "note",
    "miss",
    "hold",
    "repetition",
    "song",
    "band",
    "routine",
    "walk",
    "pace",
    "check",
    "goal",
    "remark",
    "later",
]


class Juggling(Event, frozen=True, tag="juggling"):
    catches: int


def test_the_json_has_no_tag_and_a_note_none_of_its_defaults():
    song = {"title": "Ode", "how": "lead", "notes": 3, "since": 1.0, "until": 2.0}
    assert SongEvent(**song).fields() == song
    assert not {"event", "late", "off_s", "clock_s"} & note_event().fields().keys()
    assert note_event(off_s=0.1, clock_s=None).fields()["clock_s"] is None


def test_fields_that_came_later_or_are_unknown_do_not_matter():
    stored = '{"right": 1, "steps": 2, "later": true}'
    assert RoutineEvent.decode(stored) == RoutineEvent(right=1, steps=2)


@pytest.mark.parametrize("lag_s", [0, 7200])
def test_an_activitys_own_event_comes_back_with_its_own_time(clinic, lag_s):
    room = clinic()
    room.asleep_s = lag_s
    for catches in (3, 4):
        room.join("a").run(60).join("a").room.report("a", Juggling(catches))
    room.do("settle")
    with opened() as db:
        first, second = sessions.results(db, last_visits(), Juggling)
    assert (first.event, second.event) == (Juggling(3), Juggling(4))
    minutes = [
        (each.when - last_visits()[0].when) / timedelta(minutes=1) for each in (first, second)
    ]
    assert minutes == pytest.approx([1, 2], abs=0.01)


def test_damaged_and_unknown_events_change_nothing(clinic):
    room = clinic(mode="free").join("b")
    room.stream(Watch("a"), flicks("forward", "flick_up"))
    room.run(6).do("confirm", "a", "Ann")
    room.room.close()

    def told():
        with opened() as db:
            with db:
                db.execute("UPDATE wearers SET measures = NULL")
            visits = last_visits()
            session = visits[0].session
            return (
                [card(db, visit) for visit in visits],
                to_html(db, visits),
                session_sound(db, session),
                session_midi(db, session),
                sessions.places(db, session),
            )

    before = told()
    assert before[2]
    odd = [
        note_event().fields() | {"seat": before[4][0].seat, "tempo": tempo} for tempo in (0, "x")
    ]
    with opened() as db, db:
        wearer = db.execute("SELECT id FROM wearers WHERE device = 'a'").fetchone()[0]
        rows = [(kind, text) for kind in KINDS for text in ("{", "[]", "null", "3")]
        rows += [("note", json.dumps(fields)) for fields in odd]
        db.executemany("INSERT INTO events VALUES (?, 1, ?, ?)", [(wearer, *row) for row in rows])
    assert told() == before
