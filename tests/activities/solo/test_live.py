"""Solo playing, on virtual time."""

import pytest

from ensemble.activities.solo.live import LOOP_BEATS, Solo
from ensemble.sound.commands import BACKING
from tests.activities.song.arms import lifts
from tests.support.live import flicks
from tests.support.virtual import VirtualRoom, Watch


def test_the_looper_repeats_a_layer_until_it_is_undone():
    room = VirtualRoom(mode="free", tempo=240)
    room.start(solo := Solo(room.room))
    solo.record()
    room.stream(Watch("a"), flicks("forward", "flick_up"))
    room.run(11.5)
    solo.undo()
    times, round_s = [strike.at for strike in room.run(8).strikes(0)], LOOP_BEATS / 4
    assert times == pytest.approx([t + n * round_s for n in range(3) for t in times[:2]], abs=1e-5)
    assert {strike.pitch in room.room.beat.scale for strike in room.strikes(BACKING)} == {True}


def test_solo_gives_the_music_back_as_it_was():
    room = VirtualRoom(mode="sync", tempo=84, scale="minor")
    before = room.room.beat.transport
    room.start(Solo(room.room))
    assert room.run(2).room.beat.transport.mode == "free"
    room.room.slot.stop()
    assert room.room.beat.transport == before


def test_only_the_soloist_plays():
    room = VirtualRoom(players=[{"plays": "strokes"}] * 2)
    for name in "ab":
        room.stream(Watch(name), lifts([2, 4, 8, 10]))
    solo = room.start(Solo(room.room, "b"))
    assert {note["device"] for note in room.run(6).notes} == {"b"}
    solo.soloist = None
    assert [note["device"] for note in room.run(6).notes].count("a") == 2
