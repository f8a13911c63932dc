"""Leads one person through the self-check, with a note for every movement."""

import asyncio
from collections.abc import Callable

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Body
from ensemble.motion.recording import Recording
from ensemble.progress.history import Fields
from ensemble.progress.selfcheck import EXERCISES, Exercise, result, swings
from ensemble.room.room import Room
from ensemble.room.teach import Capture, capturing
from ensemble.sound.commands import PREVIEW, Strike

READING_S = 6.0
"""The time to read an instruction before its exercise starts."""


async def run_check(
    room: Room, device: str, announce: Callable[[Exercise], None] | None = None
) -> Fields:
    """Each exercise's figure. The room's observers are told them, and so they are kept."""
    results = {}
    with capturing(room, device, "check") as capture:
        for number, exercise in enumerate(EXERCISES):
            if announce:
                announce(exercise)
            start = room.now + READING_S
            capture.shown |= {
                "step": number + 1,
                "steps": len(EXERCISES),
                "title": exercise.title,
                "instruction": exercise.instruction,
                "go": start,
                "until": start + exercise.seconds,
                "count": 0,
            }
            room.strike(Strike(start, PREVIEW, "bells", room.play.score.scale.pitch(1, 72)))
            samples = await _follow(room, capture, exercise, start)
            results[exercise.key] = result(exercise, samples) if samples else None
            for n, degree in enumerate((1, 3, 4, 6)):
                pitch = room.play.score.scale.pitch(degree, 60)
                room.strike(Strike(room.now + 0.1 + 0.12 * n, PREVIEW, "pluck", pitch, 0.8))
    if not any(results.values()):
        raise EnsembleError("The watch sent nothing. Check that it is on, and try again.")
    room.report(device, "check", results)
    return results


async def _follow(
    room: Room, capture: Capture, exercise: Exercise, start: float
) -> Recording | None:
    samples, rewarded, device = None, 0, capture.shown["device"]
    while room.now < start + exercise.seconds:
        await asyncio.sleep(0.08)
        if room.observers.get("check") is not capture:
            raise EnsembleError("The check was stopped.")
        if not (samples := capture.since(start)):
            continue
        player = room.play.players.get(device)
        body = Body(hand=player.listener.body.hand) if player else Body()
        samples = Recording(samples.t, body.adjust(samples.acc))
        earned = len(swings(exercise, samples)) if exercise.least else int(samples.seconds / 2)
        if earned > rewarded:
            rewarded = capture.shown["count"] = earned
            pitch = room.play.score.scale.pitch((earned - 1) % 10 + 1, 60)
            room.strike(
                Strike(room.now, PREVIEW, "marimba" if exercise.least else "pad", pitch, 0.8)
            )
    return samples
