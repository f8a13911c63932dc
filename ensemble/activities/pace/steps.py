"""Steps from a stream of acceleration, wherever the sensor is carried."""

from collections import deque
from statistics import median

import numpy as np
import scipy

from ensemble.activities.pace.filters import Filter, Peaks
from ensemble.motion.recording import Recording
from ensemble.motion.resample import Resampler

HZ = 50
_SOFTEST = 0.5
"""The least peak that is a step, in m/s²."""
_DELAY_S = 0.05
"""How late the filter makes a peak."""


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

    The paper's sensor was upright. Here the axis that carries most gravity at the start stands in
    for the vertical, and the cut-offs, which it does not give, are 3 and 0.3 Hz.
    """

    def __init__(self) -> None:
        self._resampler = Resampler(75)
        self._low, self._slow = (Filter(*scipy.signal.butter(2, hz, fs=75)) for hz in (3, 0.3))
        self._axis: int | None = None
        self._below = False

    def feed(self, samples: Recording) -> list[float]:
        """The times of the steps that these samples decide."""
        steps: list[float] = []
        for run in self._resampler.feed(samples):
            if self._axis is None:
                self._axis = int(np.abs(run.acc[0]).argmax())
            vertical = run.acc[:, self._axis]
            below = self._low(vertical) < self._slow(vertical) - 0.3
            was_below = np.concatenate([[self._below], below[:-1]])
            steps += run.t[below & ~was_below].tolist()
            self._below = bool(below[-1])
        return steps
