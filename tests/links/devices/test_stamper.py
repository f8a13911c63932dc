"""Times for samples that come with none."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ensemble.links.devices.stamper import Stamper


@given(st.sampled_from([10, 50, 98, 200]), st.integers(1, 5), st.integers(0, 100))
def test_clumps_of_samples_get_even_rising_times(hz, clump, seed):
    rng, stamper, t = np.random.default_rng(seed), Stamper(100), []
    clump = min(clump, hz // 10)
    sensed = np.arange(clump, 10 * hz, clump) / hz
    for arrival in np.maximum.accumulate(sensed + rng.uniform(0, 0.02, len(sensed))):
        if batch := stamper.add([(0, 0, 9.8)] * clump, arrival):
            t += batch.samples().t.tolist()
            assert t[-1] <= arrival + 1e-5
    assert np.diff(t).min() > 0
    assert np.quantile(abs(np.diff(t[2 * hz :]) * hz - 1), 0.9) < 0.25
