"""A song in a room on virtual time, and simulated arms to play it."""

import numpy as np

from ensemble.activities.song.leading import Leading
from ensemble.motion.simulated.exercise import Lift, exercise
from tests.support.virtual import VirtualRoom


class Heard(Leading):
    """A led song that keeps when each beat of the band was sent to sound."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.beats = {}

    def sound(self, note, at, beat_s):
        self.beats[note.beat] = at
        super().sound(note, at, beat_s)


def lifts(starts, seconds=None, seed=0):
    made = [Lift(start, 50, 0.45, 0.05) for start in starts]
    return exercise(made, seconds or starts[-1] + 3, np.random.default_rng(seed), 50)


def slowing(count, share=0.3):
    """An arm whose movements come further and further apart, and never quite evenly."""
    gaps = np.linspace(1.5, 1.5 * (1 + share), count) * np.random.default_rng(1).normal(
        1, 0.03, count
    )
    return lifts(6 + np.cumsum(gaps))


def led(song, unit="note", **setup):
    world = VirtualRoom(**setup)
    leading = Heard(world.room, song, unit)
    world.start(leading)
    return world, leading


def band_errors_s(world, leading):
    """How far each of the band's beats is from the player's: with their notes, and between them.

    Between two notes, the player's beats are taken to be evenly spread.
    """
    song = leading.song
    times = [note["sounds_at"] for note in world.notes][: len(song.melody)]
    beats = [tone.beat for tone in song.melody][: len(times)]
    together, between = [], []
    for beat, at in leading.beats.items():
        if beats[0] <= beat <= beats[-1] and (beat / song.pulse).is_integer():
            error_s = abs(at - np.interp(beat, beats, times))
            (together if beat in beats else between).append(error_s)
    return together, between
