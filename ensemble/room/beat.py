"""The room's one beat. What is heard, seen and felt comes from one grid, and so falls together."""

import math
from collections.abc import Collection
from dataclasses import replace

from ensemble.links.sync import ClockSync
from ensemble.links.wire import Cue
from ensemble.music.grid import Grid
from ensemble.music.scales import Scale
from ensemble.room.transport import GRIDS, Loan, Transport
from ensemble.sound.commands import PULSE, Strike

AHEAD_S = 0.2
"""How far ahead beats are fixed: long enough for a changed cue to reach a watch."""
CUE_EVERY_S = 0.5
_CUE_LASTS_S = 2.0


class Beat:
    """The therapist's transport says how it runs, unless a piece has borrowed it."""

    def __init__(self, own: Transport, origin: float) -> None:
        self.grid = Grid(own.tempo, GRIDS[own.grid], origin)
        self.loan = Loan()
        self.transport = own.lent(self.loan)
        """The therapist's own, with what the loan changes."""
        self.scale = Scale.named(own.key, own.scale)
        self._own = own
        self._taken_back: set[str] = set()
        """The fields that the therapist has chosen since the loan last changed them."""
        self._next = 0
        """The first beat that is not fixed yet, and so the first that a new tempo may follow."""

    @property
    def heard(self) -> bool:
        """Whether there is a pulse to hear."""
        return self.transport.wants(self.transport.pulse)

    @property
    def felt(self) -> bool:
        """Whether watches vibrate."""
        return self.transport.wants(self.transport.vibrate)

    def bar_starts(self, beat: int) -> bool:
        """Whether a beat is the first of its bar."""
        return beat % self.loan.bar == 0

    def change(self, own: Transport, chosen: Collection[str]) -> None:
        """Take the therapist's transport. The fields that she has just `chosen` overrule a loan."""
        self._own = own
        self._taken_back.update(chosen)
        self._retune()

    def lend(self, loan: Loan) -> None:
        """Run as a piece asks. An empty loan gives the beat back."""
        before, asked = self.loan.asks(), loan.asks()
        unchanged = {name for name, value in asked.items() if before.get(name) == value}
        self._taken_back &= unchanged
        self.loan = loan
        self._retune()

    def delay(self, seconds: float) -> None:
        """Have every beat that is still to come fall this much later."""
        self.grid = replace(self.grid, origin=self.grid.origin + seconds)

    def fix(self, now: float, lead_s: float) -> range:
        """Fix the beats that have come within reach. Those that a stall has missed are left out."""
        first = max(self._next, math.ceil(self.grid.beat_at(now + lead_s)))
        self._next = max(first, math.floor(self.grid.beat_at(now + AHEAD_S)) + 1)
        return range(first, self._next)

    def click(self, beat: int) -> Strike:
        """The sound of one beat."""
        at = self.grid.time_of(beat)
        if self.loan.click:
            return Strike(at, PULSE, self.loan.click, None, 0.7)
        return Strike(at, PULSE, "first_pulse" if self.bar_starts(beat) else "pulse")

    def cue(self, sync: ClockSync, now: float, *, on: bool) -> Cue:
        """The coming beats in a device's time. They run out soon, so a lost link stops them."""
        heard_at = self.grid.time_of(self._next) + self.transport.speaker_delay_ms / 1000
        until = now + max(_CUE_LASTS_S, self.grid.beat_s) if on else now
        return Cue(
            beat=self._next,
            t=round(sync.to_device(heard_at), 5),
            period=round(self.grid.beat_s / (1 + sync.drift), 6),
            until=round(sync.to_device(until), 5),
            bar=self.loan.bar,
        )

    def timing(self, moved_at: float, cued_at: float | None) -> float | None:
        """How late a movement was for its cue, or else for the nearest beat, if there was one."""
        moved_at -= self.transport.speaker_delay_ms / 1000
        if cued_at is not None:
            return moved_at - cued_at
        if self.heard or self.felt:
            return moved_at - self.grid.time_of(round(self.grid.beat_at(moved_at)))
        return None

    def _retune(self) -> None:
        """Follow the transport from the next beat on, keeping the place in the bar."""
        new = self.transport = self._own.lent(self.loan, but=self._taken_back)
        self.scale = Scale.named(new.key, new.scale)
        self.grid = self.grid.changed(new.tempo, GRIDS[new.grid], self.grid.time_of(self._next))
