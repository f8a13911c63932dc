"""Heartbeats in an ECG."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import exercise
from ensemble.activities.pace.beats import Heartbeats
from tests.activities.pace.simulated import ecg
from tests.support.needs import shared


@shared
def test_real_heartbeats():

    assert exercise.score_beats(lambda t, values: Heartbeats().feed(t, values), 130) >= 0.995


@settings(max_examples=15)
@given(st.integers(1, 500), st.integers(40, 180))
def test_heartbeats_do_not_depend_on_batches(batch, bpm):
    t, values = ecg(12, bpm)
    beats = Heartbeats()

    found = [
        b
        for n in range(0, len(t), batch)
        for b in beats.feed(t[n : n + batch], values[n : n + batch])
    ]
    assert found == pytest.approx(Heartbeats().feed(t, values))
    assert 60 / np.median(np.diff(found)) == pytest.approx(bpm, rel=0.02)
