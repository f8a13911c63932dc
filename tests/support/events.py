"""Stored events for tests that need no room."""

from ensemble.store.events import NoteEvent


def note_event(**fields):
    """A piano's middle C at 100 a minute, with these fields changed."""
    played = {"gesture": "stroke", "confidence": 1.0, "strength": 0.7, "pitch": 60, "seat": 0}
    heard = {"instrument": "piano", "sound": "piano", "volume": 0.8, "pan": 0.5, "tempo": 100.0}
    return NoteEvent(**played | heard | {"moved_at": 0.0, "sounds_at": 0.0} | fields)
