"""Estimates a device's clock against the room's, from the quickest messages each way.

A message cannot arrive before it was sent. So each arrival bounds the offset from above, and each
ping bounds it from below. The estimate is the line that runs midway between the two, with the
drift that leaves the widest gap. With no pings, it rests on the quickest arrivals.
"""

import numpy as np

from ensemble.motion.recording import Floats

_BUCKET_S = 2.0
_BUCKETS = 60
_DRIFTS = np.linspace(-3e-4, 3e-4, 121)
_DRIFT_AFTER_S = 15.0
_ROUNDING_S = 0.002


class _Bounds:
    """The tightest bound in each recent stretch of the device's time."""

    def __init__(self) -> None:
        self.best: dict[int, tuple[float, float]] = {}

    def add(self, t: float, bound: float) -> bool:
        """Keep the bound if it is the lowest of its stretch, and say whether it was."""
        bucket = int(t // _BUCKET_S)
        if bucket in self.best and self.best[bucket][1] <= bound:
            return False
        self.best[bucket] = t, bound
        self.best = {b: best for b, best in self.best.items() if abs(b - bucket) <= _BUCKETS}
        return True

    def lowest(self, centre: float, drifts: Floats) -> Floats:
        """For each drift, the highest line at `centre` that stays under every bound."""
        t, bounds = np.array(list(self.best.values())).T
        return np.asarray((bounds - drifts[:, None] * (t - centre)).min(axis=1))


class ClockSync:
    """Converts between one device's time and the room's."""

    def __init__(self) -> None:
        self._arrivals = _Bounds()
        self._pongs = _Bounds()
        self._pings = _Bounds()
        self._line: tuple[float, float, float] | None = None
        self._gap = 0.0

    @property
    def known(self) -> bool:
        """Whether there is any estimate yet."""
        return bool(self._arrivals.best or self._pongs.best)

    @property
    def two_way(self) -> bool:
        """Whether the estimate rests on round trips."""
        return bool(self._pongs.best)

    @property
    def uncertainty_s(self) -> float | None:
        """The most that the estimate can be off: half of the best round trip. Unknown with none."""
        self._fit()
        return self._gap / 2 if self.two_way else None

    @property
    def drift(self) -> float:
        """How much faster the room's clock runs than the device's, as a share."""
        return self._fit()[2]

    def arrived(self, t: float, now: float) -> None:
        """A sample of device time `t` was here at room time `now`."""
        if self._arrivals.add(t, now - t):
            self._line = None

    def answered(self, sent: float, t: float, now: float) -> None:
        """A ping sent at `sent` found the device's clock at `t`, and was answered at `now`."""
        tighter_above = self._pongs.add(t, now - t)
        tighter_below = self._pings.add(t, t - sent)
        if tighter_above or tighter_below:
            self._line = None

    def to_room(self, t: float) -> float:
        """The room's time at the device's time `t`."""
        centre, offset, drift = self._fit()
        return t + offset + drift * (t - centre)

    def to_device(self, time: float) -> float:
        """The device's time at the room's `time`."""
        centre, offset, drift = self._fit()
        return centre + (time - offset - centre) / (1 + drift)

    def _fit(self) -> tuple[float, float, float]:
        if self._line is None and self.known:
            above = self._pongs if self.two_way else self._arrivals
            times = [t for t, _ in above.best.values()]
            centre = sum(times) / len(times)
            drifts = _DRIFTS if max(times) - min(times) > _DRIFT_AFTER_S else np.zeros(1)
            high = above.lowest(centre, drifts)
            low = -self._pings.lowest(centre, -drifts) if self.two_way else high
            if self.two_way and self._arrivals.best:
                # Samples tighten the bound, unless they are stamped so that they cannot be right.
                tighter = np.minimum(high, self._arrivals.lowest(centre, drifts))
                if (tighter - low).max() > -_ROUNDING_S:
                    high = tighter
            fit = high - low if self.two_way else high
            # Among drifts that fit about as well, the smallest is the likeliest.
            best = int(np.argmax(fit - np.abs(drifts)))
            self._gap = max(float(high[best] - low[best]), 0)
            offset = float(high[best] + low[best]) / 2
            self._line = centre, offset, float(drifts[best])
        return self._line or (0.0, 0.0, 0.0)
