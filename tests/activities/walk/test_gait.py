"""A walk's strikes and results."""

from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from ensemble import Recording
from ensemble.activities.walk.gait import Baseline, Gait
from ensemble.activities.walk.impacts import Thresholds
from ensemble.activities.walk.simulator import walker
from tests.activities.walk.simulated import STRIKES, WALK, softened, walked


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
    assert found["cadence"] == pytest.approx(105, abs=1.3)
    assert found["variability_pct"] == pytest.approx(1.5, abs=0.6)
    assert found["angle_mean_deg"] == pytest.approx(5, abs=0.7)
    assert found["angle_sd_deg"] == pytest.approx(1.06, abs=0.25)
    assert found["symmetry_pct"] == pytest.approx(90.5, abs=3.5)


def test_the_angles_deviation_is_that_of_a_planted_sway():
    """The walker's own 1.5° has an SD so near to 1 that a variance would pass for it."""
    sway = 6 * np.sin(2 * np.pi * WALK.t / 3)
    turn = Rotation.from_euler("y", sway[:, None], degrees=True).inv()
    turning = np.outer(np.gradient(sway, WALK.t), [0, 1, 0])
    found = walked(Recording(WALK.t, turn.apply(WALK.acc), turn.apply(WALK.gyro) + turning))
    assert found.results()["angle_sd_deg"] == pytest.approx(np.hypot(6, 1.5) / np.sqrt(2), rel=0.05)


def test_the_papers_detector_cues_once_a_step_at_each_end_of_the_sideways_swing():
    gait = walked(WALK, paper=True)
    assert len(gait.strikes) == pytest.approx(len(STRIKES), abs=1)
    assert gait.results()["cadence"] == pytest.approx(105, abs=2)
    # The simulated trunk rolls 2° to each side.
    assert gait.own_baseline().swing == pytest.approx(4, abs=0.5)


def test_the_papers_threshold_is_the_baselines_but_never_the_first_releases_forward_swing():
    wide = replace(walked(WALK).own_baseline(), swing=20)
    first = replace(wide, fall=None, drop=None, shake=None)
    assert walked(WALK, baseline=wide, paper=True).strikes == []
    assert walked(WALK, baseline=first, paper=True).strikes == walked(WALK, paper=True).strikes


def test_an_empty_batch_changes_nothing():
    gait = Gait()
    assert gait.feed(WALK[:0]) == []
    gait.restart()
    assert gait.feed(WALK[:0]) == []
    gait.feed(WALK)
    assert gait.strikes == walked(WALK).strikes


@pytest.mark.parametrize(("cadence", "limp"), [(45, 0), (70, 0.5), (150, 0)])
def test_each_step_sounds_once_at_any_pace(cadence, limp):
    recording, strikes = walker(25, cadence, limp)
    gait = walked(recording)
    assert [s.t for s in gait.strikes[-10:]] == pytest.approx(strikes[-10:], abs=0.12)
    assert gait.results()["cadence"] == pytest.approx(cadence, rel=0.03)


def shaken(recording, size, hz=5):
    shake = size * np.sin(2 * np.pi * hz * recording.t)[:, None] * [0.5, 0.6, 1]
    return Recording(recording.t, recording.acc + shake, recording.gyro)


@pytest.mark.parametrize("hz", [3.5, 5, 7])
def test_trembling_on_the_spot_is_silent_once_the_filters_have_settled(hz):
    standing = Recording.at_rate(np.tile([9.8, 0, 0], (1000, 1)), 100)
    assert [s for s in walked(shaken(standing, 2, hz)).strikes if s.t > 2] == []


def test_a_baseline_sets_the_thresholds():
    soft, strong = (walked(softened(share)).own_baseline().thresholds for share in (0.25, 1))
    assert soft.fall < Thresholds().fall < strong.fall
    assert soft.drop < Thresholds().drop < strong.drop


def test_a_baseline_is_the_same_whichever_detector_is_chosen():
    ours, paper = (walked(WALK, paper=paper).own_baseline() for paper in (False, True))
    assert (paper.step_s, paper.thresholds) == (ours.step_s, ours.thresholds)
    assert ours.step_s == pytest.approx(60 / 105, abs=0.01)


def test_a_baseline_of_the_first_release_has_the_default_thresholds():
    kept = dict(list(asdict(walked(WALK).own_baseline()).items())[:6])
    assert Baseline(**kept).thresholds == Thresholds()
    assert len(walked(WALK, baseline=Baseline(**kept)).strikes) == len(STRIKES)
