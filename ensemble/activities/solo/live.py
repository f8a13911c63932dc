"""Solo improvisation: a backing that follows the chords, and a looper."""

import math
from typing import Any

from msgspec.structs import replace

from ensemble.music.chords import NUMERALS, Chord
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.notes import Note
from ensemble.room.backing import backing
from ensemble.room.beat import AHEAD_S
from ensemble.room.piece import Piece
from ensemble.room.room import Room
from ensemble.room.transport import Loan
from ensemble.sound.commands import Strike

_BRIGHT, _DARK = (1, 6, 2, 5), (1, 3, 4, 7)
"""Progressions whose roots lie in the major and in the minor pentatonic."""
LOOP_BEATS = 4 * BEATS_IN_BAR
_MOST_LAYERS = 8


class Solo(Piece):
    """A layer records for one round of the chords, and then repeats with them."""

    kind, title = "solo", "Solo"

    def __init__(self, room: Room, soloist: str | None = None) -> None:
        self.soloist = soloist
        """The one device that plays, or with none everybody."""
        self.backing = True
        self.layers: list[list[tuple[float, Note]]] = []
        self._room = room
        self._done_until, self._start = 0.0, 0
        self._recording_until = -math.inf

    def loan(self) -> Loan:
        """Every movement sounds at once."""
        return Loan(mode="free")

    def begin(self) -> None:
        """The backing comes in with the next bar."""
        self._done_until = self._room.beat.grid.beat_at(self._room.now + AHEAD_S)
        self._start = BEATS_IN_BAR * math.ceil(self._done_until / BEATS_IN_BAR)

    def admits(self, device: str) -> bool:
        """The others listen to a soloist."""
        return self.soloist in (None, device)

    def on_handover(self, device: str) -> None:
        """A solo ends with its player."""
        if device == self.soloist:
            self._room.slot.end(self, "stopped")

    def record(self) -> None:
        """Start a layer now. The oldest makes way when there are too many."""
        self.layers = [*(layer for layer in self.layers if layer), []][-_MOST_LAYERS:]
        self._recording_until = self._room.beat.grid.beat_at(self._room.now) + LOOP_BEATS

    def undo(self) -> None:
        """Take away the newest layer."""
        self.layers, self._recording_until = self.layers[:-1], -math.inf

    def on_note(self, note: Note) -> None:
        """Keep the note, if a layer is being recorded. A glide is looped as the steps that it passed."""
        beat = self._room.beat.grid.beat_at(note.sounds_at)
        if beat < self._recording_until:
            self.layers[-1].append((beat, note))

    def chord_at(self, time: float) -> Chord:
        """The backing's chord."""
        beat = max(self._room.beat.grid.beat_at(time), self._start)
        return Chord.on(self._degree(beat), self._room.beat.scale)

    def on_beat(self, beat: int, at: float) -> None:
        """Play the backing."""
        if self.backing and beat >= self._start:
            for strike in backing(Chord.on(self._degree(beat), self._room.beat.scale), beat, at):
                self._room.strike(strike)

    def on_tick(self, now: float) -> None:
        """Send the layers for the moments that have come within reach."""
        grid, scale = self._room.beat.grid, self._room.beat.scale
        since = max(self._done_until, grid.beat_at(now))
        self._done_until = until = max(grid.beat_at(now + AHEAD_S), since)
        for played, note in (kept for layer in self.layers for kept in layer):
            again = played + LOOP_BEATS * max(math.floor((until - played) / LOOP_BEATS), 1)
            if since < again <= until:
                strike = Strike(
                    grid.time_of(again), note.seat, note.sound, None, 0.9 * note.strength
                )
                # The key may have changed since the layer was played.
                pitch = note.pitch and next(p for p in range(note.pitch, 200) if p in scale)
                self._room.strike(replace(strike, pitch=pitch))

    def view(self, now: float) -> dict[str, Any]:
        """The chord, and the looper's state."""
        beat = self._room.beat.grid.beat_at(now)
        shown = max(beat, self._start)
        return {
            "soloist": self.soloist,
            "backing": self.backing,
            "layers": [len(layer) for layer in self.layers],
            "recording": max(self._recording_until - beat, 0) / LOOP_BEATS,
            "chord": NUMERALS[self._degree(shown) - 1].upper(),
            "bar": int((shown - self._start) // BEATS_IN_BAR % 4) + 1,
        }

    def _degree(self, beat: float) -> int:
        chords = _BRIGHT if 4 in self._room.beat.scale.intervals else _DARK
        return chords[int((beat - self._start) // BEATS_IN_BAR) % len(chords)]
