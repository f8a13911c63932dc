"""How each player moves: at what pace, how large, and whether they still are."""

import math
from collections import defaultdict, deque

from ensemble.gestures.gesture import Miss
from ensemble.music.notes import Note
from ensemble.room.listener import Listener
from ensemble.store.events import Event, RepetitionEvent

USUAL_STRENGTH = 0.7
_UNKNOWN_PERIOD_S, _SHORTEST_PERIOD_S, _LONGEST_PERIOD_S = 6.0, 1.0, 15.0
_GAPS = 5
_FADES_AFTER, _GONE_AFTER = 1.45, 1.85
"""In periods from a movement's start."""
_TURNS_AFTER = 0.55
"""The least share of a period that has passed once an arm is on its way back."""
_RECENT, _LASTING, _FIRST = 0.6, 1 / 120, 3
"""How far a repetition moves the recent size and the usual one, which the first few settle."""
_PER_DOUBLING = 0.3
"""Of strength, which is 6 dB."""


class Mover:
    """One player's pace and size, learnt from all of their movements."""

    def __init__(self) -> None:
        self.moved_at = -math.inf
        """When their last movement began."""
        self._seen_at = -math.inf
        self._gaps: deque[float] = deque(maxlen=_GAPS)
        self._strength = USUAL_STRENGTH
        self._recent = self._usual = 0.0
        """Means of the repetitions' sizes, in doublings."""
        self._sizes = 0

    @property
    def period_s(self) -> float:
        """Their usual time from one movement to the next.

        It is the second longest of the last few, so neither one rest nor a double note counts.
        """
        longest_first = sorted(self._gaps, reverse=True) or [_UNKNOWN_PERIOD_S]
        return max(longest_first[len(longest_first) > 2], _SHORTEST_PERIOD_S)

    @property
    def size(self) -> float:
        """How much stronger than usual their movements are: 0.3 at twice the size, -0.3 at half."""
        if self._sizes:
            return min(max(_PER_DOUBLING * (self._recent - self._usual), -0.4), 0.3)
        return self._strength - USUAL_STRENGTH

    def presence(self, now: float) -> float:
        """1 while they keep moving at their own pace. It falls to 0 within two periods of a stop."""
        periods = (now - self.moved_at) / self.period_s
        periods = min(periods, (now - self._seen_at) / self.period_s + _TURNS_AFTER)
        return min(max((_GONE_AFTER - periods) / (_GONE_AFTER - _FADES_AFTER), 0.0), 1.0)

    def move(self, at: float, strength: float | None = None) -> None:
        """A movement has begun."""
        if 0 < (gap_s := at - self.moved_at) < _LONGEST_PERIOD_S:
            self._gaps.append(gap_s)
        self.moved_at = max(at, self.moved_at)
        if strength is not None:
            self._strength += _RECENT * (strength - self._strength)

    def go_on(self, now: float) -> None:
        """A movement that began earlier is still under way."""
        self._seen_at = now

    def measure(self, degrees: float) -> None:
        """Take the size that a repetition came to."""
        size, self._sizes = math.log2(max(degrees, 1)), self._sizes + 1
        self._recent += (size - self._recent) * max(_RECENT, 1 / self._sizes)
        self._usual += (size - self._usual) * (
            1 / self._sizes if self._sizes <= _FIRST else _LASTING
        )

    def delay(self, seconds: float) -> None:
        """Leave a pause of the room out of their pace."""
        self.moved_at += seconds
        self._seen_at += seconds


class Movers(Listener):
    """A `Mover` for each device's wearer. It outlasts a piece, and a break in the link."""

    def __init__(self) -> None:
        self._movers: dict[str, Mover] = defaultdict(Mover)
        self._now = 0.0

    def __getitem__(self, device: str) -> Mover:
        return self._movers[device]

    def on_tick(self, now: float) -> None:
        """Keep the time."""
        self._now = now

    def hear(self, note: Note) -> None:
        """Take a movement's note as it was made. A harp's step is part of a longer movement."""
        if note.plays == "reach":
            self[note.device].go_on(note.moved_at)
        else:
            self[note.device].move(min(note.moved_at, note.sounds_at), note.strength)

    def on_miss(self, device: str, miss: Miss) -> None:
        """An attempt at a gesture is a movement too."""
        self[device].move(miss.start)

    def on_result(self, device: str, event: Event) -> None:
        """The arm is on its way back, so the movement's size is known."""
        if isinstance(event, RepetitionEvent):
            if event.plays == "reach":
                self[device].move(self._now)
            self[device].go_on(self._now)
            if event.degrees:
                self[device].measure(event.degrees)

    def on_resume(self, paused_s: float) -> None:
        """Everybody is where they were."""
        for mover in self._movers.values():
            mover.delay(paused_s)

    def on_handover(self, device: str) -> None:
        """One arm says nothing of the next."""
        self._movers.pop(device, None)
