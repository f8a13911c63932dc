"""The unit of an app that may send g or m/s², which only the length of gravity gives away."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from statistics import median

from ensemble.motion.recording import G

APPLE = -G
"""Values in g are Apple's own, whose signs are the opposite of ours."""
_KEPT = 200
_STEADY = 0.6
"""The least share of its length that gravity keeps in a mean. Movement alone averages to nothing."""


def scale_of(gravity: float) -> float | None:
    """What turns values into ours, if gravity is this long in them and that fits either unit."""
    if 0.7 < gravity < 1.4:
        return APPLE
    return 1.0 if 0.7 < gravity / G < 1.4 else None


class Units:
    """Follows an acceleration that holds gravity. It goes by the last few seconds, never the first."""

    def __init__(self, stated: float | None = None) -> None:
        self.scale = stated
        self._recent: deque[Sequence[float]] = deque(maxlen=_KEPT)
        self._lengths: deque[float] = deque(maxlen=_KEPT)

    def follow(self, samples: Iterable[Sequence[float]]) -> float | None:
        """The scale, once these samples are counted."""
        for sample in samples:
            self._recent.append(sample)
            self._lengths.append(math.hypot(*sample))
        length = median(self._lengths or [0.0])
        if (found := scale_of(length)) not in (None, self.scale):
            mean = math.hypot(*map(sum, zip(*self._recent, strict=True))) / len(self._recent)
            if mean > _STEADY * length:
                self.scale = found
        return self.scale
