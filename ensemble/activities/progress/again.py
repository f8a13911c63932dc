"""A kept session once more: as sound, as MIDI, or through another model."""

import io
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from sqlite3 import Connection

from msgspec.structs import asdict, replace

from ensemble.activities.progress.heard import held_notes, struck_notes
from ensemble.activities.progress.played import PlayedSong
from ensemble.gestures.gesture import Model, recognize
from ensemble.music.midi import Track, midi_file
from ensemble.scratch import scratch_folder
from ensemble.sound.commands import BACKING, PREVIEW, Hold, Level, Strike, usual_volume
from ensemble.sound.render import render
from ensemble.store.events import BandEvent, HeldEvent, NoteEvent
from ensemble.store.sessions import events, motion, moved_notes, visits
from ensemble.store.visits import Fields

_LEAD_IN_S, _RINGS_S = 0.5, 3.0
_LEVEL_AHEAD_S = 0.05
_LONGEST_WAIT_S = 5.0
"""A song waits as long as its players need. Heard again, it waits no longer than this."""
Timeline = list[tuple[float, Level | Strike | Hold]]


def session_sound(db: Connection, session: str) -> Timeline:
    """The players' notes that were heard, and their levels, timed from just before the first."""
    wearers = [wearer for visit in visits(db, session=session) for wearer in visit.wearers]
    return _timeline(struck_notes(db, wearers), held_notes(db, wearers), [])


def song_sound(db: Connection, song: PlayedSong) -> Timeline:
    """A song as it was played, with its band."""

    def within(at: float) -> bool:
        return song.since <= at <= song.until

    notes = [note for note in struck_notes(db, song.wearers) if within(note.sounds_at)]
    held = [stretch for stretch in held_notes(db, song.wearers) if within(stretch.at)]
    # Each player keeps the band up to where they left the song.
    bands = [b.strikes for b in events(db, song.wearers, BandEvent) if b.since == song.since]
    band = max(bands, key=len, default=[])
    timeline = _timeline(notes, held, [Strike(**asdict(s)) for s in band if within(s.at)])
    levels = [(0.0, Level(channel, usual_volume(channel))) for channel in (BACKING, PREVIEW)]
    return [*levels, *_without_long_waits(timeline)]


def write_sound(timeline: Timeline, out: Path, report: Callable[[float], None] | None) -> None:
    """Render to a WAV, or to an MP3 if the file is named so."""
    seconds = max((at for at, _ in timeline), default=0) + _RINGS_S
    if out.suffix.lower() != ".mp3":
        render(timeline, seconds, out, report)
        return
    from ensemble.sound.mp3 import write_mp3

    with scratch_folder() as folder:
        render(timeline, seconds, folder / "whole.wav", report)
        write_mp3(folder / "whole.wav", out)


def _without_long_waits(timeline: Timeline) -> Timeline:
    shortened: Timeline = []
    cut_s = last = 0.0
    for at, command in sorted(timeline, key=lambda item: item[0]):
        cut_s, last = cut_s + max(at - last - _LONGEST_WAIT_S, 0), at
        moved = command if isinstance(command, Level) else replace(command, at=at - cut_s)
        shortened.append((at - cut_s, moved))
    return shortened


def _timeline(notes: list[NoteEvent], stretches: list[HeldEvent], band: list[Strike]) -> Timeline:
    times = [*(note.sounds_at for note in notes), *(each.at for each in stretches)]
    times += [strike.at for strike in band]
    start = min(times, default=0) - _LEAD_IN_S
    timeline: Timeline = [(s.at - start, replace(s, at=s.at - start)) for s in band]
    for note in notes:
        at = note.sounds_at - start
        timeline.append((at - _LEVEL_AHEAD_S, Level(note.seat, note.volume, note.pan)))
        struck = (note.sound, note.pitch, note.strength, note.seconds)
        timeline.append((at, Strike(at, note.seat, *struck)))
    for stretch in stretches:
        level = Level(stretch.seat, stretch.volume, stretch.pan)
        timeline.append((stretch.at - start - _LEVEL_AHEAD_S, level))
        for held in stretch.renewals():
            at = held.at - start
            timeline.append((at, Hold(at, held.seat, held.instrument, held.pitch, held.level)))
    return timeline


def session_midi(db: Connection, session: str) -> bytes:
    """A MIDI file with a track for each player."""
    tracks, tempos = [], []
    for visit in visits(db, session=session):
        notes, stretches = struck_notes(db, visit.wearers), held_notes(db, visit.wearers)
        struck = [note.note() for note in notes]
        held = [renewal for stretch in stretches for renewal in stretch.renewals()]
        tracks.append(Track(visit.name, struck, held))
        tempos += [(note.sounds_at, note.tempo) for note in notes[:1]]
        tempos += [(stretch.at, stretch.tempo) for stretch in stretches[:1]]
    _, first_tempo = min(tempos, default=(0, 100))
    file = io.BytesIO()
    midi_file(tracks, first_tempo).save(file=file)
    return file.getvalue()


def recognise_again(db: Connection, session: str, model: Model) -> list[Fields]:
    """What this model finds in each player's motion, beside what was played. Nothing is changed."""
    players = []
    for visit in visits(db, session=session):
        runs = [run for wearer in visit.wearers for run in motion(db, wearer)]
        players.append(
            {
                "name": visit.name,
                "device": visit.wearings[0].device,
                "played": Counter(note.gesture for note in moved_notes(db, visit.wearers)),
                "found": Counter(found.label for run in runs for found in recognize(run, model)),
            }
        )
    return players
