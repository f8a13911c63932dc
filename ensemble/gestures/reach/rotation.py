"""How an arm turns, from whichever sensors it has, without their bias or the arm's tremor."""

import math

import numpy as np

from ensemble.gestures.signals import DT, Butterworth, Frame, length
from ensemble.motion.recording import Floats, G

SMOOTH_HZ = 1.5
"""Deliberate movement lies below this, and a tremor of 5 Hz is cut to a tenth."""
TREMOR_HZ = 3.5
TREMOR_S = 0.5
SLIGHT_TREMOR_DEG = 0.4
ASSUMED_TREMOR_DEG = 1.5
"""A stream begins as if it shook this much, until its own tremor is known."""
DEAD_S = 0.5
"""A gyroscope that reads nothing but zeros for this long is left out until it reads again."""
CALM_DEG_S = 1.5
BIAS_MEMORY_S = 10.0
BRISK_DEG_S = 20.0
"""Above this speed the accelerometer shows the movement too, so gravity is trusted less."""


def cross(a: Floats, b: Floats) -> Floats:
    """The cross product, many times quicker than NumPy's for one pair."""
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


def unit(vector: Floats) -> Floats:
    """The vector's direction, or zeros if it has none."""
    return vector / (math.hypot(*vector.tolist()) or 1.0)


def tilt_between(before: Floats, after: Floats) -> Floats:
    """The least turn of a device, in degrees about each axis, that moves its `up` like this."""
    normal = cross(after, before)
    sine = length(normal)
    return normal * (math.degrees(math.atan2(sine, before.dot(after))) / (sine or 1.0))


class Rotation:
    """A complementary filter: the gyroscope leads, and gravity slowly corrects it."""

    def __init__(self, first: Frame) -> None:
        self.up = unit(first.acc)
        self.turn = np.zeros(3)
        """The latest frame's turn, in degrees about each of the device's axes."""
        self.velocity = np.zeros(3)
        """In °/s, smoothed."""
        self.course = np.zeros(3)
        """The same, smoothed further under tremor, which tells a slow arm from a held one."""
        self.speed = 0.0
        """Along that course."""
        self.tremor_deg = 0.0
        self.slight_deg = SLIGHT_TREMOR_DEG
        """At this tremor, half of the smoothing and half of its delay are in use."""
        self.lift = 0.0
        """The upward acceleration in m/s², smoothed as `velocity` is."""
        self._bias = np.zeros(3)
        self._calm_s = 0.05
        self._unrest = 0.0
        """The highest recent speed."""
        self._jitter = 0.0
        """How much of the acceleration smoothing takes away, in m/s²."""
        self._zeros_s = DEAD_S
        self._restart(first)

    def _restart(self, frame: Frame) -> None:
        self._age_s = 0.0
        self.tremor_deg = max(self.tremor_deg, ASSUMED_TREMOR_DEG)
        self._gravity = unit(frame.acc)
        self._smooth_acc = Butterworth(SMOOTH_HZ, frame.acc)
        self._turned = np.zeros(3)
        self._smoothed = self._steadied = np.zeros(3)
        self._smooth_turn = Butterworth(SMOOTH_HZ, self._turned)
        self._shaking = Butterworth(TREMOR_HZ, self._turned, high=True)
        self._correction = np.zeros(3)

    def _resume(self, frame: Frame) -> None:
        """Go on after a gap. Gravity shows how the arm tilted meanwhile."""
        self._restart(frame)
        self.turn = tilt_between(self.up, self._gravity)
        self.up = self._gravity
        self.velocity, self.course, self.speed = np.zeros(3), np.zeros(3), 0.0

    def follow(self, frame: Frame) -> None:
        """Take the next frame."""
        if frame.fresh:
            self._resume(frame)
            return
        self._age_s += DT
        acc = self._smooth_acc(frame.acc)
        self._jitter += 0.1 * (length(frame.acc - acc) - self._jitter)
        weight = length(acc)
        self.lift = weight - G
        gravity = acc / weight if weight > 0.3 * G else self._gravity
        before, self._gravity = self._gravity, gravity

        reads = frame.gyro is not None and any(frame.gyro.tolist())
        self._zeros_s = 0.0 if reads else self._zeros_s + DT
        if frame.gyro is not None and reads:
            turn = (frame.gyro - self._bias) * DT
            self._steady(turn)
            self.turn += self._correct(turn, frame.acc)
            self._learn_bias(before)
        elif self._zeros_s < DEAD_S:
            self._steady(np.zeros(3))
        else:
            self._steady(tilt_between(self.up, gravity))
            self.up = gravity

    @property
    def behind(self) -> Floats:
        """The turn that `up` has made and smoothing has yet to pass on."""
        return self._turned - self._steadied

    @property
    def clean(self) -> bool:
        """Whether the movement outweighs the tremor even in its acceleration."""
        return self._unrest > max(60 * self.tremor_deg, 10 * self._jitter)

    def creeps(self, deg_s: Floats) -> None:
        """Hear that the swings wander at this rate. About the vertical, that is the bias."""
        self._bias = self._bias + self.up * (deg_s.dot(self.up))

    def _correct(self, turn: Floats, acc: Floats) -> Floats:
        """Carry `up` through a turn and draw it toward gravity, by the further turn returned."""
        up = self.up
        radians = turn * (math.pi / 180)
        up = up + cross(up + 0.5 * cross(up, radians), radians)
        briskness = self._unrest / BRISK_DEG_S
        trust = 1 / (1 + briskness**2) + 0.15 / (1 + briskness / 5)
        trust += 1 / (self._age_s + 0.2) ** 2  # The first frame alone is a poor guess at `up`.
        error = cross(acc, up) * (trust * DT / G)
        self._correction += 0.2 * (error - self._correction)
        self.up = unit(up + cross(up, self._correction))
        return self._correction * (180 / math.pi)

    def _learn_bias(self, gravity_before: Floats) -> None:
        """What a calm arm's gyroscope reads, and gravity does not bear out, is bias."""
        calm_deg_s = CALM_DEG_S * (3 if self._calm_s < 0.5 else 1)  # The bias is not yet known.
        if self._age_s < 0.3 or self._unrest > 5 * CALM_DEG_S:
            return
        calm_s = DT / (1 + (self._unrest / calm_deg_s) ** 4)
        self._calm_s = min(self._calm_s + calm_s, BIAS_MEMORY_S)
        tilting = tilt_between(gravity_before, self._gravity) / DT
        self._bias = self._bias + (self.velocity - tilting) * (calm_s / max(self._calm_s, 0.3))

    def _steady(self, turn: Floats) -> None:
        """Smooth the turn as much as the tremor needs, so that a steady arm has no delay."""
        turned = self._turned = self._turned + turn
        smoothed = self._smooth_turn(turned)
        self.velocity = (smoothed - self._smoothed) / DT
        if length(self.velocity) > 10 * self.tremor_deg:  # More than a tremor can account for.
            self.course = self.velocity
        else:
            self.course = self.course + 0.1 * (self.velocity - self.course)
        self.speed = length(self.course)
        self._unrest = max(self.speed, 0.9 * self._unrest)
        self._smoothed = smoothed

        shake_deg = length(self._shaking(turned))
        change = (shake_deg - self.tremor_deg) * DT / TREMOR_S
        if change > 0:  # A quick movement and its stop have fast parts too, which are no tremor.
            change /= 1 + (self._unrest / (15 * shake_deg)) ** 4
        self.tremor_deg += change

        raw_share = 1 / (1 + (self.tremor_deg / self.slight_deg) ** 2)
        steadied = smoothed + raw_share * (turned - smoothed)
        self.turn = steadied - self._steadied
        self._steadied = steadied
