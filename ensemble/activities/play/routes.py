"""Hearing a seat's sounds, and fitting it to a player's body."""

import asyncio

from fastapi import APIRouter

from ensemble.console.context import Here, Json, Text
from ensemble.console.room_routes import Seat, change_seat
from ensemble.errors import EnsembleError
from ensemble.gestures.advice import sensitivity_for
from ensemble.room.capture import capturing
from ensemble.sound.commands import Strike

router = APIRouter(prefix="/api")
CALIBRATION_S = 6


@router.post("/seats/{seat}/hear")
async def hear(seat: Seat, gesture: Text, console: Here) -> None:
    """Play what a gesture would."""
    score = console.room.play.score
    if not (sound := score.parts[seat].sounds.get(gesture)):
        raise EnsembleError(f"This player has no gesture {gesture!r}.")
    console.room.strike(
        Strike(console.room.now + 0.15, seat, sound.name, sound.pitch(score.scale), 0.8)
    )


@router.post("/seats/{seat}/calibrate")
async def calibrate(seat: Seat, device: Text, console: Here) -> Json:
    """Set the sensitivity from a few seconds of the player's own gestures."""
    with capturing(console.room, device) as capture:
        start = console.room.now
        await asyncio.sleep(CALIBRATION_S)
        samples = capture.since(start)
    model = console.room.play.score.parts[seat].model
    if not (found := samples and sensitivity_for(samples, model)):
        raise EnsembleError("No movement was seen. Keep making a gesture while it listens.")
    await change_seat(seat, {"sensitivity": found}, console)
    return {"sensitivity": found}
