"""Steps from a stream of acceleration, wherever the sensor is carried."""

from collections import deque
from statistics import median

import numpy as np
import scipy

from ensemble.activities.pace.filters import Filter, Peaks
from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import Resampler

HZ = 50
_SOFTEST = 0.5
"""The least peak that is a step, in m/s²."""
_DELAY_S = 0.05
"""How late the filter makes a peak."""
_PAPER_HZ, _PAPER_LOW_HZ = 75, 1.25
_ROUNDING = 1e-9


class Steps:
    """The default detector: peaks of the acceleration's length within the band of walking and running.

    A peak counts if it is a fair share of recent ones and does not come far too soon after the last.
    """

    def __init__(self) -> None:
        self._resampler = Resampler(HZ)
        self._band = Filter(*scipy.signal.butter(2, (0.9, 2.6), "bandpass", fs=HZ))
        self._peaks = Peaks(round(0.16 * HZ))
        self._sizes = deque([0.0], maxlen=6)
        self._gaps = deque([0.4], maxlen=7)
        self._last = -np.inf

    def feed(self, samples: Recording) -> list[float]:
        """The times of the steps that these samples decide."""
        steps = []
        for run in self._resampler.feed(samples):
            bounce = self._band(np.linalg.norm(run.acc, axis=1))
            for at, size in self._peaks(run.t - _DELAY_S, bounce):
                gap = at - self._last
                usual = median(self._sizes) if gap < 2 else 0
                large_enough = size > max(0.2 * usual, _SOFTEST)
                late_enough = gap > 0.65 * min(median(self._gaps), 0.55)
                if large_enough and late_enough:
                    steps.append(at)
                    self._sizes.append(size)
                    self._gaps.append(min(gap, 1))
                    self._last = at
        return steps


class PaperSteps:
    """MPTrain's detector, at its 75 Hz: smoothed vertical acceleration dips below its slow mean.

    It has no least size, so it also finds steps in the noise of somebody who stands still.

    Departures: the paper's sensor was upright. Here the vertical is the direction of the slow mean
    of all three axes. The cut-offs, which it does not give, are 1.25 and 0.3 Hz. The cadence is the
    median over pairs of steps, as for the default, and not over single ones.
    """

    def __init__(self) -> None:
        self._resampler = Resampler(_PAPER_HZ)
        self._low, self._slow, *self._gravity = (
            Filter(*scipy.signal.butter(2, hz, fs=_PAPER_HZ)) for hz in (_PAPER_LOW_HZ, *[0.3] * 4)
        )
        self._below = False

    def feed(self, samples: Recording) -> list[float]:
        """The times of the steps that these samples decide."""
        steps: list[float] = []
        for run in self._resampler.feed(samples):
            vertical = self._vertical(run.acc)
            below = self._low(vertical) < self._slow(vertical) - _ROUNDING
            was_below = np.concatenate([[self._below], below[:-1]])
            steps += run.t[below & ~was_below].tolist()
            self._below = bool(below[-1])
        return steps

    def _vertical(self, acc: Floats) -> Floats:
        up = np.column_stack([slow(axis) for slow, axis in zip(self._gravity, acc.T, strict=True)])
        return np.asarray((acc * up).sum(axis=1) / (np.linalg.norm(up, axis=1) + _ROUNDING))
