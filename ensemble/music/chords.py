"""Chords, by name or as Roman numerals on the degrees of a scale."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ensemble.music.scales import KEYS, SCALES, Scale, pitch_class

NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii")
KINDS = {
    "": (0, 4, 7),
    "m": (0, 3, 7),
    "7": (0, 4, 7, 10),
    "m7": (0, 3, 7, 10),
    "maj7": (0, 4, 7, 11),
    "mmaj7": (0, 3, 7, 11),
    "6": (0, 4, 7, 9),
    "m6": (0, 3, 7, 9),
    "9": (0, 4, 7, 10, 2),
    "m9": (0, 3, 7, 10, 2),
    "maj9": (0, 4, 7, 11, 2),
    "add9": (0, 4, 7, 2),
    "dim": (0, 3, 6),
    "dim7": (0, 3, 6, 9),
    "m7b5": (0, 3, 6, 10),
    "aug": (0, 4, 8),
    "aug7": (0, 4, 8, 10),
    "sus2": (0, 2, 7),
    "sus4": (0, 5, 7),
    "7sus4": (0, 5, 7, 10),
    "5": (0, 7),
}
"""What follows the root in a chord's name, and its semitones above the root."""
_OTHER_SPELLINGS = {
    "maj": "",
    "M": "",
    "min": "m",
    "-": "m",
    "min7": "m7",
    "-7": "m7",
    "M7": "maj7",
    "Δ": "maj7",
    "°": "dim",
    "°7": "dim7",
    "ø": "m7b5",
    "+": "aug",
    "+7": "aug7",
    "7#5": "aug7",
    "sus": "sus4",
    "7sus": "7sus4",
    "2": "add9",
    "11": "7sus4",
    "13": "7",
    "7b9": "7",
    "7#9": "7",
    "m11": "m7",
}
_NAME = re.compile(r"([A-Ga-g][#b♯♭]?)([^/]*)(?:/([A-Ga-g][#b♯♭]?))?")


@dataclass(frozen=True)
class Chord:
    """Pitch classes, the root first."""

    tones: tuple[int, ...]
    bass: int | None = None
    """The lowest note, where that is not the root."""

    @classmethod
    def named(cls, name: str) -> "Chord":
        """The chord of a name such as `F#m7` or `C/G`. Any other raises a ValueError."""
        root, kind, bass = _parts(name)
        return cls(tuple((root + step) % 12 for step in KINDS[kind]), bass)

    @classmethod
    def on(cls, degree: int, scale: Scale) -> "Chord":
        """The triad on a degree, less any tone that the scale lacks.

        A scale of fewer than seven notes counts its degrees in the major or minor that it is from.
        """
        steps = scale.intervals
        if len(steps) < len(NUMERALS):
            steps = SCALES["major" if 4 in steps else "minor"]
        triad = [(scale.tonic + steps[(degree - 1 + 2 * n) % 7]) % 12 for n in range(3)]
        return cls(tuple(tone for tone in triad if tone in scale))

    def pitch(self, number: int, lowest: int) -> int:
        """The chord's tone of this number, counted from 1 upward from the pitch `lowest`."""
        two_octaves = [p for p in range(lowest, lowest + 24) if p % 12 in self.tones]
        return two_octaves[(number - 1) % len(two_octaves)]

    def root(self, near: int) -> int:
        """The root that is closest to this pitch."""
        return near + (self.tones[0] - near + 6) % 12 - 6


def transposed_name(name: str, semitones: int) -> str:
    """A chord's name in another key."""
    if not semitones % 12:
        return name
    root, kind, bass = _parts(name)
    over = "" if bass is None else f"/{KEYS[(bass + semitones) % 12]}"
    return f"{KEYS[(root + semitones) % 12]}{kind}{over}"


@lru_cache(maxsize=512)
def _parts(name: str) -> tuple[int, str, int | None]:
    """The root, the kind and any bass note."""
    found = _NAME.fullmatch(name.strip())
    kind = _OTHER_SPELLINGS.get(found[2], found[2].lower()) if found else None
    if not found or kind not in KINDS:
        raise ValueError(f"{name[:20]!r} is no chord. Write a name such as C, F#m, Bb7 or G/B")
    return pitch_class(found[1]), kind, pitch_class(found[3]) if found[3] else None
