"""A song's tempo and energy."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Floats, Singles
from ensemble.music.audio import open_audio

SECTION_S = 20
LONGEST_S, SHORTEST_S = 1800, 4
_RATE, _HOP, _FRAME = 11_025, 64, 512
_HZ = _RATE / _HOP
_TEMPOS = 60 * 2 ** np.arange(-0.15, 1.85, 1 / 500)
"""The tempos that are tried: two octaves, from 54 to 216 beats a minute."""
_USUAL_BPM = 115


@dataclass(frozen=True)
class Analysis:
    """What is measured of a song."""

    bpm: float
    energy: float
    """The root mean square of its samples, from 0 to 1."""
    seconds: float
    sections: tuple[float, ...]
    """The tempo of each 20 s."""


def analyse(path: Path) -> Analysis:
    """Read a sound file and measure it."""
    parts = [block.mean(axis=1) for block in open_audio(path, LONGEST_S).stereo(_RATE)]
    wave = np.concatenate([np.zeros(0, np.float32), *parts])
    if len(wave) < SHORTEST_S * _RATE or np.abs(wave).max() < 1e-4:
        raise EnsembleError(f"{path}: it is silent, or shorter than {SHORTEST_S} s.")
    onsets = _onsets(wave)
    bpm = _tempo(onsets)
    size = round(SECTION_S * _HZ)
    starts = range(0, max(len(onsets) - size // 4, 1), size)
    sections = tuple(_tempo(onsets[start : start + size], near=bpm) for start in starts)
    energy = float(np.sqrt((wave**2).mean()))
    return Analysis(bpm, round(energy, 4), round(len(wave) / _RATE, 1), sections)


def _onsets(wave: Singles) -> Floats:
    """How much the spectrum rises at each moment, in bands that widen with pitch."""
    frames = np.lib.stride_tricks.sliding_window_view(wave / wave.std(), _FRAME)[::_HOP]
    edges = np.unique(np.geomspace(2, _FRAME // 2, 36).astype(int))[:-1]
    taper = np.hanning(_FRAME).astype(np.float32)
    pieces = (frames[start : start + 4096] * taper for start in range(0, len(frames), 4096))
    bands = np.concatenate(
        [np.add.reduceat(np.abs(np.fft.rfft(p)) ** 2, edges, axis=1) for p in pieces]
    )
    level = np.log1p(np.sqrt(bands) / 4)
    rise = scipy.ndimage.gaussian_filter1d(np.maximum(level[3:] - level[:-3], 0).sum(axis=1), 2)
    return np.asarray(rise - scipy.ndimage.uniform_filter1d(rise, round(1.5 * _HZ)), np.float64)


def _tempo(onsets: Floats, near: float | None = None) -> float:
    """The tempo whose beats, half beats and bars best repeat, leaning a little to the usual ones."""
    echo = scipy.signal.correlate(onsets, onsets)[len(onsets) - 1 :] / (onsets @ onsets + 1e-12)

    def at(beats: float) -> Floats:
        """For each tempo, how well the onsets repeat after this many beats."""
        return np.asarray(
            np.interp(beats * 60 * _HZ / _TEMPOS, np.arange(len(echo)), echo, right=0)
        )

    # A beat divides in two or in three; counting both keeps two thirds of the tempo from winning.
    divided = np.maximum(at(1 / 2), (at(1 / 3) + at(2 / 3)) / 2)
    fit = sum(at(beats) for beats in (1, 2, 3, 4, 8)) + divided
    expected, spread_octaves = (near, 0.35) if near else (_USUAL_BPM, 1.1)
    deviations = np.log2(_TEMPOS / expected) / spread_octaves
    likelihood = np.exp(-(deviations**2) / 2)
    return round(float(_TEMPOS[np.argmax(fit * likelihood)]), 1)
