"""What counts as a repetition, and as a second of movement. A room and a report both count so."""

import numpy as np
from numpy.typing import NDArray

from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import Resampler
from ensemble.music.notes import CARRIED

HZ = 50
_ACTIVE = 0.25
"""In m/s²: the deviation within a second, tremor aside, that counts as moving."""
_SIGMA, _RADIUS = 4, 16
"""In frames, of the Gaussian that takes tremor out. scipy's would slow a room's start."""
_BELL = np.exp(-0.5 * (np.arange(-_RADIUS, _RADIUS + 1) / _SIGMA) ** 2)


def note_counts(plays: str | None) -> bool:
    """Whether a note stands for one movement, as a harp's steps and a carried tune's do not."""
    return plays not in ("reach", CARRIED)


def movement_counts(plays: str) -> bool:
    """Whether a movement out and back is a repetition. Any other has been counted by its note."""
    return plays == "reach"


def moving(acc: Floats) -> NDArray[np.bool_]:
    """For each whole second of these frames, whether the arm moved."""
    if len(acc) < HZ:
        return np.zeros(0, np.bool_)
    padded = np.pad(acc, ((_RADIUS, _RADIUS), (0, 0)), "symmetric")
    smooth = np.stack([np.convolve(axis, _BELL / _BELL.sum(), "valid") for axis in padded.T], 1)
    seconds = smooth[: len(acc) // HZ * HZ].reshape(-1, HZ, 3)
    return np.asarray(np.sqrt(seconds.var(axis=1).sum(axis=1)) > _ACTIVE)


class MovingSeconds:
    """Counts as `moving` does over a whole run, while the run is still arriving."""

    def __init__(self) -> None:
        self.count = 0
        self._resampler = Resampler(HZ)
        self._frames: Floats = np.zeros((0, 3))
        self._settled = 0
        """How many seconds of movement no later frame can change."""
        self._behind = 0
        """How many settled seconds are still among the frames, for the smoothing to lean on."""

    def feed(self, samples: Recording) -> None:
        """Take the run's next samples."""
        runs = self._resampler.feed(samples)
        self._frames = np.concatenate([self._frames, *(run.acc for run in runs)])
        seconds = moving(self._frames)
        self.count = self._settled + int(seconds[self._behind :].sum())
        if len(seconds) > 2:
            self._settled += int(seconds[self._behind : -1].sum())
            self._frames, self._behind = self._frames[(len(seconds) - 2) * HZ :], 1
