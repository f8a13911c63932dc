"""Gives times to the samples of a source that sends none."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from ensemble.links.wire import Motion
from ensemble.motion.recording import GAP_S, Recording

Vector = tuple[float, float, float]
_BATCH_S = 0.015
_RATE_OVER_S = 4.0
_PULL = 0.05


class Stamper:
    """Spaces samples evenly at their measured rate, since a radio delivers them in clumps.

    The times never pass the arrivals, and are drawn gently toward them so that they cannot drift.
    """

    def __init__(self, hz: float) -> None:
        self._hz = hz
        self._arrivals: deque[tuple[float, int]] = deque()
        self._count = 0
        self._last_t = self._sent_at = -np.inf
        self._acc: list[Vector] = []
        self._gyro: list[Vector] = []

    def add(self, acc: Sequence[Vector], now: float, gyro: Sequence[Vector] = ()) -> Motion | None:
        """Take samples that arrived at `now`, and give a batch when one is due."""
        self._acc += acc
        self._gyro += gyro
        if not self._acc or now - self._sent_at < _BATCH_S:
            return None
        count = len(self._acc)
        if now - self._sent_at > GAP_S + count / self._hz:
            self._arrivals.clear()
            self._last_t = now - count / self._hz
        self._measure(count, now)
        expected = min(self._last_t + count / self._hz, now)
        last = max(expected + _PULL * (now - expected), now - GAP_S / 2)
        t = np.linspace(self._last_t, last, count + 1)[1:]
        turns = np.array(self._gyro) if len(self._gyro) == count else None
        batch = Recording(t, np.array(self._acc), turns)
        self._last_t = last
        self._sent_at = now
        self._acc = []
        self._gyro = []
        return Motion.of(batch[t > last - 10], round(self._hz, 1))

    def _measure(self, count: int, now: float) -> None:
        self._count += count
        self._arrivals.append((now, self._count))
        while now - self._arrivals[0][0] > _RATE_OVER_S:
            self._arrivals.popleft()
        since, counted = self._arrivals[0]
        if now - since > 0.3:
            self._hz = float(np.clip((self._count - counted) / (now - since), 1, 1000))
