"""Notes as General MIDI."""

from collections.abc import Sequence

import mido

from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.notes import Note
from ensemble.music.sounds import KITS

LENGTH_S = 0.4
_DRUM_CHANNEL, _TICKS = 9, 960
_PROGRAMS = {"marimba": 12, "bells": 14, "pluck": 24, "bass": 33, "piano": 4, "pad": 89}
_DRUMS = dict(
    zip(
        (*KITS["drums"], *KITS["percussion"]),
        (36, 38, 42, 46, 45, 47, 50, 37, 49, 64, 63, 60, 70, 54, 76, 75, 81, 41),
        strict=True,
    )
)
_CLAP = 39


def messages(note: Note) -> list[tuple[float, mido.Message]]:
    """The timed messages for one note. A sound file is a hand clap."""
    drum = note.pitch is None
    channel = _DRUM_CHANNEL if drum else note.seat
    key = _DRUMS.get(note.sound, _CLAP) if drum else note.pitch
    on = mido.Message(
        "note_on", channel=channel, note=key, velocity=max(round(127 * note.strength), 1)
    )
    timed = [
        (note.sounds_at, on),
        (note.sounds_at + LENGTH_S, mido.Message("note_off", channel=channel, note=key)),
    ]
    if drum:
        return timed
    program = mido.Message("program_change", channel=channel, program=_PROGRAMS[note.instrument])
    return [(note.sounds_at, program), *timed]


def midi_file(tracks: Sequence[tuple[str, Sequence[Note]]], tempo: float) -> mido.MidiFile:
    """A file with a named track for each player, whose bars are the room's at its first tempo."""
    file = mido.MidiFile(ticks_per_beat=_TICKS, charset="utf-8")
    file.add_track().append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(tempo)))
    first = min(
        (note for _, notes in tracks for note in notes), key=lambda n: n.sounds_at, default=None
    )
    start = first.sounds_at - (first.beat or 0) % BEATS_IN_BAR * 60 / tempo if first else 0
    for name, notes in tracks:
        track, tick = file.add_track(name), 0
        for at, message in sorted(
            (m for note in notes for m in messages(note)), key=lambda m: m[0]
        ):
            before, tick = tick, round((at - start) * tempo / 60 * _TICKS)
            track.append(message.copy(time=tick - before))
    return file
