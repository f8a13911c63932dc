"""Follows a movement from its first moment, long before it can be told which gesture it is."""

from ensemble.gestures.gesture import Place
from ensemble.gestures.signals import DT, Frame, Framer, length
from ensemble.gestures.strokes.speed import Smoothing, Steadier, Tilting, Turning
from ensemble.motion.recording import Recording

_BY_GYROSCOPE = Smoothing(4.7, 2.4, quick_leak=0.6, slow_leak=0.2, shake_s=0.35, half_at=0.5)
_BY_TILT = Smoothing(2.5, 1.6, quick_leak=0.45, slow_leak=0.12, shake_s=0.35, half_at=0.5)
_STILL_DEG_S, _BRISK_DEG_S, _WHOLE_DEG = 14.0, 120.0, 60.0
_DIES_AWAY_S, _WARM_UP_S = 0.15, 0.3


class Follower:
    """Says how briskly an arm moves, and how far it has gone since it was last still."""

    def __init__(self) -> None:
        self.sensitivity = 1.0
        self._framer = Framer()
        self._sensor: Turning | Tilting | None = None
        self._steadier = Steadier(_BY_TILT)
        self._began = self._energy = self._gone_deg = 0.0

    def feed(self, samples: Recording) -> list[Place]:
        """A place for each frame."""
        return [self._step(frame) for frame in self._framer.feed(samples)]

    def _step(self, frame: Frame) -> Place:
        if frame.fresh or not self._sensor:
            self._begin(frame)
        if isinstance(self._sensor, Turning):
            assert frame.gyro is not None
            quick, shaking = self._sensor(frame.gyro, frame.acc)
        else:
            assert self._sensor
            quick, shaking = self._sensor(frame.acc)
        speed = length(self._steadier(quick, shaking, _BRISK_DEG_S / 2))
        beyond_rest = speed - max(_STILL_DEG_S / self.sensitivity, self._steadier.leak)
        energy = min(max(beyond_rest * self.sensitivity / _BRISK_DEG_S, 0), 1) ** 0.5
        if frame.t - self._began < _WARM_UP_S:
            energy = 0.0
        # It bridges the moment in which an arm turns round.
        self._energy = max(energy, self._energy - DT / _DIES_AWAY_S, 0.0)
        self._gone_deg = self._gone_deg + speed * DT if self._energy else 0.0
        return Place(frame.t, min(self._gone_deg * self.sensitivity / _WHOLE_DEG, 1), self._energy)

    def _begin(self, first: Frame) -> None:
        if first.gyro is None:
            self._sensor, self._steadier = Tilting(_BY_TILT, first.acc), Steadier(_BY_TILT)
        else:
            self._sensor = Turning(_BY_GYROSCOPE, first.gyro)
            self._steadier = Steadier(_BY_GYROSCOPE)
        self._began = first.t
        self._energy = self._gone_deg = 0.0
