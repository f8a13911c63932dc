"""Notices movements that played no note, and says why."""

import numpy as np

from ensemble.gestures.gesture import Body, Gesture, Miss
from ensemble.motion.recording import Floats

_CALM_S = 0.6
_SHORTEST_S, _LONGEST_S = 0.25, 5.0
_LIKELY = 0.2
"""A gesture that reached this chance is named as what the player may have meant."""


def spoken(label: str) -> str:
    """A gesture's name within a sentence."""
    return label.replace("_", " ")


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
        if gesture.label in body.off:
            return Miss(
                gesture.start, gesture.end, f"That was {spoken(gesture.label)}, which is off."
            )
        return gesture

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
        return Miss(start, self._last, self._reason())

    def _begin(self, now: float) -> None:
        self._start = now
        self._largest = 0.0
        self._chances[:] = 0
        self._distances[:] = np.inf

    def _reason(self) -> str:
        if self._largest < self._ample_size:
            return "That was too small. Move further, or raise the sensitivity."
        best_first = np.argsort(-self._chances)
        likely = [spoken(self._labels[i]) for i in best_first if self._chances[i] > _LIKELY]
        if len(likely) > 1:
            return f"That was between {likely[0]} and {likely[1]}. Make it more distinct."
        if likely:
            return f"That was nearly {likely[0]}. Make it as it was taught, in one go."
        nearest = self._labels[self._distances.argmin()]
        return f"That was no known gesture. The nearest is {spoken(nearest)}."
