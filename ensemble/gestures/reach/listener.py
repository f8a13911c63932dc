"""One player's reach: samples go in, and steps, places and repetitions come out."""

from dataclasses import dataclass

import numpy as np

from ensemble.gestures.gesture import Gesture, Place, Repetition, strength
from ensemble.gestures.reach.arc import Arc, Departure
from ensemble.gestures.reach.harp import Harp
from ensemble.gestures.reach.range import FIRST_GUESS_DEG, Range, Swing, Swings
from ensemble.gestures.reach.rotation import SLIGHT_TREMOR_DEG, Rotation
from ensemble.gestures.reach.span import Span
from ensemble.gestures.signals import DT, Frame, Framer, length
from ensemble.motion.recording import Recording

START_DEG = 3.0
"""The least movement that counts, beyond the tremor."""
HELD_SHARE_S = 0.08
"""An arm that covers less than this share of its range in a second is being held."""
HELD_PACE = 0.25
"""For a slow player, this share of their usual speed is the limit instead."""
SLIGHT_SHARE = 0.01
"""A tremor below this share of the range needs little smoothing."""
SLACK_SHARE = 0.003
BRISK = 1.5
"""The speed in the middle of an ordinary swing, as a multiple of the usual speed."""
USUAL_S = 4.0
"""The usual speed is that of about this much movement."""


@dataclass(frozen=True)
class Reached:
    """The arm has just passed the target."""

    t: float


Event = Gesture | Place | Repetition | Reached


class Exercise:
    """A player on one arc: their place in the range, their swings and their notes."""

    def __init__(self, arc: Arc, range_: Range, t: float) -> None:
        self.arc = arc
        self.range = range_
        self.harp = Harp()
        self.angle = arc.angle
        """The arc's angle, less the tremor that smoothing has left."""
        self._swings = Swings(t, range_.low)
        self._last: Swing | None = None
        self._on_target = False

    @property
    def share(self) -> float:
        """Where the arm is in the range."""
        return (self.angle - self.range.low) / self.range.size

    @property
    def seen_deg(self) -> float:
        """The size of the movements so far."""
        return max(self.range.degrees, self._swings.peak - self._swings.base)

    def move(self, slack_deg: float) -> float:
        """Follow the arc as a gear with some slack would, and say by how many degrees."""
        before = self.angle
        self.angle = min(max(before, self.arc.angle - slack_deg), self.arc.angle + slack_deg)
        return self.angle - before

    def hold(self) -> None:
        """An arm that has strayed behind its resting end, and is back there, has begun no swing."""
        strayed = self._swings.base < self.range.low - self.range.size / 3
        if strayed and abs(self.share) < 0.15:
            self._swings.rest(self.angle)

    def count(
        self, rotation: Rotation, t: float, least_deg: float, target_deg: float | None
    ) -> list[Event]:
        """The target, if it has just been passed, and the repetition, if one is whole."""
        events: list[Event] = []
        if target_deg and not self._on_target and self.angle - self.range.low >= target_deg:
            self._on_target = True
            events.append(Reached(t))
        least_deg = max(least_deg, min(0.1 * self.range.degrees, 8))
        if swing := self._swings.follow(t, self.angle, least_deg, self.range.degrees):
            events.append(Repetition(swing.start, round(swing.degrees, 1), self._on_target))
            self._on_target = False
            if self._last and (creep := swing.creep(self._last)):
                rotation.creeps(self.arc.axis * creep)
            self._last = swing
            self.range.learn(swing, target_deg)
        return events

    def backward(self) -> Swing | None:
        """The latest swing, if it is now plain that its peak is the resting end."""
        last = self._last
        if last is None:
            return None
        false_start = len(self.range.swings) == 1 and last.base - self.angle > 1.5 * last.degrees
        return last if false_start or self.arc.lift.descends else None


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
        self._exercise: Exercise | None = None
        self._usual_speed = self._moved_s = 0.0

    @property
    def degrees(self) -> float:
        """The present range, learnt or traced, or 0 until anything is known."""
        if self._span:
            return self._span.degrees
        return self._exercise.range.degrees if self._exercise else 0.0

    def feed(self, samples: Recording) -> list[Event]:
        """What these samples decide, with a `Place` for every frame."""
        return [event for frame in self._framer.feed(samples) for event in self._take(frame)]

    def _take(self, frame: Frame) -> list[Event]:
        if self._rotation is None:
            self._rotation = Rotation(frame)
            self._departure = Departure(self._rotation.up)
        rotation = self._rotation
        rotation.follow(frame)
        least_deg = START_DEG / self.sensitivity + 3 * rotation.tremor_deg
        self._choose_exercise(rotation, frame.t, least_deg)
        if self._exercise is None:
            return [Place(frame.t, 0.0, 0.0)]
        return self._play(self._exercise, rotation, frame, least_deg)

    def _held_speed(self, rotation: Rotation) -> float:
        """Below this many °/s the arm is being held, for its range, its pace and its tremor."""
        size = self._exercise.seen_deg if self._exercise else 0.0
        slow = min(HELD_SHARE_S * size, HELD_PACE * self._usual_speed)
        return max(slow, 1.0) / self.sensitivity + 3 * rotation.tremor_deg

    def _choose_exercise(self, rotation: Rotation, t: float, least_deg: float) -> None:
        """Begin at the first movement, and again when it changes its axis or proves backward."""
        exercise, departure = self._exercise, self._departure
        moving = rotation.speed > self._held_speed(rotation)
        departure.follow(rotation, exercise.arc.axis if exercise else None, moving=moving)
        if exercise is None:
            if length(departure.away) > least_deg and departure.travel_deg > least_deg / 3:
                traced = self._span.arc(rotation.up, departure.away) if self._span else None
                self._begin(traced or departure.arc(), 0.0, rotation, t)
        elif departure.is_exercise(
            least_deg, exercise.seen_deg, settled=len(exercise.range.swings) > 1
        ):
            self._begin(departure.arc(), 0.0, rotation, t)
        elif moving and (swing := exercise.backward()):
            exercise.arc.reverse()
            self._begin(exercise.arc, -swing.peak, rotation, t)
        elif departure.travel_deg < 0 or not (moving or departure.travel_deg):
            self._departure = Departure(rotation.up)

    def _begin(self, arc: Arc, low: float, rotation: Rotation, t: float) -> None:
        traced_deg = self._span.degrees if self._span else None
        range_ = Range(low, traced_deg, FIRST_GUESS_DEG / self.sensitivity)
        self._exercise = Exercise(arc, range_, t)
        self._departure = Departure(rotation.up)

    def _play(
        self, exercise: Exercise, rotation: Rotation, frame: Frame, least_deg: float
    ) -> list[Event]:
        t, size = frame.t, exercise.range.size
        held_speed = self._held_speed(rotation)
        rotation.slight_deg = max(SLIGHT_TREMOR_DEG, SLIGHT_SHARE * exercise.range.degrees)
        exercise.arc.follow(rotation, 4 * size, moving=rotation.speed > held_speed)
        speed = abs(exercise.arc.speed)
        moving = speed > held_speed
        moved = exercise.move(SLACK_SHARE * exercise.seen_deg + rotation.tremor_deg)
        if moving:
            exercise.range.follow(exercise.angle, abs(moved), self.target_deg)
            self._moved_s = min(self._moved_s + DT, USUAL_S)
            self._usual_speed += (speed - self._usual_speed) * DT / self._moved_s
        else:
            exercise.hold()
        events = exercise.count(rotation, t, least_deg, self.target_deg)

        share = exercise.share
        if frame.fresh:
            exercise.harp.place(share, self.steps)
        exercise.harp.aim(share, self.steps, (moved > 0) - (moved < 0), moving=moving)
        brisk = BRISK * max(self._usual_speed, exercise.seen_deg / 10, 1.0)
        if (step := exercise.harp.pluck(frame.seen)) is not None:
            events.append(Gesture(str(step + 1), t, t, frame.seen, t, 1.0, strength(speed, brisk)))
        energy = min(max(speed - held_speed, 0.0) / brisk, 1.0)
        return [*events, Place(t, share, energy)]
