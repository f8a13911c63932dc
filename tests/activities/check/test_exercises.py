"""The self-check's figures, and how they are compared."""

from datetime import date, timedelta

import numpy as np
import pytest

from ensemble.activities.check.exercises import EXERCISES, compare, summary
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


def test_no_change_is_seldom_reported_and_a_gain_is_found():
    rng, alarms, found = np.random.default_rng(0), [], []
    for _ in range(150):
        spread = rng.uniform(0.02, 0.15) * np.array([1.2, 0.9, 0.9, 2])
        checks = [
            dict(zip((e.key for e in EXERCISES), np.exp(rng.normal(0, spread)), strict=True))
            for _ in range(16)
        ]
        alarms += [
            bool({"better", "worse"} & {*compare(checks[n], checks[:n]).values()})
            for n in range(4, 16)
        ]
        checks = [{e.key: np.exp(rng.normal(0, 0.04)) for e in EXERCISES} for _ in range(9)]
        found.append(
            compare(checks[8] | {"turn": checks[8]["turn"] * 1.25}, checks[:8])["turn"] == "better"
        )
    print(np.mean(alarms), np.mean(found))
    assert np.mean(alarms) <= 0.05
    assert np.mean(found) >= 0.9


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
