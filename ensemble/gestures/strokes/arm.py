"""One arm's swings, from whichever sensor shows them."""

import math
from collections import deque

import numpy as np

from ensemble.gestures.signals import DT, HZ, Frame
from ensemble.gestures.strokes.directions import height_gained_m
from ensemble.gestures.strokes.loudness import Loudness
from ensemble.gestures.strokes.speed import Tilting, Turning
from ensemble.gestures.strokes.swings import Onset, Phase, Swings, Turn
from ensemble.gestures.strokes.tuning import ACCELEROMETER, GYROSCOPE
from ensemble.motion.recording import Floats

_KEPT_S = 8.0
SAME_MOVEMENT_S = 0.6
"""What one way of finding strokes sees this soon after another's note is the same movement."""
_TURNING_RESTS_S = 1.5
_REAL_SWING_DEG = 8.0
_RESTING_S = 1.2


class Arm:
    """The swings of one unbroken stream. With a gyroscope, the accelerometer adds only pushes."""

    def __init__(self, first: Frame) -> None:
        self.acc: deque[Floats] = deque([first.acc], maxlen=round(_KEPT_S * HZ))
        self.by_gyroscope = False
        """Which sensor found the present stroke."""
        self.began = first.t
        self.last_strength = 0.7
        self._loudness = {True: Loudness(), False: Loudness()}
        self._tilting, self._tilts = (
            Tilting(ACCELEROMETER.smoothing, first.acc),
            Swings(ACCELEROMETER),
        )
        self._turning = None if first.gyro is None else Turning(GYROSCOPE.smoothing, first.gyro)
        self._turns = Swings(GYROSCOPE)
        self._turned_at = self._swung_at = self._pushed_at = -math.inf

    @property
    def loudness(self) -> Loudness:
        """Each sensor has a scale of its own."""
        return self._loudness[self.by_gyroscope]

    def is_swinging(self, now: float) -> bool:
        """Whether a swing of some size is under way or held, or has only just ended."""
        return now - self._swung_at < SAME_MOVEMENT_S

    def step(self, frame: Frame, sensitivity: float, *, many_ways: bool) -> Onset | Turn | None:
        """Take one frame."""
        self.acc.append(frame.acc)
        for swings in (self._tilts, self._turns):
            swings.sensitivity, swings.many_ways = sensitivity, many_ways
        tilt, turn = self._tilts.step(*self._tilting(frame.acc)), None
        if self._turning and frame.gyro is not None:
            turn = self._turns.step(*self._turning(frame.gyro, frame.acc))
        found = self._choose(frame.t, tilt, turn)
        if isinstance(found, Onset) and not found.back:
            self.began = frame.t - found.since_s
        self._watch(frame.t, self._turns if self.by_gyroscope else self._tilts)
        return found

    def _choose(
        self, now: float, tilt: Onset | Turn | None, turn: Onset | Turn | None
    ) -> Onset | Turn | None:
        if turn or self._turns.leg.size > _REAL_SWING_DEG / 2:
            self._turned_at = now
        if isinstance(turn, Onset) and not turn.back and now - self._pushed_at > SAME_MOVEMENT_S:
            self.by_gyroscope = True
        elif isinstance(tilt, Onset) and not tilt.back and now - self._turned_at > _TURNING_RESTS_S:
            self.by_gyroscope, self._pushed_at = False, now
            return tilt
        if self.by_gyroscope:
            return turn
        return None if isinstance(tilt, Onset) and not tilt.back else tilt

    def _watch(self, now: float, swings: Swings) -> None:
        """Keep track of big swings, and of an arm that has been lowered to rest."""
        big = swings.furthest > _REAL_SWING_DEG
        if big and (
            swings.phase is Phase.OUT or (swings.phase is Phase.BACK and not swings.leg.calm_s)
        ):
            self._swung_at = now
        has_just_rested = _RESTING_S <= swings.leg.calm_s < _RESTING_S + DT
        if swings.phase is Phase.OUT and has_just_rested:
            swings.came_to_rest(height_gained_m(np.array(self.acc)))
