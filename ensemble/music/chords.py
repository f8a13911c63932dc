"""Chords on the degrees of a scale, written as Roman numerals."""

from dataclasses import dataclass

from ensemble.music.scales import SCALES, Scale

NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii")


@dataclass(frozen=True)
class Chord:
    """Pitch classes, the root first."""

    tones: tuple[int, ...]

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
