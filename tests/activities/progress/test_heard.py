"""The rendering is what was heard, and a pause is in no figure."""

import io

import mido
import numpy as np
import pytest

from ensemble.activities.progress.again import session_midi, session_sound, song_sound
from ensemble.activities.progress.played import find_song
from ensemble.activities.progress.summary import row
from ensemble.activities.song.along import Along
from ensemble.activities.song.leading import Leading
from ensemble.music.notes import Held
from ensemble.sound.commands import BACKING, Hold, Level, Silence, Strike
from ensemble.store.database import opened
from tests.activities.progress.test_goals import give_goal, with_goals
from tests.activities.song.arms import lifts
from tests.activities.song.test_leading import SHORT
from tests.support.clinic import last_visits
from tests.support.live import flicks
from tests.support.virtual import START, Watch

STROKES = [{"plays": "strokes"}]


def listen(room):
    """Gives a function for the strikes that a mixer would have sounded, in order."""
    sent = []
    room.room.sound = lambda command: sent.append((room.now, command))

    def sounded(*channels):
        due = []
        for now, command in sent:
            if isinstance(command, Silence):
                due = [strike for strike in due if strike.at <= now]
            elif isinstance(command, Strike) and command.channel in channels:
                due.append(command)
        return sorted(strike.at for strike in due if not muted(strike))

    def muted(strike):
        levels = [c for now, c in sent if isinstance(c, Level) and now <= strike.at]
        return [1, *(c.volume for c in levels if c.channel == strike.channel)][-1] == 0

    return sounded


def strike_times(timeline, *channels):
    return sorted(c.at for _, c in timeline if isinstance(c, Strike) and c.channel in channels)


def rendered(room):
    """The last session's sound commands, and the times of its MIDI file's notes."""
    session = room.keeper.session
    room.room.close()
    with opened() as db:
        file = mido.MidiFile(file=io.BytesIO(session_midi(db, session)))
        timed = zip(np.cumsum([message.time for message in file]), file, strict=True)
        return session_sound(db, session), [at for at, m in timed if m.type == "note_on"]


def until_a_note_is_ahead(room, by_s):
    while not (room.notes and 0 < room.notes[-1]["sounds_at"] - room.now < by_s):
        room.run(0.01)
        assert room.now < START + 20


def mute(room, on):
    room.do("change_seat", 0, {"mute": on})


@pytest.mark.parametrize(
    ("quieten", "ahead_s"),
    [
        (lambda room, on: room.room.silence(on), 1),
        (lambda room, on: room.room.pause(on), 1),
        (lambda room, on: room.room.pause(on), 0.1),
        (mute, 1),
    ],
    ids=["silence", "pause", "pause as it is due", "mute"],
)
@pytest.mark.parametrize("lag", [None, 3])
def test_sound_and_midi_hold_the_notes_that_were_heard(clinic, quieten, ahead_s, lag):
    room = clinic(lag=lag)
    sounded = listen(room)
    room.stream(Watch("a"), flicks(*["flick_up"] * 9))
    until_a_note_is_ahead(room.run(4), ahead_s)
    quieten(room, on=True)
    quieten(room.run(4), on=False)
    timeline, midi = rendered(room.run(12))
    heard = sounded(0)
    assert 3 < len(heard) < 9
    assert np.diff(strike_times(timeline, 0)) == pytest.approx(np.diff(heard), abs=1e-4)
    assert np.diff(midi) == pytest.approx(np.diff(heard), abs=0.002)
    assert row(last_visits()[0])["repetitions"] == len(room.notes)


def test_movement_in_a_silenced_room_counts_and_is_not_heard(clinic):
    room = clinic(mode="free", players=STROKES)
    room.room.silence(on=True)
    room.stream(Watch("a"), lifts([2, 4, 6]))
    assert rendered(room.run(9)) == ([], [])
    assert row(last_visits()[0])["repetitions"] == 3


def test_a_held_note_ends_where_it_was_muted(clinic):
    room = clinic().join("a")
    for muted in (False, True):
        mute(room, muted)
        for _ in range(100):
            room.room.hold(Held("a", 0, room.now, "piano", 60, 0.8))
            room.run(0.02)
    timeline, midi = rendered(room)
    holds = [command for _, command in timeline if isinstance(command, Hold)]
    assert (holds[-1].at - holds[0].at, holds[-1].level) == (pytest.approx(2, abs=0.03), 0)
    assert len(midi) == 1


@pytest.mark.parametrize("way", [Leading, Along])
@pytest.mark.parametrize("goes_on", [True, False])
def test_a_songs_band_is_as_it_was_heard_around_a_pause(clinic, way, goes_on):
    room = clinic(players=STROKES)
    sounded = listen(room)
    room.stream(Watch("a"), lifts(1 + 1.2 * np.arange(12)))
    room.run(0.5).start(way(room.room, SHORT))
    room.run(4)
    while not any(strike.channel == BACKING and strike.at > room.now for strike in room.room.ahead):
        room.run(0.01)
    room.room.pause(on=True)
    room.run(2).room.pause(on=not goes_on)
    room.run(1.5).room.slot.stop()
    room.do("settle")
    with opened() as db:
        timeline = song_sound(db, find_song(db, room.keeper.session, 1))
    heard = [at for at in sounded(BACKING) if at <= room.now]
    assert np.diff(strike_times(timeline, BACKING)) == pytest.approx(np.diff(heard), abs=1e-4)


@pytest.mark.parametrize("plays", ["strokes", "reach", "gestures"])
def test_what_an_arm_does_in_a_pause_is_in_no_figure(clinic, plays):
    def figures(in_the_pause):
        room = clinic(players=[{"plays": plays}])
        room.asleep_s = 1000 * len(in_the_pause)
        name = f"Ann {len(in_the_pause)}"
        give_goal(name, "minutes", 1)
        _, meters = with_goals(room)
        room.stream(Watch("a"), lifts([2, 4, 6], 10))
        room.stream(Watch("a"), lifts(in_the_pause, 20, seed=1), after=10)
        room.stream(Watch("a"), lifts([3, 5], 10), after=30)
        room.run(1).do("confirm", "a", name)
        room.do("change_seat", 0, {"plays": plays})
        room.run(9).room.pause(on=True)
        room.run(20).room.pause(on=False)
        meter = (room.run(10), meters())[1]["a"]["done"]
        found = row(last_visits()[0]) | {"meter": meter}
        return {key: found[key] for key in found.keys() - {"session", "started", "name"}}

    resting, moving = figures([10]), figures([*range(2, 18, 2)])
    assert moving == resting
    assert moving["worn_min"] == 0.3
    assert moving["repetitions"] + moving["unrecognised"] > 0
