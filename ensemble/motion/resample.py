"""Turns samples at any rate, even or not, into frames at one rate."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ensemble.motion.recording import GAP_S, Floats, Recording

_SAME_S = 1e-5
"""Times closer than this are one time: Unix seconds in a float are no finer than a microsecond."""

# Compiled code keeps its state in two arrays. These name their places.
_LAST_T, _ORIGIN, _MADE = range(3)
"""In the clock: the last sample's time, the time at which the run began, and its frames so far."""
_LAST_VALUE, _AREA = range(2)
"""In what is carried: the last sample, and the area under the line in the frame that is open."""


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
        self._carried = np.zeros((0, 0))

    def feed(self, samples: Recording) -> list[Frames]:
        """The frames that these samples complete: one run, and another after each gap."""
        t = np.ascontiguousarray(samples.t, np.float64)
        values = np.ascontiguousarray(samples.acc, np.float64)
        if not self._carried.size:
            self._carried = np.zeros((2, values.shape[1]))
        middles, frames, seen, fresh = _advance(
            t, values, float(self._hz), self._clock, self._carried
        )
        if not len(frames):
            return []
        if len(frames) == 1:  # as in most live batches
            return [Frames(middles, frames, seen, bool(fresh[0]))]
        after_gaps = [index for index in fresh.nonzero()[0].tolist() if index > 0]
        return [
            Frames(middles[a:b], frames[a:b], seen[a:b], bool(fresh[a]))
            for a, b in pairwise([0, *after_gaps, len(frames)])
        ]


@njit(cache=True, nogil=True)
def _advance(
    t: Floats, values: Floats, hz: float, clock: Floats, carried: Floats
) -> tuple[Floats, Floats, Floats, NDArray[np.bool_]]:
    """Each frame's middle, mean, last sample time, and whether it starts a run."""
    most = _most_frames(t, hz, clock[_LAST_T])
    middles = np.empty(most)
    frames = np.empty((most, values.shape[1]))
    seen = np.empty(most)
    fresh = np.zeros(most, np.bool_)
    count = 0
    for i in range(len(t)):
        if not t[i] > clock[_LAST_T] + _SAME_S:
            continue
        if t[i] - clock[_LAST_T] > GAP_S:
            clock[_ORIGIN] = t[i]
            clock[_MADE] = 0
            carried[_AREA] = 0
        else:
            # Follow the line from the last sample to this one, and close each frame on the way.
            begin, end = clock[_LAST_T] - clock[_ORIGIN], t[i] - clock[_ORIGIN]
            at = begin
            while True:
                edge = (clock[_MADE] + 1) / hz
                until = min(edge, end)
                share = ((at + until) / 2 - begin) / (end - begin)
                for axis in range(values.shape[1]):
                    last = carried[_LAST_VALUE, axis]
                    mean = last + share * (values[i, axis] - last)
                    carried[_AREA, axis] += mean * (until - at)
                if edge > end + _SAME_S:
                    break
                middles[count] = clock[_ORIGIN] + edge - 0.5 / hz
                seen[count] = t[i]
                fresh[count] = clock[_MADE] == 0
                for axis in range(values.shape[1]):
                    frames[count, axis] = carried[_AREA, axis] * hz
                    carried[_AREA, axis] = 0
                at = until
                count += 1
                clock[_MADE] += 1
        clock[_LAST_T] = t[i]
        for axis in range(values.shape[1]):
            carried[_LAST_VALUE, axis] = values[i, axis]
    return middles[:count], frames[:count], seen[:count], fresh[:count]


@njit(cache=True, nogil=True)
def _most_frames(t: Floats, hz: float, latest: float) -> int:
    """The most frames that samples at these times can complete."""
    most = 1
    for time in t:
        if time > latest:
            most += int(min(time - latest, GAP_S) * hz) + 1
            latest = time
    return most


def resample(recording: Recording, hz: float) -> Floats:
    """A whole recording's frames, with its gaps closed."""
    runs = Resampler(hz).feed(recording)
    return np.concatenate([run.acc for run in runs]) if runs else recording.acc[:1]
