"""A kept session once more: as sound, as MIDI, or through another model."""

import io
from collections import Counter
from sqlite3 import Connection

import msgspec

from ensemble.gestures.gesture import Model, recognize
from ensemble.music.midi import midi_file
from ensemble.music.notes import Note
from ensemble.sound.commands import Level, Strike
from ensemble.store.sessions import events, motion, wearers
from ensemble.store.visits import Fields

_LEAD_IN_S = 0.5


def session_sound(db: Connection, session: str) -> list[tuple[float, Level | Strike]]:
    """The players' notes and levels, timed from just before the first."""
    notes = [
        fields
        for wearer in wearers(db, session=session)
        for _, fields in events(db, wearer["id"], "note")
    ]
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
    tracks, first = [], None
    for wearer in wearers(db, session=session):
        notes = [fields for _, fields in events(db, wearer["id"], "note")]
        tracks.append((wearer["name"], [msgspec.convert(n | {"device": ""}, Note) for n in notes]))
        first = min(
            [*notes[:1], *filter(None, [first])], key=lambda n: n["sounds_at"], default=None
        )
    file = io.BytesIO()
    midi_file(tracks, first["tempo"] if first else 100).save(file=file)
    return file.getvalue()


def recognise_again(db: Connection, session: str, model: Model) -> list[Fields]:
    """What this model finds in each wearer's motion, beside what was played. Nothing is changed."""
    return [
        {
            "name": wearer["name"],
            "device": wearer["device"],
            "played": Counter(note["gesture"] for _, note in events(db, wearer["id"], "note")),
            "found": Counter(
                g.label for run in motion(db, wearer["id"]) for g in recognize(run, model)
            ),
        }
        for wearer in wearers(db, session=session)
    ]
