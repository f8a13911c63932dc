"""Notices a watch that is shaken to show which one it is."""

import numpy as np

from ensemble.console.traces import TRACE_HZ, Traces
from ensemble.motion.recording import Floats
from ensemble.room.listener import View

_SHAKE_POINTS, _CALM_POINTS = TRACE_HZ, TRACE_HZ * 3 // 2
_LEAST_SWING = 3.0
"""In m/s², to each side."""
_LEAST_TURNS = 4
_RISE = 3.0
_SHOWN_S, _LOOKS_EVERY_S = 2.5, 0.15


def is_shake(points: Floats) -> bool:
    """Whether the last second is a brisk to and fro that began from far less.

    A tremor goes on for longer, and an exercise turns round less often.
    """
    if len(points) < _SHAKE_POINTS + _CALM_POINTS:
        return False
    steps = np.diff(points, axis=0)
    before, now = (np.abs(part).mean() for part in (steps[:_CALM_POINTS], steps[-_SHAKE_POINTS:]))
    swings = points[-_SHAKE_POINTS:] - points[-_SHAKE_POINTS:].mean(axis=0)
    along = swings[:, swings.std(axis=0).argmax()]
    sides = np.sign(along[np.abs(along) > _LEAST_SWING])
    return bool(np.count_nonzero(np.diff(sides)) >= _LEAST_TURNS and now > _RISE * before)


class Shakes:
    """Looks at the traces only while a page is asking, and so costs a playing room nothing."""

    def __init__(self, traces: Traces) -> None:
        self._traces = traces
        self._shaken_at: dict[str, float] = {}
        self._next_look = 0.0

    def view(self, now: float) -> View:
        """When each watch that has just been shaken was noticed."""
        if now >= self._next_look:
            self._next_look = now + _LOOKS_EVERY_S
            shown = {device: at for device, at in self._shaken_at.items() if now - at < _SHOWN_S}
            traces = self._traces.view(now).items()
            shaken = {device: now for device, points in traces if is_shake(np.array(points))}
            self._shaken_at = shaken | shown
        return self._shaken_at
