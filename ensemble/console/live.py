"""The room's state, for pages to draw."""

import asyncio
import contextlib

from fastapi import APIRouter, WebSocket, WebSocketDisconnect

from ensemble.console.context import Console, Here, Json
from ensemble.links.wire import encode

router = APIRouter()
_HURRIED_S = 0.4
"""Pages wait this much longer while the computer cannot keep up with the music."""


@router.get("/api/state")
async def state(console: Here) -> Json:
    """The `state` topic's payload, with what each activity shows."""
    return _state(console)


@router.websocket("/api/live")
async def live(socket: WebSocket, console: Here) -> None:
    """Send the state each time that the page asks. A stalled page asks nothing, and so costs nothing.

    It asks with its id, and so keeps hold of what it has begun.
    """
    await socket.accept()
    with (
        contextlib.suppress(WebSocketDisconnect, KeyError, RuntimeError),
        console.pages.tab() as shows,
    ):
        while True:
            shows(await socket.receive_text())
            if console.room.hurried:
                await asyncio.sleep(_HURRIED_S)
            await socket.send_text(encode(_state(console)).decode())


def _state(console: Console) -> Json:
    state = console.server.state()
    return state | {
        "views": console.room.events.show(state["now"]),
        "revision": console.room.revision,
        "simulated": sum(not task.done() for task in console.simulated.values()),
        "jobs": console.jobs.progress,
        "asking": list(console.gateway.asking),
    }
