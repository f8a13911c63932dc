"""A soft accompaniment on a chord progression."""

from ensemble.music.chords import Chord
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.sounds import PITCHED
from ensemble.sound.commands import BACKING, Strike


def backing(
    chord: Chord, beat: int, at: float, *, bass: bool = True, bar: int = BEATS_IN_BAR
) -> list[Strike]:
    """The notes for one beat of a bar of `bar` beats.

    The chord falls on the first. The bass marks the bar's twos or threes, and a bar of three has a
    waltz's light chords on its second and third.
    """
    place = beat % bar
    pitches = [chord.pitch(n + 1, PITCHED["pad"]) for n in range(len(chord.tones))]
    strikes = []
    if place == 0:
        strikes += [Strike(at, BACKING, "pad", pitch, 0.55) for pitch in pitches]
    elif bar == 3:
        strikes += [Strike(at, BACKING, "pluck", pitch, 0.3) for pitch in pitches]
    if bass and place in _bass_beats(bar):
        lowest = chord if chord.bass is None else Chord((chord.bass,))
        strikes.append(Strike(at, BACKING, "bass", lowest.root(PITCHED["bass"] + 2), 0.7))
    return strikes


def _bass_beats(bar: int) -> list[int]:
    """A bar falls into threes if it can, and otherwise into twos after at most one three."""
    if bar % 3 == 0:
        return list(range(0, bar, 3))
    return [0, *range(2 + bar % 2, bar, 2)]
