"""The shared beat."""

import math
from dataclasses import dataclass, replace

BEATS_IN_BAR = 4
SLOWEST, FASTEST = 20, 300
"""The one range of tempos, in beats a minute."""


@dataclass(frozen=True)
class Grid:
    """Beats at a steady tempo, each cut into steps. Times are on the room's clock."""

    tempo: float
    steps_in_beat: int
    origin: float
    """When beat 0 falls."""

    @property
    def beat_s(self) -> float:
        """The length of a beat."""
        return 60 / self.tempo

    @property
    def step_s(self) -> float:
        """The length of a step."""
        return self.beat_s / self.steps_in_beat

    def beat_at(self, time: float) -> float:
        """The beat that is passing at this time."""
        return (time - self.origin) / self.beat_s

    def time_of(self, beat: float) -> float:
        """When this beat falls."""
        return self.origin + beat * self.beat_s

    def steps_to_cover(self, seconds: float) -> int:
        """The fewest whole steps that last this long."""
        return math.ceil(seconds / self.step_s - 1e-9)

    def nearest_step(self, time: float) -> float:
        """The beat of the step that is nearest to this time."""
        return round((time - self.origin) / self.step_s) / self.steps_in_beat

    def place(self, accent: float, lag_steps: int, earliest: float) -> tuple[float, bool]:
        """The beat for a movement, and whether it came too late for its own.

        Its own is the step nearest to the accent, plus the lag. If that falls before `earliest`,
        it takes the next that does not.
        """
        own = round((accent - self.origin) / self.step_s) + lag_steps
        first_free = self.steps_to_cover(earliest - self.origin)
        return max(own, first_free) / self.steps_in_beat, own < first_free

    def changed(self, tempo: float, steps_in_beat: int, at: float) -> "Grid":
        """The grid that carries on from this one's place in the bar at time `at`."""
        if tempo == self.tempo:
            return replace(self, steps_in_beat=steps_in_beat)
        return Grid(tempo, steps_in_beat, at - self.beat_at(at) * 60 / tempo)
