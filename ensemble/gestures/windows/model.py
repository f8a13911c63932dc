"""Judges windows of movement, once most of a gesture has been seen."""

from dataclasses import dataclass
from typing import Annotated, Any

import msgspec
import numpy as np
import torch

from ensemble.gestures.bounds import find_movement
from ensemble.gestures.gesture import Arrays, Body
from ensemble.gestures.weights import load_weights, weights_of
from ensemble.gestures.windows.features import POINTS, describe
from ensemble.gestures.windows.network import Network
from ensemble.gestures.windows.references import STAGES, References
from ensemble.gestures.windows.spotter import Judgement, Spotter, Thresholds
from ensemble.motion.recording import Floats, Ints, Recording, Singles

_FEW_TAKES = 8
_NO_LIMITS = Thresholds(size=0, distance=np.inf, evidence=0)
_SPANS = np.array(
    [(begin, finish) for begin in (-0.15, -0.07, 0, 0.08) for finish in (0.72, 0.87, 1, 1.15, 1.35)]
)
"""The windows by which a whole take is scored, in shares of its movement."""
_NEARNESS_WEIGHT = 7


@dataclass(eq=False)
class WindowModel:
    """DTW distances and window features into a network."""

    labels: tuple[str, ...]
    gravity: bool
    lengths: Ints
    """The lengths, in frames, of the windows that end at each moment."""
    references: References
    network: Network
    thresholds: Thresholds
    size: float
    delay_s: float = 0.0
    method: str = "windows"

    def __post_init__(self) -> None:
        # In double precision, a window's result does not depend on how many are judged with it.
        self.network.double()
        self.usual_sizes: Floats = np.exp(np.log(self.references.sizes + 1e-6).mean(axis=(1, 2)))

    def listener(self, body: Body | None = None) -> Spotter:
        """A new stream."""
        return Spotter(self, body or Body())

    def judge(
        self, acc: Floats, starts: Ints, ends: Ints, gain: float, limits: Thresholds
    ) -> Judgement:
        """What each window holds. A gesture has no chance in one that is too small, or too far from it."""
        features, shapes, sizes = describe(acc, starts, ends, self.gravity, gain)
        chances = np.zeros((len(starts), len(self.labels)))
        nearest = np.full(chances.shape, np.inf)
        progress = np.ones(len(starts))
        large = (sizes >= limits.size).nonzero()[0]
        if len(large):
            distances = self.references.nearest(shapes[large], sizes[large])
            nearest[large] = distances.min(axis=2)
            close = (nearest[large] < limits.distance).any(axis=1)
            asked = large[close]
            if len(asked):
                chances[asked], progress[asked] = self._ask(features[asked], distances[close])
                chances[nearest >= limits.distance] = 0
        return Judgement(chances, nearest, progress, sizes)

    def _ask(self, features: Singles, distances: Singles) -> tuple[Floats, Floats]:
        """The network's chance for each gesture in each window, and each window's progress."""
        with torch.inference_mode():
            scores, progress = self.network(
                torch.from_numpy(features.astype(np.float64)),
                torch.from_numpy(distances.astype(np.float64)),
            )
            return scores.softmax(1).numpy()[:, :-1], progress.numpy()

    def scores(self, take: Recording) -> Floats:
        """How well a whole take fits each gesture, from windows around its movement."""
        movement = find_movement(take, self.gravity)
        starts, ends = np.round(movement.start + _SPANS.T * movement.frames).astype(np.int64)
        ends = np.minimum(ends, len(movement.acc))
        judged = self.judge(movement.acc, starts, ends, gain=1.0, limits=_NO_LIMITS)
        chances = judged.chances + 1e-30
        if self.references.sizes.shape[-1] > _FEW_TAKES:
            return np.asarray(np.log(chances).mean(axis=0))
        # With few takes, the nearest of them knows as much as the network does.
        nearness = -np.log(judged.distances.min(axis=0) + 0.1)
        return np.asarray(np.log(chances.mean(axis=0)) + _NEARNESS_WEIGHT * nearness)

    def stored(self) -> tuple[dict[str, object], Arrays]:
        """The settings and the arrays that a model file holds."""
        settings = _Settings(self.gravity, self.lengths.tolist(), self.thresholds)
        arrays = {"shapes": self.references.shapes, "sizes": self.references.sizes}
        return msgspec.to_builtins(settings), arrays | weights_of(self.network)

    @classmethod
    def restored(
        cls, labels: tuple[str, ...], size: float, settings: dict[str, Any], arrays: Arrays
    ) -> "WindowModel":
        """The model that `stored` gave these for."""
        known = msgspec.convert(settings, _Settings)
        shapes, sizes = arrays["shapes"], arrays["sizes"]
        fitting = (len(labels), len(STAGES), min(sizes.shape[-1], 100), POINTS, 3)
        if shapes.shape != fitting or sizes.shape != fitting[:3] or not sizes.min() >= 0:
            raise ValueError("its references do not fit its gestures")
        network = Network(len(labels))
        load_weights(network, arrays)
        lengths = np.array(sorted(known.lengths))
        references = References(shapes, sizes)
        return cls(labels, known.gravity, lengths, references, network, known.thresholds, size)


class _Settings(msgspec.Struct):
    gravity: bool
    lengths: Annotated[
        list[Annotated[int, msgspec.Meta(ge=6, le=2000)]], msgspec.Meta(min_length=1, max_length=60)
    ]
    thresholds: Thresholds
