"""A kept session once more: as sound, as MIDI, or through another model."""

import io
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from sqlite3 import Connection

import msgspec
from msgspec.structs import replace

from ensemble.activities.progress.played import PlayedSong
from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Model, recognize
from ensemble.music.midi import Track, midi_file
from ensemble.music.notes import Note
from ensemble.scratch import scratch_folder
from ensemble.sound.commands import BACKING, PREVIEW, Hold, Level, Strike, usual_volume
from ensemble.sound.render import render
from ensemble.store.held import KIND, Stretch
from ensemble.store.sessions import events, motion, visits
from ensemble.store.visits import Fields, Visit

_LEAD_IN_S, _RINGS_S = 0.5, 3.0
_LEVEL_AHEAD_S = 0.05
_LONGEST_WAIT_S = 5.0
"""A song waits as long as its players need. Heard again, it waits no longer than this."""
Timeline = list[tuple[float, Level | Strike | Hold]]


def session_sound(db: Connection, session: str) -> Timeline:
    """The players' notes and levels, timed from just before the first."""
    played = visits(db, session=session)
    notes = [note for visit in played for note in _struck(db, visit)]
    stretches = [stretch for visit in played for stretch in _stretches(db, visit)]
    return _timeline(notes, stretches, [])


def song_sound(db: Connection, song: PlayedSong) -> Timeline:
    """A song as it was played, with its band."""

    def own(kind: str) -> list[Fields]:
        return [fields for _, fields in events(db, list(dict.fromkeys(song.wearers)), kind)]

    def within(at: float) -> bool:
        return song.since <= at <= song.until

    notes = [note for note in own("note") if within(note["sounds_at"]) and not note.get("held")]
    # Each player keeps the band up to where they left the song.
    bands = [band["strikes"] for band in own("band") if band["since"] == song.since]
    try:
        band = msgspec.convert(max(bands, key=len, default=[]), list[Strike])
        stretches = msgspec.convert(own(KIND), list[Stretch])
    except msgspec.ValidationError as error:
        raise EnsembleError(f"{song.title} is damaged ({error}), and cannot be heard.") from error
    held = [stretch for stretch in stretches if within(stretch.at)]
    timeline = _timeline(notes, held, [strike for strike in band if within(strike.at)])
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


def _timeline(notes: list[Fields], stretches: list[Stretch], band: list[Strike]) -> Timeline:
    times = [*(note["sounds_at"] for note in notes), *(each.at for each in stretches)]
    times += [strike.at for strike in band]
    start = min(times, default=0) - _LEAD_IN_S
    timeline: Timeline = [(s.at - start, replace(s, at=s.at - start)) for s in band]
    for note in notes:
        at = note["sounds_at"] - start
        timeline.append((at - _LEVEL_AHEAD_S, Level(note["seat"], note["volume"], note["pan"])))
        struck = (note["sound"], note["pitch"], note["strength"], note.get("seconds"))
        timeline.append((at, Strike(at, note["seat"], *struck)))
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
        notes, stretches = _struck(db, visit), _stretches(db, visit)
        struck = [msgspec.convert(note | {"device": ""}, Note) for note in notes]
        held = [renewal for stretch in stretches for renewal in stretch.renewals()]
        tracks.append(Track(visit.name, struck, held))
        tempos += [(note["sounds_at"], note["tempo"]) for note in notes[:1]]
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
                "played": Counter(note["gesture"] for note in _notes(db, visit)),
                "found": Counter(found.label for run in runs for found in recognize(run, model)),
            }
        )
    return players


def _notes(db: Connection, visit: Visit) -> list[Fields]:
    return [fields for _, fields in events(db, visit.wearers, "note")]


def _struck(db: Connection, visit: Visit) -> list[Fields]:
    return [note for note in _notes(db, visit) if not note.get("held")]


def _stretches(db: Connection, visit: Visit) -> list[Stretch]:
    try:
        return [msgspec.convert(fields, Stretch) for _, fields in events(db, visit.wearers, KIND)]
    except msgspec.ValidationError as error:
        raise EnsembleError(
            f"A held note of {visit.name} is damaged ({error}), so the session cannot be rendered."
        ) from error
