"""The notes that a song plays on a player's behalf are heard again, and count for nothing."""

from ensemble.activities.progress.account import card
from ensemble.activities.progress.again import recognise_again, session_sound
from ensemble.music.notes import ANSWER, CARRIED, Mark
from ensemble.sound.commands import Strike
from ensemble.store.database import opened
from ensemble.store.events import SongEvent
from tests.support.clinic import last_visits, starter
from tests.support.events import note_event


def test_only_the_notes_of_movements_are_measured(clinic):
    room = clinic().join("a")
    room.do("confirm", "a", "Ann")
    began = room.now
    room.room.report("a", SongEvent("Short", "carry", 2, began, began + 1))
    for at, plays, strength in [(0, "strokes", 0.2)] * 2 + [(2, CARRIED, 0.9)] * 6:
        room.room.now = began + at
        mark = Mark("tune") if plays == CARRIED else ANSWER
        note = note_event(plays=plays, strength=strength, moved_at=began + at, mark=mark)
        room.room.report("a", note)
    room.do("settle")

    (visit,) = last_visits()
    assert (visit.measures["repetitions"], visit.measures["strength"]) == ({"stroke": 2}, 0.2)
    with opened() as db:
        assert card(db, visit)["played"] == "the song “Short”"
        assert recognise_again(db, visit.session, starter())[0]["played"] == {"stroke": 2}
        assert sum(isinstance(each, Strike) for _, each in session_sound(db, visit.session)) == 8
