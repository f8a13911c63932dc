"""Advice on takes, and calibration."""

from dataclasses import replace

import pytest

from ensemble import (
    Take,
)
from ensemble.gestures.advice import advise, check_take, sensitivity_for
from ensemble.gestures.gesture import Miss
from ensemble.motion.simulated.wrist import GESTURES
from tests.gestures.simulated import QUICK, labels, lesson, perform


def test_calibration_lets_a_small_movement_play(model):
    stream = perform(replace(QUICK, size=0.04, noise=0.02), GESTURES[:6], 1)
    heard = model.listener().feed(stream)
    assert {isinstance(miss, Miss) and "too small" in miss.reason for miss in heard} == {True}
    assert labels(stream, model, sensitivity=sensitivity_for(stream, model)) == list(GESTURES[:6])


@pytest.mark.parametrize("gap", [0.6, 1, 2.5])
def test_calibration_does_not_depend_on_the_rest_between_gestures(model, gap):
    stream = perform(replace(QUICK, size=QUICK.size / 4), GESTURES, gap)
    assert sensitivity_for(stream, model) == pytest.approx(4, rel=0.25)


def test_advice_names_confused_gestures_and_bad_takes(model):
    takes = lesson(QUICK, GESTURES[:6])
    twins = [replace(take, label="wave") for take in lesson(QUICK, ["flick_left"])]
    still = Take("forward", perform(QUICK, [], 1), "4")
    assert not [line for line in advise(takes, model) if "can be confused" in line]
    said = " ".join(advise([*takes, *twins, still], model))
    assert "flick left and wave can be confused" in said
    assert "Example 4 of forward shows no movement" in said
    assert "No movement" in check_take(still, takes)
    assert "very like flick left" in check_take(twins[0], takes)
    assert "had not ended" in check_take(Take("x", takes[0].recording[:62]), [])
    assert check_take(takes[0], takes[1:]) is None
