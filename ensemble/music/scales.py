"""Keys and scales: the pitches that a room may play."""

import re
from dataclasses import dataclass

SCALES = {
    "pentatonic": (0, 2, 4, 7, 9),
    "minor_pentatonic": (0, 3, 5, 7, 10),
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "blues": (0, 3, 5, 6, 7, 10),
}
KEYS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_LETTERS = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "sharp": 1, "b": -1, "♭": -1, "flat": -1}


def pitch_class(name: str) -> int:
    """The semitones above C of a note such as `D`, `f#` or `B flat`."""
    found = re.fullmatch(r"([a-g])[ -]?(#|♯|sharp|b|♭|flat|)", name.strip().lower())
    if not found:
        raise ValueError(f"{name!r} is no key. Write a note such as C, F# or Bb")
    return (_LETTERS[found[1]] + _ACCIDENTALS[found[2]]) % 12


@dataclass(frozen=True)
class Scale:
    """A scale in a key."""

    tonic: int
    intervals: tuple[int, ...]

    @classmethod
    def named(cls, key: str, scale: str) -> "Scale":
        """The scale of this name in this key."""
        return cls(pitch_class(key), SCALES[scale])

    def pitch(self, degree: int, near: int) -> int:
        """The MIDI pitch of a degree, where 1 is the tonic closest to the pitch `near`."""
        tonic = near + (self.tonic - near + 6) % 12 - 6
        octave, step = divmod(degree - 1, len(self.intervals))
        return tonic + 12 * octave + self.intervals[step]

    def __contains__(self, pitch: int) -> bool:
        return (pitch - self.tonic) % 12 in self.intervals
