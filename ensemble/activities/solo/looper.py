"""The looper: layers of four bars, which repeat over whatever the chords have come to."""

import math

from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.notes import Note

LOOP_BEATS = 4 * BEATS_IN_BAR
_MOST_LAYERS = 8


class Looper:
    """Keeps notes by their beats."""

    def __init__(self) -> None:
        self.layers: list[list[tuple[float, Note]]] = []
        self._recording_until = -math.inf

    def record(self, beat: float) -> None:
        """Start a layer. The oldest makes way when there are too many."""
        self.layers = [*(layer for layer in self.layers if layer), []][-_MOST_LAYERS:]
        self._recording_until = beat + LOOP_BEATS

    def undo(self) -> None:
        """Take away the newest layer."""
        self.layers, self._recording_until = self.layers[:-1], -math.inf

    def left_to_record(self, beat: float) -> float:
        """The share of the newest layer that is still to come."""
        return max(self._recording_until - beat, 0) / LOOP_BEATS

    def hear(self, beat: float, note: Note) -> None:
        """Keep a note, if a layer is being recorded. A glide is kept as the steps that it passed."""
        if beat < self._recording_until:
            self.layers[-1].append((beat, note))

    def between(self, since: float, until: float) -> list[tuple[float, Note]]:
        """The notes that come round again after one beat and by another, each with its new beat."""
        rounds = (
            (played + LOOP_BEATS * max(math.floor((until - played) / LOOP_BEATS), 1), note)
            for layer in self.layers
            for played, note in layer
        )
        return [(again, note) for again, note in rounds if since < again <= until]
