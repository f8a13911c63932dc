"""Playing along: the band keeps a steady tempo, and every movement fits the chord of the moment."""

import math
from collections import deque
from dataclasses import replace
from typing import Any

from ensemble.activities.song.performance import Performance
from ensemble.activities.song.roles import on_the_chord
from ensemble.music.chords import Chord
from ensemble.music.notes import Mark, Note
from ensemble.music.songs.song import Song
from ensemble.room.beat import AHEAD_S
from ensemble.room.room import Room
from ensemble.room.transport import Loan
from ensemble.sound.commands import PREVIEW, Strike

_TUNE_STRENGTH = 0.7
_EARLY_BEATS = 0.15
"""A movement that is this little before a change of chord is meant for the new one."""


class Along(Performance):
    """The band has the tune too, so with nobody playing it is a way to listen."""

    how = "along"

    def __init__(self, room: Room, song: Song) -> None:
        super().__init__(room, song)
        self._tune = deque(song.melody)
        self._last_beat = self.first_beat
        self._first_bar = 0
        """The room's beat on which the song's first bar starts."""

    def loan(self) -> Loan:
        """A grid that fits the metre, and any movement for those who have been taught none."""
        grid = "triplets" if self.song.pulse == 1.5 else None
        return replace(super().loan(), grid=grid, on_strokes=("untaught",))

    def begin(self) -> None:
        """The first bar falls on one of the room's, with time for the introduction before it."""
        super().begin()
        room, song = self.room, self.song
        bar, lead_in = room.beat.loan.bar, (song.bars[0] - self.first_beat) / song.pulse
        earliest = room.beat.grid.beat_at(room.now + AHEAD_S) + 1 + lead_in
        self._first_bar = bar * math.ceil(earliest / bar)

    def chord_at(self, time: float) -> Chord:
        """The song's chord at this time."""
        return self.song.chord_at(self._beat_at(time) + _EARLY_BEATS)

    def arrange(self, note: Note) -> Note:
        """The note on the nearest tone of the chord."""
        self.played[note.device] += 1
        return on_the_chord(note, self.chord_at(note.sounds_at))

    def on_tick(self, now: float) -> None:
        """Send the band and the tune that have come within reach."""
        self._last_beat = self._beat_at(now)
        until, beat_s = self._beat_at(now + AHEAD_S), self.room.beat.grid.beat_s / self.song.pulse
        while self.band and self.band[0].beat < until:
            note = self.band.popleft()
            self.sound(note, self._time_of(note.beat), beat_s)
        while self._tune and self._tune[0].beat < until:
            tone = self._tune.popleft()
            at, instrument = self._time_of(tone.beat), self.instruments["melody"]
            self.strike(
                Strike(at, PREVIEW, instrument, tone.pitch, _TUNE_STRENGTH, tone.beats * beat_s),
                Mark("tune", tone.beat, 1),
            )
        if not self.band and self._beat_at(now) > self.song.ends:
            self.room.slot.end(self, "finished")

    def view(self, now: float) -> dict[str, Any]:
        """The song's progress."""
        return self.shown(self._last_beat if self.outcome else self._beat_at(now))

    def _beat_at(self, time: float) -> float:
        pulses = self.room.beat.grid.beat_at(time) - self._first_bar
        return self.song.bars[0] + pulses * self.song.pulse

    def _time_of(self, beat: float) -> float:
        pulses = (beat - self.song.bars[0]) / self.song.pulse
        return self.room.beat.grid.time_of(self._first_bar + pulses)
