"""Ensemble's own music to walk to."""

from ensemble.music.chords import Chord
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.sounds import PITCHED
from ensemble.room.backing import backing
from ensemble.sound.commands import PREVIEW, PULSE, Strike

_FIGURE = (1, 3, 2, 4, 3, 5, 4, 2)
"""The note of the chord that the marimba plays on each beat of two bars."""


def groove(chord: Chord, beat: int, at: float, beat_s: float) -> list[Strike]:
    """One beat of music to walk to: the backing, a drum for each step, and a figure on the chord."""
    offbeat = at + beat_s / 2
    strikes = [
        *backing(chord, beat, at),
        Strike(at, PULSE, "kick", None, 0.85),
        Strike(offbeat, PULSE, "shaker", None, 0.6),
    ]
    if beat % 2 == 1:
        strikes.append(Strike(at, PULSE, "rim", None, 0.6))
    pitch = chord.pitch(_FIGURE[beat % len(_FIGURE)], PITCHED["marimba"])
    ends_bar = beat % BEATS_IN_BAR == BEATS_IN_BAR - 1
    strikes.append(Strike(offbeat if ends_bar else at, PREVIEW, "marimba", pitch, 0.65))
    return strikes
