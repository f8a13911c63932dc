"""Small streaming steps that the ways of playing share. Each takes one frame at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numba import njit

from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import Resampler

HZ = 50.0
DT = 1 / HZ


@dataclass(frozen=True, eq=False, slots=True)
class Frame:
    """The mean of the samples over one period."""

    t: float
    seen: float
    """The time of the sample that completed it."""
    acc: Floats
    gyro: Floats | None
    fresh: bool
    """Whether it starts the stream, follows a gap, or is the first with or without a gyroscope."""


class Framer:
    """Samples at any rate and in any batches, as frames at one rate."""

    def __init__(self, hz: float = HZ) -> None:
        self._hz = hz
        self._resampler = Resampler(hz)
        self._has_gyro = False

    def feed(self, samples: Recording) -> Iterator[Frame]:
        """The frames that these samples complete."""
        if (samples.gyro is not None) != self._has_gyro:
            self._has_gyro = not self._has_gyro
            self._resampler = Resampler(self._hz)
        values = samples.acc if samples.gyro is None else np.hstack([samples.acc, samples.gyro])
        for run in self._resampler.feed(Recording(samples.t, values)):
            for n, (t, seen) in enumerate(zip(run.t.tolist(), run.seen.tolist(), strict=True)):
                gyro = run.acc[n, 3:] if self._has_gyro else None
                yield Frame(t, seen, run.acc[n, :3], gyro, run.fresh and n == 0)


class Butterworth:
    """A filter of the second order for frames at `HZ`, which starts as if at rest at `first`."""

    def __init__(self, cutoff_hz: float, first: Floats, *, high: bool = False) -> None:
        warped = math.tan(math.pi * cutoff_hz / HZ)
        scale = 1 / (1 + math.sqrt(2) * warped + warped**2)
        gain = scale if high else scale * warped**2
        forward = (gain, -2 * gain if high else 2 * gain, gain)
        back = (-2 * scale * (warped**2 - 1), -scale * (1 - math.sqrt(2) * warped + warped**2))
        self._weights = np.array([*forward, *back])
        settled = np.zeros_like(first) if high else first
        self._history = np.array([first, first, first, settled, settled])
        """The three latest inputs, and the two latest outputs."""

    def __call__(self, value: Floats) -> Floats:
        """The next output."""
        return _filtered(value, self._weights, self._history)


@njit(cache=True)
def _filtered(value: Floats, weights: Floats, history: Floats) -> Floats:
    out = np.zeros(len(value))
    for c in range(len(value)):
        history[2, c], history[1, c], history[0, c] = history[1, c], history[0, c], value[c]
        for k in range(len(weights)):
            out[c] += weights[k] * history[k, c]
        history[4, c], history[3, c] = history[3, c], out[c]
    return out


def length(vector: Floats) -> float:
    """A vector's length."""
    return math.hypot(*vector.tolist())
