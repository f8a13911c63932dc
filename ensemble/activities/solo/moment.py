"""Where an improvisation is, as its band, its lines and its looper need to know it."""

from dataclasses import dataclass

from ensemble.activities.solo.form import Bar
from ensemble.activities.solo.moods import STEPS_IN_BAR
from ensemble.music.chords import Chord
from ensemble.music.scales import Scale

HALF_BAR = STEPS_IN_BAR // 2


@dataclass(frozen=True)
class Moment:
    """One eighth of a bar."""

    at: float
    step_s: float
    bar: Bar
    place: int
    """In the bar, from 0."""
    chord: Chord
    scale: Scale
    """The notes that sound well over the chord."""

    @property
    def degree(self) -> int:
        """The chord's degree in the key."""
        return self.bar.degrees[self.place // HALF_BAR]

    @property
    def chord_steps(self) -> int:
        """The steps for which each of the bar's chords lasts."""
        return STEPS_IN_BAR if self.bar.degrees[0] == self.bar.degrees[1] else HALF_BAR

    @property
    def chord_begins(self) -> bool:
        """Whether the chord is struck on this step."""
        return self.place % self.chord_steps == 0

    @property
    def chord_ends_at(self) -> float:
        """When the next is struck."""
        return self.at + (self.chord_steps - self.place % self.chord_steps) * self.step_s
