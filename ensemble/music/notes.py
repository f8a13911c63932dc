"""A note: what a movement became."""

import msgspec

CARRIED = "song"
"""In place of a way of playing, for a note that followed from an earlier movement."""


class Mark(msgspec.Struct, frozen=True, omit_defaults=True):
    """What a note is in the music."""

    role: str
    """`tune`, `bass`, `chords`, `percussion`, `second`, `cue`, or `answer` if it is in no part."""
    beat: float | None = None
    """For a note of a song's tune, its beat in the song."""
    verse: int | None = None
    """For the same, which time round it is, from 1."""


ANSWER, CUE = Mark("answer"), Mark("cue")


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
    plays: str = "gestures"
    """The way of playing that made it."""
    seconds: float | None = None
    """Its length, where a song gives it one."""
    held: bool = False
    """Whether a held note has glided to it, so that nothing is struck."""
    mark: Mark = ANSWER


HOLD_LASTS_S = 0.5
"""A held note that is not renewed within this time ends by itself, so that none can stick."""


class Held(msgspec.Struct, frozen=True):
    """A player's one held note as it is from now on. It glides to each new pitch and level."""

    device: str
    seat: int
    at: float
    instrument: str
    """One of the pitched instruments."""
    pitch: float
    """A MIDI pitch, which may lie between two notes."""
    level: float
    """From 0 to 1, as a note's strength. At 0 the note ends."""
