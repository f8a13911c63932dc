"""Hearing a seat's sounds, and fitting it to a player's body."""

import asyncio

from fastapi import APIRouter

from ensemble.console.context import Here, Json, Text
from ensemble.console.room_routes import Seat
from ensemble.errors import EnsembleError
from ensemble.gestures.advice import sensitivity_for
from ensemble.room.capture import capturing
from ensemble.sound.commands import Strike

router = APIRouter(prefix="/api")
CALIBRATION_S = 6


@router.post("/seats/{seat}/hear")
async def hear(seat: Seat, gesture: Text, console: Here) -> None:
    """Play what a gesture would."""
    if not (sound := console.room.seats.parts[seat].sounds.get(gesture)):
        raise EnsembleError(f"This player has no gesture {gesture!r}.")
    console.room.strike(
        Strike(console.room.now + 0.15, seat, sound.name, sound.pitch(console.room.beat.scale), 0.8)
    )


@router.post("/seats/{seat}/calibrate")
async def calibrate(seat: Seat, device: Text, console: Here) -> Json:
    """Set the sensitivity from a few seconds of the player's own gestures."""
    player = console.room.seats.players.get(device)
    if player and player.seat != seat:
        raise EnsembleError("That watch is in another seat. Calibrate it from its own card.")
    with capturing(console.room, device) as capture:
        start = console.room.now
        await asyncio.sleep(CALIBRATION_S)
        samples = capture.since(start)
    model = console.room.seats.parts[seat].model
    if not (found := samples and sensitivity_for(samples, model)):
        raise EnsembleError("No movement was seen. Keep making a gesture while it listens.")
    await console.roster.change_seat(seat, {"sensitivity": found})
    return {"sensitivity": found}
