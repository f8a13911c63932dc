"""Reach, on a simulated arm."""

from itertools import pairwise

import msgspec
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ensemble import EnsembleError, Recording
from ensemble.gestures.gesture import Gesture, Place, Repetition
from ensemble.gestures.reach.listener import Reach, Reached
from ensemble.gestures.reach.span import Span, trace
from ensemble.motion.simulated.arm import PITCH, ROLL, YAW, ease, sense, turning

HZ = 50
UP_AND_DOWN = [2, 3, 4, 5, 6, 7, 8, 7, 6, 5, 4, 3, 2, 1]


def path(*legs, start=0.0):
    """Angles in degrees: a rest of 2 s, then a move for each (degrees, seconds)."""
    parts = [np.full(2 * HZ, float(start))]
    for degrees, seconds in legs:
        at = parts[-1][-1]
        parts.append(at + (degrees - at) * ease(np.linspace(0, 1, round(seconds * HZ))))
    return np.concatenate(parts)


def swings(degrees, count, seconds=1.5, rest=0, pause=0.5):
    return [(rest + degrees, seconds), (rest, seconds), (rest, pause)] * count


def arm(angles, *, gyro=True, seed=0, bias=(1.2, -0.9, 1.5)):
    """What a noisy device senses, strapped on any way round. `angles` has a path for each joint."""
    rng = np.random.default_rng(seed)
    poses = np.zeros((len(next(iter(angles.values()))), 6))
    for joint, degrees in angles.items():
        poses[:, joint] = np.radians(degrees)
    strap = Rotation.random(random_state=seed)
    acc = strap.apply(sense(poses, HZ)) + rng.normal(0, 0.03, (len(poses), 3))
    rates = strap.apply(turning(poses, HZ) + bias) + rng.normal(0, 0.2, acc.shape)
    return Recording(np.arange(len(poses)) / HZ, acc, rates if gyro else None)


def only(kind, events):
    return [event for event in events if isinstance(event, kind)]


def steps(events, after=0.0):
    return [int(note.label) for note in only(Gesture, events) if note.decided > after]


def last_swing(recording, reach=None, seconds=3.5):
    return steps((reach or Reach()).feed(recording), recording.t[-1] - seconds)


@pytest.mark.parametrize("degrees", [10, 60, 180])
@pytest.mark.parametrize(
    ("joint", "gyro"), [(PITCH, True), (ROLL, True), (YAW, True), (PITCH, False), (ROLL, False)]
)
def test_any_range_becomes_the_whole_harp(joint, gyro, degrees):
    recording = arm({joint: path(*swings(degrees, 5, 2.5))}, gyro=gyro, seed=degrees + joint)
    reach = Reach()
    events = reach.feed(recording)
    assert 2 < only(Gesture, events)[0].decided < 3.5
    assert steps(events, recording.t[-1] - 5.5) == UP_AND_DOWN
    assert reach.degrees == pytest.approx(degrees, rel=0.1)
    sizes = [repetition.degrees for repetition in only(Repetition, events)]
    assert sizes == pytest.approx([degrees] * 5, rel=0.12)


@pytest.mark.parametrize(("degrees", "seconds"), [(10, 5), (90, 12)])
def test_a_very_slow_arm_plays_every_step(degrees, seconds):
    recording = arm({PITCH: path(*swings(degrees, 3, seconds))})
    assert last_swing(recording, seconds=2 * seconds + 0.5) == UP_AND_DOWN


@pytest.mark.parametrize("gyro", [True, False])
def test_a_slow_arm_that_shakes_plays_every_step_once(gyro):
    angles = path(*swings(40, 4, 4))
    angles += 2 * np.sin(2 * np.pi * 5 * np.arange(len(angles)) / HZ)
    assert last_swing(arm({PITCH: angles}, gyro=gyro), seconds=8.5) == UP_AND_DOWN


def test_tremor_and_bias_begin_no_range():
    t = np.arange(10 * HZ) / HZ
    shaking = arm({ROLL: 5 * np.sin(2 * np.pi * 4.5 * t)})
    assert steps(Reach().feed(shaking)) == steps(Reach().feed(arm({YAW: 0 * t}, bias=3))) == []


@pytest.mark.parametrize("count", [3, 15])
def test_every_step_is_plucked_in_turn(count):
    played = last_swing(arm({PITCH: path(*swings(70, 3))}), Reach(count))
    assert played == [*range(2, count + 1), *range(count - 1, 0, -1)]


@pytest.mark.parametrize("gyro", [True, False])
def test_batches_change_nothing(gyro):
    recording = arm({PITCH: path(*swings(50, 3))}, gyro=gyro)
    cuts = np.unique(np.random.default_rng(1).integers(1, len(recording), 200))
    reach = Reach(target_deg=45)
    pieces = [reach.feed(recording[a:b]) for a, b in pairwise([0, *cuts, len(recording)])]
    assert [event for piece in pieces for event in piece] == Reach(target_deg=45).feed(recording)


@pytest.mark.parametrize("gyro", [True, False])
@pytest.mark.parametrize("tremor_deg", [0, 1, 4])
def test_an_arm_held_on_a_boundary_plays_nothing(tremor_deg, gyro):
    angles = path(*swings(60, 3), (30, 1), (30, 12))
    angles += tremor_deg * np.sin(2 * np.pi * 5 * np.arange(len(angles)) / HZ)
    events = Reach().feed(arm({PITCH: angles}, gyro=gyro))
    assert 8 in steps(events)
    assert steps(events, 14.5) == []
    assert {place.energy for place in only(Place, events) if place.t > 14.5} == {0}


@pytest.mark.parametrize(("joint", "pause"), [(PITCH, 0.02), (YAW, 0.02), (YAW, 3)])
def test_a_gyroscope_whose_bias_grows_does_not_move_the_harp(joint, pause):
    recording = arm({joint: path(*swings(30, 30, pause=pause))})
    recording.gyro[:] += np.linspace(0, 1, len(recording))[:, None]
    assert last_swing(recording, seconds=3 + pause) == UP_AND_DOWN


def test_a_lift_rises_in_pitch_though_the_arm_began_at_the_top():
    recording = arm({PITCH: path((0, 1.5), *swings(70, 4), start=70)})
    assert last_swing(recording) == UP_AND_DOWN


@pytest.mark.parametrize(
    "later",
    [swings(45, 11), swings(15, 7), swings(40, 11, rest=90), swings(80, 5, rest=-50)],
    ids=["tires", "much smaller", "higher", "lower"],
)
def test_the_range_follows_the_player(later):
    assert last_swing(arm({PITCH: path(*swings(80, 4), *later)})) == UP_AND_DOWN


def test_the_range_follows_another_exercise():
    lifts = path(*swings(60, 4), *swings(0, 4))
    turns = path(*swings(0, 4), *swings(40, 4))
    assert last_swing(arm({PITCH: lifts, ROLL: turns})) == UP_AND_DOWN


@pytest.mark.parametrize(("joint", "degrees"), [(PITCH, 150), (PITCH, -90), (ROLL, 150)])
def test_one_wild_movement_leaves_the_range(joint, degrees):
    lifts = path(*swings(40, 4), *swings(0, 1, 0.6), *swings(40, 1))
    wild = path(*swings(0, 4), *swings(degrees, 1, 0.6), *swings(0, 1))
    reach = Reach()
    assert (
        last_swing(arm({PITCH: lifts} | {joint: wild + lifts * (joint == PITCH)}), reach)
        == UP_AND_DOWN
    )
    assert reach.degrees == pytest.approx(40, abs=3)


def test_a_quick_sweep_makes_no_clump():
    events = Reach(15).feed(arm({PITCH: path(*swings(90, 3), (90, 0.3), (90, 1))}))
    sweep = [note for note in only(Gesture, events) if note.decided > 12.5]
    assert len(sweep) >= 5
    assert sweep[-1].label == "15"
    assert min(np.diff([note.decided for note in sweep])) > 0.03
    assert sweep[2].strength > max(note.strength for note in only(Gesture, events)[-20:-10])


def test_a_target_is_reached_once_a_repetition_and_stays_beyond_the_range():
    recording = arm({PITCH: path(*swings(50, 3), *swings(65, 6), *swings(50, 1))})
    reach = Reach(target_deg=60)
    events = reach.feed(recording)
    assert [r.on_target for r in only(Repetition, events)] == [False] * 3 + [True] * 6 + [False]
    passing = 12.5 + 1.5 * 0.78 + 3.5 * np.arange(6)
    assert [reached.t for reached in only(Reached, events)] == pytest.approx(passing, abs=0.12)
    assert reach.degrees < 55


def test_changing_the_steps_under_a_held_arm_plays_nothing():
    recording = arm({PITCH: path(*swings(60, 3), (40, 1), (40, 4))})
    reach = Reach()
    reach.feed(recording[:-100])
    reach.steps = 15
    assert steps(reach.feed(recording[-100:])) == []


def test_a_gap_does_no_harm():
    recording = arm({PITCH: path(*swings(60, 3), (60, 1.5), (60, 2), (0, 1.5), *swings(60, 1))})
    events = Reach().feed(recording[(recording.t < 12.5) | (recording.t > 14.5)])
    assert steps(events, 12.5) == UP_AND_DOWN[7:] + UP_AND_DOWN


@pytest.mark.parametrize("dies_at", [0, 400])
def test_a_gyroscope_that_reads_zeros_is_left_out(dies_at):
    recording = arm({PITCH: path(*swings(60, 6))})
    recording.gyro[dies_at:] = 0
    assert last_swing(recording) == UP_AND_DOWN


def test_a_device_that_reads_nothing_plays_nothing():
    events = Reach().feed(Recording(np.arange(200) / HZ, np.zeros((200, 3)), np.zeros((200, 3))))
    assert {(event.share, event.energy) for event in events} == {(0, 0)}


@pytest.mark.parametrize("strap", [0, 5], ids=["as traced", "strapped on anew"])
@pytest.mark.parametrize("joint", [PITCH, ROLL, YAW])
def test_a_traced_range_serves_from_the_first_movement_and_keeps_its_size(joint, strap):
    span = trace(arm({joint: path(*swings(40, 2, 1.2))[85:]}))
    assert span.degrees == pytest.approx(40, abs=4)
    span = msgspec.json.decode(msgspec.json.encode(span), type=Span)
    recording = arm({joint: path(*swings(40, 1), *swings(18, 8))}, seed=strap)
    events = Reach(span=span).feed(recording)
    assert steps(events)[:15] == [1, *UP_AND_DOWN]
    assert steps(events, recording.t[-1] - 3.5) == [2, 3, 4, 3, 2, 1]


def test_a_traced_lift_is_taken_up_wherever_the_arm_is():
    span = trace(arm({PITCH: path(*swings(80, 2, 1.2))[85:]}))
    events = Reach(span=span).feed(arm({PITCH: path((0, 2), (0, 1), start=80)}))
    assert steps(events) == [8, 7, 6, 5, 4, 3, 2, 1]


@pytest.mark.parametrize("gyroscope", [True, False])
def test_a_trace_that_begins_at_the_top_still_rests_at_the_bottom(gyroscope):
    traced = arm({PITCH: path((0, 1.2), (80, 1.2), (0, 1.2), (80, 1.2), start=80)[85:]})
    span = trace(traced if gyroscope else Recording(traced.t, traced.acc))
    assert steps(Reach(span=span).feed(arm({PITCH: path((80, 2))}))) == [*range(1, 9)]


@pytest.mark.parametrize(("frames", "cause"), [(0, "Too little arrived"), (250, "hardly moved")])
def test_a_trace_of_too_little_is_refused(frames, cause):
    with pytest.raises(EnsembleError, match=cause):
        trace(arm({PITCH: path(*swings(3, 2))})[:frames])


@pytest.mark.parametrize("stored", [b'{"degrees":0}', b'{"degrees":40,"axis":[9,0,0]}', b"{}"])
def test_a_damaged_span_is_refused(stored):
    with pytest.raises(msgspec.ValidationError):
        msgspec.json.decode(stored, type=Span)
