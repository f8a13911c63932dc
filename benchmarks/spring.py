"""The peer for streams: streaming DTW, after Sakurai, Faloutsos and Yamamuro's SPRING (ICDE 2007).

Every take is a template. A match is reported once no path that overlaps it can still do better,
whichever template that path is on.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numba import njit
from scipy.signal import lfilter

from ensemble import Gesture, Recording, Take
from ensemble.gestures.bounds import MARGIN, find_movement
from ensemble.gestures.signals import HZ
from ensemble.motion.resample import resample

_RATE = 25.0
_SHORTEST = 0.3
"""A match must last this share of its template."""


@dataclass(frozen=True)
class Choice:
    """How it is used. Each set gets the choice that does best on the people whom ours was tuned on."""

    signal: str
    limit: float
    """The greatest cost, as a share of the template's own variance."""


CHOICES = [
    Choice(*each)
    for each in product(("acc", "change", "both"), (0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.7, 1.0))
]


def _signal(recording: Recording, kind: str) -> np.ndarray:
    """The acceleration; the same less its recent mean; or the acceleration with the gyroscope."""
    acc = resample(recording, _RATE)
    if kind == "change":
        return lfilter([1, -1], [1, 1 / _RATE - 1], acc - acc[0], axis=0)
    if kind == "both" and recording.gyro is not None:
        return np.hstack([acc, resample(Recording(recording.t, recording.gyro), _RATE) / 12])
    return acc


def spot(takes: list[Take], stream: Recording, choice: Choice) -> list[Gesture]:
    """The stream's notes."""
    templates = []
    for take in takes:
        moving = find_movement(take.recording, take.recording.gravity)
        first, last = (max(round((n - MARGIN) * _RATE / HZ), 0) for n in (moving.start, moving.end))
        templates.append(_signal(take.recording, choice.signal)[first : last + 1])
    edges = np.cumsum([0, *map(len, templates)])
    scales = np.array([len(each) * each.var(axis=0).sum() for each in templates])
    values = _signal(stream, choice.signal)
    found = _spring(values, np.concatenate(templates), edges, scales, choice.limit)
    t = stream.t[0] + (np.arange(len(values)) + 1) / _RATE
    return [Gesture(takes[n].label, t[a], t[b], t[now], t[b], 1, 1) for n, a, b, now in found]


@njit(cache=True)
def _spring(
    values: np.ndarray, points: np.ndarray, edges: np.ndarray, scales: np.ndarray, limit: float
) -> list[tuple[int, int, int, int]]:
    """Each match's template, start and end, and the frame at which it is reported."""
    cost, began = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
    least, best, found = np.inf, (0, 0, 0), []
    for now in range(len(values)):
        for n in range(len(scales)):
            corner, corner_began, left, left_began = 0.0, now, 0.0, now
            for p in range(edges[n], edges[n + 1]):
                before, start = (left, left_began) if left <= corner else (corner, corner_began)
                if cost[p] < before:
                    before, start = cost[p], began[p]
                corner, corner_began = cost[p], began[p]
                step = 0.0
                for c in range(values.shape[1]):
                    step += (values[now, c] - points[p, c]) ** 2
                left, left_began = before + step / scales[n], start
                cost[p], began[p] = left, left_began
        if least <= limit and not ((cost < least) & (began < best[2])).any():
            found.append((*best, now))
            cost[began < best[2]] = np.inf
            least = np.inf
        for n in range(len(scales)):
            last = edges[n + 1] - 1
            long_enough = now - began[last] >= _SHORTEST * (edges[n + 1] - edges[n])
            if long_enough and cost[last] <= limit and cost[last] < least:
                least, best = cost[last], (n, began[last], now)
    return found
