"""The recogniser of Murad, Ye, Barone and Wang, "Motion Initiated Music Ensemble with Sensors".

A five-point moving average at 100 Hz; segments from the distance between successive samples;
15 + 3N features; 40 sigmoid units and a softmax; and a note only above 0.9 confidence.

Departures: the paper gives no threshold for movement, and no end or limits for a segment, so those
are ours. Its references were recorded beforehand, and ours are each gesture's most typical take.
DTW is on 50 points of a segment, with no band. Features are standardised, and its back-propagation
is full-batch Adam with weight decay. A player's `Body` turns and scales the samples first. It learnt
from 120 takes of each gesture, where a set here may have three.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import nn

from ensemble.gestures import dtw
from ensemble.gestures.attempts import spoken
from ensemble.gestures.gesture import Arrays, Body, Gesture, Miss, accent, strength
from ensemble.gestures.weights import load_weights, repeatable, weights_of
from ensemble.motion.recording import Floats, Ints, Recording, Singles
from ensemble.motion.resample import Resampler, resample

HZ = 100.0
CONFIDENCE = 0.9
_AVERAGED = 5
_HIDDEN = 40
_POINTS = 50
_TRAINING_STEPS = 500
_MOST_CANDIDATES = 200
_STILL, _SHORTEST, _LONGEST = 30, 15, 800
"""In samples: the stillness that ends a segment, and the limits of its length."""


@dataclass(eq=False)
class PaperModel:
    """The paper's network, with one reference for each gesture."""

    labels: tuple[str, ...]
    threshold: float
    """The distance between successive samples that counts as movement, in m/s²."""
    references: Singles
    scaling: Singles
    """Each feature's mean and deviation in the set."""
    network: nn.Module
    size: float
    delay_s: float = 0.0
    method: str = "paper"

    def listener(self, body: Body | None = None) -> "Segmenter":
        """A new stream."""
        return Segmenter(self, body or Body())

    def classify(self, segment: Floats) -> Floats:
        """Each gesture's confidence."""
        mean, deviation = self.scaling
        scaled = (features(segment, self.references) - mean) / deviation
        with torch.inference_mode():
            return np.asarray(self.network(torch.from_numpy(scaled)).softmax(0), np.float64)

    def scores(self, take: Recording) -> Floats:
        """Each gesture's confidence for the take's longest segment."""
        return self.classify(_longest_segment(_smooth(resample(take, HZ)), self.threshold))

    def stored(self) -> tuple[dict[str, object], Arrays]:
        """The settings and the arrays that a model file holds."""
        arrays = {"references": self.references, "scaling": self.scaling}
        return {"threshold": self.threshold}, arrays | weights_of(self.network)

    @classmethod
    def restored(
        cls, labels: tuple[str, ...], size: float, settings: dict[str, Any], arrays: Arrays
    ) -> "PaperModel":
        """The model that `stored` gave these for."""
        references, scaling = arrays["references"], arrays["scaling"]
        fitting = ((len(labels), _POINTS, 3), (2, _feature_count(len(labels))))
        if (references.shape, scaling.shape) != fitting or not scaling[1].all():
            raise ValueError("its references do not fit its gestures")
        network = _network(len(labels))
        load_weights(network, arrays)
        return cls(labels, float(settings["threshold"]), references, scaling, network, size)


class Segmenter:
    """Waits for a movement to end, and then classifies it."""

    def __init__(self, model: PaperModel, body: Body) -> None:
        self.body = body
        self._model = model
        self._resampler = Resampler(HZ)
        self._recent = np.zeros((0, 3))
        self._segment: list[Floats] = []
        self._still = 0

    def feed(self, samples: Recording) -> list[Gesture | Miss]:
        """What these samples decide."""
        found = []
        for frames in self._resampler.feed(samples):
            acc = self.body.adjust(frames.acc)
            if frames.fresh:
                self._recent = np.repeat(acc[:1], _AVERAGED, axis=0)
                self._segment = []
            acc = np.concatenate([self._recent, acc])
            self._recent = acc[-_AVERAGED:]
            smooth = _smooth(acc)
            moving = _steps(smooth) * self.body.sensitivity > self._model.threshold
            for i, moves in enumerate(moving.tolist()):
                self._still = 0 if moves else self._still + 1
                if moves or self._segment:
                    self._segment.append(smooth[i + 1])
                ended = self._still >= _STILL or len(self._segment) >= _LONGEST
                if self._segment and ended:
                    segment = np.array(self._segment[: len(self._segment) - self._still])
                    end = frames.t[i] - (self._still + _AVERAGED // 2) / HZ
                    self._segment = []
                    if len(segment) >= _SHORTEST:
                        found.append(self._decide(segment, float(end), float(frames.seen[i])))
        return found

    def _decide(self, segment: Floats, end: float, decided: float) -> Gesture | Miss:
        t = end - np.arange(len(segment))[::-1] / HZ
        start = float(t[0])
        mean = segment.mean(axis=0)
        segment = mean + (segment - mean) * self.body.sensitivity
        chances = self._model.classify(segment)
        label = self._model.labels[chances.argmax()]
        if chances.max() <= CONFIDENCE:
            return Miss(start, end, f"That was only {chances.max():.0%} like {spoken(label)}.")
        if label in self.body.off:
            return Miss(start, end, f"That was {spoken(label)}, which is off.")
        loudness = strength(float(np.sqrt(segment.var(axis=0).sum())), self._model.size)
        confidence = round(float(chances.max()), 4)
        return Gesture(label, start, end, decided, accent(t, segment), confidence, loudness)


def features(segment: Floats, references: Singles) -> Singles:
    """Each axis' mean, deviation, variance, minimum and maximum, then its DTW to each reference."""
    statistics = [f(segment, axis=0) for f in (np.mean, np.std, np.var, np.min, np.max)]
    warped = dtw.axis_distances(_stretch(segment), references).ravel()
    return np.concatenate([*statistics, warped], dtype=np.float32)


def train_paper(
    takes: list[Recording], labels: Ints, names: tuple[str, ...], size: float
) -> PaperModel:
    """The paper's model of these takes."""
    smooth = [_smooth(resample(take, HZ)) for take in takes]
    threshold = 0.3 * float(np.median([np.quantile(_steps(acc), 0.9) for acc in smooth]))
    segments = [_longest_segment(acc, threshold) for acc in smooth]
    curves = np.array([_stretch(segment) for segment in segments])
    references = np.array([_most_typical(curves[labels == n]) for n in range(len(names))])
    table = np.array([features(segment, references) for segment in segments])
    scaling = np.array([table.mean(axis=0), table.std(axis=0) + 1e-3], np.float32)
    inputs = torch.from_numpy((table - scaling[0]) / scaling[1])
    targets = torch.from_numpy(labels)
    with repeatable():
        network = _network(len(names))
        optimiser = torch.optim.Adam(network.parameters(), 0.01, weight_decay=1e-4)
        for _ in range(_TRAINING_STEPS):
            optimiser.zero_grad()
            torch.autograd.backward(nn.functional.cross_entropy(network(inputs), targets))
            optimiser.step()
    return PaperModel(names, threshold, references, scaling, network, size)


def _feature_count(gestures: int) -> int:
    """For each of three axes, five statistics and a distance to each gesture."""
    return 3 * (5 + gestures)


def _network(gestures: int) -> nn.Module:
    return nn.Sequential(
        nn.Linear(_feature_count(gestures), _HIDDEN), nn.Sigmoid(), nn.Linear(_HIDDEN, gestures)
    )


def _smooth(acc: Floats) -> Floats:
    """The moving average, with at least two samples however few go in."""
    missing = max(_AVERAGED + 1 - len(acc), 0)
    acc = np.pad(acc, ((0, missing), (0, 0)), mode="edge")
    return np.asarray(np.lib.stride_tricks.sliding_window_view(acc, _AVERAGED, axis=0).mean(axis=2))


def _steps(smooth: Floats) -> Floats:
    return np.asarray(np.linalg.norm(np.diff(smooth, axis=0), axis=1))


def _longest_segment(smooth: Floats, threshold: float) -> Floats:
    moving = np.flatnonzero(_steps(smooth) > threshold) + 1
    if not len(moving):
        return smooth
    segments = np.split(moving, np.flatnonzero(np.diff(moving) > _STILL) + 1)
    longest = max(segments, key=np.ptp)
    return smooth[longest[0] : longest[-1] + 1] if np.ptp(longest) >= _SHORTEST else smooth


def _stretch(segment: Floats) -> Singles:
    at = np.linspace(0, len(segment) - 1, _POINTS)
    index = np.arange(len(segment))
    return np.column_stack([np.interp(at, index, axis) for axis in segment.T]).astype(np.float32)


def _most_typical(curves: Singles) -> Singles:
    totals = [dtw.axis_distances(curve, curves).sum() for curve in curves[:_MOST_CANDIDATES]]
    return np.asarray(curves[np.argmin(totals)])
