"""Heartbeats from a stream of ECG."""

from collections import deque
from statistics import median

import numpy as np
import scipy

from ensemble.activities.pace.filters import Filter, Peaks
from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import Resampler

HZ = 200
_WINDOW = np.hanning(round(0.14 * HZ))
_DELAY_S = 0.105
"""How late the filters make a peak."""
_LEARN_S = 2.0
_SMALLEST = 0.015
"""In mV of the QRS band. Less is a strap that is off the skin."""
_PAPER_HZ = 300


class Heartbeats:
    """The default detector, in the manner of Pan and Tompkins, with medians that noise cannot drag.

    A peak of the QRS band's envelope is a beat if it is a good share of recent beats' size. One that
    comes early must be larger, and when a beat is overdue the best peak since the last is taken.
    """

    def __init__(self) -> None:
        self._resampler = Resampler(HZ)
        self._restart()

    def feed(self, t: Floats, ecg: Floats) -> list[float]:
        """The times of the beats that these samples decide."""
        beats = []
        for run in self._resampler.feed(Recording(t, ecg[:, None])):
            if run.fresh:
                self._restart()
            envelope = np.sqrt(np.abs(self._mean(self._band(run.acc[:, 0]) ** 2)))
            for at, size in self._peaks(run.t - _DELAY_S, envelope):
                if self._first is None:
                    beats += self._judge(at, size)
                else:
                    beats += self._learn(at, size)
        return beats

    def _restart(self) -> None:
        self._band = Filter(*scipy.signal.butter(2, (6, 20), "bandpass", fs=HZ))
        self._mean = Filter(_WINDOW / _WINDOW.sum(), np.ones(1))
        self._peaks = Peaks(round(0.22 * HZ))
        self._first: list[tuple[float, float]] | None = []
        """The first peaks, held until they show how large a beat is. After that, none."""
        self._sizes: deque[float] = deque(maxlen=9)
        self._gaps = deque([0.8], maxlen=9)
        self._passed: list[tuple[float, float]] = []
        """The peaks since the last beat that were too small."""
        self._last = -np.inf

    def _learn(self, at: float, size: float) -> list[float]:
        assert self._first is not None
        self._first.append((at, size))
        if at - self._first[0][0] < _LEARN_S:
            return []
        first = self._first
        self._first = None
        self._sizes.append(0.8 * max(size for _, size in first))
        return [beat for peak in first for beat in self._judge(*peak)]

    def _judge(self, at: float, size: float) -> list[float]:
        """The beats that this peak decides: one that was missed before it, and itself."""
        usual, gap = median(self._sizes), median(self._gaps)
        overdue = at - self._last > 1.6 * gap
        beats = self._search_back(at, usual, gap) if overdue and self._passed else []
        early = at - self._last < min(0.7 * gap, 0.5)
        if size > max(usual * (0.6 if early else 0.4), _SMALLEST):
            beats.append(self._accept(at, size))
        elif not early:
            self._passed = [*self._passed[-20:], (at, size)]
        return beats

    def _search_back(self, now: float, usual: float, gap: float) -> list[float]:
        """The best peak that was passed over, if it will do as a beat."""
        at, size = max(self._passed, key=lambda peak: peak[1])
        if size > max(0.2 * usual, _SMALLEST) and now - at > 0.45 * gap:
            return [self._accept(at, size)]
        if now - self._last > 3:
            # So long without a beat means that the signal has shrunk, so expect smaller ones.
            self._sizes.append(max(size, _SMALLEST))
            self._passed = self._passed[-3:]
        return []

    def _accept(self, at: float, size: float) -> float:
        if at - self._last < 2:
            self._gaps.append(at - self._last)
        self._sizes.append(size)
        self._last = at
        self._passed = []
        return at


class PaperHeartbeats:
    """MPTrain's detector (Oliver and Flores-Mangas, 2006), at its 300 Hz.

    The ECG less its low-passed self gives an envelope, and a beat is where that passes 2.5 times
    its own slow mean, 80 samples or more after the last. The paper gives no cut-offs, and does not
    say that the signal is rectified. Here it is, with cut-offs at 8, 12 and 0.15 Hz.
    """

    def __init__(self) -> None:
        self._resampler = Resampler(_PAPER_HZ)
        self._low, self._envelope, self._slow = (
            Filter(*scipy.signal.butter(1, hz, fs=_PAPER_HZ)) for hz in (8, 12, 0.15)
        )
        self._last = -np.inf

    def feed(self, t: Floats, ecg: Floats) -> list[float]:
        """The times of the beats that these samples decide."""
        beats = []
        for run in self._resampler.feed(Recording(t, ecg[:, None])):
            envelope = self._envelope(np.abs(run.acc[:, 0] - self._low(run.acc[:, 0])))
            for at in run.t[envelope > 2.5 * self._slow(envelope) + 1e-3].tolist():
                if at - self._last > 80.5 / _PAPER_HZ:
                    beats.append(at)
                    self._last = at
        return beats
