"""The instruments, and which of their sounds each gesture plays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ensemble.music.scales import Scale


@dataclass(frozen=True)
class Patch:
    """A pitched instrument."""

    program: int
    """In General MIDI, counted from 0."""
    tonic: int
    stand_in: str
    """The synthetic instrument that is most like it."""
    seconds: float
    """How long its key is held when nothing says otherwise."""
    sustains: bool = False
    """Whether it sounds on for as long as it is blown, bowed or sung."""


PATCHES = {
    "marimba": Patch(12, 60, "marimba", 1.5),
    "bells": Patch(8, 72, "bells", 1.5),
    "pluck": Patch(25, 55, "pluck", 1.5),
    "bass": Patch(33, 38, "bass", 1.0),
    "piano": Patch(0, 57, "piano", 1.5),
    "pad": Patch(89, 55, "pad", 1.5, sustains=True),
    "electric_piano": Patch(4, 57, "piano", 1.2),
    "guitar": Patch(24, 52, "pluck", 1.5),
    "banjo": Patch(105, 55, "pluck", 1.0),
    "harp": Patch(46, 57, "pluck", 2.0),
    "double_bass": Patch(32, 38, "bass", 1.0),
    "vibraphone": Patch(11, 60, "bells", 1.5),
    "music_box": Patch(10, 72, "bells", 1.5),
    "steel_drum": Patch(114, 60, "marimba", 1.2),
    "strings": Patch(48, 55, "pad", 0.7, sustains=True),
    "violin": Patch(40, 62, "pad", 0.55, sustains=True),
    "cello": Patch(42, 45, "pad", 0.6, sustains=True),
    "choir": Patch(52, 55, "pad", 0.7, sustains=True),
    "flute": Patch(73, 67, "marimba", 0.5, sustains=True),
    "clarinet": Patch(71, 57, "piano", 0.5, sustains=True),
    "saxophone": Patch(65, 55, "piano", 0.5, sustains=True),
    "trumpet": Patch(56, 60, "piano", 0.45, sustains=True),
    "tuba": Patch(58, 36, "bass", 0.45, sustains=True),
    "accordion": Patch(21, 57, "piano", 0.5, sustains=True),
    "organ": Patch(19, 55, "piano", 0.6, sustains=True),
}
PITCHED = {name: patch.tonic for name, patch in PATCHES.items()}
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
DRUM_KEYS = dict(
    zip(
        (*KITS["drums"], *KITS["percussion"]),
        (36, 38, 42, 46, 45, 47, 50, 37, 49, 64, 63, 60, 70, 54, 76, 75, 81, 41),
        strict=True,
    )
)
"""Each piece's key in a General MIDI kit."""
INSTRUMENTS = (*PITCHED, *KITS)
DEGREES = 15
"""The highest degree that a gesture can be given."""
SOUND_FILES = (
    *(".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".aifc", ".caf"),
    *(".m4a", ".m4b", ".m4p", ".aac", ".wma"),
)
SOUND_KINDS = "WAV, FLAC, Ogg, AIFF, MP3, AAC, ALAC or WMA"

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
    found = re.fullmatch(r"([a-z_]*?)_?(\d{0,2})", words)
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
