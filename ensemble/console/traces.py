"""Live motion, for pages to draw."""

from collections import defaultdict, deque

import numpy as np

from ensemble.motion.recording import Recording
from ensemble.room.listener import Listener, View

TRACE_HZ, _TRACE_S = 20, 3


class Traces(Listener):
    """Each device's last few seconds of motion, thinned for drawing."""

    rests = False

    def __init__(self) -> None:
        self._points: dict[str, deque[list[float]]] = defaultdict(
            lambda: deque(maxlen=TRACE_HZ * _TRACE_S)
        )
        self._next: dict[str, float] = {}

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Keep a point for each twentieth of a second."""
        while (due := self._next.get(device, -np.inf)) <= samples.t[-1]:
            index = int(np.searchsorted(samples.t, due))
            self._points[device].append(samples.acc[index].round(1).tolist())
            self._next[device] = samples.t[index] + 0.9 / TRACE_HZ

    def on_restart(self, device: str) -> None:
        """Forget the device."""
        self._points.pop(device, None)
        self._next.pop(device, None)

    def view(self, now: float) -> View:
        """The points."""
        return {device: list(points) for device, points in self._points.items()}
