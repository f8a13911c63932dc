"""How far an arm has gone from where its movement began."""

from collections import deque
from statistics import median

import numpy as np

from ensemble.gestures.signals import DT, Frame, Framer, length
from ensemble.gestures.strokes.speed import Tilting, Turning
from ensemble.gestures.strokes.tuning import ACCELEROMETER, GYROSCOPE
from ensemble.motion.recording import Floats, Recording

_SMOOTHING_S = 0.1
"""A time constant that takes most of a tremor out."""
_FIRST_GUESS_DEG, _LEAST_DEG = 90.0, 8.0
_REMEMBERED = 60


class Excursion:
    """Integrates the arm's angular velocity. It starts anew with each movement, and so cannot drift."""

    def __init__(self) -> None:
        self._framer = Framer()
        self._sensor: Turning | Tilting | None = None
        self._turned, self._smoothed = np.zeros(3), np.zeros(3)
        self._furthest_deg: float | None = None
        self._sizes_deg: deque[float] = deque(maxlen=_REMEMBERED)
        self._usual_deg = _FIRST_GUESS_DEG

    @property
    def share(self) -> float:
        """0 where the movement began, and 1 as far away as this arm usually goes."""
        return length(self._smoothed) / self._usual_deg

    @property
    def is_out(self) -> bool:
        """Whether the arm is nearer to the far end of its movement than to the start."""
        return length(self._smoothed) > (self._furthest_deg or np.inf) / 2

    def begin(self) -> None:
        """A movement has begun, so the size of the last is known."""
        if self._furthest_deg:
            self._sizes_deg.append(self._furthest_deg)
            self._usual_deg = max(median(self._sizes_deg), _LEAST_DEG)
        self._turned, self._smoothed, self._furthest_deg = np.zeros(3), np.zeros(3), 0.0

    def restart(self) -> None:
        """The next samples do not follow on from the last."""
        self._framer, self._furthest_deg = Framer(), None

    def feed(self, samples: Recording) -> None:
        """Follow the arm."""
        for frame in self._framer.feed(samples):
            self._turned += self._velocity(frame) * DT
            self._smoothed += (self._turned - self._smoothed) * DT / _SMOOTHING_S
            if self._furthest_deg is not None:
                self._furthest_deg = max(self._furthest_deg, length(self._smoothed))

    def _velocity(self, frame: Frame) -> Floats:
        if frame.fresh or not self._sensor:
            self._sensor = (
                Tilting(ACCELEROMETER.smoothing, frame.acc)
                if frame.gyro is None
                else Turning(GYROSCOPE.smoothing, frame.gyro)
            )
        if isinstance(self._sensor, Tilting):
            return self._sensor(frame.acc)[0]
        assert frame.gyro is not None
        return self._sensor(frame.gyro, frame.acc)[0]
