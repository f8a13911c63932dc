"""Notices movements that played no note."""

import numpy as np

from ensemble.gestures.attempts import unless_off, why_silent
from ensemble.gestures.gesture import Body, Gesture, Miss
from ensemble.motion.recording import Floats

_CALM_S = 0.6
_SHORTEST_S, _LONGEST_S = 0.25, 5.0


class Attempts:
    """An attempt is a bout of movement between two calms. Longer ones are fidgeting or tremor."""

    def __init__(self, labels: tuple[str, ...], least_size: float) -> None:
        self._labels = labels
        self._moving_size = max(0.6 * least_size, 0.3)
        self._ample_size = 1.6 * least_size
        self._start: float | None = None
        self._largest = 0.0
        self._last = -np.inf
        self._spent_until = -np.inf
        self._chances = np.zeros(len(labels))
        self._distances = np.full(len(labels), np.inf)

    def played(self, gesture: Gesture, body: Body) -> Gesture | Miss:
        """The present bout was this gesture, which sounds unless it is switched off."""
        self._spent_until = max(gesture.end, gesture.decided) + _CALM_S
        return unless_off(gesture, body)

    def watch(self, now: float, size: float, chances: Floats, distances: Floats) -> Miss | None:
        """Take one look at the stream. A bout that has just ended with no note is a miss."""
        if size > self._moving_size:
            if self._start is None:
                self._begin(now)
            self._last = now
            self._largest = max(self._largest, size)
        if self._start is None:
            return None
        np.maximum(self._chances, chances.max(axis=0), out=self._chances)
        np.minimum(self._distances, distances.min(axis=0), out=self._distances)
        if now - self._last < _CALM_S:
            return None
        start = self._start
        self._start = None
        played_a_note = start < self._spent_until
        if played_a_note or not _SHORTEST_S < self._last - start < _LONGEST_S:
            return None
        small = self._largest < self._ample_size
        return Miss(
            start, self._last, why_silent(self._labels, small, self._chances, self._distances)
        )

    def _begin(self, now: float) -> None:
        self._start = now
        self._largest = 0.0
        self._chances[:] = 0
        self._distances[:] = np.inf
