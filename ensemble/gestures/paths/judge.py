"""Says what windows hold, from the accelerometer alone or with the gyroscope."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

import msgspec
import numpy as np
from numba import njit

from ensemble.gestures.gesture import Arrays
from ensemble.gestures.paths.features import FACTS, POINTS, describe, feature_count
from ensemble.gestures.paths.fitted import Fitted
from ensemble.gestures.paths.references import STAGES, References
from ensemble.gestures.paths.steps import Clock
from ensemble.motion.recording import Floats, Ints, Singles

FURTHEST = 1.0
"""A window that is further than this from every reference holds no gesture."""
_Length = Annotated[int, msgspec.Meta(ge=4, le=5000)]


class Settings(msgspec.Struct, frozen=True):
    """What a judge has learnt, besides its references and its network."""

    gravity: bool
    clock: Clock
    lengths: Annotated[list[_Length], msgspec.Meta(min_length=1, max_length=60)]
    """The lengths, in steps, of the windows that end at each moment, from the shortest."""
    least_size: float
    """The smallest movement that may play, in m/s²."""
    spreads: list[float]
    """For each gesture, the usual distance of a performance from the nearest take."""
    accents: list[float]
    """For each gesture, the progress at which its takes are strongest."""
    quick_s: float
    """A gesture that is shorter than this waits until its accent shows."""
    caution: float = 0.0
    """Taken off the log odds of every look, where what is no gesture would otherwise play."""

    def until_accent_shows(self, label: int, progress: float) -> float:
        """The share of a gesture that is still to come before its accent can be measured."""
        return min(self.accents[label] + 0.22, 0.75) - progress


class Latest(NamedTuple):
    """The repetition that has just played, which is a reference for the next one."""

    label: int
    references: References


class Verdicts(NamedTuple):
    """A row for each window that may hold a gesture."""

    lengths: Ints
    sizes: Singles
    chances: Singles
    """For each gesture, and last for none."""
    distances: Singles
    """To each gesture, at its nearest stage."""
    progress: Singles


@dataclass(frozen=True, eq=False)
class Judge:
    """DTW distances and window features into a network."""

    settings: Settings
    references: References
    network: Fitted

    @property
    def channels(self) -> int:
        """Those of the paths that it judges."""
        return int(self.references.shapes.shape[-1])

    def judge(
        self, steps: Floats, lengths: Ints, gain: float, latest: Latest | None = None
    ) -> Verdicts | None:
        """The windows of these lengths that end with the steps, if any is large and near enough."""
        ends = np.full(len(lengths), len(steps))
        windows = describe(steps, ends - lengths, ends, self.settings.gravity, gain)
        distances = self.references.nearest(windows, self.settings.least_size)
        if latest:
            own = distances[:, latest.label]
            np.minimum(
                own, latest.references.nearest(windows, self.settings.least_size)[:, 0], out=own
            )
        near, nearest = _near_enough(distances)
        if not len(near):
            return None
        chances, progress = self.network.ask(windows.features[near], distances[near])
        return Verdicts(lengths[near], windows.sizes[near], chances, nearest, progress)

    def with_caution(self, caution: float) -> "Judge":
        """The same judge, asking for this much more evidence than usual."""
        return replace(self, settings=msgspec.structs.replace(self.settings, caution=caution))

    def stored(self) -> tuple[dict[str, object], Arrays]:
        """The settings and the arrays that a model file holds."""
        arrays = {"shapes": self.references.shapes, "facts": self.references.facts}
        return msgspec.to_builtins(self.settings), arrays | self.network.weights

    @classmethod
    def restored(cls, gestures: int, channels: int, settings: Any, arrays: Arrays) -> "Judge":
        """The judge that `stored` gave these for."""
        known = msgspec.convert(settings, Settings)
        shapes, facts = arrays["shapes"], arrays["facts"]
        layout = (gestures, len(STAGES), int(np.clip(shapes.shape[2], 1, 100)))
        fits = (shapes.shape, facts.shape) == ((*layout, POINTS, channels), (*layout, FACTS))
        one_each = len(known.spreads) == len(known.accents) == gestures
        if not (fits and one_each and known.lengths == sorted(known.lengths)):
            raise ValueError("its references do not fit its gestures")
        network = Fitted({name: a for name, a in arrays.items() if name.startswith("net.")})
        if not network.fits(feature_count(channels), gestures):
            raise ValueError("its network does not fit its gestures")
        return cls(known, References(shapes, facts), network)


@njit(cache=True, nogil=True)
def _near_enough(distances: Singles) -> tuple[Ints, Singles]:
    """The windows that are near some reference, and their distances to each gesture."""
    windows, gestures, _ = distances.shape
    rows, nearest = np.empty(windows, np.int64), np.empty((windows, gestures), np.float32)
    count = 0
    for w in range(windows):
        for g in range(gestures):
            nearest[count, g] = distances[w, g].min()
        rows[count] = w
        count += nearest[count].min() < FURTHEST
    return rows[:count], nearest[:count]
