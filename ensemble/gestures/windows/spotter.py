"""Finds gestures in an unbroken stream, without waiting for stillness."""

from dataclasses import dataclass
from typing import Protocol

import msgspec
import numpy as np

from ensemble.gestures.gesture import Body, Gesture, Miss, accent, strength
from ensemble.gestures.signals import HZ
from ensemble.gestures.windows.attempts import Attempts
from ensemble.motion.recording import Floats, Ints, Recording
from ensemble.motion.resample import Frames, Resampler

HOP = 2
"""Frames between one look at the stream and the next."""
_QUICK = 0.5 * HZ
"""A look at a window of up to this many frames counts in full."""
_BLUR = 0.1 * HZ
"""The frames that smoothing adds to a gesture's measured length."""
_DOUBT = 1.0
"""The log odds that a look must pass to add anything."""
_CHUNK = 500
"""The most frames that are judged at once, which bounds the memory that a long recording takes."""


class Thresholds(msgspec.Struct, frozen=True):
    """What a movement must reach to be a gesture."""

    size: float
    """The least size, in m/s²."""
    distance: float
    """The greatest distance from a taught take."""
    evidence: float
    """The sum of log odds, over successive looks."""


@dataclass(frozen=True, eq=False)
class Judgement:
    """For each window: each gesture's chance and distance, and the window's progress and size."""

    chances: Floats
    distances: Floats
    progress: Floats
    sizes: Floats


class Judge(Protocol):
    """What the spotter needs of a model."""

    labels: tuple[str, ...]
    lengths: Ints
    thresholds: Thresholds
    usual_sizes: Floats

    def judge(
        self, acc: Floats, starts: Ints, ends: Ints, gain: float, limits: Thresholds
    ) -> Judgement:
        """What each window holds."""


class Spotter:
    """Looks at windows of every length that end now, and sums the evidence for each gesture.

    A gesture sounds once its evidence is enough. The rest of it is then spent: no window may
    begin before its expected end.
    """

    def __init__(self, model: Judge, body: Body) -> None:
        self.body = body
        self._model = model
        self._resampler = Resampler(HZ)
        self._kept = 2 * int(model.lengths[-1]) + 10
        self._restart()

    def feed(self, samples: Recording) -> list[Gesture | Miss]:
        """What these samples decide."""
        found: list[Gesture | Miss] = []
        for frames in self._resampler.feed(samples):
            if frames.fresh:
                self._restart()
            for first in range(0, len(frames.t), _CHUNK):
                found += self._advance(frames, slice(first, first + _CHUNK))
        return found

    def _restart(self) -> None:
        self._acc = np.zeros((0, 3))
        self._count = 0
        self._free_from = -np.inf
        self._evidence = np.zeros(len(self._model.labels))
        self._attempts = Attempts(self._model.labels, self._model.thresholds.size)

    def _advance(self, frames: Frames, part: slice) -> list[Gesture | Miss]:
        """Add these frames, judge all their windows at once, and then take the looks in turn."""
        model = self._model
        new = self.body.adjust(frames.acc[part])
        known = min(len(self._acc), self._kept)
        self._acc = np.concatenate([self._acc[-self._kept :], new])
        counted = self._count
        self._count += len(new)
        looks = np.arange(HOP - 1 - counted % HOP, len(new), HOP)
        if not len(looks):
            return []
        ends = np.repeat(known + looks + 1, len(model.lengths))
        starts = ends - np.tile(model.lengths, len(looks))
        judged = model.judge(self._acc, starts, ends, self.body.sensitivity, model.thresholds)
        shape = (len(looks), len(model.lengths), -1)
        found: list[Gesture | Miss] = []
        for look, chance, distances, progress, sizes in zip(
            looks.tolist(),
            judged.chances.reshape(shape),
            judged.distances.reshape(shape),
            judged.progress.reshape(shape[:2]),
            judged.sizes.reshape(shape[:2]),
            strict=True,
        ):
            count = counted + look + 1
            now = float(frames.t[part][look])
            if hit := self._weigh(count, chance):
                label, window = hit
                length = int(model.lengths[window])
                # The gesture may not be over yet. `whole` is the length that it is expected to have.
                whole = length / np.clip(progress[window], 0.6, 1.3)
                self._free_from = count - length + max(whole - _BLUR, 0.7 * length)
                end = known + look + 1
                acc = self._acc[max(end - length, 0) : end]
                t = now - np.arange(len(acc))[::-1] / HZ
                gesture = Gesture(
                    label=model.labels[label],
                    start=float(t[0] - 0.5 / HZ),
                    end=float(now + (whole - length) / HZ),
                    decided=float(frames.seen[part][look]),
                    accent=accent(t, acc),
                    confidence=round(float(chance[window, label]), 3),
                    strength=strength(sizes[window], model.usual_sizes[label]),
                )
                found.append(self._attempts.played(gesture, self.body))
            elif miss := self._attempts.watch(now, sizes[0], chance, distances):
                found.append(miss)
        return found

    def _weigh(self, count: int, chances: Floats) -> tuple[int, int] | None:
        """Add one look's evidence. If a gesture now has enough, give it and its best window."""
        lengths = self._model.lengths
        if not self._evidence.any() and chances.max() < 0.5:
            return None
        unspent = count - lengths >= self._free_from
        chances = np.where(unspent[:, None], chances, 0.0)
        windows, best = chances.argmax(axis=0), chances.max(axis=0)
        odds = np.log(np.maximum(best, 1e-3) / (1.001 - best))
        # Successive looks at a slow movement are nearly the same look, so each counts for less.
        weight = np.minimum(_QUICK / lengths[windows], 1) ** 0.7
        self._evidence = np.maximum(self._evidence + (odds - _DOUBT) * weight, 0)
        label = int(self._evidence.argmax())
        if self._evidence[label] <= self._model.thresholds.evidence:
            return None
        self._evidence[:] = 0
        return label, int(windows[label])
