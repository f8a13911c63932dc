"""Gestures in a stream: what plays, and what stays silent."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble import (
    Recording,
    load_model,
    recognize,
)
from ensemble.motion.recording import G
from ensemble.motion.simulated.arm import PITCH, ROLL, YAW, ease, sense
from ensemble.motion.simulated.wrist import GESTURES, Wrist
from tests.gestures.simulated import QUICK, labels, perform


@given(st.integers(1, 300))
def test_batch_size_changes_no_gesture(model, batch):
    stream, listener = perform(QUICK, GESTURES[:3], 0.7), model.listener()
    found = [g for n in range(0, len(stream), batch) for g in listener.feed(stream[n : n + batch])]
    for ours, whole in zip(found, recognize(stream, model), strict=True):
        assert replace(ours, end=0) == replace(whole, end=0)


def test_quick_gestures_follow_each_other_at_two_a_second(model):
    gestures = list(np.random.default_rng(0).choice(GESTURES[:6], 40))
    assert labels(perform(QUICK, gestures, 0.5), model) == gestures


def out_and_back(joint, radians, stroke_s, pause_s):
    t, poses = np.arange(700) / 100, np.zeros((700, 6))
    there = ease((t - 1) / stroke_s) - ease((t - 1 - stroke_s - pause_s) / stroke_s)
    poses[:, joint] = radians * there
    return Recording(t, sense(poses, 100))


@pytest.mark.parametrize("pause_s", [0.1, 0.3, 0.6, 1.5])
def test_a_pause_inside_a_stroke_never_plays_the_way_back(model, pause_s):
    assert labels(out_and_back(YAW, 0.3, 0.25, pause_s), model) in ([], ["flick_left"])


def test_the_starter_model_does_not_play_the_way_back_after_a_pause():
    flicks = {(YAW, 1): "left", (YAW, -1): "right", (PITCH, 1): "up", (PITCH, -1): "down"}
    starter = load_model()
    wrong = [
        labels(out_and_back(joint, sign * radians, stroke_s, pause_s), starter)
        not in ([], [f"flick_{way}"])
        for (joint, sign), way in flicks.items()
        for radians, stroke_s in ((0.3, 0.25), (0.5, 0.4), (0.7, 0.6))
        for pause_s in (0.1, 0.3, 0.6, 1, 1.5, 3)
    ]
    assert not any(wrong)


@pytest.mark.parametrize("wrist", [Wrist(0.3, 0.3), QUICK, Wrist(0.5, 0.45), Wrist(1.0, 0.8)])
def test_the_starter_model_plays_the_nine_gestures_as_they_are_defined(wrist):
    assert labels(perform(wrist, GESTURES * 3, 2.5), load_model()) == list(GESTURES * 3)


def turned_over_and_back(radians, seconds):
    t, poses = np.arange(500) / 100, np.zeros((500, 6))
    poses[:, ROLL] = radians * np.sin(np.pi * np.clip((t - 1) / seconds, 0, 1)) ** 2
    return Recording(t, sense(poses, 100))


@pytest.mark.parametrize("seconds", [0.7, 1, 1.5])
def test_turning_the_forearm_over_and_back_is_no_flick(model, seconds):
    for radians in (-1.2, -0.5, 0.8, 1.2):
        assert not labels(turned_over_and_back(radians, seconds), model)


@pytest.mark.parametrize("seconds", [0.5, 0.7, 1, 1.25, 1.5, 2])
def test_looking_at_the_watch_plays_nothing_on_the_starter_model(seconds):
    starter = load_model()
    for radians in (-1.5, -1.2, -0.8, -0.5, -0.3, 0.3, 0.5, 0.8, 1.2, 1.5):
        assert not labels(turned_over_and_back(radians, seconds), starter)


def test_the_watchs_own_buzz_plays_nothing(model):
    t = np.arange(0, 20, 0.002)
    buzz = (t % 0.6 < 0.09)[:, None] * np.sin(2 * np.pi * 173 * t)[:, None] * [6, 4, 1]
    for every in (1, 5):
        assert not labels(Recording(t, buzz + np.array([0, 0, G]))[::every], model)


def test_the_other_wrist_a_turned_watch_and_a_gesture_that_is_off(model):
    stream = perform(replace(QUICK, left=True, roll=0.2), ["flick_left", "flick_up"], 1)
    assert labels(stream, model) == ["flick_left", "flick_up"]
    assert labels(stream, model, mirror=True) == ["flick_right", "flick_up"]
    assert labels(Recording(stream.t, stream.acc * [-1, -1, 1]), model, hand="-y") == [
        "flick_left",
        "flick_up",
    ]
    assert labels(stream, model, off=frozenset(["flick_left"])) == ["flick_up"]


def test_a_stronger_gesture_is_louder(model):
    soft, hard = (
        recognize(perform(replace(QUICK, size=s), ["forward"], 1), model)[0].strength
        for s in (0.25, 0.5)
    )
    assert soft < 0.65 < 0.75 < hard
