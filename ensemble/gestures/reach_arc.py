"""The arc that an exercise follows: its axis, which way is out, and the arm's angle along it."""

import math

import numpy as np

from ensemble.gestures.reach_rotation import Rotation, cross, unit
from ensemble.gestures.signals import DT, length
from ensemble.motion.recording import Floats

LEVEL = 0.8
"""An axis with more than this share along the vertical is that of a level sweep."""
ANCHOR_DEG = 300.0
"""The travel over which gravity takes back an error in the angle."""
LEVER_M = 0.06
"""A wrist that sinks by more than this for each radian outward is being lowered."""


def angle_about(axis: Floats, before: Floats, after: Floats) -> float:
    """The degrees that a device has turned about an axis, from how its `up` has moved."""
    cosine = before @ after - (before @ axis) * (after @ axis)
    return math.degrees(math.atan2(cross(after, before) @ axis, cosine))


class Arc:
    """One exercise. The angle is 0 where `up` was `origin`, and grows outward."""

    def __init__(self, axis: Floats, origin: Floats, angle: float) -> None:
        self.axis = axis
        self.angle = angle
        self.speed = 0.0
        """Outward, in °/s, smoothed."""
        self._origin = origin
        self._travel = abs(angle)
        self._lift = 0.0
        self._push = 0.0
        self._lift_sums = np.zeros(3)
        """Of lift by lift, lift by push and push by push, where push is in rad/s²."""

    def follow(self, rotation: Rotation, memory_deg: float, *, moving: bool) -> None:
        """Take a frame's turn. The axis is that of about the last `memory_deg` of travel."""
        step = float(rotation.turn @ self.axis)
        speed = float(rotation.velocity @ self.axis)
        self.angle += step
        self._weigh_lift(rotation.lift, math.radians(speed - self.speed) / DT)
        self.speed = speed
        if moving:
            self._travel = min(self._travel + abs(step), memory_deg)
            pull = speed * DT / (self._travel + 1)
            self.axis = unit(self.axis + unit(rotation.velocity) * pull)
            self._anchor(rotation.up, abs(step))

    def _anchor(self, up: Floats, travel_deg: float) -> None:
        if max(abs(up @ self.axis), abs(self._origin @ self.axis)) < LEVEL:
            error = math.remainder(angle_about(self.axis, self._origin, up) - self.angle, 360)
            self.angle += error * min(travel_deg / ANCHOR_DEG, 1)

    def _weigh_lift(self, lift: float, push: float) -> None:
        """Only changes are compared, because a sensor's error depends on how it is tilted."""
        self._lift += 0.1 * (lift - self._lift)
        self._push += 0.1 * (push - self._push)
        lift, push = lift - self._lift, push - self._push
        self._lift_sums += (lift * lift, lift * push, push * push)

    @property
    def descends(self) -> bool:
        """Whether the wrist has clearly gone down whenever the angle has grown."""
        lifts, both, pushes = self._lift_sums.tolist()
        return bool(-both > max(LEVER_M * pushes, 0.5 * math.sqrt(lifts * pushes)))

    def reverse(self) -> None:
        """Make the other way the way out."""
        self.axis, self.angle, self.speed = -self.axis, -self.angle, -self.speed
        self._push = -self._push
        self._lift_sums[1] *= -1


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
            return
        speed = length(rotation.velocity)
        along = 0.0 if axis is None else abs(rotation.velocity @ axis)
        self.travel_deg += (speed if along < 0.5 * speed else -2 * speed) * DT
        if (extent_deg := length(self.away)) > self.extent_deg:
            self.extent_deg, self.furthest = extent_deg, self.away.copy()

    def arc(self) -> Arc:
        """The arc from where this began toward its furthest point."""
        axis = unit(self.furthest)
        return Arc(axis, self.origin, float(self.away @ axis))
