"""The trunk's directions and angles, from a sensor that may be worn any way up."""

import math
from dataclasses import dataclass

import numpy as np

from ensemble.motion.recording import Floats, G, Recording
from ensemble.motion.resample import Resampler

HZ = 100
_SETTLE_S = 1.5
"""How slowly the accelerometer corrects the gyroscope's idea of up."""
_LEARN_S = 20.0
"""How long the evidence for which way is forward is remembered."""
_FACE_OUT = np.array([0, 0, -0.02])
"""The usual forward direction, as weak evidence that the first steps outweigh."""


@dataclass(frozen=True)
class Moment:
    """The trunk at one frame, in the walker's own directions."""

    t: float
    seen: float
    """The time of the last sample that had been seen."""
    forward: float
    left: float
    """With `forward`, the level acceleration in m/s²."""
    rising: float
    """The vertical speed in m/s."""
    surge: float
    sway: float
    """The speeds forward and to the left in m/s, about their recent means."""
    height: float
    """In m, about its recent mean."""
    turning: float
    """The rate of turn to the left, in °/s."""
    lean: float
    """The sagittal angle in degrees; forward is positive."""
    side_lean: float
    """To the left is positive."""


class _Swing:
    """The integral of a rate, without its drift."""

    def __init__(self) -> None:
        self._mean = self._sum = 0.0

    def add(self, rate: float) -> float:
        """The integral after one more frame."""
        self._mean += (rate - self._mean) / HZ
        self._sum += (rate - self._mean - 3 * self._sum) / HZ
        return self._sum


class Trunk:
    """A complementary filter finds up. Forward is where the body speeds up as it falls.

    That holds for any walk, since each step is a fall over the standing leg.
    """

    def __init__(self) -> None:
        self._resampler = Resampler(HZ)
        self._up = np.zeros(3)
        self._frames = 0
        self._weight = G
        self._rising = 0.0
        self._evidence = np.zeros(3)
        self._surge, self._sway, self._height = _Swing(), _Swing(), _Swing()

    def feed(self, samples: Recording) -> list[Moment]:
        """The moments that these samples complete."""
        gyro = np.zeros_like(samples.acc) if samples.gyro is None else samples.gyro
        return [
            self._step(t, seen, both[:3], both[3:])
            for run in self._resampler.feed(Recording(samples.t, np.hstack([samples.acc, gyro])))
            for t, seen, both in zip(run.t.tolist(), run.seen.tolist(), run.acc, strict=True)
        ]

    def _step(self, t: float, seen: float, acc: Floats, gyro: Floats) -> Moment:
        self._frames += 1
        pull = max(1 / self._frames, 1 / (_SETTLE_S * HZ))

        # Up turns with the gyroscope, and is pulled slowly toward the acceleration.
        self._up += _cross(self._up, gyro) * (math.pi / 180 / HZ)
        self._up += (acc - self._up) * pull
        up = _unit(self._up)

        # The vertical speed leaks away, so that errors do not add up.
        vertical = float(acc @ up)
        self._weight += (vertical - self._weight) * pull
        self._rising += (vertical - self._weight - 3 * self._rising) / HZ

        # Forward is the way that the level acceleration points while the body falls.
        level = acc - vertical * up
        self._evidence -= (self._rising * level + self._evidence / _LEARN_S) / HZ
        ahead = self._evidence + _FACE_OUT
        forward = _unit(ahead - (ahead @ up) * up)
        left = _cross(up, forward)
        to_front, to_left = float(level @ forward), float(level @ left)
        return Moment(
            t,
            seen,
            to_front,
            to_left,
            self._rising,
            self._surge.add(to_front),
            self._sway.add(to_left),
            self._height.add(self._rising),
            float(gyro @ up),
            _tilt(up, forward),
            _tilt(up, left),
        )


def _tilt(up: Floats, way: Floats) -> float:
    """How far the sensor's own axis that is nearest to `way` dips below the horizon."""
    axis = int(np.abs(way).argmax())
    return -math.degrees(math.asin(min(max(up[axis], -1), 1))) * math.copysign(1, way[axis])


def _unit(vector: Floats) -> Floats:
    return vector / (math.sqrt(vector @ vector) or 1)


def _cross(a: Floats, b: Floats) -> Floats:
    """Numpy's own is ten times slower for one pair."""
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])
