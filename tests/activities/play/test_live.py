"""The three ways of playing in a room, on virtual time."""

import numpy as np
import pytest

from benchmarks import lag
from ensemble.activities.song.conductor import Conductor
from ensemble.activities.song.demo import PIECE, demo_setup, movement_for
from ensemble.links.wire import Status
from ensemble.motion.simulated.exercise import Lift, exercise
from ensemble.motion.simulated.wrist import Wrist
from ensemble.room.capture import Capture
from ensemble.room.state import describe
from tests.support.clinic import last_visits, person
from tests.support.live import flicks, result
from tests.support.needs import shared
from tests.support.virtual import START, VirtualRoom, Watch


def lifts(*degrees, every_s=3.0, going_s=0.8, held_s=0.4):
    moves = [Lift(1 + every_s * n, size, going_s, held_s) for n, size in enumerate(degrees)]
    return exercise(moves, every_s * len(degrees) + 2, np.random.default_rng(0))


def played(recording, mode="free", room=VirtualRoom, **player):
    made = room(mode=mode, players=[player])
    made.stream(Watch("a"), recording)
    return made.run(recording.seconds)


def test_a_stroke_with_a_sound_of_its_own_keeps_it():
    own = played(lifts(40, 40), plays="strokes", sounds={"stroke": "bells 2"})
    assert [(note["sound"], note["pitch"]) for note in own.notes] == [("bells", 74)] * 2


@pytest.mark.parametrize(("key", "scale"), [("C", "pentatonic"), ("E", "minor"), ("A", "blues")])
def test_in_free_play_each_player_has_a_tune_of_their_own_over_chords_that_move(key, scale):
    twin = {"plays": "strokes", "instrument": "marimba"}
    room = VirtualRoom(mode="free", key=key, scale=scale, players=[twin, twin])
    for name in "ab":
        room.stream(Watch(name), lifts(*[40] * 20, every_s=1.5, going_s=0.45, held_s=0.05))
    room.run(32)
    a, b = ([note["pitch"] for note in room.notes if note["device"] == name] for name in "ab")
    assert len(a) == len(b) == 20
    assert all(pitch in room.room.beat.scale for pitch in a + b)
    assert len({pitch % 12 for pitch in a + b}) >= 5
    assert len({room.room.chord_at(note["sounds_at"]) for note in room.notes}) == 4
    assert not {(ours - theirs) % 12 for ours, theirs in zip(a, b, strict=True)} & {1, 6, 11}
    runs = [{tuple(line[n : n + 8]) for n in range(13)} for line in (a, b)]
    assert not runs[0] & runs[1]


def test_in_sync_mode_a_stroke_takes_a_step_that_is_still_ahead_or_else_sounds_at_once():
    room = VirtualRoom(lag=4, players=[{"plays": "strokes"}])
    room.stream(Watch("a"), lifts(*[40] * 8, every_s=3.07))
    waits = {True: [], False: []}
    for note in room.run(27).notes:
        waits["beat" in note].append(note["sounds_at"] - note["moved_at"])
        assert (note["sounds_at"] - START) / 0.6 == pytest.approx(
            note.get("beat"), abs=1e-5
        ) or "beat" not in note
    assert 0.012 < min(waits[True]) <= max(waits[True]) <= 0.15
    assert 0 <= min(waits[False]) <= max(waits[False]) < 0.04


def test_reach_is_a_harp_that_is_never_quantised():
    room = played(lifts(60, 60), mode="sync", plays="reach", steps=5)
    second = [note for note in room.notes if note["moved_at"] > START + 3.9]
    assert [note["gesture"] for note in second] == list("23454321")
    assert [note["pitch"] for note in second[:4]] == [62, 64, 67, 69]
    assert all(n["sounds_at"] - n["moved_at"] < 0.06 and "beat" not in n for n in room.notes)


def test_a_glide_rises_and_swells_comes_into_tune_and_ends_at_rest():
    room = played(lifts(60, 60, every_s=5, held_s=1.5), plays="reach", glide=True)
    at, pitch, level = np.array([(h.at - START, h.pitch, h.level) for h in room.holds(0)]).T
    rising, held = (at > 6.2) & (at < 6.7), (at > 7.9) & (at < 8.2)
    assert (np.diff(pitch[rising]) > 0).all()
    assert pitch[held] == pytest.approx(76, abs=0.05)
    assert level[held].min() > level[(at > 9.3) & (at < 9.5)].max() > 0
    assert (level[-1], at[-1] < 10.5) == (0, True)
    assert room.notes
    assert not room.strikes(0)


@pytest.mark.parametrize(
    "end", ["another way", "taken by an activity", "the watch leaves", "closed"]
)
def test_a_glide_is_let_go_when_its_player_stops_playing_it(end):
    room = VirtualRoom(players=[{"plays": "reach", "glide": True}])
    watch = room.stream(
        Watch("a"), lifts(60, held_s=9)[: 300 if end == "the watch leaves" else None]
    )
    assert room.run(3).holds(0)[-1].level > 0
    if end == "another way":
        room.change(players=[{"plays": "strokes"}])
    elif end == "taken by an activity":
        room.room.claims.add(Capture(room.room, "a"))
    elif end == "the watch leaves":
        room.say(watch, Status(online=False))
    else:
        room.room.close()
    assert room.run(0.1).holds(0)[-1].level == 0


def test_a_target_is_heard_seen_and_counted_with_the_degrees(clinic):
    room = played(lifts(40, 40, 52, 40, 54), room=clinic, plays="reach", target_deg=48)
    chimes = [strike.at - START for strike in room.strikes(0) if strike.sound == "bells"]
    assert chimes[::3] == pytest.approx([7.65, 13.6], abs=0.15)
    assert room.views()["play"]["a"]["reached_at"] - START == pytest.approx(chimes[3])
    room.do("settle")
    (visit,) = last_visits()
    assert visit.measures["repetitions"] == {"reach": 5}
    assert visit.measures["reach"] == pytest.approx(
        {"usual_deg": 40, "furthest_deg": 54, "on_target": 2}, abs=1
    )


def test_a_quiet_voice_follows_a_gesture_from_its_start_into_its_note():
    recording = Wrist(1.0, 0.8).perform([(2, "flick_up", 1)], 4, np.random.default_rng(0))
    room = played(recording, mode="sync")
    (note,), voice = room.notes, room.holds(0)
    assert 1.5 < voice[0].at - START < 1.7 < note["sounds_at"] - START - 0.5
    assert max(hold.level for hold in voice) < note["strength"] - 0.25
    assert (voice[-2].pitch, voice[-1].level) == (note["pitch"], 0)
    assert voice[-1].at == pytest.approx(note["sounds_at"] + 0.07, abs=0.03)
    assert played(recording, follow=False).holds(0) == []


@pytest.mark.parametrize("gyroscope", [True, False])
def test_tremor_wakes_no_voice(gyroscope):
    recording = exercise([], 10, np.random.default_rng(0), tremor_deg=3)
    assert (
        played(recording if gyroscope else type(recording)(recording.t, recording.acc)).holds(0)
        == []
    )


def test_nobody_waits_for_a_slow_player_who_soon_has_a_lag_of_their_own():
    room, rng = VirtualRoom(grid="sixteenths"), np.random.default_rng(0)
    score = [(2 + 2.53 * n, "flick_up", 1) for n in range(16)]
    for name, wrist in (("quick", Wrist(0.35, 0.4)), ("slow", Wrist(1.7, 1.0))):
        room.stream(Watch(name), wrist.perform(score, 43, rng, 50))
    quick, slow = (player["lag"] for player in describe(room.run(42).room, room.now)["players"])
    assert slow > quick
    assert quick <= 2
    assert not [note for note in room.notes[12:] if note.get("late")]


def test_an_empty_seat_adds_no_lag():
    room = VirtualRoom(players=[{"plays": "strokes"}])
    room.stream(Watch("a"), flicks("forward"))
    assert describe(room.run(1).room, room.now)["lag"] == 0


@shared
def test_a_real_person_on_the_starter_model_is_seldom_late():
    assert lag.late_share("s28", learning=True)[0] < 0.1


def test_the_demo_plays_its_routine_in_all_three_ways():
    room = VirtualRoom(**demo_setup().model_dump())
    room.start(conductor := Conductor(room.room, PIECE, seats=range(5)))
    for seat, player in enumerate(demo_setup().players):
        cues = [
            (conductor.cue_time(c.step) - START, c.step)
            for c in conductor.calls
            if c.step.part == seat
        ]
        movement = movement_for(player.plays, cues, 46, 60 / 92, np.random.default_rng(seat))
        room.stream(Watch(player.device), movement)
    room.run(46)
    assert {note.get("plays") for note in room.notes} == {None, "strokes", "reach"}
    for seat, (right, steps) in conductor.results().items():
        own = [note for note in room.notes if note["seat"] == seat]
        if own[0].get("plays") == "reach":
            assert right > 0.8 * steps
        else:
            assert right == steps == len(own)
            assert np.mean(["beat" in note for note in own]) > 0.9


def test_a_way_of_playing_is_the_persons_and_a_taught_set_changes_it(clinic):
    room = clinic().join("w")
    room.do("confirm", "w", "Ann", starts_on="strokes")
    room.do("change_seat", 0, {"plays": "reach", "span": {"degrees": 35}, "sounds": {"2": "snare"}})
    later = clinic().join("x", "w")
    later.do("confirm", "w", "Ann", starts_on="strokes")
    assert (later.settings("w").plays, later.settings("w").span["degrees"]) == ("reach", 35)
    later.teach("w", "Hers")
    later.give("w", "Hers")
    assert (person("Ann").settings["plays"], person("Ann").settings["sounds"]) == (
        "gestures",
        {"2": "snare"},
    )


@pytest.mark.parametrize("plays", ["strokes", "reach"])
def test_recognize_gives_what_a_room_plays(tmp_path, plays):
    recording = lifts(50, 50)
    rows = np.column_stack([recording.t, recording.acc, recording.gyro])
    np.savetxt(tmp_path / "r.csv", rows, "%.6f", ",", header="t,ax,ay,az,gx,gy,gz", comments="")
    found = result("recognize", tmp_path / "r.csv", "--plays", plays)["gestures"]
    notes = played(recording, plays=plays).notes
    assert [g["label"] for g in found] == [note["gesture"] for note in notes] != []
    assert [g["accent"] for g in found] == pytest.approx(
        [n["moved_at"] - START for n in notes], abs=0.002
    )
