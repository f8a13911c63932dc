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
_LEARN_S = 2.0
_SMALLEST = 0.015
"""In mV of the QRS band. Less is a strap that is off the skin."""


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
                beats += self._learn(at, size) if self._first is not None else self._judge(at, size)
        return beats

    def _restart(self) -> None:
        self._band = Filter(*scipy.signal.butter(2, (6, 20), "bandpass", fs=HZ))
        self._mean = Filter(_WINDOW / _WINDOW.sum(), np.ones(1))
        self._peaks = Peaks(round(0.22 * HZ))
        self._first: list[tuple[float, float]] | None = []
        self._sizes: deque[float] = deque(maxlen=9)
        self._gaps = deque([0.8], maxlen=9)
        self._passed: list[tuple[float, float]] = []
        self._last = -np.inf

    def _learn(self, at: float, size: float) -> list[float]:
        assert self._first is not None
        self._first.append((at, size))
        if at - self._first[0][0] < _LEARN_S:
            return []
        first, self._first = self._first, None
        self._sizes.append(0.8 * max(size for _, size in first))
        return [beat for peak in first for beat in self._judge(*peak)]

    def _judge(self, at: float, size: float) -> list[float]:
        beats, usual, gap = [], median(self._sizes), median(self._gaps)
        if at - self._last > 1.6 * gap and self._passed:
            best_at, best = max(self._passed, key=lambda peak: peak[1])
            if best > max(0.2 * usual, _SMALLEST) and at - best_at > 0.45 * gap:
                beats.append(self._accept(best_at, best))
            elif at - self._last > 3:
                self._sizes.append(max(best, _SMALLEST))
                self._passed = self._passed[-3:]
        early = at - self._last < min(0.7 * gap, 0.5)
        if size > max(usual * (0.6 if early else 0.4), _SMALLEST):
            beats.append(self._accept(at, size))
        elif not early:
            self._passed = [*self._passed[-20:], (at, size)]
        return beats

    def _accept(self, at: float, size: float) -> float:
        if at - self._last < 2:
            self._gaps.append(at - self._last)
        self._sizes.append(size)
        self._last, self._passed = at, []
        return at


class PaperHeartbeats:
    """MPTrain's detector (Oliver and Flores-Mangas, 2006), at its 300 Hz.

    The ECG less its low-passed self gives an envelope, and a beat is where that passes 2.5 times
    its own slow mean, 80 samples or more after the last. The paper gives no cut-offs, and does not
    say that the signal is rectified. Here it is, with cut-offs at 8, 12 and 0.15 Hz.
    """

    def __init__(self) -> None:
        self._resampler = Resampler(300)
        self._low, self._envelope, self._slow = (
            Filter(*scipy.signal.butter(1, hz, fs=300)) for hz in (8, 12, 0.15)
        )
        self._last = -np.inf

    def feed(self, t: Floats, ecg: Floats) -> list[float]:
        """The times of the beats that these samples decide."""
        beats = []
        for run in self._resampler.feed(Recording(t, ecg[:, None])):
            envelope = self._envelope(np.abs(run.acc[:, 0] - self._low(run.acc[:, 0])))
            for at in run.t[envelope > 2.5 * self._slow(envelope) + 1e-3].tolist():
                if at - self._last > 80.5 / 300:
                    beats.append(at)
                    self._last = at
        return beats
