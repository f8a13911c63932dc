"""Reach: a player's own range as a harp, or as one tone that glides. See docs/reach.md."""

import math
from dataclasses import dataclass
from typing import Annotated

import msgspec
import numpy as np

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Gesture, Place, Repetition, strength
from ensemble.gestures.reach_arc import LEVEL, Arc, Departure, angle_about
from ensemble.gestures.reach_range import FIRST_GUESS_DEG, LEAST_DEG, MOST_DEG, Range, Swing, Swings
from ensemble.gestures.reach_rotation import Rotation, unit
from ensemble.gestures.signals import DT, Frame, Framer, length
from ensemble.motion.recording import Floats, Recording

START_DEG = 3.0
"""The first note needs this much movement, beyond the tremor."""
HELD_SHARE_S = 0.08
"""An arm that covers less than this share of its range in a second is being held."""
PLUCK_GAP_S = 0.035
MOST_BEHIND = 3
"""A sweep that is further ahead of its notes than this many steps leaves some out."""

_Part = Annotated[float, msgspec.Meta(ge=-1, le=1)]
Direction = tuple[_Part, _Part, _Part]


class Span(msgspec.Struct, frozen=True):
    """A traced range. The directions are on the device's axes, and are used only while they fit."""

    degrees: Annotated[float, msgspec.Meta(ge=LEAST_DEG, le=MOST_DEG)]
    axis: Direction = (0.0, 0.0, 0.0)
    """The arm turns about this on its way out."""
    rest: Direction = (0.0, 0.0, 0.0)
    """Which way is up at the resting end."""

    def arc(self, up: Floats) -> Arc | None:
        """The traced arc, if gravity shows that the arm is on it."""
        axis, rest = unit(np.array(self.axis)), unit(np.array(self.rest))
        if not (axis.any() and rest.any()) or abs(rest @ axis) > LEVEL:
            return None
        half = self.degrees / 2
        from_middle = math.remainder(angle_about(axis, rest, up) - half, 360)
        fits = abs((up - rest) @ axis) < 0.25 and abs(from_middle) < 1.2 * half
        return Arc(axis, rest, half + from_middle) if fits else None


@dataclass(frozen=True)
class Reached:
    """The arm has just passed the target."""

    t: float


Event = Gesture | Place | Repetition | Reached


def trace(samples: Recording) -> Span:
    """The range of a few seconds of moving to and fro."""
    frames = list(Framer().feed(samples))
    if len(frames) * DT < 1:
        raise EnsembleError("Too little arrived from the device. Check it, and trace again.")
    rotation = Rotation(frames[0])
    turns, ups, tremors = [], [], []
    for frame in frames:
        (rotation.resume if frame.fresh else rotation.follow)(frame)
        turns.append(rotation.turn)
        ups.append(rotation.up)
        tremors.append(rotation.tremor_deg)
    path = np.cumsum(turns, axis=0)
    axis = np.linalg.svd(path - path.mean(axis=0), full_matrices=False)[2][0]
    angles = path @ axis
    degrees = float(np.ptp(angles))
    if degrees < 1.4 * LEAST_DEG + 2 * np.median(tremors):
        raise EnsembleError("The arm hardly moved. Trace again, moving to and fro by 10° or more.")
    if angles[0] > angles.min() + degrees / 2:
        axis, angles = -axis, -angles
    return Span(round(min(degrees, MOST_DEG), 1), _plain(axis), _plain(ups[angles.argmin()]))


def _plain(direction: Floats) -> Direction:
    x, y, z = direction.round(4).tolist()
    return x, y, z


class Harp:
    """Turns a place in the range into plucked steps, counted from 0."""

    def __init__(self) -> None:
        self._sounded: int | None = None
        self._wanted: int | None = None
        self._wanted_at = 0.0
        """The arm's angle when it came to the wanted step."""
        self._plucked = -math.inf

    def aim(self, position: float, steps: int, margin: float, angle: float, moved: float) -> None:
        """Make for the step at `position` once the arm is `margin` steps into it.

        The arm itself must have gone `moved` degrees that way, so a changed range plays nothing.
        """
        step = min(max(math.floor(position), 0), steps - 1)
        if self._wanted is not None:
            self._wanted = min(self._wanted, steps - 1)
            way = 1 if step > self._wanted else -1
            inside = min(max(math.floor(position - way * margin), 0), steps - 1)
            if way * (inside - self._wanted) <= 0 or way * (angle - self._wanted_at) < moved:
                return
            step = inside
        self._wanted, self._wanted_at = step, angle

    def pluck(self, now: float) -> int | None:
        """The next step on the way, unless the last has only just sounded."""
        wanted, sounded = self._wanted, self._sounded
        if wanted is None or wanted == sounded or now - self._plucked < PLUCK_GAP_S:
            return None
        behind = 0 if sounded is None else min(abs(wanted - sounded) - 1, MOST_BEHIND)
        self._sounded = wanted - behind if wanted > (sounded or 0) else wanted + behind
        self._plucked = now
        return self._sounded


class Reach:
    """One player's stream. How the samples are batched changes no result."""

    def __init__(
        self,
        steps: int = 8,
        span: Span | None = None,
        target_deg: float | None = None,
        sensitivity: float = 1.0,
    ) -> None:
        self.steps = steps
        self.target_deg = target_deg
        self.sensitivity = sensitivity
        self._span = span
        self._framer = Framer()
        self._rotation: Rotation | None = None
        self._departure = Departure(np.zeros(3))
        self._arc: Arc | None = None
        self._range = Range(0.0, span.degrees if span else None, FIRST_GUESS_DEG)
        self._swings = Swings(0.0, 0.0)
        self._harp = Harp()
        self._steps = steps
        self._on_target = False
        self._usual_speed = 0.0
        self._angle = 0.0
        self._still_at: float | None = None

    @property
    def degrees(self) -> float:
        """The present range, learnt or traced, or 0 until anything is known."""
        return self._range.degrees

    def feed(self, samples: Recording) -> list[Event]:
        """What these samples decide, with a `Place` for every frame."""
        return [event for frame in self._framer.feed(samples) for event in self._take(frame)]

    def _take(self, frame: Frame) -> list[Event]:
        if self._rotation is None:
            self._rotation = Rotation(frame)
            self._departure = Departure(self._rotation.up)
            if self._span and (arc := self._span.arc(self._rotation.up)):
                self._begin(arc, frame.t, 0.0)
                self._still_at = arc.angle
        rotation = self._rotation
        (rotation.resume if frame.fresh else rotation.follow)(frame)
        size = self._range.size if self._arc else 0.0
        held_speed = max(HELD_SHARE_S * size, 1.0) / self.sensitivity + 5 * rotation.tremor_deg
        moving = length(rotation.velocity) > held_speed
        self._choose_arc(rotation, frame.t, moving=moving)
        arc = self._arc
        if arc is None:
            return [Place(frame.t, 0.0, 0.0)]
        arc.follow(rotation, 4 * self._range.size, moving=moving)
        speed = abs(arc.speed)
        moving = speed > held_speed
        slack = 0.002 * size + rotation.tremor_deg
        before = self._angle
        self._angle = angle = min(max(before, arc.angle - slack), arc.angle + slack)
        if moving:
            self._range.follow(angle, abs(angle - before), self.target_deg)
            self._usual_speed += (speed - self._usual_speed) * (DT / 4 if self._usual_speed else 1)
        events = self._count(arc, rotation, frame.t)
        share = (self._angle - self._range.low) / self._range.size
        if self._still_at is not None and abs(angle - self._still_at) > START_DEG:
            self._still_at = None
        if self._still_at is None:
            margin = 0.1 if moving else 0.9
            self._harp.aim(
                share * self.steps, self.steps, margin, self._angle, 0.1 * size / self.steps
            )
        usual = max(self._usual_speed, self._range.size / 4)
        if (step := self._harp.pluck(frame.seen)) is not None:
            t = frame.t
            events.append(Gesture(str(step + 1), t, t, frame.seen, t, 1.0, strength(speed, usual)))
        energy = min(max(speed - held_speed, 0) / (1.5 * usual), 1)
        return [*events, Place(frame.t, share, energy)]

    def _least_deg(self, rotation: Rotation) -> float:
        return START_DEG / self.sensitivity + 3 * rotation.tremor_deg

    def _choose_arc(self, rotation: Rotation, t: float, *, moving: bool) -> None:
        departure = self._departure
        departure.follow(rotation, self._arc.axis if self._arc else None, moving=moving)
        extent, least = departure.extent_deg, self._least_deg(rotation)
        if self._arc is None:
            begins = extent > least
        else:
            seen = max(
                self.degrees if self._range.swings else 0, self._swings.peak - self._swings.base
            )
            outdoes = (
                len(self._range.swings) < 2
                and min(extent, departure.travel_deg) > 1.5 * seen + least
            )
            begins = outdoes or (
                extent > 2 * least + 0.05 * seen and departure.travel_deg > 2.4 * extent
            )
        if begins:
            self._begin(departure.arc(), t, 0.0)
        if begins or departure.travel_deg < 0:
            self._departure = Departure(rotation.up)

    def _begin(self, arc: Arc, t: float, low: float) -> None:
        self._arc, self._angle = arc, arc.angle
        traced_deg = self._span.degrees if self._span else None
        self._range = Range(low, traced_deg, FIRST_GUESS_DEG / self.sensitivity)
        self._swings = Swings(t, low)
        self._harp = Harp()
        self._on_target = False
        self._still_at = None

    def _count(self, arc: Arc, rotation: Rotation, t: float) -> list[Event]:
        events: list[Event] = []
        range_, angle = self._range, self._angle
        least = max(self._least_deg(rotation), min(0.1 * range_.degrees, 8))
        if self.target_deg and not self._on_target and angle - range_.low >= self.target_deg:
            self._on_target = True
            events.append(Reached(t))
        if swing := self._swings.follow(t, angle, least, range_.degrees):
            events.append(Repetition(swing.start, round(swing.degrees, 1), self._on_target))
            self._on_target = False
            range_.learn(swing, self.target_deg)
            if arc.descends:
                self._reverse(arc, t, swing)
        elif (
            len(range_.swings) == 1
            and (first := range_.swings[0]).base - angle > 1.5 * first.degrees
        ):
            self._reverse(arc, t, first)
        return events

    def _reverse(self, arc: Arc, t: float, swing: Swing) -> None:
        arc.reverse()
        self._begin(arc, t, -swing.peak)
