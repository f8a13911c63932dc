"""Foretelling the next beat."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.music.beat_tracking import BeatTracker


def tracked(onsets):
    tracker = BeatTracker()
    for onset in onsets:
        tracker.feed(onset)
    return tracker


@given(st.floats(0.2, 0.9), st.integers(4, 12))
def test_a_missed_beat_is_bridged_and_a_new_pace_is_taken_up(period_s, missed):
    tracker = tracked(np.delete(period_s * np.arange(15), missed))
    assert tracker.steady
    assert tracker.next_at == pytest.approx(15 * period_s)
    slower = tracked([*(period_s * np.arange(8)), *(period_s * (7 + 1.5 * np.arange(1, 8)))])
    assert slower.period_s == pytest.approx(1.5 * period_s, rel=0.05)


@given(st.lists(st.floats(0, 12), max_size=40))
def test_any_onsets_leave_it_sane_and_slow_ones_set_no_tempo(gaps):
    assert 0 <= tracked(np.cumsum(gaps)).period_s < 10
    assert not tracked(np.cumsum(np.add(gaps, 1.3))).steady
