"""Finds the gesture inside a take, which may hold rest, tremor and stray movement too."""

from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ensemble.gestures.signals import HZ
from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import resample

MARGIN = round(1.5 * HZ)
"""The frames of rest that are added at each end of a take."""
STILL = 0.15
"""A smaller movement than this, in m/s², is none."""
_PAUSE_S = 0.5
_SHORTEST = round(0.24 * HZ)


@dataclass(frozen=True, eq=False)
class Movement:
    """A take's frames, with rest added around them. The gesture is `acc[start:end]`."""

    acc: Floats
    start: int
    end: int

    @property
    def frames(self) -> int:
        """The gesture's length."""
        return self.end - self.start

    @property
    def size(self) -> float:
        """The gesture's root mean square about its mean, in m/s²."""
        return float(np.sqrt(self.acc[self.start : self.end].var(axis=0).sum()))


def find_movement(take: Recording, gravity: bool) -> Movement:
    """The gesture in a take's acceleration."""
    acc = _with_rest(resample(take, HZ), gravity)
    return Movement(acc, *moving_part(acc))


def moving_part(frames: Floats, smooth_s: float = 0.06) -> tuple[int, int]:
    """The bounds of the strongest burst of change between two rests, with any pauses inside it."""
    excess = _change_above_calm(frames, smooth_s)
    moving = np.flatnonzero(excess > 1e-6)
    if not len(moving):
        return MARGIN, max(len(frames) - MARGIN, MARGIN + _SHORTEST)
    bursts = np.split(moving, np.flatnonzero(np.diff(moving) > _PAUSE_S * HZ) + 1)
    amounts = np.array([excess[burst].sum() for burst in bursts])
    strong = amounts > amounts.max() / 3
    kept = np.concatenate(list(compress(bursts, strong)))
    # The faint beginning and end are trimmed off.
    done = np.cumsum(excess[kept]) / excess[kept].sum()
    start, end = kept[np.searchsorted(done, [0.01, 0.98])].tolist()
    return start, max(end + 1, start + _SHORTEST)


def padded(take: Recording) -> Recording:
    """A take's frames between two rests, as a stream would hold it."""
    acc = _with_rest(resample(take, HZ), take.gravity)
    if take.gyro is None:
        return Recording.at_rate(acc, HZ)
    gyro = np.pad(resample(Recording(take.t, take.gyro), HZ), ((MARGIN, MARGIN), (0, 0)))
    return Recording(np.arange(len(acc)) / HZ, acc, gyro)


def _change_above_calm(frames: Floats, smooth_s: float) -> Floats:
    """How much faster each frame changes than in the take's calmest part."""
    change = np.linalg.norm(gaussian_filter1d(frames, smooth_s * HZ, axis=0, order=1), axis=1)
    change = gaussian_filter1d(change, smooth_s / 2 * HZ)
    inside = change[MARGIN:-MARGIN]
    calm = min(np.quantile(inside, 0.1), 0.15 * inside.max())
    return np.asarray(np.maximum(change - 1.5 * calm - 0.06 * inside.max(), 0))


def _with_rest(acc: Floats, gravity: bool) -> Floats:
    """The frames between two rests: in their first and last postures, or at zero with no gravity."""
    fade = np.exp(-np.arange(1, MARGIN + 1) / (0.05 * HZ))[:, None]
    first, last = (acc[:5].mean(axis=0), acc[-5:].mean(axis=0)) if gravity else np.zeros((2, 3))
    before = first + (acc[0] - first) * fade[::-1]
    after = last + (acc[-1] - last) * fade
    return np.concatenate([before, acc, after])
