"""The arc that an exercise follows: its axis, which way is out, and the arm's angle along it."""

import math

import numpy as np

from ensemble.gestures.reach.rotation import Rotation, cross, unit
from ensemble.gestures.signals import DT, length
from ensemble.motion.recording import Floats

LEVEL = 0.8
"""An axis with more than this share along the vertical is that of a level sweep."""
ANCHOR_DEG = 300.0
"""The travel over which gravity takes back an error in the angle."""
AGAIN = 2.4
"""A movement whose path is this many times its extent has gone out, back and out again."""
LEVER_M = 0.06
"""A wrist that sinks by more than this for each radian outward is being lowered."""


def angle_about(axis: Floats, before: Floats, after: Floats) -> float:
    """The degrees that a device has turned about an axis, from how its `up` has moved."""
    cosine = before.dot(after) - (before.dot(axis)) * (after.dot(axis))
    return math.degrees(math.atan2(cross(after, before).dot(axis), cosine))


class Lift:
    """Tells lifting from lowering: a wrist that is lifted is pushed up as its turn speeds up.

    Only changes are compared, because an accelerometer's error depends on how it is tilted.
    """

    def __init__(self) -> None:
        self._speed = self._usual_rise = self._usual_spin = 0.0
        self._rises = self._spins = self._both = 0.0

    def weigh(self, rotation: Rotation, axis: Floats) -> None:
        """Take a frame of turning about this axis."""
        rise, speed = rotation.lift, float(rotation.velocity.dot(axis))
        spin = math.radians(speed - self._speed) / DT
        self._speed = speed
        self._usual_rise += 0.1 * (rise - self._usual_rise)
        self._usual_spin += 0.1 * (spin - self._usual_spin)
        rise, spin = rise - self._usual_rise, spin - self._usual_spin
        if rotation.clean:
            self._rises += rise * rise
            self._spins += spin * spin
            self._both += rise * spin

    @property
    def descends(self) -> bool:
        """Whether the wrist has clearly gone down whenever it has gone outward."""
        return -self._both > max(
            LEVER_M * (self._spins + 10), 0.5 * math.sqrt(self._rises * self._spins)
        )

    def reverse(self) -> None:
        """Make the other way the way out."""
        self._speed, self._usual_spin, self._both = -self._speed, -self._usual_spin, -self._both


class Arc:
    """One exercise. The angle is 0 where `up` was `origin`, and grows outward."""

    def __init__(self, axis: Floats, origin: Floats, angle: float) -> None:
        self.axis = axis
        self.angle = angle
        self.speed = 0.0
        """Outward, in °/s, smoothed."""
        self._origin = origin
        self._travel = abs(angle)
        self.lift = Lift()

    def follow(self, rotation: Rotation, memory_deg: float, *, moving: bool) -> None:
        """Take a frame's turn. The axis is that of about the last `memory_deg` of travel."""
        step = float(rotation.turn.dot(self.axis))
        self.speed = float(rotation.course.dot(self.axis))
        self.angle += step
        self.lift.weigh(rotation, self.axis)
        if moving:
            self._travel = min(self._travel + abs(step), memory_deg)
            pull = self.speed * DT / (self._travel + 1)
            self.axis = unit(self.axis + rotation.course * (pull / rotation.speed))
            self._anchor(rotation, abs(step))

    def _anchor(self, rotation: Rotation, travel_deg: float) -> None:
        up = rotation.up
        if max(abs(up.dot(self.axis)), abs(self._origin.dot(self.axis))) < LEVEL:
            shown = angle_about(self.axis, self._origin, up) - rotation.behind.dot(self.axis)
            error = math.remainder(shown - self.angle, 360)
            self.angle += error * min(travel_deg / ANCHOR_DEG, 1)

    def reverse(self) -> None:
        """Make the other way the way out."""
        self.axis, self.angle, self.speed = -self.axis, -self.angle, -self.speed
        self.lift.reverse()


class Departure:
    """Movement that no arc explains: the first of all, or that of another exercise."""

    def __init__(self, up: Floats) -> None:
        self.origin = up
        self.away = np.zeros(3)
        self.furthest = np.zeros(3)
        self.extent_deg = 0.0
        self.travel_deg = 0.0
        """Across the present arc, less that along it."""

    def follow(self, rotation: Rotation, axis: Floats | None, *, moving: bool) -> None:
        """Take a frame's turn. A held arm's creeping fades, so that it never adds up."""
        self.away += rotation.turn
        if not moving:
            if axis is None:
                self.away *= 1 - DT
                self.travel_deg *= 1 - DT
            return
        speed = rotation.speed
        along = 0.0 if axis is None else abs(rotation.course.dot(axis))
        self.travel_deg += (speed if along < 0.5 * speed else -2 * speed) * DT
        if (extent_deg := length(self.away)) > self.extent_deg:
            self.extent_deg, self.furthest = extent_deg, self.away.copy()

    def is_exercise(self, least_deg: float, seen_deg: float, *, settled: bool) -> bool:
        """Whether this should replace an arc that has had swings of `seen_deg`.

        A settled arc gives way only to a movement that comes again, so one wild one is harmless.
        """
        if not settled and min(self.extent_deg, self.travel_deg) > 1.5 * seen_deg + least_deg:
            return True
        large = self.extent_deg > 2 * least_deg + 0.05 * seen_deg
        return large and self.travel_deg > AGAIN * self.extent_deg

    def arc(self) -> Arc:
        """The arc from where this began toward its furthest point."""
        axis = unit(self.furthest)
        return Arc(axis, self.origin, float(self.away.dot(axis)))
