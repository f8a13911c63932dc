"""Small streaming parts, none of whose results depend on how their input is batched."""

from collections import deque
from statistics import median

import numpy as np
import scipy

from ensemble.motion.recording import Floats

_STOPPED_S = 3.0


class Filter:
    """A linear filter that starts as if its first value had always been there."""

    def __init__(self, b: Floats, a: Floats) -> None:
        self._b, self._a = b, a
        self._state: Floats | None = None

    def __call__(self, values: Floats) -> Floats:
        """The next filtered values."""
        if self._state is None:
            self._state = scipy.signal.lfilter_zi(self._b, self._a) * values[0]
        filtered, self._state = scipy.signal.lfilter(self._b, self._a, values, zi=self._state)
        return np.asarray(filtered)


class Peaks:
    """Values that are the greatest within `reach` places each way, known that many places later."""

    def __init__(self, reach: int) -> None:
        self._reach = reach
        self._t, self._values = np.zeros(reach), np.full(reach, -np.inf)

    def __call__(self, t: Floats, values: Floats) -> list[tuple[float, float]]:
        """The time and size of each peak that is now certain."""
        t, values = np.concatenate([self._t, t]), np.concatenate([self._values, values])
        self._t, self._values = t[-2 * self._reach :], values[-2 * self._reach :]
        greatest = values == scipy.ndimage.maximum_filter1d(values, 2 * self._reach + 1)
        # Of a flat top, only the first place counts.
        top = greatest & (values > np.roll(values, 1))
        found = np.flatnonzero(top[self._reach : -self._reach]) + self._reach
        return list(zip(t[found].tolist(), values[found].tolist(), strict=True))


class Rate:
    """Events a minute: the median of the last few, and none once they have stopped, until it is new."""

    def __init__(self, lowest: float, highest: float, span: int = 1) -> None:
        self._lowest, self._highest = lowest, highest
        self._times: deque[float] = deque(maxlen=span + 1)
        self._rates: deque[float] = deque(maxlen=9)
        self.count = 0

    def add(self, t: float) -> None:
        """Note an event. Its rate is taken over `span` intervals, which evens out a limp."""
        self.count += 1
        if self._times and t - self._times[-1] > _STOPPED_S:
            self.restart()
        self._times.append(t)
        if t > self._times[0]:
            rate = 60 * (len(self._times) - 1) / (t - self._times[0])
            if self._lowest < rate < self._highest:
                self._rates.append(rate)

    def restart(self) -> None:
        """Take no interval from the events so far to the next. They are still counted."""
        self._times.clear()
        self._rates.clear()

    def at(self, now: float) -> float | None:
        """The rate now."""
        going = len(self._rates) >= 3 and now - self._times[-1] < _STOPPED_S
        return median(self._rates) if going else None
