"""The benchmarks' own arithmetic."""

import numpy as np

from benchmarks.stage import after, spread


def test_lost_and_late_notes_count_in_the_percentiles():
    decided = np.arange(100.0)
    heard = decided + 0.005
    assert spread(after(decided, heard)) == "median 5.00 ms, 99th 5.00 ms, 0 of 100 lost or late"
    heard[10] += 0.3
    found = spread(after(decided, np.delete(heard, 20)))
    assert found == "median 5.00 ms, 99th inf ms, 2 of 100 lost or late"
