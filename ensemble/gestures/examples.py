"""The windows that the network learns from: varied takes, and movements that are no gesture."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from ensemble.gestures.bounds import Movement
from ensemble.gestures.references import References
from ensemble.gestures.variations import NONE, WHOLE, vary
from ensemble.gestures.windows import describe
from ensemble.motion.recording import Floats, Ints, Singles

_FAR = 9.0
_HARD_SHARE = 0.4
"""Of the windows that hold no gesture, the share that is kept: those most like one."""


@dataclass(frozen=True, eq=False)
class Examples:
    """One row for each window."""

    features: Singles
    distances: Singles
    """To each gesture's nearest take, as (windows, gestures, stages)."""
    labels: Ints
    """The gesture that the window lies on, wholly or in part, or -1."""
    kinds: Ints
    progress: Floats

    def __getitem__(self, rows: NDArray[np.bool_] | Ints) -> "Examples":
        return Examples(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __add__(self, other: "Examples") -> "Examples":
        names = [field.name for field in fields(self)]
        return Examples(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    def spread(self, share: float) -> float:
        """The distance within which this share of gestures lies from another take of theirs."""
        own = self.distances[np.arange(len(self.labels)), self.labels].min(axis=1)
        return float(np.quantile(own[self.kinds == WHOLE], share))

    def hardness(self, rng: np.random.Generator) -> Floats:
        """How like a gesture each window looks, blurred so that some easy ones rank high too."""
        nearest = self.distances.min(axis=(1, 2))
        return np.asarray(-nearest * np.exp(rng.normal(0, 0.25, len(nearest))))


@dataclass(frozen=True, eq=False)
class Lesson:
    """A gesture set, made ready to learn from."""

    movements: list[Movement]
    labels: Ints
    references: References
    chosen: Ints
    """Which movement each reference is."""
    gravity: bool

    def gestures(self, copies: int, rng: np.random.Generator) -> Examples:
        """Windows on varied copies of the takes, with each gesture as often as any other.

        A copy is never compared with its own take where its gesture has another. The network so
        sees the distances that a new performance will have.
        """
        counts = np.bincount(self.labels)
        groups = [np.flatnonzero(self.labels == label) for label in range(len(counts))]
        parts = []
        for copy in range(copies):
            group = groups[copy % len(groups)]
            own = group[copy // len(groups) % len(group)]
            before = self.movements[rng.integers(len(self.movements))]
            played = vary(self.movements[own], before, self.gravity, rng)
            described = describe(played.acc, played.starts, played.ends, self.gravity, 1.0)
            parts.append(
                (*described, np.full(len(played.kinds), own), played.kinds, played.progress)
            )
        features, shapes, sizes, owns, kinds, progress = map(
            np.concatenate, zip(*parts, strict=True)
        )
        only_take = (self.chosen == self.chosen[:, :1]).all(axis=1, keepdims=True)
        itself = (self.chosen == owns[:, None, None]) & ~only_take
        distances = np.where(itself[:, :, None], _FAR, self.references.distances(shapes, sizes))
        examples = Examples(features, distances.min(axis=3), self.labels[owns], kinds, progress)
        hardness = examples.hardness(rng)
        hard = hardness > np.quantile(hardness[kinds == NONE], 1 - _HARD_SHARE)
        return examples[(kinds != NONE) | hard]

    def others(
        self, acc: Floats, lengths: Ints, floor: float, count: int, rng: np.random.Generator
    ) -> Examples:
        """Of `count` random windows on a movement that is no gesture, those that are large enough."""
        ends = rng.integers(1, len(acc) + 1, count)
        starts = ends - rng.choice(lengths, count)
        features, shapes, sizes = describe(acc, starts, ends, self.gravity, 1.0)
        large = sizes > floor
        distances = self.references.nearest(shapes[large], sizes[large])
        kept = len(distances)
        return Examples(
            features[large],
            distances,
            labels=np.full(kept, -1, np.int64),
            kinds=np.full(kept, NONE, np.int64),
            progress=np.ones(kept),
        )
