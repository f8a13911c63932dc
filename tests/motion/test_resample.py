"""Resampling a stream."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ensemble import Recording
from ensemble.motion.resample import Resampler


@given(st.lists(st.floats(0.001, 0.7), min_size=2, max_size=80), st.integers(1, 9))
def test_batching_never_changes_the_frames(steps, batch):
    samples = Recording(
        1.8e9 + np.cumsum(steps), np.random.default_rng(0).normal(size=(len(steps), 3))
    )
    piecewise = Resampler(50)
    parts = [
        run for n in range(0, len(steps), batch) for run in piecewise.feed(samples[n : n + batch])
    ]
    whole = Resampler(50).feed(samples)
    assert [row.tolist() for run in parts for row in run.acc] == [
        row.tolist() for run in whole for row in run.acc
    ]
