"""The band of an improvisation. It follows the group's energy, and plays round the players."""

import math
from collections import deque
from collections.abc import Collection, Iterator, Sequence

from ensemble.activities.solo.form import CADENCE, CLOSE, REST
from ensemble.activities.solo.moment import Moment
from ensemble.activities.solo.moods import STEPS_IN_BAR, Mood
from ensemble.music.notes import Note
from ensemble.room.movers import Mover
from ensemble.sound.commands import BACKING, Strike

_PAD, _COMPING, _BASS, _DRUM = 0.3, 0.53, 0.55, 0.52
"""Strengths, at the middle level."""
_PER_LEVEL, _LIGHTER, _IN_A_CHORD = 0.05, 0.14, 0.12
_LOWEST_CHORD_TONE, _BASS_NEAR = 52, 41
_LEVELS_FROM = (0.33, 0.66)
_HYSTERESIS = 0.04
_SECTION_ENERGY = {"lift": 0.12, "bridge": -0.12}
_USUAL_ENERGY, _PER_SIZE, _PER_DOUBLED_PACE, _MIDDLING_PERIOD_S = 0.52, 1.1, 0.1, 4.0
_BUSY_NOTES, _BUSY_STEPS = 2, 2
"""The comping gives way to this many of the players' notes within this many steps."""
_PLAYERS_BASS_STEPS, _PLAYERS_DRUM_STEPS = 4, STEPS_IN_BAR
"""For how long after a player's note the band leaves that part to them."""
_ROLL_S, _LEGATO_S = 0.045, 0.05
Part = Iterator[tuple[str, Strike]]
"""Notes, each with its role."""


def energy_of(movers: Sequence[Mover], now: float) -> float:
    """From 0 to about 1: how many of the players are moving, how large and how quickly."""

    def vigour(mover: Mover) -> float:
        pace = math.log2(_MIDDLING_PERIOD_S / mover.period_s)
        return max(_USUAL_ENERGY + _PER_SIZE * mover.size + _PER_DOUBLED_PACE * pace, 0)

    return sum(mover.presence(now) * vigour(mover) for mover in movers) / max(len(movers), 1)


class Band:
    """Held chords, comping, bass and drums, at one of three levels."""

    def __init__(self) -> None:
        self.level = 1
        self._melody: deque[float] = deque([-math.inf] * _BUSY_NOTES, maxlen=_BUSY_NOTES)
        """When the players' latest melody notes sounded."""
        self._played_at = {"bass": -math.inf, "percussion": -math.inf}

    def hear(self, note: Note) -> None:
        """Take a player's note, to leave room for it."""
        if note.mark.role in self._played_at:
            self._played_at[note.mark.role] = note.sounds_at
        else:
            self._melody.append(note.sounds_at)

    def follow(self, energy: float, section: str) -> None:
        """Move one level toward the group's energy."""
        energy += _SECTION_ENERGY.get(section, 0)
        if self.level < len(_LEVELS_FROM) and energy > _LEVELS_FROM[self.level] + _HYSTERESIS:
            self.level += 1
        elif self.level and energy < _LEVELS_FROM[self.level - 1] - _HYSTERESIS:
            self.level -= 1

    def play(self, mood: Mood, moment: Moment, taken: Collection[str]) -> Part:
        """The notes of one step, on instruments that the players have not taken."""
        pad, comp = (
            next((n for n in of if n not in taken), of[0]) for of in (mood.pads, mood.comps)
        )
        if moment.bar.section == REST or (moment.bar.section == CLOSE and moment.place):
            return
        if moment.chord_begins:
            for pitch in _voicing(moment)[:-1]:
                yield "chords", self._held(moment, pad, pitch, _PAD)
        if moment.bar.section == CLOSE:
            yield from self._close(mood, moment, comp)
        else:
            yield from self._comping(mood, moment, comp)
            yield from self._bass(mood, moment)
            yield from self._drums(mood, moment)

    def _close(self, mood: Mood, moment: Moment, comp: str) -> Part:
        """The home chord, rolled and left to ring."""
        yield "bass", self._held(moment, mood.bass, moment.chord.root(_BASS_NEAR), _BASS)
        for n, pitch in enumerate(_voicing(moment)):
            yield "chords", self._held(moment, comp, pitch, _COMPING, after_s=n * _ROLL_S)

    def _comping(self, mood: Mood, moment: Moment, comp: str) -> Part:
        sign, voicing = mood.comping[self.level][moment.place], _voicing(moment)
        busy = moment.at - min(self._melody) < _BUSY_STEPS * moment.step_s
        # Chords are the groove, so those on the beat stay. A broken chord would be one line more.
        gives_way = busy and (moment.place % 2 if sign == "x" else not moment.chord_begins)
        if sign == "." or gives_way:
            return
        if sign == "x":
            for pitch in voicing[:-1]:
                yield "chords", self._held(moment, comp, pitch, _COMPING - _IN_A_CHORD, steps=1.2)
        else:
            pitch = voicing[(int(sign) - 1) % len(voicing)]
            yield "chords", self._held(moment, comp, pitch, _COMPING, steps=4)

    def _bass(self, mood: Mood, moment: Moment) -> Part:
        """A player on the bass has the line, but no chord goes without its root."""
        line, players = mood.bass_line[self.level], self._steps_since("bass", moment)
        sign = "r" if moment.chord_begins else line[moment.place]
        if sign == "." or players < (0.1 if moment.chord_begins else _PLAYERS_BASS_STEPS):
            return
        root = moment.chord.root(_BASS_NEAR)
        fifth = root + (moment.chord.tones[-1] - root) % 12
        pitch = {"r": root, "f": fifth - 12 * (root > _BASS_NEAR), "o": root + 12}[sign]
        after = line[moment.place + 1 :]
        steps = 1 + len(after) - len(after.lstrip("."))
        yield "bass", self._held(moment, mood.bass, pitch, _BASS, steps=0.9 * steps)

    def _drums(self, mood: Mood, moment: Moment) -> Part:
        has_a_drummer = self._steps_since("percussion", moment) < _PLAYERS_DRUM_STEPS
        keeps_time_only = has_a_drummer or moment.bar.section == CADENCE
        for piece in list(mood.drums)[: 1 if keeps_time_only else None]:
            if (sign := mood.drums[piece][self.level][moment.place]) != ".":
                strength = self._at_level(_DRUM - _LIGHTER * (sign == "-"))
                yield "percussion", Strike(moment.at, BACKING, piece, None, strength)

    def _steps_since(self, role: str, moment: Moment) -> float:
        """How long ago a player last had a note in this role."""
        return (moment.at - self._played_at[role]) / moment.step_s

    def _at_level(self, strength: float) -> float:
        return round(strength + _PER_LEVEL * (self.level - 1), 3)

    def _held(
        self,
        moment: Moment,
        sound: str,
        pitch: int,
        strength: float,
        *,
        steps: float = STEPS_IN_BAR,
        after_s: float = 0.0,
    ) -> Strike:
        """A note that lasts for some steps, or until the chord changes."""
        seconds = min(steps * moment.step_s, moment.chord_ends_at - moment.at + _LEGATO_S)
        at = moment.at + after_s
        return Strike(at, BACKING, sound, pitch, self._at_level(strength), round(seconds, 3))


def _voicing(moment: Moment) -> list[int]:
    """The chord within one fixed octave, so that its voices move little, and its lowest tone above."""
    return [
        moment.chord.pitch(n + 1, _LOWEST_CHORD_TONE) for n in range(len(moment.chord.tones) + 1)
    ]
