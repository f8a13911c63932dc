"""Foretells when a player will move next, so that the band can fill the time until then."""

import math

_FOLLOWS = 0.6
"""How far each gap moves what is expected of the next."""
_PAUSE = 2.5
"""A gap this many times longer than expected is a rest, unless the next is as long."""


class Pace:
    """Some players move evenly, and others in the tune's rhythm. It goes by whichever fits them."""

    def __init__(self, beat_s: float) -> None:
        self._beat_s = beat_s
        self._gap_s: float | None = None
        self._even_error, self._rhythm_error = 0.0, 0.0
        self._paused = False

    def expected_s(self, beats: float) -> float:
        """The time that this player will take over so many beats, in one movement."""
        if self._gap_s is not None and self._even_error <= self._rhythm_error:
            return self._gap_s
        return beats * self._beat_s

    def learn(self, gap_s: float, beats: float) -> None:
        """Take the time that they did take."""
        gap_s = max(gap_s, 0.05)
        if self._gap_s is None:
            self._gap_s, self._beat_s = gap_s, gap_s / beats
            return
        longest_s = _PAUSE * max(self._gap_s, beats * self._beat_s)
        self._paused = gap_s > longest_s and not self._paused
        if self._paused:
            return
        self._even_error = 0.8 * self._even_error + abs(math.log(gap_s / self._gap_s))
        self._rhythm_error = 0.8 * self._rhythm_error + abs(math.log(gap_s / beats / self._beat_s))
        self._gap_s += _FOLLOWS * (gap_s - self._gap_s)
        self._beat_s += _FOLLOWS * (gap_s / beats - self._beat_s)
