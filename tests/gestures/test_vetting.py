"""Takes that are set aside."""

from dataclasses import replace

import numpy as np
import pytest

from ensemble import Recording, Take
from ensemble.gestures.sets import REST
from ensemble.gestures.vetting import vet
from ensemble.motion.simulated.wrist import Wrist
from tests.gestures.simulated import QUICK, lesson, perform


def faults(takes):
    return {found.take.take: found.fault for found in vet(takes)[1]}


@pytest.mark.parametrize("gyroscope", [False, True])
def test_bad_takes_are_set_aside_and_named(gyroscope):
    wrist = replace(QUICK, gyroscope=gyroscope)
    good = [*lesson(wrist, ["flick_up"], 4), Take(REST, perform(wrist, [], 1))]
    bad = [
        Take("flick_up", perform(wrist, [], 1), "5"),
        Take("flick_up", perform(wrist, ["flick_up"] * 3, 1), "6"),
        Take("flick_up", perform(wrist, ["flick_left"], 1), "7"),
        Take("wave", perform(wrist, ["flick_left"] * 25, 1), "8"),
    ]
    kept, aside = vet([*bad, *good])
    assert kept == good
    assert [str(found) for found in aside] == [
        "Example 5 of flick up shows no movement, and was left out.",
        "Example 6 of flick up ran on for more than one repetition, and was left out.",
        "Example 7 of flick up is unlike the others, and was left out.",
        "Example 8 of wave moves for over 20 seconds, and was left out.",
    ]


@pytest.mark.parametrize("wrist", [Wrist(2), Wrist(18), Wrist(6, 0.2), Wrist(6, tremor_rms=0.5)])
def test_a_quicker_slower_smaller_or_shaking_take_is_kept(wrist):
    odd = Take("flick_up", wrist.take("flick_up", np.random.default_rng(1)), "odd")
    assert not faults([*lesson(Wrist(6), ["flick_up"]), odd])


def test_takes_that_all_differ_are_all_kept():
    takes = lesson(QUICK, ["flick_up", "flick_left", "forward"], 1)
    assert not faults([replace(take, label="mixed") for take in takes])


def test_each_person_is_judged_against_their_own_takes():
    other = replace(lesson(QUICK, ["flick_left"], 1)[0], label="flick_up", subject="b")
    assert not faults([*lesson(QUICK, ["flick_up"]), other])


@pytest.mark.parametrize("samples", [1, 2, 9])
def test_a_scrap_of_a_take_is_motionless(samples):
    scrap = Recording(np.arange(samples) / 50, np.ones((samples, 3)), np.zeros((samples, 3)))
    assert faults([Take("x", scrap)]) == {"1": "motionless"}
