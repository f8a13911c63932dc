"""The instruments, and which of their sounds each gesture plays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ensemble.music.scales import Scale

PITCHED = {"marimba": 60, "bells": 72, "pluck": 55, "bass": 38, "piano": 57, "pad": 55}
"""Each pitched instrument's lowest tonic, to the nearest half octave, as a MIDI pitch."""
KITS = {
    "drums": (
        "kick",
        "snare",
        "hat",
        "open_hat",
        "low_tom",
        "mid_tom",
        "high_tom",
        "rim",
        "cymbal",
    ),
    "percussion": (
        "low_conga",
        "high_conga",
        "bongo",
        "shaker",
        "tambourine",
        "woodblock",
        "claves",
        "triangle",
        "frame_drum",
    ),
}
INSTRUMENTS = (*PITCHED, *KITS)
DEGREES = 15
"""The highest degree that a gesture can be given."""
SOUND_FILES = (".wav", ".flac", ".ogg", ".mp3", ".aif", ".aiff")

_USUAL_ORDER = (
    "flick_down",
    "flick_up",
    "flick_left",
    "flick_right",
    "forward",
    "backward",
    "clockwise",
    "counter_clockwise",
    "swipe_down",
)
"""The easiest gestures come first, and get the sounds that are wanted most."""


@dataclass(frozen=True)
class Sound:
    """A degree of a pitched instrument, a piece of a kit, or a file."""

    instrument: str
    """One of `INSTRUMENTS`, or `file`."""
    name: str
    """What the sound engine calls it: the pitched instrument, the kit's piece or the path."""
    degree: int | None = None

    def pitch(self, scale: Scale) -> int | None:
        """The MIDI pitch in this scale, if the sound has one."""
        return None if self.degree is None else scale.pitch(self.degree, PITCHED[self.instrument])

    def __str__(self) -> str:
        return self.name if self.degree is None else f"{self.name} {self.degree}"


def nth_sound(instrument: str, number: int) -> Sound:
    """An instrument's sound, counted from 1."""
    if instrument in KITS:
        return Sound(instrument, KITS[instrument][(number - 1) % len(KITS[instrument])])
    return Sound(instrument, instrument, (number - 1) % DEGREES + 1)


def parse_sound(text: str, instrument: str) -> Sound:
    """A sound as a set-up names it: `3`, `bells 5`, `snare` or `bark.wav`."""
    if text.strip().lower().endswith(SOUND_FILES):
        return Sound("file", text.strip())
    words = re.sub(r"[\s:_-]+", "_", text.strip().lower())
    for kit, pieces in KITS.items():
        if words.removeprefix(f"{kit}_") in pieces:
            return Sound(kit, words.removeprefix(f"{kit}_"))
    found = re.fullmatch(r"([a-z]*)_?(\d{0,2})", words)
    if words and found and found[1] in ("", *INSTRUMENTS) and not text.strip().startswith("-"):
        number = int(found[2] or 1)
        if 1 <= number <= DEGREES:
            return nth_sound(found[1] or instrument, number)
    raise ValueError(
        f"{text!r} is no sound. Write a number from 1 to {DEGREES}, an instrument and a number "
        "such as 'bells 3', a drum such as 'snare', or the name of a sound file"
    )


def default_sounds(gestures: Sequence[str], instrument: str) -> dict[str, Sound]:
    """A sound of this instrument for every gesture, whatever the gestures are called."""
    order = [g for g in _USUAL_ORDER if g in gestures] + sorted(set(gestures) - set(_USUAL_ORDER))
    return {gesture: nth_sound(instrument, n % 10 + 1) for n, gesture in enumerate(order)}
