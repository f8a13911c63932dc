"""OSC in and out, as chosen in the console."""

from collections.abc import Awaitable
from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.console.context import Console, Here, Text
from ensemble.errors import EnsembleError
from ensemble.notices import failure

router = APIRouter(prefix="/api/computer")


@router.post("/osc-in")
async def osc_in(port: Annotated[int, Body(embed=True, ge=0, le=65_535)], console: Here) -> None:
    """Hear OSC on this port. With 0, it is heard only while phones may join."""
    await console.entrances.listen_for_osc(port or None)
    console.preferences.change(osc_port=port)


@router.post("/osc-out")
async def osc_out(address: Text, console: Here) -> None:
    """Send notes to `HOST:PORT`, or with no address nowhere."""
    await _send_to(console, address)
    console.preferences.change(osc_out=address)


async def resume(console: Console) -> None:
    """Take up the remembered choices. Unlike a flag, one that fails does not stop the room."""
    chosen = console.preferences.at_start
    if chosen.osc_port:
        await _or_say(console, console.entrances.listen_for_osc(chosen.osc_port))
    if chosen.osc_out:
        await _or_say(console, _send_to(console, chosen.osc_out))


async def _or_say(console: Console, taking_up: Awaitable[object]) -> None:
    try:
        await taking_up
    except EnsembleError as error:
        console.room.say(
            failure(error, after="It is under This computer, with other music software.")
        )


async def _send_to(console: Console, address: str) -> None:
    if outputs := console.room.outputs:
        await outputs.send_osc_to(address)
