"""Notices movements that played no note, from where they set off until they are back."""

import math

import numpy as np

from ensemble.gestures.attempts import why_silent
from ensemble.gestures.gesture import Miss
from ensemble.gestures.paths.judge import Settings, Verdicts
from ensemble.gestures.signals import length
from ensemble.motion.recording import Floats

_MOVING = 0.5
"""The least speed of a movement, as a share of the clock's slow speed."""
_CALM_S, _SHORTEST_S = 0.61, 0.25
"""Both fall between two frames, so that no clock's rounding decides a miss."""
_LEAST_REACH = 0.8
_BACK = 0.4
"""An arm is back once it is within this share of its furthest from where it set off."""


class Misses:
    """A bout lasts until the arm is calm. One that is far longer than any gesture is fidgeting."""

    def __init__(self, labels: tuple[str, ...], settings: Settings) -> None:
        self._labels = labels
        self._ample_reach = 8 * settings.least_size
        longest_gesture_s = settings.clock.seconds(settings.lengths[-1])
        self._hold_s = max(longest_gesture_s / 2, _CALM_S)
        self._longest_s = max(3 * longest_gesture_s, 5.0)
        self._origin: Floats | None = None
        self._start = self._last = self._spent_until = -math.inf
        self._reach = self._away = 0.0
        self._chances, self._distances = np.zeros(len(labels)), np.zeros(len(labels))

    def spent(self, now: float) -> None:
        """The arm is within a gesture that has sounded."""
        self._spent_until = now + _CALM_S

    def see(self, now: float, steps: Floats, speed: float, verdicts: Verdicts | None) -> None:
        """Take one look at the stream."""
        if speed > _MOVING:
            self._last = now
            if self._origin is None:
                self._origin = steps[max(len(steps) - 3, 0), :-1].copy()
                self._start, self._reach = now, 0.0
                self._chances[:], self._distances[:] = 0, np.inf
        if self._origin is None:
            return
        self._away = length(steps[-1, :-1] - self._origin)
        self._reach = max(self._reach, self._away)
        if verdicts and self._start >= self._spent_until:
            np.maximum(self._chances, verdicts.chances.max(axis=0)[:-1], out=self._chances)
            np.minimum(self._distances, verdicts.distances.min(axis=0), out=self._distances)

    def settle(self, now: float) -> list[Miss]:
        """The bout that has ended by now, if it played nothing."""
        is_back = self._away < _BACK * self._reach
        if self._origin is None or now - self._last < (_CALM_S if is_back else self._hold_s):
            return []
        self._origin = None
        an_attempt = _SHORTEST_S < self._last - self._start < self._longest_s
        if self._start < self._spent_until or not an_attempt or self._reach < _LEAST_REACH:
            return []
        small = self._reach < self._ample_reach
        reason = why_silent(self._labels, small, self._chances, self._distances)
        return [Miss(self._start, self._last, reason)]
