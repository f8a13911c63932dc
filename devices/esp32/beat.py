"""Taps the room's beat by the watch's own timer."""

import json
import math
import re

import clock
from motor import Motor

_FIRST_MS, _OTHER_MS = 90, 50
_LATEST_MS = 40
"""A beat that is later than this is left out."""
_FARTHEST_MS = 60_000
"""A cue from farther off is not on this watch's clock."""


class Beat:
    """Follows the latest cue until it runs out, so the beat stops when the link does."""

    def __init__(self, motor: Motor) -> None:
        self._motor = motor
        self._next = None
        """The time of the coming beat, and its pulse's length."""
        self._last = -_FARTHEST_MS

    def follow(self, text: str, now: int) -> None:
        """Take a cue."""
        cue, t, until = json.loads(text), _time_in(text, "t"), _time_in(text, "until")
        period, bar = 1000 * cue["period"], int(cue.get("bar", 4))
        if abs(t - now) < _FARTHEST_MS and period >= 100 and bar > 0:
            self._cue = int(cue["beat"]), t, period, until, bar
            self._plan(now)

    def step(self, now: int) -> None:
        """Tap, if it is time."""
        if self._next and now >= self._next[0]:
            self._last, length_ms = self._next
            if now - self._last <= _LATEST_MS:
                self._motor.pulse(now, length_ms)
            self._plan(now)

    def is_near(self, now: int) -> bool:
        """Whether a pulse is about to start, or may not have ended."""
        soon = self._next and self._next[0] - now < _LATEST_MS
        return soon or now - self._last <= _FIRST_MS

    def _plan(self, now: int) -> None:
        beat, t, period, until, bar = self._cue
        # A new cue may move a beat that has just been tapped, which must not be tapped again.
        earliest = max(now - _LATEST_MS, self._last + int(period / 2))
        count = math.ceil((earliest - t) / period)
        at = t + round(count * period)
        length_ms = _OTHER_MS if (beat + count) % bar else _FIRST_MS
        self._next = (at, length_ms) if at <= until else None


def _time_in(text: str, field: str) -> int:
    found = re.search('"' + field + r'" *: *([-+.0-9eE]+)', text)
    if not found:
        raise ValueError(field)
    return clock.from_seconds(found.group(1))
