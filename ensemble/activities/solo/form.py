"""The form of an improvisation: which bar comes next."""

from collections import deque
from dataclasses import dataclass
from itertools import cycle

from ensemble.activities.solo.moods import Mood

CADENCE, CLOSE, REST = "cadence", "close", "rest"
"""In place of a section: the way home, the home chord, and the silence after it."""
_ORDER = ("theme", "lift", "theme", "bridge", "lift")
_INVITING_BARS = 4
"""The band plays this many at the start, whether anybody moves or not."""


@dataclass(frozen=True)
class Bar:
    """One bar of the harmony."""

    section: str
    degrees: tuple[int, int] = (1, 1)
    """The chord of each half."""
    number: int = 1
    """Its place in the section."""


class Form:
    """Goes round the mood's sections while anybody plays, and by a cadence to rest when nobody does."""

    def __init__(self, mood: Mood) -> None:
        self.mood = mood
        self.bar = Bar(REST)
        self.sections = 0
        """How many have begun."""
        self.ending_asked = False
        self.is_ending = False
        """Whether the last cadence has begun."""
        self._order = cycle(_ORDER)
        self._coming: deque[Bar] = deque()
        self._bars = 0

    @property
    def is_over(self) -> bool:
        """Whether the last chord has had its bar."""
        return self.is_ending and self.bar.section == REST

    def change(self, mood: Mood) -> None:
        """Begin another mood's theme with the next bar."""
        self.mood, self._order = mood, cycle(_ORDER)
        self._coming.clear()

    def advance(self, *, anybody_plays: bool) -> None:
        """Go on to the next bar."""
        self._bars += 1
        if not self.is_ending:
            self._plan(goes_on=anybody_plays or self._bars <= _INVITING_BARS)
        self.bar = self._coming.popleft() if self._coming else Bar(REST)

    def _plan(self, *, goes_on: bool) -> None:
        in_a_section = self.bar.section in self.mood.sections
        if self.ending_asked and not (in_a_section and self.bar.number % 2 and self._coming):
            self.is_ending = True
            way_home = [Bar(CADENCE, (d, d), n) for n, d in enumerate(self.mood.cadence, 1)]
            self._coming = deque([*way_home, Bar(CLOSE, number=3)])
        elif goes_on and not (in_a_section and self._coming):
            self._coming = deque(self._section(next(self._order)))
            self.sections += 1
        elif not goes_on and in_a_section and not self.ending_asked:
            self._coming = deque([Bar(CADENCE, self.mood.cadence), Bar(CLOSE, number=2)])

    def _section(self, name: str) -> list[Bar]:
        bars = enumerate(self.mood.sections[name].split(), 1)
        return [Bar(name, (int(bar[0]), int(bar[-1])), number) for number, bar in bars]
