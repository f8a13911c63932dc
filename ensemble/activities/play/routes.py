"""Hearing a seat's sounds, and fitting it to a player's body."""

import asyncio

import msgspec
from fastapi import APIRouter

from ensemble.console.context import Here, Json, Text
from ensemble.console.room_routes import Seat
from ensemble.errors import EnsembleError
from ensemble.gestures.advice import sensitivity_for
from ensemble.gestures.reach.span import trace
from ensemble.motion.recording import Recording
from ensemble.room.capture import Fitting
from ensemble.room.room import Room
from ensemble.sound.commands import Strike

router = APIRouter(prefix="/api")
CALIBRATION_S, TRACE_S = 6, 5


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
    samples = await _listen(console.room, seat, device, CALIBRATION_S)
    model = console.room.seats.parts[seat].model
    if not (found := samples and sensitivity_for(samples, model)):
        raise EnsembleError("No movement was seen. Keep making a gesture while it listens.")
    await console.roster.change_seat(seat, {"sensitivity": found})
    return {"sensitivity": found}


@router.post("/seats/{seat}/trace")
async def trace_range(seat: Seat, console: Here) -> Json:
    """Set the range for reach from a few seconds of moving to and fro."""
    samples = await _listen(console.room, seat, console.room.seats.device_in(seat) or "", TRACE_S)
    if not samples:
        raise EnsembleError("The watch sent nothing. Move it closer, and trace again.")
    span = await asyncio.to_thread(trace, samples)
    await console.roster.change_seat(seat, {"plays": "reach", "span": msgspec.to_builtins(span)})
    return {"degrees": round(span.degrees)}


async def _listen(room: Room, seat: int, device: str, seconds: float) -> Recording | None:
    """A few seconds of the device in a seat, during which it plays no notes."""
    player = room.seats.players.get(device)
    if player and player.seat != seat:
        raise EnsembleError("That watch is in another seat. Use its own card.")
    with room.claims.holding(Fitting(room, device)) as capture:
        start = room.now
        capture.shown["until"] = start + seconds
        await asyncio.sleep(seconds)
        return capture.since(start)
