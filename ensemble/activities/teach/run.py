"""Records "do it five times" from a live watch, and counts the repetitions as they come."""

import asyncio
from collections.abc import Callable

from ensemble.errors import EnsembleError
from ensemble.gestures.cutting import cut
from ensemble.gestures.sets import Take
from ensemble.motion.recording import Recording
from ensemble.room.capture import Capture
from ensemble.room.room import Room
from ensemble.sound.commands import PREVIEW, Strike

_LONGEST_S = 300
"""A run that nobody ends is ended after this long, and its takes are kept."""
_LOOK_S, _RECOUNT_S = 0.05, 0.4
_IDLE = 5
"""The counting waits this many times as long as it works, to leave the room its time."""


class Run(Capture):
    """One device's samples until the therapist is done. A dropout loses none that came before."""

    def __init__(self, room: Room, device: str, label: str, page: str | None = None) -> None:
        super().__init__(room, device, page)
        self.shown |= {"label": label, "count": 0}
        self.finished = False
        self._on_earlier_clocks: list[list[Recording]] = []

    def finish(self) -> None:
        """The player has done."""
        self.finished = True

    async def repetitions(self) -> list[Recording]:
        """The whole repetitions so far."""
        stretches = [list(parts) for parts in (*self._on_earlier_clocks, self._parts) if parts]
        pieces = await asyncio.to_thread(
            lambda: [piece for parts in stretches for piece in cut(Recording.join(parts))]
        )
        if self._stopped:
            raise EnsembleError("It was stopped before its end, and nothing was kept.")
        return pieces

    def on_restart(self, device: str) -> None:
        """What came on the earlier clock is cut by itself."""
        if device in self.claims:
            self._on_earlier_clocks.append(self._parts)
        super().on_restart(device)

    def on_pause(self) -> None:
        """What came before the pause is cut by itself, and it goes on afterwards."""
        self.on_restart(min(self.claims))

    def close(self) -> None:
        """If its page is closed, or its watch is taken, the repetitions so far are kept."""
        self.finish()

    def on_handover(self, device: str) -> None:
        """One person's movements are never saved as the next wearer's."""
        if device in self.claims:
            self._stopped = True


async def record_run(
    room: Room,
    device: str,
    label: str,
    is_done: Callable[[], bool] = lambda: False,
    counted: Callable[[int], None] = lambda _: None,
    page: str | None = None,
    into: str = "",
) -> list[Take]:
    """A take for each repetition until the run is finished. Each new one sounds a note.

    `into` names the set that they are for, which pages show.
    """
    with room.claims.holding(Run(room, device, label, page)) as run:
        run.shown["name"] = into
        ends_at, counts_at, sounded = room.now + _LONGEST_S, room.now, 0
        while not (run.finished or is_done()) and room.now < ends_at:
            await asyncio.sleep(_LOOK_S)
            if (began := room.now) < counts_at:
                continue
            count = run.shown["count"] = len(await run.repetitions())
            counts_at = room.now + max(_RECOUNT_S, _IDLE * (room.now - began))
            if count > sounded:
                sounded, pitch = count, room.beat.scale.pitch((count - 1) % 10 + 1, 60)
                room.strike(Strike(room.now + room.lead_s, PREVIEW, "marimba", pitch, 0.8))
                counted(count)
        pieces = await run.repetitions()
    if not pieces:
        raise EnsembleError(
            "No whole repetition, out and back, was seen. Check the watch, and try again."
        )
    return [Take(label, run.as_worn(piece).shifted(-piece.t[0])) for piece in pieces]
