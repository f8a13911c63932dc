"""Counting steps."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import exercise
from ensemble.activities.pace.steps import Steps
from tests.activities.walk.simulated import WALK
from tests.support.needs import shared


@shared
def test_real_steps():

    assert exercise.score_steps(Steps) <= 3


@settings(max_examples=15)
@given(st.integers(1, 500))
def test_steps_do_not_depend_on_batches(batch):
    steps = Steps()
    found = [s for n in range(0, len(WALK), batch) for s in steps.feed(WALK[n : n + batch])]
    assert found == pytest.approx(Steps().feed(WALK))
