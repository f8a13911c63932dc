"""A shake shows which watch it is, and neither a tremor nor an exercise does."""

import numpy as np
import pytest

from benchmarks.corpus import DATA
from ensemble import Recording, read_recording, read_takes
from ensemble.console.shakes import Shakes
from ensemble.console.traces import Traces
from ensemble.links.replay import batches
from tests.support.needs import shared
from tests.support.players import shake


def noticed(recording):
    """The times at which a shake was noticed."""
    shakes, times = Shakes(traces := Traces()), set()
    for batch in batches(recording, 0.2):
        traces.on_motion("w", batch, batch.t[-1])
        times.update(shakes.view(batch.t[-1]).values())
    return sorted(times)


@pytest.mark.parametrize("hz", [25, 50, 100])
@pytest.mark.parametrize("turns_hz", [2.5, 4, 6])
def test_a_shake_is_noticed_once_and_soon(hz, turns_hz):
    still = np.tile([0, 0, 9.8], (3 * hz, 1))
    (at,) = noticed(Recording.at_rate(np.vstack([still, shake(hz, turns_hz), still]), hz))
    assert 3 < at < 4.3


@shared
def test_real_tremor_and_real_exercise_are_no_shake():
    rests = [
        take.recording
        for path in sorted((DATA / "rehab/pads").glob("p*.gz"))[::6]
        for take in read_takes(path)
    ]
    exercises = map(read_recording, sorted((DATA / "rehab/spar/streams").glob("*.csv.gz"))[::18])
    assert len(rests) > 20
    assert [noticed(each) for each in (*rests, *exercises) if noticed(each)] == []
