"""Taught exercises, at the paces and sizes that patients make them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import trials
from benchmarks.corpus import takes_of, taught
from ensemble import Body, Recording, Take, load_model, recognize, save_model, train
from ensemble.gestures.gesture import Miss
from ensemble.gestures.scoring import Tally
from ensemble.motion.simulated.arm import PITCH, ROLL, YAW
from ensemble.motion.simulated.exercise import Lift, exercise
from tests.support.needs import shared

JOINTS = {"lift": PITCH, "turn": ROLL, "sweep": YAW}


def done(name, times=1, degrees=60, going_s=1.5, held_s=1.0, rest_s=1.0, seed=9, **more):
    period = 2 * going_s + held_s + rest_s
    lifts = [Lift(1 + n * period, degrees, going_s, held_s, JOINTS[name]) for n in range(times)]
    return exercise(lifts, 2 + times * period, np.random.default_rng(seed), 50, **more)


def bare(recording):
    return Recording(recording.t, recording.acc)


def labels(recording, model, **body):
    return [note.label for note in recognize(recording, model, Body(**body))]


@pytest.fixture(scope="module")
def taught_model(tmp_path_factory):
    """A set with a motionless take and one that ran on, through a model file."""
    takes = [
        Take(name, done(name, degrees=55 + 5 * n, going_s=1.4 + n / 10, seed=n), str(n))
        for name in JOINTS
        for n in range(3)
    ]
    takes += [Take("lift", done("lift", degrees=0), "4"), Take("turn", done("turn", times=6), "4")]
    path = tmp_path_factory.mktemp("taught") / "model.safetensors"
    save_model(train(takes), path)
    return load_model(path)


MANNERS = {
    "as taught": {},
    "three times as quick": {"going_s": 0.5, "held_s": 0.3},
    "three times as slow": {"going_s": 4.5, "held_s": 3},
    "a third of the size": {"degrees": 20},
    "a long hold": {"held_s": 12},
    "unbroken": {"held_s": 0, "rest_s": 0},
    "shaking": {"tremor_deg": 2},
}


@pytest.mark.parametrize("manner", MANNERS)
def test_each_repetition_plays_once_in_any_manner(taught_model, manner):
    for name in JOINTS:
        assert labels(done(name, 3, **MANNERS[manner]), taught_model) == [name] * 3


@pytest.mark.parametrize("manner", ["as taught", "a long hold", "unbroken", "a third of the size"])
def test_the_same_model_plays_tilts_with_no_gyroscope(taught_model, manner):
    for name in ("lift", "turn"):
        assert labels(bare(done(name, 3, **MANNERS[manner])), taught_model) == [name] * 3


def test_a_watch_that_has_slipped_round_the_arm_still_plays(taught_model):
    for name in JOINTS:
        for degrees in (-20, 20):
            assert labels(trials.slipped(done(name, 2), degrees), taught_model) == [name] * 2


def test_unlike_movements_sound_on_the_way_out(taught_model):
    for name in JOINTS:
        (note,) = recognize(done(name), taught_model)
        assert 1 < note.start < 1.6 < note.decided < 2.5


def test_a_mirror_turns_the_gyroscope_too(taught_model):
    assert labels(done("sweep", degrees=-60), taught_model, mirror=True) == ["sweep"]
    assert labels(done("lift"), taught_model, mirror=True) == ["lift"]


def test_the_gyroscope_may_come_and_go(taught_model):
    listener, lift = taught_model.listener(), done("lift")
    parts = [lift, bare(lift).shifted(7), lift.shifted(14)]
    assert [[note.label for note in listener.feed(part)] for part in parts] == [["lift"]] * 3


@settings(max_examples=8)
@given(st.integers(1, 200))
def test_batch_size_changes_nothing_with_a_gyroscope(taught_model, batch):
    stream, listener = done("sweep", 2, held_s=0, rest_s=0), taught_model.listener()
    found = [g for n in range(0, len(stream), batch) for g in listener.feed(stream[n : n + batch])]
    assert found == taught_model.listener().feed(stream)


def test_a_slow_held_movement_that_is_unknown_is_one_whole_miss(taught_model):
    (miss,) = taught_model.listener().feed(done("lift", degrees=-60, held_s=2))
    assert isinstance(miss, Miss)
    assert (miss.start, miss.end) == pytest.approx((1.3, 6), abs=0.5)


def test_a_gesture_of_twenty_seconds_plays_and_misses_that_are_added_play_too():
    slow = {"going_s": 7, "held_s": 5}
    takes = [Take("lift", bare(done("lift", seed=n, **slow)), str(n)) for n in range(3)]
    missed = [bare(done("lift", degrees=degrees, **slow)) for degrees in (-50, -55)]
    model = train([*takes, *(Take("lift", each, f"{4 + n}") for n, each in enumerate(missed))])
    assert labels(bare(done("lift", 2, **slow)), model) == ["lift"] * 2
    assert labels(bare(done("lift", degrees=-45, seed=3, **slow)), model) == ["lift"]


@shared
def test_a_real_slow_person_plays_in_every_manner_before_they_arrive():
    model = train(taught(takes_of("rehab/uci_physio", "s1"), 3)[0])
    total, moments = Tally(), []
    for marked in trials.streams_of("rehab/uci_physio", "s1"):
        notes = recognize(marked.stream.recording, model)
        total += marked.tally(notes)
        moments += marked.moments(notes)
    share, after_arrival_s = np.median(moments, axis=0)
    assert total.f1 >= 0.95
    assert (share < 0.5, after_arrival_s <= 0) == (True, True)
