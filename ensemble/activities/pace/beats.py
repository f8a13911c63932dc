"""Heartbeats from a stream of ECG."""

from collections import deque
from statistics import median

import numpy as np
import scipy

from ensemble.activities.pace.filters import Filter
from ensemble.activities.pace.quality import Quality, is_possible
from ensemble.activities.pace.waves import HZ, Wave, Waves
from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import Resampler

_LEARN_S = 2.0
_RELEARN_S = 2.7
"""So long without a beat means that the signal has shrunk."""
_SMALLEST = 0.015
"""In mV of the QRS band. Less is a strap that is off the skin."""
_SOONEST_ECTOPIC_S = 0.41
_T_WAVE_S = 0.55
"""The latest that a T wave peaks after its beat."""
_SMOOTH = 0.12
"""A wave of less sharpness is smoother than an ectopic beat."""
_PAPER_HZ = 300


class Heartbeats:
    """The default detector. It gives no beats while the ECG shows no heart."""

    def __init__(self) -> None:
        self._resampler = Resampler(HZ)
        self._quality = Quality()
        self._waves, self._picker = Waves(), _Picker()

    def feed(self, t: Floats, ecg: Floats) -> list[float]:
        """The times of the beats that these samples decide."""
        beats = []
        for run in self._resampler.feed(Recording(t, ecg[:, None])):
            if run.fresh:
                self._waves, self._picker = Waves(), _Picker()
            for wave in filter(is_possible, self._waves.feed(run.t, run.acc[:, 0])):
                for beat in self._picker.take(wave):
                    beats += self._quality.passed(beat)
        return beats


class _Picker:
    """Picks beats in the manner of Pan and Tompkins, with medians that noise cannot drag.

    A wave is a beat if it is a good share of recent beats' size, and no T wave. One that comes
    early must be larger, and when a beat is overdue the best wave since the last is taken.
    """

    def __init__(self) -> None:
        self._sizes: deque[float] = deque(maxlen=9)
        """Recent beats' sizes. It is empty until the waiting waves have shown how large a beat is."""
        self._gaps = deque([0.8], maxlen=9)
        self._waiting: list[Wave] = []
        """The waves since the last beat that may yet be beats."""
        self._last: Wave | None = None

    def take(self, wave: Wave) -> list[Wave]:
        """The beats that this wave decides."""
        if self._since_beat(wave) > _RELEARN_S:
            self._sizes.clear()
        if self._sizes:
            return self._judge(wave)
        if wave.size > _SMALLEST:
            self._waiting.append(wave)
        if not self._waiting or wave.at - self._waiting[0].at < _LEARN_S:
            return []
        first, self._waiting = self._waiting, []
        self._sizes.append(0.8 * max(wave.size for wave in first))
        return [beat for wave in first for beat in self._judge(wave)]

    def _judge(self, wave: Wave) -> list[Wave]:
        """One beat that was missed before this wave, and the wave itself, if they will do."""
        usual, gap = median(self._sizes), median(self._gaps)
        overdue = self._since_beat(wave) > 1.6 * gap
        beats = self._search_back(wave.at, usual, gap) if overdue and self._waiting else []
        if wave.size < _SMALLEST or self._is_t_wave(wave):
            return beats
        early = self._since_beat(wave) < min(0.7 * gap, 0.5)
        if wave.size > usual * (0.6 if early else 0.4):
            beats.append(self._accept(wave))
        elif not early:
            self._waiting.append(wave)
        return beats

    def _is_t_wave(self, wave: Wave) -> bool:
        """Whether it closely follows a beat and is far blunter, however tall it is."""
        if not self._last or self._since_beat(wave) > _T_WAVE_S:
            return False
        too_soon = self._since_beat(wave) < _SOONEST_ECTOPIC_S
        return wave.sharp < 0.5 * self._last.sharp and (too_soon or wave.sharpness < _SMOOTH)

    def _search_back(self, now: float, usual: float, gap: float) -> list[Wave]:
        best = max(self._waiting, key=lambda wave: wave.size)
        will_do = best.size > 0.2 * usual and now - best.at > 0.45 * gap
        return [self._accept(best)] if will_do else []

    def _accept(self, wave: Wave) -> Wave:
        if (gap := self._since_beat(wave)) < 2:
            self._gaps.append(gap)
        self._sizes.append(wave.size)
        self._last = wave
        self._waiting = []
        return wave

    def _since_beat(self, wave: Wave) -> float:
        return wave.at - self._last.at if self._last else np.inf


class PaperHeartbeats:
    """MPTrain's detector (Oliver and Flores-Mangas, 2006), at its 300 Hz.

    The ECG less its low-passed self gives an envelope, and a beat is where that passes 2.5 times
    its own slow mean, 80 samples or more after the last.

    Departures: the paper gives no cut-offs, and does not say that the signal is rectified. Here it
    is, with cut-offs at 8, 12 and 0.15 Hz. The envelope must also pass 1 µV, so that a flat line
    has no beats. The rate is the median of nine, and counts only while the default sees a heart.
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
