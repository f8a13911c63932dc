"""Dynamic time warping."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ensemble.gestures import dtw


def plain_dtw(a, b, band):
    cost = np.full((len(a) + 1, len(b) + 1), np.inf)
    cost[0, 0] = 0
    for i, j in np.ndindex(len(a), len(b)):
        if abs(i - j) <= band:
            cost[i + 1, j + 1] = np.sum((a[i] - b[j]) ** 2) + min(
                cost[i, j], cost[i, j + 1], cost[i + 1, j]
            )
    return np.sqrt(cost[-1, -1])


@given(st.integers(1, 9), st.integers(1, 40), st.integers(0, 4))
def test_the_dtw_kernels_agree_with_the_plain_recurrence(points, count, band):
    curves = np.random.default_rng(count).normal(size=(count + 1, points, 3)).astype(np.float32)
    expected = [plain_dtw(curves[0], other, band) for other in curves[1:]]
    assert dtw.distances(curves[:1], dtw.lanes(curves[1:]), band)[0] == pytest.approx(
        expected, rel=1e-4
    )
    alone = [plain_dtw(curves[0, :, axis], curves[-1, :, axis], 99) for axis in range(3)]
    assert dtw.axis_distances(curves[0], curves[1:])[-1] == pytest.approx(alone, rel=1e-4)
