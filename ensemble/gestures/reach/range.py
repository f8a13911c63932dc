"""Counts the swings along an arc, and learns from them where the range lies."""

from collections import deque
from dataclasses import dataclass
from statistics import median_low

FIRST_GUESS_DEG = 60.0
LEAST_DEG, MOST_DEG = 5.0, 270.0
BACK = 0.6
"""A swing is whole once the arm has come back by this share of it."""
MINOR = 0.25
"""A swing below this share of the range is a fidget, unless such swings go on."""
IN_A_ROW = 3
REMEMBERED = 6
GIVE = 0.3
"""The share of the way by which a range shrinks toward smaller swings, at each."""
MUCH_SMALLER = 0.4
BELOW_TARGET = 0.9
"""A learnt range grows no further than this share of a target."""


@dataclass(frozen=True)
class Swing:
    """One movement out and back, between two angles."""

    start: float
    base: float
    peak: float

    @property
    def degrees(self) -> float:
        """How far out it went."""
        return self.peak - self.base

    def creep(self, before: "Swing") -> float:
        """Some of the rate in °/s at which both ends have shifted the same way since `before`."""
        seconds = self.start - before.start
        least = min(self.base - before.base, self.peak - before.peak, key=abs)
        together = (self.base - before.base) * (self.peak - before.peak) > 0
        return 0.3 * min(max(least / seconds, -2), 2) if together and seconds > 0 else 0.0


class Swings:
    """Finds each out-and-back. A hesitation on the way does not make two of one."""

    def __init__(self, t: float, base: float) -> None:
        self.base = self.peak = base
        self._start = t
        self._rising = False
        self._extreme = base
        self._dips = 0
        self._minors = 0

    def follow(self, t: float, angle: float, least_deg: float, range_deg: float) -> Swing | None:
        """The swing that this angle completes. A change below `least_deg` is no turning point."""
        self._count_dips(t, angle, least_deg)
        if angle < self.base:
            self.base = self.peak = angle
        if self.peak - self.base < least_deg and angle < self.base + least_deg / 3:
            self._start = t
        self.peak = max(self.peak, angle)
        out = self.peak - self.base
        if out < least_deg or self.peak - angle < BACK * out:
            return None
        swing = Swing(self._start, self.base, self.peak)
        self.rest(angle)
        self._minors = self._minors + 1 if out < MINOR * range_deg else 0
        return None if 0 < self._minors < IN_A_ROW else swing

    def rest(self, angle: float) -> None:
        """Begin the next swing here."""
        self.base = self.peak = angle
        self._dips = 0

    def _count_dips(self, t: float, angle: float, least_deg: float) -> None:
        """An arm that goes to and fro without coming back has a new resting end."""
        onward = angle - self._extreme if self._rising else self._extreme - angle
        if onward < -least_deg:
            self._rising = not self._rising
            self._dips += self._rising
            if self._dips > IN_A_ROW:
                self._start, self.base, self.peak, self._dips = t, self._extreme, angle, 0
        if not -least_deg <= onward <= 0:
            self._extreme = angle


class Range:
    """The angles that the harp covers. They change only as the arm travels."""

    def __init__(self, low: float, traced_deg: float | None, guess_deg: float) -> None:
        self.low = low
        self.size = traced_deg or guess_deg
        self.degrees = traced_deg or 0.0
        """The size that is being made for, or 0 before the first swing."""
        self.swings: deque[Swing] = deque(maxlen=REMEMBERED)
        self._traced = traced_deg is not None
        self._rest = low

    def learn(self, swing: Swing, target_deg: float | None) -> None:
        """Follow the recent swings, but never a single odd one."""
        inside = self.low - 0.1 * self.size < swing.base and swing.peak < self.low + 1.1 * self.size
        if self._traced and inside and swing.degrees < 0.8 * self.size:
            return
        self.swings.append(swing)
        self._rest = median_low([swing.base for swing in self.swings][-3:])
        if not self._traced:
            self.degrees = max(min(self._next_size(), self._ceiling(target_deg)), LEAST_DEG)

    def _next_size(self) -> float:
        """The range grows readily and gives way slowly, unless the exercise is plainly another."""
        sizes = [swing.degrees for swing in self.swings]
        recent = list(self.swings)[-IN_A_ROW:]
        smaller = max(sizes[-IN_A_ROW:]) < MUCH_SMALLER * self.degrees
        elsewhere = all(abs(s.base - self.swings[0].base) > self.degrees / 2 for s in recent)
        if smaller or elsewhere:
            self.swings = deque(recent, maxlen=REMEMBERED)
            return median_low(sizes[-IN_A_ROW:])
        second_largest = sorted(sizes)[-2:][0]
        if second_largest > self.degrees or len(sizes) < IN_A_ROW:
            return second_largest
        return self.degrees + GIVE * (second_largest - self.degrees)

    def follow(self, angle: float, travel_deg: float, target_deg: float | None) -> None:
        """Move a little toward what was learnt. The first swings push the ends along."""
        if len(self.swings) < 2 and angle < self.low:
            self.low = self._rest = angle
        if not self.degrees:
            self.size = min(max(self.size, angle - self.low), self._ceiling(target_deg))
            return
        share = min(4 * travel_deg / min(self.size, self.degrees), 1)
        self.low += share * (self._rest - self.low)
        self.size += share * (self.degrees - self.size)

    def _ceiling(self, target_deg: float | None) -> float:
        return max(BELOW_TARGET * target_deg, self.degrees, LEAST_DEG) if target_deg else MOST_DEG
