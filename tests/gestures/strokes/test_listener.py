"""Strokes, on simulated arms and on real ones."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from benchmarks import strokes as real
from ensemble import Body, Gesture, Recording
from ensemble.gestures.gesture import Repetition
from ensemble.gestures.strokes.listener import Strokes
from ensemble.motion.simulated.arm import PITCH, ROLL, YAW
from ensemble.motion.simulated.exercise import Lift, exercise
from ensemble.motion.simulated.wrist import Wrist
from tests.support.needs import shared

both_sensors = pytest.mark.parametrize("gyroscope", [True, False])


def in_turn(*shapes, rest_s=1.0):
    """One repetition after another, each given as a Lift without its start."""
    lifts, start = [], 1.0
    for shape in shapes:
        lifts.append(lift := Lift(start, *shape))
        start += 2 * lift.going_s + lift.held_s + rest_s
    return lifts


def sensed(lifts, gyroscope=True, seed=0, **options):
    """As a device senses it that is worn any way round."""
    last = lifts[-1]
    seconds = last.start + 2 * last.going_s + last.held_s + 1.5
    return worn_anyhow(
        exercise(lifts, seconds, np.random.default_rng(0), **options), gyroscope, seed
    )


def worn_anyhow(recording, gyroscope=True, seed=0):
    turn = Rotation.random(rng=seed)
    return Recording(
        recording.t, turn.apply(recording.acc), turn.apply(recording.gyro) if gyroscope else None
    )


def notes(recording, **options):
    return [found for found in Strokes(**options).feed(recording) if isinstance(found, Gesture)]


def assert_one_note_on_each_way_out(found, lifts, late_s=0.0):
    assert len(found) == len(lifts)
    for note, lift in zip(found, lifts, strict=True):
        assert lift.start < note.decided < lift.start + lift.going_s + late_s


EXERCISES = {
    "a slow lift that holds": in_turn(*[(45, 4, 5)] * 3, rest_s=2),
    "a weak arm": in_turn(*[(12, 2, 1)] * 4, rest_s=2),
    "unbroken swinging": in_turn(*[(30, 0.6)] * 8, rest_s=0),
    "an arm that tires": in_turn(*[(60 * 0.88**n, 1 + 0.05 * n, 0.5) for n in range(13)]),
    "a sudden drop in size": in_turn(*[(70, 1, 0.3)] * 4, *[(20, 1, 0.3)] * 4),
    "a turn of the forearm": in_turn(*[(50, 0.8, 0.3, ROLL)] * 4),
}


@both_sensors
@pytest.mark.parametrize("name", EXERCISES)
def test_out_and_back_is_one_note_on_the_way_out(name, gyroscope):
    lifts = EXERCISES[name]
    assert_one_note_on_each_way_out(
        notes(sensed(lifts, gyroscope)), lifts, late_s=0 if gyroscope else 0.2
    )


@both_sensors
def test_tremor_plays_nothing_and_hides_no_lift(gyroscope):
    lifts = [Lift(start, 35, 1.5, 1) for start in (10, 16, 22)]
    assert_one_note_on_each_way_out(notes(sensed(lifts, gyroscope, tremor_deg=4)), lifts)


def test_both_ways_adds_the_way_back_as_it_starts():
    lifts = in_turn(*[(40, 1, 2)] * 3)
    starts = [start for lift in lifts for start in (lift.start, lift.start + 3)]
    found = notes(sensed(lifts), both_ways=True)
    assert [note.decided for note in found] == pytest.approx(np.add(starts, 0.25), abs=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_directions_are_the_rooms_however_the_device_is_worn(seed):
    ways = {"up": (30, PITCH), "left": (30, YAW), "down": (-30, PITCH), "right": (-30, YAW)}
    order = ["up", "left", "down", "right", "up", "down", "down", "left", "right"]
    lifts = in_turn(*[(ways[way][0], 0.5, 0.2, ways[way][1]) for way in order])
    assert [note.label for note in notes(sensed(lifts, seed=seed), directions=True)] == order


@both_sensors
def test_flicks_have_their_directions_on_a_watch_that_is_worn_as_usual(gyroscope):
    order = ["up", "left", "down", "right"]
    score = [(1 + 2 * n, f"flick_{way}", 1) for n, way in enumerate(order)]
    recording = Wrist(0.45, 0.5, gyroscope=gyroscope).perform(score, 9, np.random.default_rng(0))
    assert [note.label for note in notes(recording, directions=True)] == order


def test_a_larger_stroke_is_louder_and_its_size_is_counted():
    sizes = [50, 50, 50, 20, 50, 20, 20, 20, 80]
    found = Strokes().feed(sensed(in_turn(*[(size, 0.8, 0.3) for size in sizes])))
    loud = [note.strength for note in found if isinstance(note, Gesture)]
    assert min(loud[8], loud[2]) > loud[3] + 0.05
    assert loud[4] > loud[5] > loud[7]
    counted = [each.degrees for each in found if isinstance(each, Repetition)]
    assert counted == pytest.approx(sizes, rel=0.1)


def test_an_arm_that_is_first_lowered_to_rest_plays_on_its_lifts():
    lowering, lifts = Lift(1, -40, 1, 100), [Lift(start, 40, 1, 1) for start in (5, 10, 15)]
    recording = exercise([lowering, *lifts], 20, np.random.default_rng(0))
    assert_one_note_on_each_way_out(notes(worn_anyhow(recording)), [lowering, *lifts])


def test_a_push_plays_though_the_gyroscope_sees_nothing_of_it():
    score = [(1 + 2 * n, "forward", 1) for n in range(4)]
    recording = Wrist(0.8, 0.6, looseness=0, gyroscope=True).perform(
        score, 9, np.random.default_rng(0)
    )
    assert [round(note.decided) for note in notes(recording)] == [1, 3, 5, 7]


def test_a_gyroscopes_offset_and_a_gap_do_no_harm():
    lifts = [Lift(start, 40, 1, 1) for start in (6, 11, 16)]
    recording = sensed(lifts)
    recording.gyro[:] += [2, -1, 1.5]
    assert_one_note_on_each_way_out(notes(recording[abs(recording.t - 10) > 0.4]), lifts)


def test_sensitivity_lets_a_tiny_movement_play():
    recording = sensed(lifts := in_turn(*[(4, 0.8, 0.5)] * 3))
    assert notes(recording) == []
    assert_one_note_on_each_way_out(notes(recording, body=Body(sensitivity=8)), lifts)


PEAKS = 1 + np.arange(16) / 4


@both_sensors
@pytest.mark.parametrize("hz", [50, 100])
@pytest.mark.parametrize("width_s", [0.015, 0.03])
def test_knocks_at_four_a_second_all_play_at_their_peaks(width_s, hz, gyroscope):
    rng, t = np.random.default_rng(0), np.arange(0, 6.5, 1 / hz)
    knock = sum(rng.uniform(7, 13) * np.exp(-(((t - at) / width_s) ** 2) / 2) for at in PEAKS)
    acc = np.outer(9.8 + knock, [0, 0, 1]) + rng.normal(0, 0.05, (len(t), 3))
    found = notes(worn_anyhow(Recording(t, acc, np.outer(6 * knock, [1, 0, 0])), gyroscope))
    assert [note.decided for note in found] == pytest.approx(PEAKS + 0.015, abs=0.0151)


@both_sensors
def test_flicks_of_the_wrist_at_four_a_second_all_play(gyroscope):
    """The first sounds as it sets off, since only it can show which of a flick's peaks is greatest."""
    wrist = Wrist(0.2, 0.2, gyroscope=True)
    recording = wrist.perform(
        [(at, "flick_down", 1) for at in PEAKS], 6.5, np.random.default_rng(0)
    )
    size = np.linalg.norm(recording.acc - [0, 0, 9.8], axis=1)
    peaks = [recording.t[np.argmax(size * (abs(recording.t - at) < 0.125))] for at in PEAKS]
    first, *others = (note.decided for note in notes(worn_anyhow(recording, gyroscope)))
    assert peaks[0] - 0.1 < first < peaks[0] + 0.03
    assert others == pytest.approx(peaks[1:], abs=0.0301)


@settings(max_examples=8)
@given(st.integers(1, 300), st.booleans())
def test_batch_size_changes_nothing(batch, gyroscope):
    recording = sensed(in_turn((40, 0.7, 0.3), (10, 0.1), (30, 0.5)), gyroscope, hz=67)
    options = {"both_ways": True, "directions": True}
    strokes = Strokes(**options)
    parts = [strokes.feed(recording[n : n + batch]) for n in range(0, len(recording), batch)]
    assert [found for part in parts for found in part] == Strokes(**options).feed(recording) != []


@shared
@both_sensors
def test_real_exercises_of_people_who_were_held_out(gyroscope):
    chosen = [s for s in real.streams("uci_physio") if s.name.startswith("s3")]
    chosen += [s for s in real.streams("spar") if s.name.startswith("s05L")]
    found = real.score([(stream, real.ours(stream.sensed(gyroscope))) for stream in chosen])
    assert found["f1"] >= (0.975 if gyroscope else 0.93)
    assert found["after_start_s"] <= 0.25 if gyroscope else found["after_arrival_s"] <= 0
    assert found["change_ms"] <= 60


@shared
def test_parkinsonian_rests_are_silent_and_their_pointing_plays():
    found = real.parkinsons(real.ours, gyroscope=True)
    assert np.divide(*found["silent rests"]) >= 0.85
    assert np.divide(*found["with strong tremor"]) >= 5 / 6
    assert found["with strong tremor, f1"] > 0.85


@shared
def test_one_wrong_height_does_not_move_the_notes_to_the_way_back():
    [stream] = [s for s in real.streams("uci_physio") if s.name == "s3_shoulder_abduction"]
    repetitions, t = stream.repetitions, stream.recording.t
    part = stream.recording[(t >= repetitions[2][1] + 0.3) & (t < repetitions[9][1] + 0.5)]
    assert real.ours(part) == pytest.approx([start for start, *_ in repetitions[3:10]], abs=0.3)
