"""The self-check's figures, and how they are compared."""

from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks import check
from ensemble import Recording
from ensemble.activities.check.exercises import EXERCISES, summary
from ensemble.activities.check.exercises import result as figure
from ensemble.motion.simulated.arm import FORWARD, PITCH, ROLL
from tests.support.movements import swinging


def test_the_checks_figures_follow_the_size_of_the_movement():
    reach, drink, turn, still = EXERCISES
    for exercise, joint, size in ((reach, FORWARD, 0.25), (drink, PITCH, 0.9), (turn, ROLL, 1.6)):
        before, after = (figure(exercise, swinging(joint, size * gain)) for gain in (1, 1.25))
        assert after / before == pytest.approx(1.25, abs=0.07)
        assert figure(exercise, swinging(joint, 0)) is None
    assert figure(still, swinging(ROLL, 0)) == pytest.approx(0.06, abs=0.02)


def test_holding_still_measures_the_shaking():
    calm = swinging(ROLL, 0)
    tremor = np.outer(np.sin(2 * np.pi * 5 * calm.t), [0.6, 0, 0.8])
    found = figure(EXERCISES[-1], Recording(calm.t, calm.acc + tremor))
    assert found == pytest.approx(np.sqrt(0.5), rel=0.1)


@pytest.mark.parametrize(("varying_by", "found"), [("4%", 0.96), ("2 to 15%", 0.45)])
def test_false_alarms_and_gains_that_are_found_in_the_same_people(varying_by, found):
    shares = check.shares(check.POPULATIONS[varying_by], 500)
    assert 0.015 < shares["false alarms"] < 0.055
    assert shares["a gain of 25%"] == pytest.approx(found, abs=0.05)


def test_a_summary_keeps_streaks_bests_and_what_to_practise():
    usual, monday = {"reach": 2, "drink": 60, "turn": 100, "still": 0.1}, date(2026, 12, 14)
    checks = [(monday + timedelta(n), usual) for n in (-9, -2, -1, 0, 1)]
    found = summary([*checks, (monday + timedelta(2), usual | {"drink": 80, "turn": 70})], goal=4)
    assert [(e["verdict"], e["new_best"]) for e in found["exercises"]] == [
        ("steady", False),
        ("better", True),
        ("worse", False),
        ("steady", False),
    ]
    assert (found["streak_days"], found["this_week"], found["practise"]) == (
        5,
        3,
        EXERCISES[2].practice,
    )
