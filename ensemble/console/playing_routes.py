"""Pausing and stopping whatever is playing."""

from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.console.context import Flag, Here, Json, Page, Text
from ensemble.console.playback import Playback

router = APIRouter(prefix="/api")


@router.post("/pause")
async def pause(on: Flag, console: Here) -> None:
    """Rest the whole room, or go on from where it was."""
    console.room.pause(on)


@router.post("/playing/stop")
async def stop(console: Here, number: Annotated[int | None, Body(embed=True)] = None) -> None:
    """Stop the piece, and any that is being prepared. With a `number`, stop only that piece."""
    slot = console.room.slot
    if number is None:
        slot.stop()
    elif number == slot.starts:
        slot.stop_where(lambda each: each is slot.piece)


@router.post("/playing/cancel")
async def cancel(console: Here) -> None:
    """Give up the piece that is being prepared, and let the present one play on."""
    console.room.slot.cancel()


@router.post("/playing/browser")
async def play_in_browser(title: Text, console: Here, page: Page = None) -> Json:
    """Take the slot for music that the page itself plays."""
    console.room.slot.start(Playback(title, page))
    return {"number": console.room.slot.starts}
