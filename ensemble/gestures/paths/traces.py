"""Movement as a path: the acceleration, and beside it how far the gyroscope has turned."""

from dataclasses import dataclass

import numpy as np

from ensemble.gestures.bounds import moving_part, padded
from ensemble.gestures.signals import HZ
from ensemble.motion.recording import Floats, G, Recording

TILT, TURN = 3, 6
"""A path's channels, without and with a gyroscope."""
_OFFSET_DEG_S = 2.0
"""A gyroscope that lies still shows about this much, so it is taken off every speed."""


def turns(gyro: Floats) -> Floats:
    """Each frame's turn, in the unit of a tilt: one radian counts as one g."""
    speed = np.linalg.norm(gyro, axis=1, keepdims=True)
    real_share = 1 - _OFFSET_DEG_S / np.maximum(speed, _OFFSET_DEG_S)
    return np.asarray(np.radians(gyro) * real_share * G / HZ)


def path_of(frames: Recording) -> Floats:
    """The path of frames at `HZ`."""
    if frames.gyro is None:
        return frames.acc
    return np.hstack([frames.acc, turns(frames.gyro).cumsum(axis=0)])


@dataclass(frozen=True, eq=False)
class Trace:
    """A take's path, with rest added around it. The gesture is `path[start:end]`."""

    path: Floats
    start: int
    end: int

    @classmethod
    def of(cls, take: Recording) -> "Trace":
        """The take, with all the channels that it has."""
        path = path_of(padded(take))
        return cls(path, *moving_part(path, smooth_s=max(0.06, take.seconds / 120)))

    @property
    def frames(self) -> int:
        """The gesture's length."""
        return self.end - self.start

    @property
    def channels(self) -> int:
        """`TILT` or `TURN`."""
        return int(self.path.shape[1])

    def cut_to(self, channels: int) -> "Trace":
        """The same gesture on its first channels."""
        return Trace(np.ascontiguousarray(self.path[:, :channels]), self.start, self.end)
