"""A walk's strikes and results."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from ensemble import Recording
from ensemble.activities.walk.gait import Gait
from tests.activities.walk.simulated import STRIKES, WALK, walked


@settings(max_examples=8)
@given(st.integers(1, 400), st.integers(0, 1000))
def test_strikes_depend_on_neither_batches_nor_the_way_up(batch, seed):
    turn, gait = Rotation.random(random_state=seed), Gait()
    turned = Recording(WALK.t, turn.apply(WALK.acc), turn.apply(WALK.gyro))
    for start in range(0, len(WALK), batch):
        gait.feed(turned[start : start + batch])
    assert gait.strikes == walked(turned).strikes
    assert [s.t for s in gait.strikes[-25:]] == pytest.approx(STRIKES[-25:], abs=0.05)
    assert [s.side for s in gait.strikes[-25:]] == (["left", "right"] * 20)[: len(STRIKES)][-25:]


def test_a_walks_results_recover_what_was_planted():
    found = walked(WALK).results()
    expected = {
        "cadence": 105,
        "variability_pct": 1.5,
        "angle_mean_deg": 5,
        "angle_sd_deg": 1.06,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1.3)
    assert found["symmetry_pct"] == pytest.approx(90.5, abs=3.5)
    assert len(walked(WALK, paper=True).strikes) == pytest.approx(2 * len(STRIKES), abs=4)
