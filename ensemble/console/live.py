"""The room's state, for pages to draw."""

import asyncio
import contextlib
from collections import defaultdict, deque

import numpy as np
from fastapi import APIRouter, WebSocket, WebSocketDisconnect

from ensemble.console.context import Console, Here, Json
from ensemble.links.wire import encode
from ensemble.motion.recording import Recording
from ensemble.room.observer import Observer

router = APIRouter()
TRACE_HZ, _TRACE_S = 20, 3
_HURRIED_S = 0.4
"""Pages wait this much longer while the computer cannot keep up with the music."""


class Traces(Observer):
    """Each device's last few seconds of motion, thinned for drawing."""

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

    def view(self, now: float) -> Json:
        """The points."""
        return {device: list(points) for device, points in self._points.items()}


@router.get("/api/state")
async def state(console: Here) -> Json:
    """The `state` topic's payload, with what each activity shows."""
    return _state(console)


@router.websocket("/api/live")
async def live(socket: WebSocket, console: Here) -> None:
    """Send the state each time that the page asks. A stalled page asks nothing, and so costs nothing."""
    await socket.accept()
    with contextlib.suppress(WebSocketDisconnect, KeyError, RuntimeError):
        while True:
            await socket.receive_text()
            if console.room.hurried:
                await asyncio.sleep(_HURRIED_S)
            await socket.send_text(encode(_state(console)).decode())


def _state(console: Console) -> Json:
    state = console.server.state()
    return state | {
        "views": console.room.observers.views(state["now"]),
        "revision": console.room.revision,
        "simulated": sum(not task.done() for task in console.simulated.values()),
        "jobs": console.jobs.progress,
        "asking": list(console.gateway.asking),
    }
