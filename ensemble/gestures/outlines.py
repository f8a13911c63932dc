"""The path that a signal traces, which stays the same whatever a movement's pace, size and holds."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ensemble.gestures import dtw
from ensemble.motion.recording import Floats, Singles

_POINTS, _BAND = 32, 8
_NO_STEP = 1e-9


@dataclass(frozen=True, eq=False)
class Path:
    """The moving part of a stretch of signal."""

    seconds: float
    """From its start to its end."""
    moving_s: float
    """The same, less its holds."""
    size: float
    """Its root mean square about its mean."""
    length: float
    """How far the signal travels, in its own sizes. Two repetitions travel twice as far as one."""
    shape: Singles
    """Points at even distances along it, at a size of one."""


class Outline:
    """A smoothed signal of three axes, and how far it moves at each frame."""

    def __init__(self, frames: Floats, hz: float, smooth_s: float) -> None:
        self._hz = hz
        self.frames: Floats = gaussian_filter1d(frames, smooth_s * hz, axis=0, mode="reflect")
        steps = np.linalg.norm(np.diff(self.frames, axis=0, prepend=self.frames[:1]), axis=1)
        # Noise and tremor travel too, so the steps of the calmest part do not count.
        calm = min(np.sort(steps)[len(steps) // 10], 0.1 * steps.max())
        self.steps: Floats = np.maximum(steps - 1.5 * calm - 0.06 * steps.max(), _NO_STEP)

    def path(self, start: int = 0, end: int | None = None) -> Path:
        """The path between two frames, less its faint beginning and end."""
        frames, steps = self.frames[start:end], self.steps[start:end]
        along, index = np.cumsum(steps), np.arange(len(steps))
        at = np.interp(np.linspace(0.01, 0.99, _POINTS) * along[-1], along, index)
        points = np.column_stack([np.interp(at, index, axis) for axis in frames.T])
        points -= points.mean(axis=0)
        size = float(np.sqrt((points**2).sum() / _POINTS)) + _NO_STEP
        return Path(
            seconds=(at[-1] - at[0]) / self._hz,
            moving_s=int(np.count_nonzero(steps > _NO_STEP)) / self._hz,
            size=size,
            length=along[-1] / size,
            shape=(points / size).astype(np.float32),
        )


def apart(paths: list[Path], others: list[Path]) -> Floats:
    """How far each path's shape is from each other's: 0 for the same, and over 1 for unrelated."""
    ours, theirs = (np.array([path.shape for path in group]) for group in (paths, others))
    return np.asarray(dtw.distances(ours, dtw.lanes(theirs), _BAND) / np.sqrt(_POINTS), np.float64)
