"""What the room can ask of the sound process. Times are on the room's clock."""

import msgspec

PULSE, BACKING, PREVIEW = 5, 6, 7
"""The channels that follow the five players' own."""
CHANNELS = 8
RATE = 48_000
"""The rate of every stored sound, and of the output unless a sound card wants another."""
SYNTHETIC = "synthetic_"
"""Put before a sound's name, it asks for the synthetic sound in place of the recorded one."""
BLOCK = 256
"""The frames in a sound card's block, until dropouts call for more."""
LEAD_S = 0.012
"""How far ahead a note is sent while no card is open. With one, its block decides."""


def usual_volume(channel: int) -> float:
    """The volume of a channel that is no player's."""
    return 0.65 if channel == BACKING else 0.8


class _Command(msgspec.Struct, frozen=True, tag=True):
    pass


class Start(_Command, frozen=True):
    """Open the output: `auto`, `none`, `jack`, or a sound card's name or number."""

    audio: str
    clock_offset: float
    record: str | None = None
    spare_record: str | None = None
    """Where to record if `auto` finds no sound card and `record` is not given."""
    block: int | None = None
    or_default: bool = False
    """Whether the computer's default stands in for a card that cannot be had."""
    or_none: bool = False
    """Whether to carry on with no card, where it would otherwise be an error."""
    resume: bool = False
    """Whether `record` is added to, and not begun."""


class Strike(_Command, frozen=True):
    """Play a sound at a time, or at once if that has just passed."""

    at: float
    channel: int
    sound: str
    pitch: int | None = None
    strength: float = 1.0
    seconds: float | None = None
    """How long the key is held. With none, for as long as suits the instrument."""


class Hold(_Command, frozen=True):
    """Start, steer or at level 0 end a channel's one held note. It ends unless it is renewed."""

    at: float
    channel: int
    sound: str
    pitch: float
    level: float


class Level(_Command, frozen=True):
    """Set a channel's volume (0 to 1) and its place (-1 for left to 1 for right)."""

    channel: int
    volume: float
    pan: float = 0.0


class Ceiling(_Command, frozen=True):
    """Keep the whole output under this share of full scale, by turning all of it down."""

    level: float


class ChangeBank(_Command, frozen=True):
    """Look for the banks again, and play from the best once it has loaded."""


class Load(_Command, frozen=True):
    """Make a sound file playable under its path."""

    path: str


class Silence(_Command, frozen=True):
    """Fade everything out, forget the notes that are still to come, and pause the song."""


class Record(_Command, frozen=True):
    """Finish any recording, and start one at `path` if it is given."""

    path: str | None


class Wind(_Command, frozen=True):
    """Filtered noise, which dies away unless this is sent again within half a second."""

    hz: float
    level: float
    resonance: float


class Tone(_Command, frozen=True):
    """The cut-off of a low-pass filter over the whole mix. Only offline rendering has one."""

    hz: float


class Song(_Command, frozen=True):
    """Play a file at a speed that leaves its pitch alone, or with no path stop.

    For the file that is playing, only the speed changes, and whether it is paused. A song that is
    stopped fades out, unless it is paused as well.
    """

    path: str | None
    speed: float = 1.0
    paused: bool = False


Mixing = Strike | Hold | Level | Ceiling | Silence | Wind | Tone
Command = Mixing | ChangeBank | Load | Record | Song
