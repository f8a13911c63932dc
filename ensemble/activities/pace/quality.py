"""Whether what a detector finds in an ECG is a heart."""

from collections import deque
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ensemble.activities.pace.waves import Wave
from ensemble.motion.recording import Floats

SILENCE_S = 3.0
"""So long without a beat is no signal."""
_WIDEST_MV = 12.0
_HUM_LEAK = 0.02
_SHARPNESS = (0.07, 1.4)
"""A QRS's sharp size over its size. A sway has less, and muscle and hum have more."""
_LEAST_CONTRAST = 3.0
_LEAST_LIKENESS = 0.88
_LEAST_RETURN = 0.33
"""A QRS's gentler flank over its steeper one."""
_SLIDE = 6
"""By how many frames each way two shapes may be out of line."""
_TO_TRUST = 4
"""How many clear beats begin a signal."""
_MOST_UNCLEAR_S = 20.0
_MOST_HELD_S = 6.0
_MOST_GROWTH = 4.0
"""How many times larger than the last clear beat an unclear one may be."""


class Quality:
    """Lets beats through only while they come from a heart.

    A beat is clear if it stands out from its surroundings, which hum does not, and looks like a
    recent one, which noise does not. No rhythm is asked of clear beats, so an irregular heart passes.
    An unclear one, such as the first ectopic of its kind, must keep time or wait for a clear one.
    """

    def __init__(self) -> None:
        self._shapes: deque[Floats] = deque(maxlen=12)
        self._held: list[float] = []
        self._credit = 0
        """While there is no signal, clear beats raise it and others lower it."""
        self._clear: Wave | None = None
        """The last clear beat, or none while there is no signal."""
        self._passed = deque([-np.inf], maxlen=6)

    def passed(self, beat: Wave) -> list[float]:
        """The times of the beats that this one proves, with its own."""
        if self._has_lapsed(beat.at):
            self._clear, self._held, self._credit = None, [], 0
        stands_out = _contrast(beat) > _LEAST_CONTRAST
        like_qrs = stands_out and _is_pulse(beat)
        clear = like_qrs and self._likeness(beat) > _LEAST_LIKENESS
        if not self._clear:
            proven = self._seek(beat, like_qrs=like_qrs, clear=clear)
        elif clear or beat.size < _MOST_GROWTH * self._clear.size:
            on_time = self._on_time(beat.at)
            if stands_out or on_time[-1]:
                self._held.append(beat.at)
            proven = clear or (like_qrs and all(on_time[-2:]))
        else:
            proven = False
        if not proven:
            return []
        if clear:
            self._clear = beat
        passed, self._held = self._held, []
        self._passed.extend(passed)
        return passed

    def _has_lapsed(self, now: float) -> bool:
        if self._clear:
            return now - self._clear.at > _MOST_UNCLEAR_S or now - self._passed[-1] > _MOST_HELD_S
        return bool(self._held) and now - self._held[-1] > SILENCE_S

    def _seek(self, beat: Wave, *, like_qrs: bool, clear: bool) -> bool:
        """Hold what may be the start of a signal, and say whether it now is."""
        if not clear and not self._credit:
            # It may yet be the first beat, which has nothing to look like.
            self._held = []
        self._credit = self._credit + 1 if clear else max(self._credit - 2, 0)
        if like_qrs:
            self._held.append(beat.at)
        return self._credit >= _TO_TRUST

    def _on_time(self, at: float) -> list[bool]:
        """For each held beat and then this one, whether it came after the usual gap."""
        usual = median(later - earlier for earlier, later in pairwise(self._passed))
        times = [self._passed[-1], *self._held, at]
        return [abs((later - earlier) / usual - 1) < 0.15 for earlier, later in pairwise(times)]

    def _likeness(self, beat: Wave) -> float:
        """The best correlation with a recent beat, of slopes, which a wandering baseline spares."""
        slopes = beat.shape[3:] - beat.shape[:-3]
        shifted = sliding_window_view(slopes, len(slopes) - 2 * _SLIDE)
        shifted = shifted - shifted.mean(axis=1, keepdims=True)
        shifted /= np.linalg.norm(shifted, axis=1, keepdims=True) + 1e-12
        best = float((np.array(self._shapes) @ shifted.T).max()) if self._shapes else 0.0
        self._shapes.append(shifted[_SLIDE])
        return best


def silences(beats: list[float], until: float) -> list[tuple[float, float]]:
    """The stretches with no signal in a recording that starts at 0."""
    if not beats:
        return [(0.0, until)]
    return [
        (start, end) for start, end in pairwise([0.0, *beats, until]) if end - start > SILENCE_S
    ]


def is_possible(wave: Wave) -> bool:
    """Whether a heart could make so large a swing, and it is more than the filters leave of hum."""
    return bool(np.ptp(wave.shape) < _WIDEST_MV and wave.size > _HUM_LEAK * wave.hum)


def _contrast(wave: Wave) -> float:
    """Its size over the quiet fifth of its surroundings, in the band that shows it better."""
    fifth = int(np.isfinite(wave.envelopes[0]).sum()) // 5
    qrs_floor, sharp_floor = np.partition(wave.envelopes, fifth)[:, fifth] + 1e-9
    return float(max(wave.size / qrs_floor, wave.sharp / sharp_floor))


def _is_pulse(wave: Wave) -> bool:
    """Whether it is quick and turns back, unlike a sway, an electrode's pop or a jump to a rail."""
    middle = len(wave.shape) // 2
    core = wave.shape[middle // 2 : -middle // 2]
    slopes = core[6:] - core[:-6]
    gentler, steeper = sorted([slopes.max(), -slopes.min()])
    least, most = _SHARPNESS
    return bool(least < wave.sharpness < most and gentler > _LEAST_RETURN * steeper)
