"""Notes as General MIDI."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import mido
from msgspec.structs import replace

from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.notes import HOLD_LASTS_S, Held, Note
from ensemble.music.sounds import DRUM_KEYS, PATCHES

LENGTH_S = 0.4
"""How long a note lasts unless a song gives it a length."""
_DRUM_CHANNEL, _TICKS = 9, 960
_CLAP = 39

_FIRST_HELD_CHANNEL = _DRUM_CHANNEL + 1
_SUSTAINING = {"marimba": 73, "bells": 79, "pluck": 71, "bass": 42, "piano": 16, "pad": 48}
"""For instruments that die away: flute, ocarina, clarinet, cello, organ and strings."""
_HELD_PROGRAMS = {
    name: patch.program if patch.sustains else _SUSTAINING[patch.stand_in]
    for name, patch in PATCHES.items()
} | _SUSTAINING
_HELD_VELOCITY = 100
_BEND_RANGE = 24
"""In semitones each way: the most that many synthesizers take."""
_EXPRESSION, _ALL_NOTES_OFF = 11, 123
_SET_BEND_RANGE = ((101, 0), (100, 0), (6, _BEND_RANGE), (38, 0), (101, 127), (100, 127))
"""Controllers and values: choose registered parameter 0, set it, and choose none."""
_CLOSEST_S = 0.012
"""Renewals that come closer are passed over, so that five players fit on one MIDI cable."""


def messages(note: Note) -> list[tuple[float, mido.Message]]:
    """The timed messages for one note. A sound file is a hand clap."""
    drum = note.pitch is None
    channel = _DRUM_CHANNEL if drum else note.seat
    key = DRUM_KEYS.get(note.sound, _CLAP) if drum else note.pitch
    on = mido.Message(
        "note_on", channel=channel, note=key, velocity=max(round(127 * note.strength), 1)
    )
    off = mido.Message("note_off", channel=channel, note=key)
    timed = [(note.sounds_at, on), (note.sounds_at + (note.seconds or LENGTH_S), off)]
    if drum:
        return timed
    program = PATCHES[note.instrument].program
    change = mido.Message("program_change", channel=channel, program=program)
    return [(note.sounds_at, change), *timed]


class Keys:
    """MIDI has one state for each key, so the end of one note would cut short another on that key.

    A key that is down is lifted and struck again, and it stays down until its last note ends.
    """

    def __init__(self) -> None:
        self._notes: Counter[tuple[int, int]] = Counter()

    def follow(self, message: mido.Message) -> list[mido.Message]:
        """What to send in place of the next message."""
        if message.type not in ("note_on", "note_off"):
            return [message]
        key = (message.channel, message.note)
        sounding = self._notes[key]
        if message.type == "note_off":
            self._notes[key] = max(sounding - 1, 0)
            return [] if sounding > 1 else [message]
        self._notes[key] += 1
        lift = mido.Message("note_off", channel=message.channel, note=message.note)
        return [lift, message] if sounding else [message]


class HeldChannel:
    """Turns a seat's held note into messages, on a channel that no struck note uses."""

    def __init__(self, seat: int) -> None:
        self._message = partial(mido.Message, channel=_FIRST_HELD_CHANNEL + seat)
        self._key = 0
        self._sent: Held | None = None
        """What the note was last brought up to, while it sounds."""

    def follow(self, held: Held) -> list[mido.Message]:
        """The messages that start, steer or end the note."""
        if held.level <= 0 or not 0 <= held.pitch <= 127 or held.instrument not in _HELD_PROGRAMS:
            return self._end()
        if not self._sent:
            return self._start(held)
        if held.instrument != self._sent.instrument or abs(held.pitch - self._key) > _BEND_RANGE:
            return self._end() + self._start(held)
        if held.at - self._sent.at < _CLOSEST_S:
            return []
        before, self._sent = self._shape(self._sent), held
        return [message for message in self._shape(held) if message not in before]

    def _start(self, held: Held) -> list[mido.Message]:
        self._key, self._sent = round(held.pitch), held
        return [
            self._control(_ALL_NOTES_OFF, 0),  # a room that was killed may have left one
            self._message("program_change", program=_HELD_PROGRAMS[held.instrument]),
            *(self._control(control, value) for control, value in _SET_BEND_RANGE),
            *self._shape(held),
            self._message("note_on", note=self._key, velocity=_HELD_VELOCITY),
        ]

    def _shape(self, held: Held) -> list[mido.Message]:
        bend = round((held.pitch - self._key) / _BEND_RANGE * -mido.MIN_PITCHWHEEL)
        return [
            self._message("pitchwheel", pitch=min(bend, mido.MAX_PITCHWHEEL)),
            self._control(_EXPRESSION, round(127 * min(held.level, 1))),
        ]

    def _end(self) -> list[mido.Message]:
        sounded, self._sent = self._sent, None
        return [self._message("note_off", note=self._key)] if sounded else []

    def _control(self, control: int, value: int) -> mido.Message:
        return self._message("control_change", control=control, value=value)


class Track(NamedTuple):
    """What one player played. The held notes' renewals are in order."""

    name: str
    notes: Sequence[Note]
    held: Sequence[Held]


def midi_file(tracks: Sequence[Track], tempo: float) -> mido.MidiFile:
    """A file with a named track for each player, whose bars are the room's at its first tempo."""
    file = mido.MidiFile(ticks_per_beat=_TICKS, charset="utf-8")
    file.add_track().append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(tempo)))
    start = _first_bar(tracks, 60 / tempo)
    for name, notes, held in tracks:
        track, tick, keys = file.add_track(name), 0, Keys()
        timed = [*(m for note in notes for m in messages(note)), *_held_messages(held)]
        for at, wanted in sorted(timed, key=lambda m: m[0]):
            for message in keys.follow(wanted):
                before, tick = tick, round((at - start) * tempo / 60 * _TICKS)
                track.append(message.copy(time=tick - before))
    return file


def _first_bar(tracks: Sequence[Track], beat_s: float) -> float:
    """When the file starts: at the first note's bar, or whole bars earlier for a held note."""
    notes = [note for track in tracks for note in track.notes]
    held_from = [track.held[0].at for track in tracks if track.held]
    if not notes:
        return min(held_from, default=0)
    first = min(notes, key=lambda note: note.sounds_at)
    start = first.sounds_at - (first.beat or 0) % BEATS_IN_BAR * beat_s
    bar_s = BEATS_IN_BAR * beat_s
    return start - bar_s * math.ceil((start - min([start, *held_from])) / bar_s)


def _held_messages(renewals: Sequence[Held]) -> Iterator[tuple[float, mido.Message]]:
    """The timed messages for held notes. One that is not renewed in time is given its end."""
    for seat in sorted({held.seat for held in renewals}):
        channel = HeldChannel(seat)
        of_seat = [held for held in renewals if held.seat == seat]
        next_times = [*(held.at for held in of_seat[1:]), math.inf]
        for held, next_at in zip(of_seat, next_times, strict=True):
            yield from ((held.at, message) for message in channel.follow(held))
            if next_at > (lapses := held.at + HOLD_LASTS_S):
                yield from ((lapses, m) for m in channel.follow(replace(held, level=0)))
