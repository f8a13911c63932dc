"""Heel strikes in real walks."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks import walk
from ensemble.activities.walk.gait import Gait
from tests.support.needs import shared

pytestmark = shared


def heard(walks):
    return [(each, walk.ours(each.recording)) for each in walks]


def between(recording, start, end):
    return recording[(recording.t >= start) & (recording.t < end)]


def test_real_heel_strikes_are_on_time_and_on_their_side():
    found = walk.score_strikes(heard(walk.walks("voisard", "s11")))
    assert found["f1"] >= 0.97
    assert found["error_ms"] <= 30
    assert found["decided_ms"] <= 40
    assert found["side"] >= 0.95


def test_a_slow_stroke_survivor_gets_one_strike_a_step():
    found = walk.score_strikes(heard(walk.walks("stroke", "s01")))
    assert found["f1"] >= 0.95
    assert found["side"] >= 0.95


def test_freezes_are_quiet_and_the_walking_around_them_sounds():
    (whole,) = walk.walks("daphnet", "s02r01")
    part = replace(whole, recording=between(whole.recording, 150, 310))
    found = walk.score_freezes(heard([part]))
    assert found["in_freezes_a_minute"] <= 40
    assert found["around_a_minute"] >= 90
    assert found["plain_walking"] >= 0.9


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("folder", "name", "start"), [("stroke", "s01", 130), ("daphnet", "s02r01", 245)]
)
def test_no_strike_depends_on_batches_or_on_later_samples(folder, name, start, seed):
    recording = between(walk.walks(folder, name)[0].recording, start, start + 20)
    cuts = np.sort(np.random.default_rng(seed).integers(0, len(recording), 10 * 8**seed))
    gait = Gait()
    for first, last in pairwise([0, *cuts]):
        gait.feed(recording[first:last])
    fed_until = recording.t[cuts[-1] - 1]
    assert len(gait.strikes) >= 10
    assert gait.strikes == [s for s in walk.ours(recording) if s.decided <= fed_until]
