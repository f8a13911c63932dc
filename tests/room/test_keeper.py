"""What the room keeps of a session."""

import pytest

from ensemble.store import sessions, writer
from ensemble.store.database import opened
from ensemble.store.events import CheckEvent
from tests.support.clinic import last_visits
from tests.support.virtual import START

NIGHT_S = 14 * 3600


def listed():
    with opened() as db:
        return sessions.list_sessions(db)[::-1]


def test_after_the_laptop_has_slept_a_session_has_the_systems_date_and_nobody_is_confirmed(clinic):
    room = clinic().join("w")
    room.do("confirm", "w", "Ann")
    room.room.report("w", CheckEvent(reach=1))
    room.asleep_s = NIGHT_S
    room.join("w").do("settle")
    assert [(s["started"] - START, s["seconds"], s["players"][0]["name"]) for s in listed()] == [
        (pytest.approx(0, abs=1), 0, "Ann"),
        (pytest.approx(NIGHT_S, abs=1), 0, "Guest (w)"),
    ]


def test_a_watch_that_was_away_for_ten_minutes_is_a_guest_again(clinic):
    room = clinic().join("w")
    room.do("confirm", "w", "Ann")
    room.do("change_seat", 0, {"sensitivity": 3})
    room.room.report("w", CheckEvent(reach=1))
    room.asleep_s = 700
    room.run(0.1).join("w").do("settle")
    assert (room.settings("w").name, room.settings("w").sensitivity) == ("Player 1", 1)
    assert [visit.name for visit in last_visits()] == ["Ann", "Guest (w)"]


def test_what_overflows_the_stores_queue_is_counted_and_said(clinic, monkeypatch):
    room = clinic().join("w")
    room.do("settle")
    monkeypatch.setattr(writer, "_MOST_EVENTS", 0)
    for _ in range(3):
        room.room.report("w", CheckEvent())
    assert room.run(0.1).room.news.lost == {"pieces of the session's record": 3}
    assert "dropped pieces of the session's record: 3" in room.news()
