"""A note: what a movement became."""

import msgspec


class Note(msgspec.Struct, frozen=True, omit_defaults=True):
    """One sounded gesture, as published on the `notes` topic. Times are on the room's clock."""

    device: str
    gesture: str
    confidence: float
    strength: float
    pitch: int | None
    """A MIDI pitch; none for a drum or a sound file."""
    moved_at: float
    """The gesture's accent, as it was played."""
    sounds_at: float
    instrument: str
    sound: str
    seat: int
    beat: float | None = None
    """The note's place on the grid, in sync mode."""
    late: bool = False
    """Whether it missed its own slot and took a later one."""
    cued_at: float | None = None
    """When a routine asked for the movement."""
