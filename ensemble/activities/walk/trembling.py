"""Tells trembling on the spot from walking."""

import math

from scipy import signal

from ensemble.activities.walk.trunk import HZ, Moment

_BAND = signal.butter(2, (2, 8), "bandpass", fs=HZ, output="sos").tolist()
_WINDOW_S = 0.8
_LEARN_S = 20.0
_STILL_CM = 0.01
_CALM_AGAIN = 0.85
"""The share of the limit to come back under before steps count again."""
ABOVE_USUAL = 1.8
"""Trembling shakes at least this many times as much as the person's own walking."""


class _BandPass:
    """Filters one value at a time, for which SciPy's own is too slow."""

    def __init__(self) -> None:
        self._held = [(0.0, 0.0)] * len(_BAND)

    def feed(self, value: float) -> float:
        """The next value of the band."""
        for section, (b0, b1, b2, _, a1, a2) in enumerate(_BAND):
            first, second = self._held[section]
            out = b0 * value + first
            self._held[section] = (b1 * value - a1 * out + second, b2 * value - a2 * out)
            value = out
        return value


class Trembling:
    """A step carries the body over a leg, so it rises and falls. Trembling only shakes it.

    The measure is the level acceleration from 2 to 8 Hz, for each centimetre of rise and fall.
    Set against slower acceleration instead, the jolts of a hard or uneven walk would count too.
    """

    def __init__(self, limit: float) -> None:
        self.now = False
        self.shake = 0.0
        """In m/s² for each cm."""
        self._limit = limit
        self._forward, self._left = _BandPass(), _BandPass()
        self._level_power = self._height_power = 0.0
        self._steady_shake = 0.0
        self._steady_moments = 0

    def watch(self, moment: Moment, *, steady: bool) -> None:
        """Take in the next moment. A `steady` walk is a walk, however much it shakes."""
        level = self._forward.feed(moment.forward) ** 2 + self._left.feed(moment.left) ** 2
        self._level_power += (level - self._level_power) / (_WINDOW_S * HZ)
        self._height_power += ((100 * moment.height) ** 2 - self._height_power) / (_WINDOW_S * HZ)
        self.shake = math.sqrt(self._level_power / (self._height_power + _STILL_CM**2))
        if steady:
            self._steady_moments += 1
            pull = max(1 / self._steady_moments, 1 / (_LEARN_S * HZ))
            self._steady_shake += (self.shake - self._steady_shake) * pull
        limit = max(self._limit, ABOVE_USUAL * self._steady_shake)
        self.now = self.shake > limit * (_CALM_AGAIN if self.now else 1)
