"""A soft accompaniment on a chord progression."""

from ensemble.music.chords import Chord
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.sounds import PITCHED
from ensemble.sound.commands import BACKING, Strike


def backing(chord: Chord, beat: int, at: float, *, bass: bool = True) -> list[Strike]:
    """The notes for one beat: the chord on the bar's first, and its root on the first and third."""
    strikes = []
    if beat % BEATS_IN_BAR == 0:
        pitches = [chord.pitch(n + 1, PITCHED["pad"]) for n in range(len(chord.tones))]
        strikes += [Strike(at, BACKING, "pad", pitch, 0.55) for pitch in pitches]
    if bass and beat % 2 == 0:
        strikes.append(Strike(at, BACKING, "bass", chord.root(PITCHED["bass"] + 2), 0.7))
    return strikes
