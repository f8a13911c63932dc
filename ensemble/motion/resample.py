"""Turns samples at any rate, even or not, into frames at one rate."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ensemble.motion.recording import GAP_S, Floats, Recording

_SAME_S = 1e-5
"""Times closer than this are one time: Unix seconds in a float are no finer than a microsecond."""


@dataclass(frozen=True, eq=False)
class Frames:
    """An unbroken run of frames."""

    t: Floats
    """The middle of each frame."""
    acc: Floats
    seen: Floats
    """The time of the sample that completed each frame."""
    fresh: bool
    """Whether the run starts the stream or follows a gap."""


class Resampler:
    """A streaming resampler whose output does not depend on how its input is batched.

    A frame is the exact mean of the line through the samples over the frame's period, which
    interpolates slow sources and keeps a fast source's buzz from aliasing. A sample that is not
    later than all before it is a repeat, and is left out. `acc` may have any number of columns.
    """

    def __init__(self, hz: float) -> None:
        self._hz = hz
        self._clock = np.array([-np.inf, 0, 0])
        self._values = np.zeros((0, 0))

    def feed(self, samples: Recording) -> list[Frames]:
        """The frames that these samples complete: one run, and another after each gap."""
        t, values = (np.ascontiguousarray(part, np.float64) for part in (samples.t, samples.acc))
        if not self._values.size:
            self._values = np.zeros((2, values.shape[1]))
        middles, frames, seen, fresh = _advance(
            t, values, float(self._hz), self._clock, self._values
        )
        edges = [0, *(edge for edge in fresh.nonzero()[0].tolist() if edge), len(frames)]
        return [
            Frames(middles[a:b], frames[a:b], seen[a:b], bool(fresh[a]))
            for a, b in pairwise(edges)
            if b
        ]


@njit(cache=True, nogil=True)
def _advance(
    t: Floats, values: Floats, hz: float, clock: Floats, carried: Floats
) -> tuple[Floats, Floats, Floats, NDArray[np.bool_]]:
    """Each frame's middle, mean, last sample time, and whether it starts a run.

    `clock` carries the last sample's time, the run's origin and its frames so far. `carried` has
    the last sample, and the area under the line within the frame that is still open.
    """
    most, latest = 1, clock[0]
    for time in t:
        most += int(min(time - latest, GAP_S) * hz) + 1 if time > latest else 0
        latest = max(latest, time)
    middles, frames = np.empty(most), np.empty((most, values.shape[1]))
    seen, fresh, count = np.empty(most), np.zeros(most, np.bool_), 0
    for i in range(len(t)):
        if not t[i] > clock[0] + _SAME_S:
            continue
        if t[i] - clock[0] > GAP_S:
            clock[1], clock[2], carried[1] = t[i], 0, 0
        else:
            begin, end = clock[0] - clock[1], t[i] - clock[1]
            at = begin
            while True:
                edge = (clock[2] + 1) / hz
                until = min(edge, end)
                share = ((at + until) / 2 - begin) / (end - begin)
                for axis in range(values.shape[1]):
                    mean = carried[0, axis] + share * (values[i, axis] - carried[0, axis])
                    carried[1, axis] += mean * (until - at)
                if edge > end + _SAME_S:
                    break
                middles[count], seen[count], fresh[count] = (
                    clock[1] + edge - 0.5 / hz,
                    t[i],
                    clock[2] == 0,
                )
                for axis in range(values.shape[1]):
                    frames[count, axis], carried[1, axis] = carried[1, axis] * hz, 0
                at, count, clock[2] = until, count + 1, clock[2] + 1
        clock[0] = t[i]
        for axis in range(values.shape[1]):
            carried[0, axis] = values[i, axis]
    return middles[:count], frames[:count], seen[:count], fresh[:count]


def resample(recording: Recording, hz: float) -> Floats:
    """A whole recording's frames, with its gaps closed."""
    runs = Resampler(hz).feed(recording)
    return np.concatenate([run.acc for run in runs]) if runs else recording.acc[:1]
