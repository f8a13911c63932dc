"""How loud a stroke is, which must be said before it has shown its size."""

import math

from ensemble.gestures.gesture import strength

_QUIETEST = 0.35
_FIRST_TRUST, _FIRST_EVIDENCE, _MOST_TRUST, _KEPT = 0.3, 0.6, 1.2, 0.9
"""How far vigour foretells size differs from arm to arm, and so is learnt too."""
_RECENT, _LASTING = 0.5, 1 / 30
"""How far each stroke moves the recent and the lasting mean."""


class Loudness:
    """The size of the last few strokes, changed by how much more sharply this one sets off.

    That is set against the player's own size over the last few dozen. All means are of logarithms.
    """

    def __init__(self) -> None:
        self._recent_size = self._lasting_size = 0.0
        self._recent_vigour: float | None = None
        self._count = 0
        self._surprise = 0.0
        self._together = self._spread = 0.0

    def of(self, vigour: float) -> float:
        """The strength of a stroke that sets off with this vigour."""
        usual = math.log(vigour) if self._recent_vigour is None else self._recent_vigour
        self._surprise = math.log(vigour) - usual
        self._recent_vigour = usual + _RECENT * self._surprise
        trust = (self._together + _FIRST_TRUST * _FIRST_EVIDENCE) / (self._spread + _FIRST_EVIDENCE)
        return self._against_usual(
            self._recent_size + min(max(trust, 0), _MOST_TRUST) * self._surprise
        )

    def of_known(self, size: float) -> float:
        """The strength of a stroke whose size is known already."""
        self.learn(size)
        return self._against_usual(math.log(size))

    def learn(self, size: float) -> None:
        """Take the size that a stroke came to."""
        if self._count:
            larger_by = math.log(size) - self._recent_size
            self._together = _KEPT * self._together + self._surprise * larger_by
            self._spread = _KEPT * self._spread + self._surprise**2
        self._surprise = 0.0
        self._count += 1
        self._recent_size += (math.log(size) - self._recent_size) * max(_RECENT, 1 / self._count)
        self._lasting_size += (math.log(size) - self._lasting_size) * max(_LASTING, 1 / self._count)

    def _against_usual(self, log_size: float) -> float:
        return max(strength(math.exp(log_size), math.exp(self._lasting_size)), _QUIETEST)
