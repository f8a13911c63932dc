"""The waves of an ECG that might be heartbeats."""

from dataclasses import dataclass

import numpy as np
import scipy

from ensemble.activities.pace.filters import Filter, Peaks
from ensemble.motion.recording import Floats

HZ = 200
_WINDOW = np.hanning(round(0.14 * HZ))
_DELAY_S = 0.115
"""How late the filters make a peak."""
_REACH = round(0.21 * HZ)
"""A wave is the largest within this many frames each way."""
_SHAPE_DELAY = round(0.09 * HZ)
"""How far the envelope lags the ECG that it is made from."""
_HALF_SHAPE = round(0.2 * HZ)
_FAVOUR = 2.5
"""How much the sharp band counts in placing a peak, so that a QRS outweighs a tall T wave."""
_BEFORE = HZ
"""How many frames before a wave show the level of its surroundings."""


@dataclass(frozen=True, eq=False)
class Wave:
    """A peak of the QRS band's envelope, with what lay around it. Sizes are in mV."""

    at: float
    size: float
    sharp: float
    """Its size above 15 Hz, where a QRS has much and a T wave next to nothing."""
    hum: float
    """The size of what lay above 45 Hz."""
    shape: Floats
    """The ECG for 0.2 s each way, without hum."""
    envelopes: Floats
    """The QRS band's envelope and the sharp one as two rows, from a second before it."""

    @property
    def sharpness(self) -> float:
        """About 0.6 for a narrow QRS, 0.3 for a wide one and under 0.1 for a T wave."""
        return self.sharp / self.size


class Waves:
    """Finds them in an unbroken stream of frames at `HZ`."""

    def __init__(self) -> None:
        # Everything from 48 Hz up goes: both kinds of mains, and what resampling makes of them.
        self._no_hum = Filter(*scipy.signal.cheby2(6, 45, 48, fs=HZ))
        self._qrs = _Envelope(scipy.signal.butter(2, (6, 20), "bandpass", fs=HZ))
        self._sharp = _Envelope(scipy.signal.butter(4, 15, "highpass", fs=HZ))
        self._hum = _Envelope(scipy.signal.butter(2, 45, "highpass", fs=HZ))
        self._peaks = Peaks(_REACH)
        self._t = np.empty(0)
        self._past = np.empty((4, 0))

    def feed(self, t: Floats, ecg: Floats) -> list[Wave]:
        """The waves that these frames make certain."""
        clean = self._no_hum(ecg)
        rows = np.array([clean, self._qrs(clean), self._sharp(clean), self._hum(ecg)])
        if not len(self._t):
            self._t = np.full(_BEFORE, -np.inf)
            self._past = np.repeat([[clean[0]], [np.inf], [np.inf], [0]], _BEFORE, axis=1)
        times, past = np.concatenate([self._t, t]), np.hstack([self._past, rows])
        self._t, self._past = times[-_BEFORE - _REACH :], past[:, -_BEFORE - _REACH :]
        # Muscle is sharper than any QRS, and gains nothing by it.
        _, qrs, sharp, _ = rows
        peaks = self._peaks(t, qrs + _FAVOUR * np.minimum(sharp, 0.6 * qrs))
        return [_wave(past, int(times.searchsorted(at)), at - _DELAY_S) for at, _ in peaks]


class _Envelope:
    """The running root mean square of a band."""

    def __init__(self, band: tuple[Floats, Floats]) -> None:
        self._band = Filter(*band)
        self._mean = Filter(_WINDOW / _WINDOW.sum(), np.ones(1))

    def __call__(self, ecg: Floats) -> Floats:
        return np.sqrt(np.abs(self._mean(self._band(ecg) ** 2)))


def _wave(past: Floats, peak: int, at: float) -> Wave:
    clean, qrs, sharp, hum = past
    middle = peak - _SHAPE_DELAY
    return Wave(
        at=at,
        size=float(qrs[peak]),
        sharp=float(sharp[peak]),
        hum=float(hum[peak]),
        shape=clean[middle - _HALF_SHAPE : middle + _HALF_SHAPE + 1],
        envelopes=past[1:3, peak - _BEFORE : peak + _REACH],
    )
