"""The beat that is heard and felt. Both come from one grid, so they fall together."""

import math

from ensemble.links.sync import ClockSync
from ensemble.links.wire import Cue
from ensemble.music.grid import BEATS_IN_BAR, Grid
from ensemble.sound.commands import LEAD_S, PULSE, Strike

AHEAD_S = 0.2
"""How far ahead beats are fixed: long enough for a changed cue to reach a watch."""
CUE_EVERY_S = 0.5
_CUE_LASTS_S = 2.0


class Metronome:
    """Counts the beats as they come within reach."""

    def __init__(self) -> None:
        self.next_beat = 0
        """The first beat that is not fixed yet, and so the first that a new tempo may follow."""

    def pulses(self, grid: Grid, now: float) -> list[Strike]:
        """The clicks that must be sent now. Beats that a stall has missed are left out."""
        first = max(self.next_beat, math.ceil(grid.beat_at(now + LEAD_S)))
        self.next_beat = max(first, math.floor(grid.beat_at(now + AHEAD_S)) + 1)
        return [
            Strike(grid.time_of(beat), PULSE, "pulse" if beat % BEATS_IN_BAR else "first_pulse")
            for beat in range(first, self.next_beat)
        ]


def cue(grid: Grid, beat: int, sync: ClockSync, now: float, *, on: bool = True) -> Cue:
    """The beats from `beat` on, in a device's time. They run out soon, so a lost link stops them."""
    return Cue(
        beat=beat,
        t=round(sync.to_device(grid.time_of(beat)), 5),
        period=round(grid.beat_s / (1 + sync.drift), 6),
        until=round(sync.to_device(now + max(_CUE_LASTS_S, grid.beat_s) * on), 5),
        bar=BEATS_IN_BAR,
    )
