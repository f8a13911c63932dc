"""What is remembered of an arm's movement: its habit, its line and its latest leg."""

import numpy as np

from ensemble.gestures.signals import DT, length
from ensemble.gestures.strokes.tuning import Tuning
from ensemble.motion.recording import Floats

_FADES_S, _FADES_SLOWLY_S = 28.0, 90.0


class Habit:
    """A player's usual size, speed and pace. They fade, so that a tired arm is soon heard again."""

    def __init__(self) -> None:
        self.strokes = 0
        self.size = self.speed = 0.0
        self.lasting_size = 0.0
        """Fades more slowly, so that fidgeting between two sets stays silent."""
        self.period_s = 1.25
        self.pauses = False
        """Whether the last stroke set off from a pause."""

    def fade(self) -> None:
        """Let one frame pass."""
        self.size *= 1 - DT / _FADES_S
        self.speed *= 1 - DT / _FADES_S
        self.lasting_size *= 1 - DT / _FADES_SLOWLY_S

    def learn(self, size: float, speed: float) -> None:
        """Move halfway to a stroke that has been made."""
        self.strokes += 1
        self.size = (size + (self.size or size)) / 2
        self.speed = (speed + (self.speed or speed)) / 2
        self.lasting_size = (size + (self.lasting_size or size)) / 2

    def keep_pace(self, gap_s: float) -> None:
        """Take the time from one stroke to the next."""
        self.period_s += 0.3 * (min(gap_s, 3.0) - self.period_s)


class Line:
    """The main axis of the recent swings, pointing outward."""

    def __init__(self, tuning: Tuning, first: Floats) -> None:
        self.way = first / length(first)
        self.rises_m = 0.0
        """The heights gained along it, added up."""
        self._tuning = tuning
        self._place = first.copy()
        self._spread = np.outer(first, first)

    def follow(self, speed: Floats) -> None:
        """Take one frame of movement, and one step toward the spread's main axis."""
        self._place += (speed - self._place / self._tuning.line_s) * DT
        self._spread *= 1 - DT / self._tuning.line_memory_s
        self._spread += self._place[:, None] * self._place
        nearer = self._spread @ self.way
        self.way = nearer / length(nearer)


class Leg:
    """The movement since the arm was last calm, or last turned round."""

    def __init__(self) -> None:
        self.calm_s = 0.0
        self.from_calm = True
        """Whether it is still too short to be any part of a stroke that is under way."""
        self.travel: Floats = np.zeros(3)
        self.size = self.seconds = self.top_speed = 0.0

    def follow(self, speed: Floats, *, calm: bool) -> None:
        """Take one frame."""
        self.calm_s = self.calm_s + DT if calm else 0.0
        self.from_calm |= calm
        if calm or self.travel @ speed < 0:
            self.travel = np.zeros(3)
            self.size = self.seconds = self.top_speed = 0.0
        if not calm:
            self.travel = self.travel + speed * DT
            self.size = length(self.travel)
            self.seconds += DT
            self.top_speed = max(self.top_speed, length(speed))
