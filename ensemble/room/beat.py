"""The room's one beat. What is heard, seen and felt comes from one grid, and so falls together."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ensemble.links.sync import ClockSync
from ensemble.links.wire import Cue
from ensemble.music.grid import BEATS_IN_BAR, Grid
from ensemble.music.scales import Scale
from ensemble.room.setup import GRIDS, Setup
from ensemble.sound.commands import PULSE, Strike

AHEAD_S = 0.2
"""How far ahead beats are fixed: long enough for a changed cue to reach a watch."""
CUE_EVERY_S = 0.5
_CUE_LASTS_S = 2.0


@dataclass(frozen=True)
class Loan:
    """How an activity wants the beat for as long as it has it."""

    music: Mapping[str, object]
    """Fields of the set-up, such as `tempo` or `pulse`, that stand in for the therapist's own."""
    click: str | None = None
    """A sound for every beat, in place of the usual pulse."""
    felt_by_all: bool = False
    """Whether devices with no seat are cued too."""
    bar: int = BEATS_IN_BAR
    on_strokes: tuple[str, ...] = ()
    """Who plays by strokes meanwhile: those on `reach`, and those whose gestures are `untaught`."""
    cues_movements: bool = False
    """Whether players are shown when to move, so that no lag may shorten under them."""


_OWN = Loan({})


class Beat:
    """The therapist's set-up says how it runs, unless an activity has borrowed it."""

    def __init__(self, setup: Setup, origin: float) -> None:
        self.grid = Grid(setup.tempo, GRIDS[setup.grid], origin)
        self.music = setup
        """The set-up, with what the loan changes."""
        self.scale = Scale.named(setup.key, setup.scale)
        self.loan = _OWN
        self._next = 0
        """The first beat that is not fixed yet, and so the first that a new tempo may follow."""

    @property
    def heard(self) -> bool:
        """Whether there is a pulse to hear."""
        return self.music.wants(self.music.pulse)

    @property
    def felt(self) -> bool:
        """Whether watches vibrate."""
        return self.music.wants(self.music.vibrate)

    def bar_starts(self, beat: int) -> bool:
        """Whether a beat is the first of its bar."""
        return beat % self.loan.bar == 0

    def retune(self, setup: Setup, loan: Loan | None) -> None:
        """Follow a new set-up or loan from the next beat on, keeping the place in the bar."""
        self.loan = loan or _OWN
        music = self.music = setup.model_copy(update=self.loan.music)
        self.scale = Scale.named(music.key, music.scale)
        self.grid = self.grid.changed(music.tempo, GRIDS[music.grid], self.grid.time_of(self._next))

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
        heard_at = self.grid.time_of(self._next) + self.music.speaker_delay_ms / 1000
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
        moved_at -= self.music.speaker_delay_ms / 1000
        if cued_at is not None:
            return moved_at - cued_at
        if self.heard or self.felt:
            return moved_at - self.grid.time_of(round(self.grid.beat_at(moved_at)))
        return None
