"""A made-up workout, songs and ECG."""

import numpy as np

from ensemble.activities.pace.library import Song
from ensemble.activities.pace.plan import Workout

HARD = Workout("hard", ((900, 0.7),))
SONGS = [Song(f"{bpm}", bpm, seconds=120) for bpm in (50, 54, 90, 96, 103, 110, 118, 126, 200, 228)]


def ecg(seconds, bpm, hz=130):
    t = np.arange(round(seconds * hz)) / hz
    since = t % (60 / bpm)
    r_wave = np.exp(-(((since - 0.2) / 0.012) ** 2))
    t_wave = 0.3 * np.exp(-(((since - 0.45) / 0.05) ** 2))
    return t, r_wave + t_wave
