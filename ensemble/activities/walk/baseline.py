"""The silent walk that becomes a person's baseline. It counts down, and ends by itself."""

from typing import Any

from ensemble.activities.walk.feedback import WalkSettings
from ensemble.activities.walk.live import Walking
from ensemble.room.room import Room
from ensemble.sound.commands import PREVIEW, Strike

WALK_S = 30.0
"""How long it lasts from the first step, if that gives enough steps."""
LONGEST_S = 90.0
_CHIME = (72, 76, 79)


class BaselineWalk(Walking):
    """The count starts at the first step, so that nobody has to hurry to their feet."""

    title = "A baseline walk"

    def __init__(self, room: Room, device: str) -> None:
        super().__init__(room, device, WalkSettings(condition="silence"), None)
        self._gives_up_at = room.now + LONGEST_S
        self._ends_at: float | None = None

    def change(self, changes: dict[str, Any]) -> None:
        """A baseline stays silent."""

    def on_resume(self, paused_s: float) -> None:
        """The count stood still meanwhile."""
        super().on_resume(paused_s)
        self._gives_up_at += paused_s
        self._ends_at = self._ends_at and self._ends_at + paused_s

    def on_tick(self, now: float) -> None:
        """End once the time is up and there are steps enough, with a chime to say so."""
        super().on_tick(now)
        if self._ends_at is None and self.gait.strikes:
            self._ends_at = now + WALK_S
        if now < (self._ends_at or self._gives_up_at):
            return
        self.found = self.gait.own_baseline()
        if self.found or now >= self._gives_up_at:
            self._room.slot.end(self, "finished")
        if self.found:
            for number, pitch in enumerate(_CHIME):
                self._room.strike(Strike(now + 0.1 + 0.15 * number, PREVIEW, "bells", pitch, 0.8))

    def view(self, now: float) -> dict[str, Any]:
        """The walk so far, and the seconds that are left once it has begun."""
        left_s = None if self._ends_at is None else max(self._ends_at - now, 0)
        return super().view(now) | {"countdown": {"left_s": left_s, "of_s": WALK_S}}
