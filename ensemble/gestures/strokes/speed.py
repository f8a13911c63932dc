"""How fast an arm turns, with its tremor taken out. Speeds are vectors in °/s."""

import math
from dataclasses import dataclass

import numpy as np

from ensemble.gestures.signals import DT, Butterworth, length
from ensemble.motion.recording import Floats, G

_TREMOR_FROM_HZ = 3.0
_DEG_PER_ACC = math.degrees(1 / G)
"""The tilt that changes the acceleration by 1 m/s²."""
_TILT_SHAKE_PER_S = 10.0
"""Brings the shaking of a tilt, in degrees, to the scale of a speed."""
_SLOW_DEG_S = 10.0
_STILL_DEG_S, _STILL_ACC, _STILL_S, _MOST_OFFSET_DEG_S = 1.5, 0.3, 1.5, 12.0
_OPENING_FRAMES = 14
_TAPER = np.hanning(_OPENING_FRAMES + 6)[3:-3]


@dataclass(frozen=True)
class Smoothing:
    """A quick filter serves a steady arm. The more it shakes, the more a second one is mixed in."""

    quick_hz: float
    slow_hz: float
    quick_leak: float
    slow_leak: float
    """The share of the shaking that may pass each."""
    shake_s: float
    """The time over which shaking is measured."""
    half_at: float
    """The shaking, as a share of the player's usual speed, at which the two are mixed evenly."""


class Steadier:
    """Mixes the two filters, frame by frame."""

    def __init__(self, smoothing: Smoothing) -> None:
        self.leak = 0.0
        """The speed that tremor alone might now show."""
        self._smoothing = smoothing
        self._slow = Butterworth(smoothing.slow_hz, np.zeros(3))
        self._power = 0.0
        self._count = 0

    def __call__(self, quick: Floats, shaking: Floats, usual_speed: float) -> Floats:
        """The speed to go by."""
        smoothing = self._smoothing
        self._count += 1
        self._power += (length(shaking) ** 2 - self._power) * max(
            DT / smoothing.shake_s, 1 / self._count
        )
        slow_share = self._power / (
            self._power + (smoothing.half_at * usual_speed + _SLOW_DEG_S) ** 2
        )
        passing = smoothing.quick_leak + slow_share * (smoothing.slow_leak - smoothing.quick_leak)
        self.leak = math.sqrt(self._power) * passing
        return quick + slow_share * (self._slow(quick) - quick)


class Turning:
    """The speed that a gyroscope measures, less the offset that it shows while it lies still."""

    def __init__(self, smoothing: Smoothing, first: Floats) -> None:
        self._quick = Butterworth(smoothing.quick_hz, np.zeros(3))
        self._shaking = Butterworth(_TREMOR_FROM_HZ, first, high=True)
        self._offset = np.zeros(3)
        self._still_at = (first, np.zeros(3))
        self._still_s = 0.0

    def __call__(self, gyro: Floats, acc: Floats) -> tuple[Floats, Floats]:
        """The lightly smoothed speed, and the shaking."""
        quick = self._quick(gyro)
        speed_then, acc_then = self._still_at
        steady = length(quick - speed_then) < _STILL_DEG_S
        if steady and length(acc - acc_then) < _STILL_ACC:
            self._still_s += DT
        else:
            self._still_at, self._still_s = (quick, acc), 0.0
        if self._still_s > _STILL_S and length(quick) < _MOST_OFFSET_DEG_S:
            self._offset += (quick - self._offset) * DT
        return quick - self._offset, self._shaking(gyro)


class Tilting:
    """A speed from the accelerometer alone. Smoothed this much, a push looks like a tilt too."""

    def __init__(self, smoothing: Smoothing, first: Floats) -> None:
        self._before = first * _DEG_PER_ACC
        self._cutoff_hz = smoothing.quick_hz
        self._quick: Butterworth | None = None
        self._opening: list[Floats] = []
        self._shaking = Butterworth(_TREMOR_FROM_HZ, self._before, high=True)

    def __call__(self, acc: Floats) -> tuple[Floats, Floats]:
        """The smoothed speed, and the shaking."""
        tilt = acc * _DEG_PER_ACC
        shaking = self._shaking(tilt) * _TILT_SHAKE_PER_S
        if not self._quick:
            # One frame of a shaking arm is no posture to start from, but the mean of a few is.
            self._opening.append(tilt)
            if len(self._opening) == _OPENING_FRAMES:
                self._before = np.average(self._opening, axis=0, weights=_TAPER)
                self._quick = Butterworth(self._cutoff_hz, self._before)
            return np.zeros(3), shaking
        before, self._before = self._before, self._quick(tilt)
        return (self._before - before) / DT, shaking
