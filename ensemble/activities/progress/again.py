"""A kept session once more: as sound, as MIDI, or through another model."""

import io
from collections import Counter
from sqlite3 import Connection

import msgspec

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Model, recognize
from ensemble.music.midi import Track, midi_file
from ensemble.music.notes import Note
from ensemble.sound.commands import Hold, Level, Strike
from ensemble.store.held import KIND, Stretch
from ensemble.store.sessions import events, motion, visits
from ensemble.store.visits import Fields, Visit

_LEAD_IN_S = 0.5
_LEVEL_AHEAD_S = 0.05


def session_sound(db: Connection, session: str) -> list[tuple[float, Level | Strike | Hold]]:
    """The players' notes and levels, timed from just before the first."""
    played = visits(db, session=session)
    notes = [note for visit in played for note in _struck(db, visit)]
    stretches = [stretch for visit in played for stretch in _stretches(db, visit)]
    times = [*(note["sounds_at"] for note in notes), *(stretch.at for stretch in stretches)]
    start = min(times, default=0) - _LEAD_IN_S
    timeline: list[tuple[float, Level | Strike | Hold]] = []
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
