"""The Solo page."""

from typing import Literal

from fastapi import APIRouter

from ensemble.activities.solo.live import Solo
from ensemble.console.context import Here, Text, need_present

router = APIRouter(prefix="/api")


@router.post("/solo/player")
async def choose_soloist(console: Here, device: Text = "") -> None:
    """Let only this device play, or with none everybody."""
    need_present(console, *filter(None, [device]))
    if current := console.room.slot.playing(Solo):
        current.soloist = device or None


@router.post("/solo/{action}")
async def solo(
    action: Literal["start", "stop", "backing", "record", "undo"], console: Here
) -> None:
    """Start or stop improvising, switch the backing, or work the looper."""
    room, current = console.room, console.room.slot.playing(Solo)
    if action == "start":
        room.slot.start(Solo(room))
    elif action == "stop" or not current:
        room.slot.stop(Solo.kind)
    elif action == "backing":
        current.backing = not current.backing
    elif action == "record":
        current.record()
    else:
        current.undo()
