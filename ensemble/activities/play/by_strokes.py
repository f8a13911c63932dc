"""Strokes in a room: any movement sounds at once, and repeating it makes a phrase."""

import math
from typing import Any

from msgspec.structs import replace

from ensemble.activities.play.performer import Performer
from ensemble.gestures.gesture import Gesture
from ensemble.gestures.strokes.listener import Strokes
from ensemble.gestures.ways import STROKE
from ensemble.motion.recording import Recording
from ensemble.music.melody import chord_scale, chord_tone_near, contour
from ensemble.music.notes import Note
from ensemble.music.sounds import KITS, PITCHED, nth_sound
from ensemble.room.room import Room

_PATTERNS = (
    (1, 2, 1, 1, 2, 5, 6, 2),
    (1, 2, 1, 2, 1, 2, 1, 6),
    (1, 3, 2, 3, 1, 1, 2, 3),
    (5, 6, 5, 7, 5, 6, 7, 2),
    (1, 8, 6, 8, 1, 6, 5, 8),
)
"""Pieces of a kit, for each seat."""
_NEW_PHRASE_S = 15.0


class ByStrokes(Performer):
    """A stroke has no lag. It takes the nearest step if that is still ahead, or else sounds now."""

    def __init__(self, room: Room, device: str) -> None:
        super().__init__(room, device)
        self._strokes = Strokes()
        self._contour = contour(self.seat)
        self._pitch: int | None = None
        self._count = 0
        self._last_at = -math.inf
        self._degrees: float | None = None

    def feed(self, samples: Recording) -> None:
        """Play what these samples decide."""
        strokes, settings = self._strokes, self.part.settings
        strokes.body = settings.body
        strokes.both_ways, strokes.directions = settings.both_ways, settings.directions
        for found in strokes.feed(samples):
            if not isinstance(found, Gesture):
                self._degrees = found.degrees
                self.count(found)
            elif found.label not in settings.off:
                self.room.play(self._in_phrase(self._on_the_grid(found)))

    def view(self) -> dict[str, Any]:
        """How far the last stroke went."""
        return {"degrees": self._degrees}

    def _on_the_grid(self, stroke: Gesture) -> Note:
        note, grid = self.note(stroke, self.part.sounds[stroke.label]), self.room.beat.grid
        beat = grid.nearest_step(note.moved_at)
        if (
            self.room.beat.transport.mode == "sync"
            and grid.time_of(beat) >= self.room.now + self.room.lead_s
        ):
            return replace(note, sounds_at=grid.time_of(beat), beat=beat)
        return note

    def _in_phrase(self, note: Note) -> Note:
        """The next note of the phrase, unless the stroke has a sound of its own."""
        if note.gesture != STROKE or STROKE in self.part.settings.sounds:
            return note
        self._count = self._count + 1 if note.sounds_at - self._last_at < _NEW_PHRASE_S else 0
        self._last_at = note.sounds_at
        if note.instrument in KITS:
            pattern = _PATTERNS[self.seat]
            piece = nth_sound(note.instrument, pattern[self._count % len(pattern)])
            return replace(note, sound=piece.name)
        return replace(note, pitch=self._next_pitch(note))

    def _next_pitch(self, note: Note) -> int:
        """Every other note is a tone of the chord, and within a piece every note is."""
        chord = self.room.chord_at(note.sounds_at)
        scale = chord_scale(chord, self.room.beat.scale)
        pitch = scale.pitch(1 + next(self._contour), PITCHED[note.instrument])
        if self.room.slot.piece or self._count % 2 == 0:
            pitch = chord_tone_near(chord, pitch, self._pitch)
        self._pitch = pitch
        return pitch
