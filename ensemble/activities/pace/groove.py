"""Ensemble's own music to walk to."""

from ensemble.music.chords import Chord
from ensemble.music.grid import BEATS_IN_BAR
from ensemble.music.sounds import PITCHED
from ensemble.room.backing import backing
from ensemble.sound.commands import PREVIEW, PULSE, Strike


def groove(chord: Chord, beat: int, at: float, beat_s: float) -> list[Strike]:
    """One beat of music to walk to: the backing, a drum for each step, and a figure on the chord."""
    half, figure = at + beat_s / 2, (1, 3, 2, 4, 3, 5, 4, 2)
    pitch = chord.pitch(figure[beat % len(figure)], PITCHED["marimba"])
    return [
        *backing(chord, beat, at),
        Strike(at, PULSE, "kick", None, 0.85),
        Strike(half, PULSE, "shaker", None, 0.6),
        *[Strike(at, PULSE, "rim", None, 0.6)] * (beat % 2),
        Strike(half if beat % BEATS_IN_BAR == 3 else at, PREVIEW, "marimba", pitch, 0.65),
    ]
