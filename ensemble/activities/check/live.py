"""Leads one person through the self-check, with a note for every movement."""

import asyncio
from collections.abc import Callable
from typing import Any

from ensemble.activities.check.exercises import EXERCISES, Exercise, counts, result, swings
from ensemble.activities.check.history import checks_of
from ensemble.activities.check.report import latest
from ensemble.errors import Code, EnsembleError
from ensemble.motion.recording import Recording
from ensemble.room.capture import Capture
from ensemble.room.room import Room
from ensemble.room.roster import Roster
from ensemble.sound.commands import PREVIEW, Strike
from ensemble.store.database import in_store
from ensemble.store.events import CheckEvent
from ensemble.store.people import Person
from ensemble.store.visits import Fields

READING_S = 6.0
"""The time to read an instruction before its exercise starts."""
_BELL_AHEAD_S = 0.3
PATIENCE_S = 120.0
"""How long a check waits for a watch that has dropped out."""


class Check(Capture):
    """The samples of a self-check. An exercise that a pause or a dropout breaks into is begun again."""

    kind = "check"
    breaks = 0
    """How many of those there have been."""

    @property
    def waits(self) -> bool:
        """Whether the room is paused, or the watch is out of it."""
        return self._room.paused or not self.claims <= self._room.devices.keys()

    def on_pause(self) -> None:
        """It waits."""
        self.breaks += 1

    def on_restart(self, device: str) -> None:
        """It waits for a watch that has left, too."""
        super().on_restart(device)
        if device in self.claims and device not in self._room.devices:
            self.breaks += 1

    def view(self, now: float) -> dict[str, Any]:
        """The exercise, and whether it waits."""
        return self.shown | {"waiting": self.waits}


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
                "again": False,
            }
            samples = await _unbroken(room, capture, exercise)
            results[exercise.key] = result(exercise, samples) if samples else None
            for n, degree in enumerate((1, 3, 4, 6)):
                pitch = room.beat.scale.pitch(degree, 60)
                room.strike(Strike(room.now + 0.1 + 0.12 * n, PREVIEW, "pluck", pitch, 0.8))
    if not any(results.values()):
        raise EnsembleError("The watch sent nothing. Check that it is on, and try again.")
    if not counts(results):
        raise EnsembleError(
            "No movement was seen, so this check does not count.",
            cure="Make sure that the watch is on the wrist, and try again.",
            code=Code.TOO_LITTLE,
        )
    room.report(device, CheckEvent(**results))
    return results


async def _unbroken(room: Room, capture: Check, exercise: Exercise) -> Recording | None:
    """An exercise's samples, from the first go at it that nothing broke into."""
    while True:
        breaks, start = capture.breaks, room.now + READING_S
        capture.shown |= {"go": start, "until": start + exercise.seconds, "count": 0}
        bell = Strike(start, PREVIEW, "bells", room.beat.scale.pitch(1, 72))
        samples = await _follow(room, capture, exercise, bell)
        if capture.breaks == breaks:
            return samples
        capture.shown["again"] = True
        await _wait_to_go_on(room, capture)


async def _wait_to_go_on(room: Room, capture: Check) -> None:
    """A pause may last any time. The wait for a watch is counted from its end."""
    gives_up_at = room.now + PATIENCE_S
    while capture.waits:
        if room.paused:
            gives_up_at = room.now + PATIENCE_S
        elif room.now > gives_up_at:
            raise EnsembleError(
                "The watch did not come back, so this check was not kept.",
                cure="Switch it on, and try again.",
                code=Code.UNAVAILABLE,
            )
        await _wait(room, capture)


async def _wait(room: Room, capture: Check) -> None:
    await asyncio.sleep(0.08)
    if capture not in room.claims.held:
        raise EnsembleError("The check was stopped.", code=Code.STOPPED)


async def _follow(room: Room, capture: Check, exercise: Exercise, bell: Strike) -> Recording | None:
    """The samples from the bell to the exercise's end, or to a break."""
    samples, rewarded, breaks, start = None, 0, capture.breaks, bell.at
    rung = False
    while room.now < start + exercise.seconds and capture.breaks == breaks:
        # A bell that was sent long ahead would still ring after a dropout.
        if not rung and room.now > start - _BELL_AHEAD_S:
            rung = True
            room.strike(bell)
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
    checks = await in_store(lambda db: checks_of(db, person))
    if not checks:
        raise EnsembleError("The check could not be saved. Free some disk space.")
    return latest([*checks.values()], person)
