"""Counting steps."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import exercise
from ensemble import Recording
from ensemble.activities.pace.steps import PaperSteps, Steps
from tests.activities.walk.simulated import STRIKES, WALK
from tests.support.needs import shared


@shared
def test_real_steps():

    assert exercise.score_steps(Steps) <= 3


@pytest.mark.parametrize("up", [(0, 1, 0), (0, -1, 0), (0.6, 0, 0.8)])
@pytest.mark.parametrize("size", [0.1, 3])
def test_the_papers_detector_counts_each_dip_of_any_size_and_any_way_up(size, up):
    t = np.arange(1500) / 75
    bouncing = Recording(t, np.outer(9.8 + size * np.sin(2 * np.pi * 1.8 * t), up))
    steps = np.array(PaperSteps().feed(bouncing))
    assert np.diff(steps[steps > 2]) == pytest.approx([1 / 1.8] * 32, abs=0.02)


@settings(max_examples=15)
@given(st.integers(1, 500), st.sampled_from([Steps, PaperSteps]))
def test_steps_do_not_depend_on_batches(batch, detector):
    steps = detector()
    found = [s for n in range(0, len(WALK), batch) for s in steps.feed(WALK[n : n + batch])]
    assert found == pytest.approx(detector().feed(WALK))
    assert len(found) >= len(STRIKES) - 1
