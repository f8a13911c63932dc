"""Routines, on virtual time."""

import numpy as np
import pytest
from hypothesis import given

from ensemble import EnsembleError
from ensemble.activities.song.conductor import Conductor
from ensemble.activities.song.routine import parse_routine
from ensemble.activities.song.shelf import SHIPPED, read_routine, routine_text
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from ensemble.room.setup import Setup, read_setup
from ensemble.sound.commands import BACKING, PULSE
from tests.room.test_setup import SETUP
from tests.support.clinic import last_visits
from tests.support.damage import EDITS, edited
from tests.support.live import flicks
from tests.support.virtual import START, VirtualRoom, Watch

TUNE = parse_routine("tempo: 60\nchords: I V\nplayer 1: a=3 . b . | flick_left=8 . b .", "tune")


def conducted(routine, players=1):
    room = VirtualRoom()
    conductor = Conductor(room.room, routine, seats=range(players))
    room.start(conductor)
    return room, conductor


def follow(room, conductor, seat=0, late_s=0.0, seconds=15):
    steps = [call.step for call in conductor.calls if call.step.part == seat]
    score = [(conductor.cue_time(step) - START + late_s, step.gesture, 1) for step in steps]
    wrist = Wrist(0.42, 0.42, looseness=0.1)
    room.stream(
        Watch(f"w{seat}"), wrist.perform(score, seconds, np.random.default_rng(seat)), after=0
    )


def test_a_routine_comes_out_as_written_and_follows_its_chords():
    room, conductor = conducted(TUNE)
    follow(room, conductor, late_s=0.1)
    played = [(note["beat"] - conductor.start, note["pitch"]) for note in room.run(15).notes]
    assert played == [(0, 64), (2, 64), (4, 72), (6, 67)]
    assert conductor.results() == {0: (4, 4)}
    assert conductor.view(room.now)["done"]
    assert {strike.pitch % 12 for strike in room.strikes(BACKING)} == {0, 4, 7, 11, 2}


def test_the_demos_five_parts_are_all_played_right():
    room, conductor = conducted(read_routine(SHIPPED / "5-morning-walk.txt"), 5)
    for seat in range(5):
        follow(room, conductor, seat, seconds=48)
    room.run(48)
    assert all(right == steps > 10 for right, steps in conductor.results().values())
    assert len(room.notes) == len(conductor.calls)
    assert not any(note.get("late") for note in room.notes)


def test_a_routine_can_wait_for_its_player():
    room, conductor = conducted(TUNE.waiting(True))
    room.stream(Watch("w0"), flicks("forward", "flick_down", gap=19))
    assert room.run(15).gestures() == ["forward"]
    assert (conductor.view(room.now)["waiting"], conductor.results()) == ([0], {0: (0, 0)})
    assert room.run(6).notes[-1]["pitch"] == 64
    assert conductor.results() == {0: (1, 1)}


@pytest.mark.parametrize("players", range(1, 6))
def test_every_shipped_routine_fits_any_players_and_their_gestures(players):
    files = sorted(SHIPPED.glob("*.txt"))
    assert [read_routine(file).heading.level for file in files] == [1, 2, 3, 4, 5]
    own = {seat: ["wave"] if seat % 2 else GESTURES[2:] for seat in range(players)}
    for file in files:
        steps = read_routine(file).cast(own)
        for seat, gestures in own.items():
            mine = [step for step in steps if step.part == seat]
            assert {step.gesture for step in mine} <= set(gestures)
            assert np.diff([step.beat for step in mine]).min() >= 1


def test_a_mistake_in_a_routine_names_its_line():
    with pytest.raises(EnsembleError, match="line 2: a bar has 3 places"):
        parse_routine("title: x\nplayer 1: a . b", "r")


@given(edits=EDITS)
def test_damaged_routines_and_setups_are_read_or_refused_in_words(tmp_path, edits):
    for read, text in (
        (read_routine, routine_text(SHIPPED / "3-call-and-response.txt")),
        (read_setup, SETUP),
    ):
        (tmp_path / "f").write_bytes(edited(text, edits))
        try:
            found = read(tmp_path / "f")
        except EnsembleError as error:
            assert "\n" not in str(error)
        else:
            assert len(found.players) == 5 if isinstance(found, Setup) else found.cast({0: ["a"]})


@pytest.mark.parametrize("ending", ["played", "stopped", "silenced"])
def test_a_routine_gives_the_beat_back_as_it_was(ending):
    room = VirtualRoom(mode="free", tempo=90)
    before = room.room.beat.transport
    room.start(Conductor(room.room, TUNE, seats=[0]))
    during = room.run(3).room.beat.transport
    assert (during.mode, during.tempo, during.scale) == ("sync", 60, "major")
    if ending == "played":
        room.run(15)
    elif ending == "stopped":
        room.room.slot.stop()
    else:
        room.room.silence(on=True)
    assert (room.room.beat.transport, room.room.beat.grid.tempo) == (before, 90)


def test_a_routines_steps_count_for_whoever_wore_the_watch_then(clinic):
    room = clinic()
    room.start(conductor := Conductor(room.room, TUNE, seats=[0]))
    follow(room, conductor)
    room.run(0.1).do("confirm", "w0", "Ann")
    room.run(conductor.cue_time(conductor.calls[2].step) + 1 - room.now).do("confirm", "w0", "Bob")
    room.run(5).do("settle")
    assert [(visit.name, visit.measures["routine"]) for visit in last_visits()] == [
        ("Ann", {"right": 3, "steps": 3}),
        ("Bob", {"right": 1, "steps": 1}),
    ]


def test_a_waltz_plays_in_three_with_its_named_chords_and_sharps():
    text = "tempo: 60\nchords: G A7/C# # two\nplayer 1: a=1 . b=b3 | a=#4 . . # up\nmetre: 3/4"
    room, conductor = conducted(parse_routine(text, "waltz"))
    follow(room, conductor)
    played = [(note["beat"] - conductor.start, note["pitch"]) for note in room.run(15).notes]
    assert played == [(0, 55), (2, 58), (3, 61)]

    def beats(channel, sound):
        struck = [strike for strike in room.strikes(channel) if strike.sound == sound]
        return [(round(strike.at - struck[0].at), strike.pitch) for strike in struck]

    assert beats(BACKING, "bass") == [(0, 43), (3, 37)]
    assert {beat for beat, _ in beats(BACKING, "pluck")} == {0, 1, 3, 4}
    downbeats = {round(s.at, 3) for s in room.strikes(PULSE) if s.sound == "first_pulse"}
    assert {round(s.at, 3) for s in room.strikes(BACKING) if s.sound == "bass"} <= downbeats


@pytest.mark.parametrize(
    ("metre", "bar", "beats_in_bar", "beats"),
    [
        ("6/8", "a . a a . .", 2, [0, 2 / 3, 1]),
        ("2/4", "a . . a", 2, [0, 1.5]),
        ("2/2", "a a", 4, [0, 2]),
        ("9/8", "a a a", 3, [0, 1, 2]),
        ("5/4", "a . . a .", 5, [0, 3]),
    ],
)
def test_steps_are_counted_in_pulses(metre, bar, beats_in_bar, beats):
    routine = parse_routine(f"metre: {metre}\nall: {bar}", "r").waiting(True)
    assert routine.beats_in_bar == routine.beats == beats_in_bar
    assert [step.beat for step in routine.steps] == pytest.approx(beats)


def test_a_bar_must_fit_its_metre():
    with pytest.raises(EnsembleError, match=r"line 2: a bar has 4 places\. Write 3 for beats"):
        parse_routine("metre: 3/4\nall: a . b .", "r")


@pytest.mark.parametrize(
    ("lines", "key", "scale"),
    [
        ("chords: F C G C", "C", "major"),
        ("chords: F#m Bm C#7", "F#", "minor"),
        ("chords: I IV G7", "", "major"),
        ("chords: C G\nkey: g", "G", "major"),
    ],
)
def test_named_chords_bring_their_key(lines, key, scale):
    heading = parse_routine(f"{lines}\nall: a", "r").heading
    assert (heading.key, heading.scale) == (key, scale)


def test_a_comment_needs_no_space_before_it():
    routine = parse_routine("chords: I V#two\nall: a b=4#4 more", "r")
    assert routine == parse_routine("chords: I V\nall: a b=4", "r")
