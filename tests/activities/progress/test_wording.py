"""A report's words claim no more than its figures."""

from ensemble.activities.progress.wording import _tremor


def test_a_still_arm_is_given_no_rate_of_shaking():
    assert _tremor({"rms": 0.0, "hz": 4.2}) == "0 points"
    assert _tremor({"rms": 0.5, "hz": 4.2}) == "5 points, about 4 shakes a second"
