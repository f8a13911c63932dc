"""A kept session once more: as sound, as MIDI, or through another model."""

import io
from collections import Counter
from sqlite3 import Connection

import msgspec

from ensemble.gestures.gesture import Model, recognize
from ensemble.music.midi import midi_file
from ensemble.music.notes import Note
from ensemble.sound.commands import Level, Strike
from ensemble.store.sessions import events, motion, visits
from ensemble.store.visits import Fields, Visit

_LEAD_IN_S = 0.5


def session_sound(db: Connection, session: str) -> list[tuple[float, Level | Strike]]:
    """The players' notes and levels, timed from just before the first."""
    notes = [note for visit in visits(db, session=session) for note in _notes(db, visit)]
    start = min((note["sounds_at"] for note in notes), default=0) - _LEAD_IN_S
    timeline: list[tuple[float, Level | Strike]] = []
    for note in notes:
        at = note["sounds_at"] - start
        timeline.append((at - 0.05, Level(note["seat"], note["volume"], note["pan"])))
        timeline.append(
            (at, Strike(at, note["seat"], note["sound"], note["pitch"], note["strength"]))
        )
    return timeline


def session_midi(db: Connection, session: str) -> bytes:
    """A MIDI file with a track for each player."""
    played = [(visit.name, _notes(db, visit)) for visit in visits(db, session=session)]
    tracks = [
        (name, [msgspec.convert(note | {"device": ""}, Note) for note in notes])
        for name, notes in played
    ]
    first_notes = [notes[0] for _, notes in played if notes]
    first = min(first_notes, key=lambda note: note["sounds_at"], default={"tempo": 100})
    file = io.BytesIO()
    midi_file(tracks, first["tempo"]).save(file=file)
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
