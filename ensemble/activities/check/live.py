"""Leads one person through the self-check, with a note for every movement."""

import asyncio
from collections.abc import Callable

from ensemble.activities.check.exercises import EXERCISES, Exercise, result, swings
from ensemble.activities.check.report import latest
from ensemble.errors import EnsembleError
from ensemble.motion.recording import Recording
from ensemble.room.capture import Capture
from ensemble.room.room import Room
from ensemble.room.roster import Roster
from ensemble.sound.commands import PREVIEW, Strike
from ensemble.store import sessions
from ensemble.store.database import in_store
from ensemble.store.events import CheckEvent
from ensemble.store.people import Person
from ensemble.store.visits import Fields

READING_S = 6.0
"""The time to read an instruction before its exercise starts."""


class Check(Capture):
    """The samples of a self-check. An exercise that a pause breaks into is begun again after it."""

    kind = "check"

    def on_pause(self) -> None:
        """It waits."""


async def run_check(
    room: Room,
    device: str,
    announce: Callable[[Exercise], None] | None = None,
    page: str | None = None,
) -> Fields:
    """Each exercise's figure. The room's listeners are told them, and so they are kept."""
    results = {}
    with room.claims.holding(Check(room, device, page)) as capture:
        for number, exercise in enumerate(EXERCISES):
            if announce:
                announce(exercise)
            capture.shown |= {
                "step": number + 1,
                "steps": len(EXERCISES),
                "title": exercise.title,
                "instruction": exercise.instruction,
            }
            samples = await _unbroken(room, capture, exercise)
            results[exercise.key] = result(exercise, samples) if samples else None
            for n, degree in enumerate((1, 3, 4, 6)):
                pitch = room.beat.scale.pitch(degree, 60)
                room.strike(Strike(room.now + 0.1 + 0.12 * n, PREVIEW, "pluck", pitch, 0.8))
    if not any(results.values()):
        raise EnsembleError("The watch sent nothing. Check that it is on, and try again.")
    room.report(device, CheckEvent(**results))
    return results


async def _unbroken(room: Room, capture: Capture, exercise: Exercise) -> Recording | None:
    """An exercise's samples, from the first go at it that no pause broke into."""
    while True:
        pauses, start = room.pauses, room.now + READING_S
        capture.shown |= {"go": start, "until": start + exercise.seconds, "count": 0}
        room.strike(Strike(start, PREVIEW, "bells", room.beat.scale.pitch(1, 72)))
        samples = await _follow(room, capture, exercise, start)
        if room.pauses == pauses:
            return samples
        while room.paused:
            await _wait(room, capture)


async def _wait(room: Room, capture: Capture) -> None:
    await asyncio.sleep(0.08)
    if capture not in room.claims.held:
        raise EnsembleError("The check was stopped.")


async def _follow(
    room: Room, capture: Capture, exercise: Exercise, start: float
) -> Recording | None:
    samples, rewarded, pauses = None, 0, room.pauses
    while room.now < start + exercise.seconds and room.pauses == pauses:
        await _wait(room, capture)
        if not (samples := capture.since(start)):
            continue
        samples = capture.as_worn(samples)
        earned = len(swings(exercise, samples)) if exercise.least else int(samples.seconds / 2)
        if earned > rewarded:
            rewarded = capture.shown["count"] = earned
            pitch = room.beat.scale.pitch((earned - 1) % 10 + 1, 60)
            room.strike(
                Strike(room.now, PREVIEW, "marimba" if exercise.least else "pad", pitch, 0.8)
            )
    return samples


async def latest_check(roster: Roster, person: Person) -> Fields:
    """What the person's latest self-check says."""
    await roster.settle()
    checks = await in_store(
        lambda db: sessions.results(db, sessions.visits(db, person=person.id), CheckEvent)
    )
    if not checks:
        raise EnsembleError("The check could not be saved. Free some disk space.")
    return latest(checks, person)
