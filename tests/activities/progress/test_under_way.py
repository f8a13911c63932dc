"""A summary names what is under way, and nobody has a visit for being named in passing."""

import pytest

from ensemble.activities.pace.coach import Coach, Memory
from ensemble.activities.pace.live import Pacing
from ensemble.activities.pace.plan import Profile
from ensemble.activities.progress.account import card
from ensemble.activities.song.conductor import Conductor
from ensemble.activities.song.leading import Leading
from ensemble.activities.walk.feedback import WalkSettings
from ensemble.activities.walk.live import Walking
from ensemble.store import sessions
from ensemble.store.database import opened
from ensemble.store.remarks import write_remark
from tests.activities.pace.simulated import HARD
from tests.activities.progress.test_goals import give_goal, with_goals
from tests.activities.song.arms import lifts
from tests.activities.song.test_leading import SHORT
from tests.activities.song.test_routines import TUNE
from tests.support.clinic import last_visits, person
from tests.support.virtual import Watch


def named(room, device, name):
    room.run(0.2).do("confirm", device, name)
    room.do("change_seat", room.seat(device), {"plays": "strokes"})


def played(room):
    room.do("settle")
    with opened() as db:
        return next(card(db, visit)["played"] for visit in last_visits() if visit.name == "Ann")


@pytest.mark.parametrize(
    ("piece", "words"),
    [
        (lambda room: Leading(room, SHORT), "the song “Short”"),
        (lambda room: Conductor(room, TUNE, seats=[0]), f"the routine “{TUNE.heading.title}”"),
        (lambda room: Walking(room, "a", WalkSettings(), None), "walking to sound"),
        (
            lambda room: Pacing(room, Coach(HARD, Profile(), [], Memory()), "a", "a"),
            "a workout to music",
        ),
    ],
    ids=["song", "routine", "walk", "workout"],
)
def test_a_piece_that_is_under_way_is_named(clinic, piece, words):
    room = clinic(mode="free")
    room.stream(Watch("a"), lifts([2, 4], 8))
    named(room, "a", "Ann")
    room.start(piece(room.room))
    assert played(room.run(0.5)) == words
    room.run(5).room.pause(on=True)
    assert played(room.run(0.5)) == words


def test_a_song_counts_once_across_two_watches_and_not_at_all_if_nobody_played_it(clinic):
    room = clinic(mode="free")
    room.stream(Watch("a"), lifts([3, 5], 12))
    room.stream(Watch("b"), lifts([9], 12))
    named(room, "a", "Ann")
    room.start(Leading(room.room, SHORT))
    room.run(1).room.slot.stop()
    assert played(room.run(0.1)) == ""
    room.start(Leading(room.room, SHORT))
    named(room.run(6), "b", "Ann")
    assert played(room.run(4)) == "the song “Short”"
    room.room.slot.stop()
    assert played(room.run(0.1)) == "the song “Short”"


ENDINGS = {
    "unnamed": lambda room: room.do("confirm", "a", None),
    "another": lambda room: room.do("confirm", "a", "Bob"),
    "new session": lambda room: room.do("new_session"),
    "closed": lambda room: room.room.close(),
}


def visits_of_ann(room, seconds, lift_at, ending="unnamed"):
    give_goal("Ann", "repetitions", 10)
    _, meters = with_goals(room)
    room.stream(Watch("a"), lifts([lift_at], 200)[: 50 * (70 + seconds + 1)])
    named(room.run(70), "a", "Ann")
    assert meters()["a"]["done"] == 0
    ENDINGS[ending](room.run(seconds))
    room.do("settle")
    with opened() as db:
        return sessions.attended(db, person=person("Ann").id)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_few_seconds_with_a_name_are_no_visit(clinic, ending):
    assert visits_of_ann(clinic(mode="free"), 8, lift_at=190, ending=ending) == []
    assert "Ann" not in [visit.name for visit in last_visits()]
    with opened() as db:
        assert person("Ann").id not in sessions.attendance(db)
        assert not [
            p for s in sessions.list_sessions(db) for p in s["players"] if p["name"] == "Ann"
        ]


@pytest.mark.parametrize(("seconds", "lift_at"), [(8, 73), (70, 190)], ids=["moved", "stayed"])
def test_whoever_moved_or_stayed_has_a_visit(clinic, seconds, lift_at):
    assert len(visits_of_ann(clinic(mode="free"), seconds, lift_at)) == 1


def test_a_visit_with_the_therapists_note_is_never_hidden(clinic):
    visits_of_ann(clinic(mode="free"), 8, lift_at=190)
    with opened() as db:
        (visit,) = sessions.visits(db, person=person("Ann").id)
        write_remark(db, visit, "Felt unwell.")
        assert sessions.attended(db, person=visit.person) == [visit]
