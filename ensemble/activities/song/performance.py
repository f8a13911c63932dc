"""What leading a song and playing along with one share."""

import dataclasses
import math
from collections import Counter, deque
from typing import Any

from msgspec.structs import asdict, replace

from ensemble.activities.song.words import SongSheet
from ensemble.music.notes import CUE, Mark
from ensemble.music.scales import KEYS
from ensemble.music.songs.band import BandNote, accompany, instruments_of, style_for
from ensemble.music.songs.phrases import phrase_starts
from ensemble.music.songs.song import Song
from ensemble.room.piece import Piece
from ensemble.room.room import Room
from ensemble.room.transport import Loan
from ensemble.sound.commands import BACKING, Strike
from ensemble.store.events import BandEvent, BandStrike, SongEvent

LATE_S = 0.1
"""A note that is this long overdue shows that the room has stalled."""
_LONGEST_S = 4.0
_NEARLY = 0.01
"""A led song stands this close to its first note, with the count-in over."""
_MOST_BARS_BEFORE = 4
"""A file's own long introduction is cut short, so that nobody waits for the tune."""


def off_the_grid(loan: Loan) -> Loan:
    """The same loan, but no grid holds a note back, and any movement will do."""
    return dataclasses.replace(loan, mode="free", vibrate=False, on_strokes=("untaught", "reach"))


class Performance(Piece):
    """One playing of a song. The room is in its key for as long as it lasts."""

    kind, how, stays_shown = "song", "", True

    def __init__(self, room: Room, song: Song) -> None:
        self.room, self.song, self.title = room, song, song.title
        style = style_for(song)
        self.instruments = instruments_of(style)
        since = song.melody[0].beat - _MOST_BARS_BEFORE * song.beats_in_bar
        self.band = deque(note for note in accompany(song, style) if note.beat >= since)
        """The accompaniment that is still to come."""
        self.first_beat = min(self.band[0].beat if self.band else 0, song.melody[0].beat)
        self.phrases = phrase_starts(song)
        self._sheet = SongSheet(song, self.phrases)
        self.played: Counter[str] = Counter()
        """Each device's notes, until they have been reported."""
        self._began = room.now
        self._ended_at = math.inf
        self._struck: list[Strike] = []
        """All that no player played, which is kept so that the song can be heard again."""

    def again(self) -> "Performance":
        """The same song from its start, played in the same way."""
        return type(self)(self.room, self.song)

    def loan(self) -> Loan:
        """The song's key, metre and tempo. The band is the pulse."""
        song = self.song
        return Loan(
            key=KEYS[song.tonic],
            scale="minor" if song.minor else "major",
            tempo=song.tempo / song.pulse,
            pulse=False,
            bar=max(round(song.beats_in_bar / song.pulse), 1),
        )

    def begin(self) -> None:
        """The song's span in the record starts here."""
        self._began = self.room.now

    def sound(self, note: BandNote, at: float, beat_s: float) -> None:
        """Play a note of the band."""
        seconds = min(note.beats * beat_s, _LONGEST_S)
        self.strike(
            Strike(at, BACKING, note.sound, note.pitch, note.strength, seconds), Mark(note.role)
        )

    def strike(self, strike: Strike, mark: Mark = CUE) -> None:
        """Play a note of the song that is no player's."""
        self._struck.append(strike)
        self.room.strike(strike, mark)

    def on_resume(self, paused_s: float) -> None:
        """The band's notes that the pause cut off are heard this much later."""
        paused_at = self.room.now - paused_s
        cut_off = [strike for strike in self._struck if strike.at > paused_at]
        later = (replace(strike, at=strike.at + paused_s) for strike in cut_off)
        self._struck = [strike for strike in self._struck if strike.at <= paused_at]
        self._struck += [strike for strike in later if strike in self.room.ahead]

    def on_handover(self, device: str) -> None:
        """Report what a device's wearer played, once."""
        if notes := self.played.pop(device, 0):
            span = self._began, self.room.now
            self.room.report(device, SongEvent(self.song.title, self.how, notes, *span))
            cut_at = self.room.paused_at or math.inf
            band = [BandStrike(**asdict(each)) for each in self._struck if each.at <= cut_at]
            self.room.report(device, BandEvent(*span, band))

    def close(self) -> None:
        """Report what each player played."""
        self._ended_at = self.room.now
        for device in list(self.played):
            self.on_handover(device)

    def shown(self, beat: float, verse: int = 1) -> dict[str, Any]:
        """How far the song has come, with the words and chords of a beat in a verse."""
        song = self.song
        to_come = math.ceil((song.melody[0].beat - beat) / song.pulse - _NEARLY)
        return self._sheet.view(beat, verse) | {
            "title": song.title,
            "how": self.how,
            "done": self.outcome is not None,
            "stopped": self.outcome == "stopped",
            "share": min(max(beat / song.ends, 0), 1),
            "count_in": to_come if to_come > 0 and verse == 1 and not self.outcome else None,
        }
