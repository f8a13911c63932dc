"""Finds taps: knocks and flicks that are over before a swing could be seen.

The first of a run must stand out, as tremor never does: it comes from calm, or has a kink. A flick
has three peaks, so those that follow are looked for only the way that the greatest one points.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ensemble.gestures.signals import Frame, length
from ensemble.motion.recording import Floats

HZ = 100.0
SHORTEST_GAP_S, LONGEST_GAP_S = 0.17, 0.6
_KEPT = 70
_RISE, _CALM, _BEFORE = 8, 15, 16
"""In frames: the longest rise to a peak, the calm before a first tap, and the lull before others."""
_LEAST_ACC, _LEAST_SMOOTH_ACC = 2.0, 8.0
"""In m/s². Taps that run together with no calm between must be larger than nearly any tremor."""
_SHARE_OF_THE_RUN = 0.4


@dataclass(frozen=True)
class Tap:
    """A sharp peak of acceleration."""

    at: float
    size: float
    """In m/s² away from rest."""
    gap_s: float
    """The time since the tap before."""
    steady: bool
    """Whether that is the same as the gap before it."""


class Taps:
    """Gives each tap as soon as its peak has passed."""

    def __init__(self) -> None:
        self.sensitivity = 1.0
        self._acc: deque[Floats] = deque(maxlen=_KEPT)
        self._last = Tap(-np.inf, 0.0, np.inf, steady=False)
        self._rest = np.zeros(3)
        self._run_size = 0.0

    def step(self, frame: Frame) -> Tap | None:
        """Take one frame. A peak is known by the frame after it."""
        self._acc.append(frame.acc)
        at = frame.t - 1 / HZ
        gap_s = at - self._last.at
        if len(self._acc) < _RISE + _CALM + 2 or gap_s < SHORTEST_GAP_S or not self._may_peak():
            return None
        acc = np.array(self._acc)
        in_a_run = gap_s < LONGEST_GAP_S
        size = self._next_of_the_run(acc, gap_s) if in_a_run else self._first_of_a_run(acc)
        if not size:
            return None
        self._run_size = size + 0.7 * (self._run_size - size) if in_a_run else size
        steady = in_a_run and abs(gap_s - self._last.gap_s) < 0.25 * gap_s
        self._last = Tap(at, size, gap_s, steady)
        return self._last

    def _may_peak(self) -> bool:
        """A quick look, which spares most frames the rest."""
        after, peak, before, start = (self._acc[-n] for n in (1, 2, 3, 2 + _RISE // 2))
        bend = 2 * peak - before - after
        least = _LEAST_ACC / self.sensitivity
        return length(peak - start) > least / 3 and bool(bend @ (peak - start) > 0)

    def _first_of_a_run(self, acc: Floats) -> float:
        rest = _middle(acc)
        away = _lengths(acc - rest)
        size = float(away[-2])
        if size < _LEAST_ACC / self.sensitivity or size < away[-_BEFORE:].max():
            return 0.0
        from_calm = away[-2 - _RISE - _CALM : -1 - _RISE].max() < 0.2 * size
        kinks = _lengths(acc[4:] - 2 * acc[2:-2] + acc[:-4])
        kinked = kinks[-3:].max() > max(size / 2, 8 * _middle(kinks))
        if not (from_calm or kinked):
            return 0.0
        self._rest = rest
        return size

    def _next_of_the_run(self, acc: Floats, gap_s: float) -> float:
        moved = acc - self._rest
        along = moved @ self._way_of_the_last(moved, gap_s)
        size, before = float(along[-2]), along[-2 - _BEFORE : -2]
        peaked = size >= along[-_RISE:].max() and before[-_RISE + 2 :].min() < size / 2
        after_a_lull = (before < size / 3).sum() >= _BEFORE / 2
        calm_between = np.sort(_lengths(moved[-25:]))[4] < size / 8
        least = _LEAST_ACC if calm_between else _LEAST_SMOOTH_ACC
        large = size > max(least / self.sensitivity, _SHARE_OF_THE_RUN * self._run_size)
        if not (peaked and after_a_lull and large):
            return 0.0
        calmest = moved[-_BEFORE - _RISE :][_lengths(moved[-_BEFORE - _RISE :]).argmin()]
        self._rest += 0.5 * calmest
        return size

    def _way_of_the_last(self, moved: Floats, gap_s: float) -> Floats:
        """Where the last tap's greatest peak pointed. A broad peak counts for more than a spike."""
        since = round(gap_s * HZ) + 2
        sums = np.cumsum(moved[-since - 5 : -_RISE], axis=0)
        broad = sums[4:] - sums[:-4]
        greatest: Floats = broad[_lengths(broad).argmax()]
        return greatest / max(length(greatest), 1e-9)


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt((vectors**2).sum(axis=1)))


def _middle(values: Floats) -> Floats:
    """The median, in a fifth of numpy's time."""
    return np.asarray(np.sort(values, axis=0)[len(values) // 2])
