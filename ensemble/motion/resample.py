"""Turns samples at any rate, even or not, into frames at one rate."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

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
        self._last_t = -np.inf
        self._last_acc = np.zeros(3)
        self._origin = 0.0
        self._count = 0
        self._area = np.zeros(3)
        self._area_at_edge = np.zeros(3)

    def feed(self, samples: Recording) -> list[Frames]:
        """The frames that these samples complete: one run, and another after each gap."""
        latest = np.maximum.accumulate(np.concatenate([[self._last_t], samples.t]))[:-1]
        new = samples.t > latest + _SAME_S
        t, acc = samples.t[new], samples.acc[new]
        fresh = t - latest[new] > GAP_S
        edges = sorted({0, *np.flatnonzero(fresh).tolist(), len(t)})
        runs = []
        for begin, end in pairwise(edges):
            if fresh[begin]:
                self._restart(t[begin], acc[begin])
                begin += 1
            frames = self._advance(t[begin:end], acc[begin:end])
            if len(frames.t):
                runs.append(frames)
        return runs

    def _restart(self, t: float, acc: Floats) -> None:
        self._origin = self._last_t = t
        self._last_acc = acc
        self._count = 0
        self._area = self._area_at_edge = np.zeros_like(acc)

    def _advance(self, t: Floats, acc: Floats) -> Frames:
        t = np.concatenate([[self._last_t], t])
        acc = np.concatenate([self._last_acc[None], acc])
        since = t - self._origin
        steps = since[1:] - since[:-1]
        area = np.concatenate([self._area[None], (acc[1:] + acc[:-1]) * steps[:, None] / 2])
        area = area.cumsum(axis=0)
        count = int((since[-1] + _SAME_S) * self._hz)
        edges = np.arange(self._count + 1, count + 1) / self._hz
        after = np.clip(np.searchsorted(since, edges - _SAME_S), 1, len(t) - 1)
        before = after - 1
        into = (edges - since[before])[:, None]
        slope = (acc[after] - acc[before]) / steps[before, None]
        at_edges = area[before] + into * (acc[before] + slope * into / 2)
        at_edges = np.concatenate([self._area_at_edge[None], at_edges])
        frames = Frames(
            t=self._origin + edges - 0.5 / self._hz,
            acc=(at_edges[1:] - at_edges[:-1]) * self._hz,
            seen=t[after],
            fresh=self._count == 0,
        )
        self._last_t, self._last_acc, self._count = t[-1], acc[-1], count
        self._area, self._area_at_edge = area[-1], at_edges[-1]
        return frames


def resample(recording: Recording, hz: float) -> Floats:
    """A whole recording's frames, with its gaps closed."""
    runs = Resampler(hz).feed(recording)
    return np.concatenate([run.acc for run in runs]) if runs else recording.acc[:1]
