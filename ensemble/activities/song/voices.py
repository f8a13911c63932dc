"""Sounds a carried song's notes: each on the player who has its part, or else on the band."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

import msgspec

from ensemble.activities.song import parts
from ensemble.gestures.following import Follower
from ensemble.motion.recording import Recording
from ensemble.music.chords import Chord
from ensemble.music.notes import CARRIED, Mark, Note
from ensemble.music.songs.arrangement import ARPEGGIO
from ensemble.music.songs.band import BandNote
from ensemble.music.songs.song import Tone
from ensemble.room.movers import USUAL_STRENGTH

if TYPE_CHECKING:
    from ensemble.activities.song.performance import Performance

_TUNE, _ANSWER = 0.88, 0.62
"""Strengths, for a movement of the player's usual size."""
_PER_OTHER_PLAYER = -0.03
"""Added to an answer's strength, since five players' answers together would cover the tune."""
_UNDER_THE_TUNE = {
    "bass": -0.22,
    "chords": -0.21,
    "percussion": 0.15,
    "second": -0.05,
    ARPEGGIO: -0.1,
}
"""Added to the strength of a part that a player has."""
_FADE, _SWELL = 0.35, 0.08
"""How much strength a part loses as it dies away, and gains while a slow arm is at its quickest."""
_SMALL, _LARGE = -0.14, 0.08
"""Under the first size a part keeps to the pulse, and over the second it is doubled an octave up."""
_DOUBLING = 0.25
_SLOW_S = 2.5
_LONGEST_S = 4.0


class Voices:
    """A part sounds for as long as its player keeps moving, and as strongly as they move."""

    def __init__(self, performance: "Performance") -> None:
        self.parts: dict[str, str] = {}
        """Each player's own part, in the order of the seats."""
        self.joined: set[str] = set()
        """Those who have moved in this song. Until then the band plays their part."""
        self._performance, self._room = performance, performance.room
        self._instruments: dict[str, str] = {}
        self._answers: Counter[str] = Counter()
        self._followers: dict[str, Follower] = {}
        self._energy: dict[str, float] = {}

    def seat(self) -> None:
        """Share out the parts anew, if the players or their instruments have changed."""
        room = self._room
        by_seat = sorted(room.seats.players.values(), key=lambda player: player.seat)
        settings = {player.device: room.seats.parts[player.seat].settings for player in by_seat}
        here = {d: s.instrument for d, s in settings.items() if not s.mute and room.may_play(d)}
        if [*here.items()] != [*self._instruments.items()]:
            shared = parts.share_out(here)
            self._instruments, self.parts = here, {device: shared[device] for device in here}

    def presence(self, device: str | None, at: float) -> float:
        """How alive a player's part is, from 0 to 1."""
        return self._room.movers[device].presence(at) if device and device in self.parts else 0.0

    def moving(self, at: float) -> list[str]:
        """The players whose parts are alive, in the order of the seats."""
        return [device for device in self.parts if self.presence(device, at)]

    def follow(self, device: str, samples: Recording) -> None:
        """Keep up with a slow arm's speed. A quick one's would only flutter."""
        if device not in self.parts or self._room.movers[device].period_s < _SLOW_S:
            self._energy.pop(device, None)
        elif places := self._followers.setdefault(device, Follower()).feed(samples):
            self._energy[device] = places[-1].energy

    def forget(self, device: str) -> None:
        """The device's samples start afresh."""
        self._followers.pop(device, None)

    def answer(self, note: Note, chord: Chord, tune: int | None) -> Note:
        """A movement's own note, on the player's instrument and in the chord."""
        self.joined.add(note.device)
        self._answers[note.device] += 1
        own = self._room.seats.parts[note.seat].settings.instrument
        sound, pitch = parts.answer(own, chord, self._answers[note.device], tune)
        size = (self._room.movers[note.device].size + note.strength - USUAL_STRENGTH) / 2
        crowd = _PER_OTHER_PLAYER * max(len(self.parts) - 1, 0)
        strength = round(max(_ANSWER + crowd + size, 0.15), 3)
        return msgspec.structs.replace(
            note, instrument=own, sound=sound, pitch=pitch, strength=strength
        )

    def tune(self, device: str, tone: Tone, verse: int, at: float, beat_s: float) -> None:
        """Play a note of the tune."""
        instrument = parts.tune_instrument(self._instruments[device])
        note = BandNote(tone.beat, tone.beats, "tune", instrument, tone.pitch, _TUNE)
        self._play(device, note, at, beat_s, Mark("tune", tone.beat, verse))
        if self._room.movers[device].size > _LARGE:
            doubled = replace(note, pitch=tone.pitch + 12, strength=_TUNE - _DOUBLING)
            self._play(device, doubled, at, beat_s, Mark("second"))

    def part(self, note: BandNote, at: float, beat_s: float, holder: str | None) -> bool:
        """Play a note of the parts on each player who has it, and say whether anybody has."""
        owners = [d for d, part in self.parts.items() if part == note.role and d != holder]
        on_the_pulse = abs((note.beat / self._performance.song.pulse + 0.01) % 1) < 0.02
        for device in owners:
            size, mark = self._room.movers[device].size, Mark(parts.role_of(note.role))
            if not self.presence(device, at) or (size < _SMALL and not on_the_pulse):
                continue
            self.joined.add(device)
            own = parts.on_instrument(note, self._instruments[device])
            own = replace(own, strength=own.strength + _UNDER_THE_TUNE[note.role])
            self._play(device, own, at, beat_s, mark)
            if size > _LARGE and own.pitch and on_the_pulse:
                doubled = replace(own, pitch=own.pitch + 12, strength=own.strength - _DOUBLING)
                self._play(device, doubled, at, beat_s, mark)
        return any(device in self.joined for device in owners)

    def _play(self, device: str, note: BandNote, at: float, beat_s: float, mark: Mark) -> None:
        room, mover = self._room, self._room.movers[device]
        swell = _SWELL * (self._energy.get(device, 0.4) - 0.4)
        strength = note.strength + mover.size + swell - _FADE * (1 - mover.presence(at))
        room.play(
            Note(
                device=device,
                gesture=mark.role,
                confidence=1.0,
                strength=round(min(max(strength, 0.05), 1), 3),
                pitch=note.pitch,
                moved_at=at,
                sounds_at=at,
                instrument=note.sound if note.pitch else parts.kit_of(note.sound),
                sound=note.sound,
                seat=room.seats.players[device].seat,
                plays=CARRIED,
                seconds=note.pitch and round(min(note.beats * beat_s, _LONGEST_S), 3),
                mark=mark,
            )
        )
