"""How long a stride is, from the way that the trunk's movement repeats."""

import numpy as np

from ensemble.activities.walk.trunk import HZ, Moment

SHORTEST_STRIDE_S, LONGEST_STRIDE_S = 0.7, 3.6
_EVERY = 4
"""One moment in this many is compared with the past."""
_MEMORY_S = 4.0
_STEADY = 0.55
"""The least correlation with the stride before that makes a walk steady."""
_NEARLY = 0.75
"""The shortest repeat that is this nearly as good as the best is the stride, and not two."""
_STILL = 1e-4
"""The mean square of a speed that is only noise, in (m/s)²."""


class Stride:
    """A running autocorrelation of the trunk's speed forward, sideways and upward.

    The trunk sways to each side once in a stride, so all three repeat together only after both
    feet have stepped, however unlike the two steps are. No heel strike goes into it, so a false
    one cannot shorten the stride and make room for more.
    """

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        """The length of the last steady stride."""
        self.steady = False
        lags = round(LONGEST_STRIDE_S * HZ / _EVERY)
        self._past = np.zeros((lags, 3))
        self._products = np.zeros((lags, 3))
        self._moments = 0

    def watch(self, moment: Moment) -> None:
        """Take in the next moment."""
        self._moments += 1
        if self._moments % _EVERY:
            return
        self._past[1:] = self._past[:-1]
        self._past[0] = moment.surge, moment.sway, moment.rising
        self._products += (self._past * self._past[0] - self._products) * (_EVERY / HZ / _MEMORY_S)
        repeat_s = self._repeat_s()
        self.steady = repeat_s >= SHORTEST_STRIDE_S
        if self.steady:
            self.seconds = repeat_s

    def _repeat_s(self) -> float:
        """The time after which the movement repeats, or 0 if it does not."""
        likeness = self._products @ (1 / (self._products[0] + _STILL)) / 3
        inner = likeness[1:-1]
        peaks = np.where((inner >= likeness[:-2]) & (inner > likeness[2:]), inner, 0)
        best = peaks.max()
        if best <= _STEADY:
            return 0
        return (1 + int(np.argmax(peaks >= _NEARLY * best))) * _EVERY / HZ
