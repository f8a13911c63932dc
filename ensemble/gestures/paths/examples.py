"""The windows that the network learns from, and what each of them holds."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ensemble.gestures.paths.features import describe
from ensemble.gestures.paths.references import BEFORE, FAR, STAGES, References
from ensemble.gestures.paths.rehearsal import Rehearsal
from ensemble.gestures.paths.steps import Clock
from ensemble.motion.recording import Floats, Ints, Singles

BEGUN, UNSURE, NONE = range(3)
"""What a window holds: a gesture from its start, one that is poorly framed, or none."""
_EARLIEST = STAGES[0]
_OVERRUN = 1.45
_HARD_SHARE = 0.55
"""Of the windows that hold no gesture, the share that is kept: those most like one."""


class _Span(NamedTuple):
    """Windows of one kind on each performance."""

    kind: int
    missed: tuple[float, float]
    """The range of the share, of what has happened, that the window begins too late for."""
    progress: tuple[float, float]
    """The range of its end. The gesture runs from 0 to 1."""
    windows: int


_SPANS = (
    _Span(BEGUN, (-0.1, 0.07), (_EARLIEST, 0.6), 5),
    _Span(BEGUN, (-0.1, 0.07), (0.6, 1.15), 4),
    # Begun a little late, or early.
    _Span(UNSURE, (0.07, 0.25), (_EARLIEST, 1.15), 1),
    _Span(UNSURE, (-0.4, -0.1), (_EARLIEST, 1.3), 1),
    # The first moments, which must at least not be taken for a shorter gesture.
    _Span(UNSURE, (-0.1, 0.1), (0.6 * _EARLIEST, _EARLIEST), 2),
    _Span(UNSURE, (-0.3, 0.4), (0.02, 0.7 * _EARLIEST), 4),
    _Span(UNSURE, (0.25, 0.5), (0.08, 0.35), 2),
    # Only the middle or the end.
    _Span(NONE, (0.3, 0.6), (0.35, 1.2), 7),
    _Span(NONE, (0.55, 0.9), (0.5, 1.25), 9),
    _Span(NONE, (0.4, 0.8), (1.15, 1.7), 4),
    # All of it, and much of what follows.
    _Span(NONE, (-0.05, 0.05), (_OVERRUN, 2.4), 4),
)
_TABLE = np.repeat(
    [(span.kind, *span.missed, *span.progress) for span in _SPANS],
    [span.windows for span in _SPANS],
    axis=0,
)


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
        return Examples.joined([self, other])

    @classmethod
    def joined(cls, parts: Iterable["Examples"]) -> "Examples":
        """The windows of all the parts."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def own_distances(self, label: int | None = None) -> Singles:
        """How far the performances, of one gesture or of all, lie from another take of theirs."""
        rows = np.flatnonzero((self.kinds == BEGUN) & ((self.labels == label) | (label is None)))
        return np.asarray(self.distances[rows, self.labels[rows]].min(axis=1))

    def hardness(self, rng: np.random.Generator) -> Floats:
        """How like a gesture each window looks, blurred so that some easy ones rank high too."""
        nearest = self.distances.min(axis=(1, 2))
        return np.asarray(-nearest * np.exp(rng.normal(0, 0.25, len(nearest))))


@dataclass(frozen=True, eq=False)
class Lesson:
    """A gesture set, made ready to learn from."""

    labels: Ints
    references: References
    chosen: Ints
    """Which take each reference is."""
    clock: Clock
    lengths: Ints
    least_size: float
    accents: list[float]
    gravity: bool

    def gestures(self, rehearsal: Rehearsal, rng: np.random.Generator) -> Examples:
        """Windows on each performance.

        A performance is never compared with its own take where its gesture has another. The network
        so sees the distances that a new one will have.
        """
        steps = self.clock.run(rehearsal.path)
        starts, ends, kinds, progress, numbers = _frame(
            *steps.bounds(rehearsal.starts, rehearsal.ends), len(steps.rows), rng
        )
        windows = describe(steps.rows, starts, ends, self.gravity)
        large = np.flatnonzero(windows.sizes > self.least_size)
        windows, takes, kinds = windows.only(large), rehearsal.takes[numbers[large]], kinds[large]

        only_take = (self.chosen == self.chosen[:, :1]).all(axis=1, keepdims=True)
        itself = (self.chosen == takes[:, None, None]) & ~only_take
        distances = self.references.distances(windows)
        nearest = np.where(itself[:, :, None], FAR, distances).min(axis=3)
        examples = Examples(windows.features, nearest, self.labels[takes], kinds, progress[large])
        hardness = examples.hardness(rng)
        hard = hardness > np.quantile(hardness[kinds == NONE], 1 - _HARD_SHARE)
        return examples[(kinds != NONE) | hard]

    def others(self, path: Floats, count: int, rng: np.random.Generator) -> Examples:
        """Of `count` random windows on a path with no gesture, those that are large enough."""
        rows = self.clock.run(path).rows
        ends = rng.integers(1, len(rows) + 1, count) if len(rows) else np.zeros(0, np.int64)
        windows = describe(rows, ends - rng.choice(self.lengths, len(ends)), ends, self.gravity)
        windows = windows.only(np.flatnonzero(windows.sizes > self.least_size))
        kept = len(windows.features)
        return Examples(
            windows.features,
            self.references.nearest(windows),
            labels=np.full(kept, -1, np.int64),
            kinds=np.full(kept, NONE, np.int64),
            progress=np.zeros(kept),
        )


def _frame(
    firsts: Floats, lengths: Floats, steps: int, rng: np.random.Generator
) -> tuple[Ints, Ints, Ints, Floats, Ints]:
    """Windows on gestures at these steps: their starts, ends, kinds, progress and gestures."""
    numbers = np.repeat(np.arange(len(firsts)), len(_TABLE))
    kinds, least, most, earliest, latest = np.tile(_TABLE, (len(firsts), 1)).T
    progress = rng.uniform(earliest, latest, len(numbers))
    begins = rng.uniform(least, most) * (progress + BEFORE) - BEFORE
    first, length = firsts[numbers], lengths[numbers]
    ends = np.round(first + progress * length).astype(np.int64)
    starts = np.minimum(np.round(first + begins * length).astype(np.int64), ends - 4)

    next_first, next_length = np.append(firsts, np.inf)[numbers + 1], np.roll(lengths, -1)[numbers]
    holds_the_next = (ends > next_first + 0.6 * _EARLIEST * next_length) & (
        starts > next_first - 0.3 * next_length
    )
    holds_its_own = (starts < first + 0.1 * length) & (progress < _OVERRUN)
    kept = (ends > 0) & (ends <= steps) & ~((kinds == NONE) & (holds_the_next | holds_its_own))
    return starts[kept], ends[kept], kinds[kept].astype(np.int64), progress[kept], numbers[kept]
