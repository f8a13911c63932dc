"""The takes that each window is compared with by DTW, whole and at each stage of their beginning."""

import numpy as np
from numba import njit

from ensemble.gestures.paths.features import (
    BEGAN,
    FACTS,
    LOG_SIZE,
    LOG_STEPS,
    POINTS,
    SIZE,
    UP,
    Windows,
    describe,
)
from ensemble.gestures.paths.steps import Clock
from ensemble.gestures.paths.traces import Trace
from ensemble.motion.recording import Floats, Ints, Singles

STAGES = np.array([0.2, 0.3, 0.42, 0.56, 0.75, 1.0])
"""Each take is kept as far as these shares of it."""
BEFORE = 0.08
"""A reference begins this share of its gesture early, so that it holds the setting off."""
FAR = np.float32(9)
"""The distance to what is not compared at all."""
_MOST_TAKES, _MOST_IN_ALL = 12, 160
_LANES = 32
"""References are the innermost loop, in blocks, so that vector lanes work on several together."""
_BAND = 4
_BARRED = 1e30
"""The cost of a match that is not allowed. Fast maths cannot be trusted with infinity."""
_ONE = np.float32(1)
_TURN_SHARE = np.float32(0.65)
"""The gyroscope's share in a distance. Its path, unlike the acceleration, is the same at any pace."""
_ALIGNED = np.float32(0.6)
"""A window is turned this share of the way from its own posture to the reference's."""
_SIZE_COST, _PACE_COST, _POSTURE_COST = np.float32(0.07), np.float32(0.05), np.float32(0.3)
_ANY_SIZE = np.float32(1.3)
"""Size costs no more past a ratio of three, since a thrust at a third of the pace is a ninth."""
_FREE_POSTURE = np.float32(0.1)
"""The squared difference of postures that costs nothing. It is about 18°."""


class References:
    """Shapes as (gestures, stages, takes, points, channels), and their facts."""

    def __init__(self, shapes: Singles, facts: Singles) -> None:
        self.shapes, self.facts = shapes, facts
        self._shape_lanes = _in_lanes(shapes.reshape(-1, *shapes.shape[3:]))
        self._fact_lanes = _in_lanes(facts.reshape(-1, FACTS))

    @classmethod
    def of(cls, takes: list[list[Windows]]) -> "References":
        """From the stages of each take of each gesture."""
        shapes = np.array([[take.shapes for take in own] for own in takes]).swapaxes(1, 2)
        facts = np.array([[take.facts for take in own] for own in takes]).swapaxes(1, 2)
        return cls(np.ascontiguousarray(shapes), np.ascontiguousarray(facts))

    def distances(self, windows: Windows) -> Singles:
        """Each window's distance to each reference, as (windows, gestures, stages, takes)."""
        each = _distances(windows.shapes, windows.facts, self._shape_lanes, self._fact_lanes)
        layout = self.facts.shape[:3]
        return each[:, : self.facts.size // FACTS].reshape(len(each), *layout)

    def nearest(self, windows: Windows, least_size: float = -1.0) -> Singles:
        """Each window's distance to the nearest take, as (windows, gestures, stages).

        A window that is no larger than `least_size` is far from all.
        """
        gestures, stages, takes, _ = self.facts.shape
        ours, theirs = (windows.shapes, windows.facts), (self._shape_lanes, self._fact_lanes)
        return _nearest(*ours, *theirs, gestures, stages, takes, float(least_size))

    def usual_size(self, gesture: int, progress: float) -> float:
        """The size of a gesture's takes when they are this far along."""
        log_sizes = self.facts[gesture, :, :, LOG_SIZE].mean(axis=1)
        return float(np.exp(np.interp(progress, STAGES, log_sizes)))


def stages_of(steps: Floats, first: float, length: float, gravity: bool, gain: float) -> Windows:
    """The gesture that begins at this step, as far as each stage."""
    starts = np.full(len(STAGES), round(first - BEFORE * length))
    ends = np.maximum(np.round(first + STAGES * length).astype(np.int64), starts + 4)
    ends = np.minimum(ends, len(steps))
    return describe(steps, np.minimum(starts, ends - 4), ends, gravity, gain)


def stages_of_take(take: Trace, clock: Clock, gravity: bool) -> Windows:
    """A take's gesture, as far as each stage."""
    steps = clock.run(take.path)
    first, length = map(float, steps.bounds(take.start, take.end))
    return stages_of(steps.rows, first, length, gravity, 1.0)


def choose(takes: list[Windows], labels: Ints) -> Ints:
    """Every take of a small set, or the most typical of a large one, as (gestures, takes)."""
    counts = np.bincount(labels)
    count = min(_MOST_TAKES, _MOST_IN_ALL // len(counts), counts.max())
    groups = [np.flatnonzero(labels == label) for label in range(len(counts))]
    # A gesture with fewer takes than the others repeats them, so that all have as many.
    return np.array(
        [np.resize(own[_medoids([takes[n] for n in own], count)], count) for own in groups]
    )


def _medoids(takes: list[Windows], count: int) -> list[int]:
    """Takes picked one by one, each bringing all the others closest to a picked one."""
    shapes, facts = np.array([t.shapes[-1] for t in takes]), np.array([t.facts[-1] for t in takes])
    between = _distances(shapes, facts, _in_lanes(shapes), _in_lanes(facts))[:, : len(takes)]
    nearest = np.full(len(takes), np.inf)
    picked = []
    for _ in range(min(count, len(takes))):
        picked.append(int(np.minimum(between, nearest).sum(axis=1).argmin()))
        nearest = np.minimum(nearest, between[picked[-1]])
    return picked


def _in_lanes(rows: Singles) -> Singles:
    """Rows of any shape as (blocks, ..., lanes). The last block is filled with repeats."""
    blocks = -(-len(rows) // _LANES)
    filled = np.resize(rows, (blocks, _LANES, *rows.shape[1:]))
    return np.ascontiguousarray(np.moveaxis(filled, 1, -1), np.float32)


@njit(cache=True, nogil=True)
def _nearest(
    shapes: Singles,
    facts: Singles,
    blocks: Singles,
    their_facts: Singles,
    gestures: int,
    stages: int,
    takes: int,
    least_size: float,
) -> Singles:
    large = np.flatnonzero(facts[:, SIZE] > least_size)
    least = np.full((len(shapes), gestures * stages), FAR, np.float32)
    if len(large):
        each = _distances(shapes[large], facts[large], blocks, their_facts)
        for row, w in enumerate(large):
            for reference in range(gestures * stages * takes):
                own = reference // takes
                least[w, own] = min(least[w, own], each[row, reference])
    return least.reshape(len(shapes), gestures, stages)


@njit(cache=True, fastmath=True, nogil=True, error_model="numpy")
def _distances(shapes: Singles, facts: Singles, blocks: Singles, their_facts: Singles) -> Singles:
    """The difference in shape by DTW, with those in size, pace and posture added."""
    result = np.empty((len(shapes), len(blocks) * _LANES), np.float32)
    cost = np.full((POINTS + 1, POINTS + 1, _LANES), _BARRED, np.float32)
    cost[0, 0] = 0
    turn = np.empty((9, _LANES), np.float32)
    turned = np.empty((6, _LANES), np.float32)
    # The compiler vectorises far better over arrays of a fixed size that are made here.
    block = np.empty((POINTS, 6, _LANES), np.float32)
    for b in range(len(blocks)):
        theirs = their_facts[b]
        for p in range(POINTS):
            for c in range(shapes.shape[2]):
                for k in range(_LANES):
                    block[p, c, k] = blocks[b, p, c, k]
        for w in range(len(shapes)):
            _alignments(facts[w], theirs, turn)
            _warp(shapes[w], turn, block, turned, cost)
            x, y, z = facts[w, BEGAN], facts[w, BEGAN + 1], facts[w, BEGAN + 2]
            size, steps = facts[w, LOG_SIZE], facts[w, LOG_STEPS]
            for k in range(_LANES):
                dx, dy, dz = (
                    x - theirs[BEGAN, k],
                    y - theirs[BEGAN + 1, k],
                    z - theirs[BEGAN + 2, k],
                )
                posture = max(dx * dx + dy * dy + dz * dz, _FREE_POSTURE) - _FREE_POSTURE
                larger, longer = size - theirs[LOG_SIZE, k], steps - theirs[LOG_STEPS, k]
                result[w, b * _LANES + k] = np.sqrt(
                    cost[POINTS, POINTS, k] / np.float32(POINTS)
                    + _POSTURE_COST * posture
                    + _SIZE_COST * min(larger * larger, _ANY_SIZE)
                    + _PACE_COST * longer * longer
                )
    return result


@njit(inline="always")
def _alignments(facts: Singles, theirs: Singles, turn: Singles) -> None:
    """For each lane, the least rotation that brings our gravity toward theirs, by Rodrigues' formula."""
    ux, uy, uz = facts[UP], facts[UP + 1], facts[UP + 2]
    for k in range(_LANES):
        x = ux + _ALIGNED * (theirs[UP, k] - ux)
        y = uy + _ALIGNED * (theirs[UP + 1, k] - uy)
        z = uz + _ALIGNED * (theirs[UP + 2, k] - uz)
        unit = _ONE / np.sqrt(x * x + y * y + z * z + np.float32(1e-6))
        cos = (ux * x + uy * y + uz * z) * unit
        a, b, c = (uy * z - uz * y) * unit, (uz * x - ux * z) * unit, (ux * y - uy * x) * unit
        h = _ONE / (np.float32(1.001) + cos)
        turn[0, k], turn[1, k], turn[2, k] = cos + a * a * h, a * b * h - c, a * c * h + b
        turn[3, k], turn[4, k], turn[5, k] = a * b * h + c, cos + b * b * h, b * c * h - a
        turn[6, k], turn[7, k], turn[8, k] = a * c * h - b, b * c * h + a, cos + c * c * h


@njit(inline="always")
def _warp(shape: Singles, turn: Singles, block: Singles, ours: Singles, cost: Singles) -> None:
    """Fill `cost` with the least summed squared differences of the turned shape from each lane."""
    channels = shape.shape[1]
    acc_share = _ONE if channels == 3 else _ONE - _TURN_SHARE
    for i in range(POINTS):
        for c in range(channels):
            first, row = c - c % 3, 3 * (c % 3)
            x, y, z = shape[i, first], shape[i, first + 1], shape[i, first + 2]
            for k in range(_LANES):
                ours[c, k] = turn[row, k] * x + turn[row + 1, k] * y + turn[row + 2, k] * z
        for j in range(max(0, i - _BAND), min(POINTS, i + _BAND + 1)):
            for k in range(_LANES):
                dx, dy = block[j, 0, k] - ours[0, k], block[j, 1, k] - ours[1, k]
                dz = block[j, 2, k] - ours[2, k]
                before = min(cost[i, j, k], cost[i, j + 1, k], cost[i + 1, j, k])
                cost[i + 1, j + 1, k] = acc_share * (dx * dx + dy * dy + dz * dz) + before
            if channels > 3:
                for k in range(_LANES):
                    dx, dy = block[j, 3, k] - ours[3, k], block[j, 4, k] - ours[4, k]
                    dz = block[j, 5, k] - ours[5, k]
                    cost[i + 1, j + 1, k] += _TURN_SHARE * (dx * dx + dy * dy + dz * dz)
