"""The default activity classifier: a small convolutional network on what no turn of the phone changes."""

from collections.abc import Callable

import numpy as np
import torch
from torch import nn

from ensemble.activities.day.activities import MOVING
from ensemble.gestures.gesture import Arrays
from ensemble.gestures.weights import load_weights, repeatable, weights_of
from ensemble.motion.recording import Floats, Ints, Singles

_WIDTH, _BATCH, _STEPS = 40, 96, 2500


def channels(spans: Floats) -> Singles:
    """Vertical, fore-and-aft and sideways acceleration, and its length, as (spans, 4, frames).

    Up is the mean acceleration, and fore-and-aft the level direction that varies most. Neither
    level direction's sign can be known, so the network is taught with both.
    """
    up = spans.mean(axis=1, keepdims=True)
    up /= np.linalg.norm(up, axis=2, keepdims=True) + 1e-9
    vertical = (spans * up).sum(axis=2)
    level = spans - vertical[..., None] * up
    ahead = np.linalg.eigh(level.swapaxes(1, 2) @ level)[1][:, None, :, -1]
    parts = [
        vertical,
        (level * ahead).sum(axis=2),
        (level * np.cross(up, ahead)).sum(axis=2),
        np.linalg.norm(spans, axis=2),
    ]
    stacked = np.stack(parts, axis=1)
    stacked[:, [0, 3]] -= 9.81
    return np.asarray(stacked / 4, np.float32)


class NetworkClassifier:
    """Implements `Classifier`."""

    method = "network"
    smooth = True
    names_still = False

    def __init__(self, arrays: Arrays | None = None) -> None:
        self.network = nn.Sequential(
            nn.Conv1d(4, _WIDTH, 5),
            nn.ReLU(),
            nn.Conv1d(_WIDTH, _WIDTH, 5, stride=2),
            nn.ReLU(),
            nn.Conv1d(_WIDTH, _WIDTH, 5, dilation=2),
            nn.ReLU(),
            nn.Conv1d(_WIDTH, 2 * _WIDTH, 3, dilation=3),
            nn.ReLU(),
            nn.AdaptiveAvgPool1d(1),
            nn.Flatten(),
            nn.Linear(2 * _WIDTH, 1 + len(MOVING)),
        )
        if arrays:
            load_weights(self.network, arrays)

    def chances(self, spans: Floats) -> Floats:
        """The mean over both signs of each level direction, so that turning the phone changes nothing."""
        signs = torch.tensor([[1, a, b, 1] for a in (1, -1) for b in (1, -1)])[:, :, None]
        with torch.inference_mode():
            parts = torch.split(torch.from_numpy(channels(spans)), 64)
            found = [
                torch.stack([self.network(part * sign).softmax(1) for sign in signs]).mean(0)
                for part in parts
            ]
        return np.asarray(torch.cat(found), np.float64)

    def stored(self) -> Arrays:
        """Its weights."""
        return weights_of(self.network)


def fit_network(
    bouts: list[Floats], labels: Ints, report: Callable[[float], None]
) -> NetworkClassifier:
    """Learn from bouts of frames, cut at random and varied in pace and size, with each label as often."""
    rng = np.random.default_rng(0)
    lengths = np.array([len(bout) for bout in bouts])
    frames = np.concatenate(bouts)
    starts = lengths.cumsum() - lengths
    weights = lengths / np.bincount(labels, lengths)[labels]
    with repeatable():
        classifier = NetworkClassifier()
        optimiser = torch.optim.AdamW(classifier.network.parameters(), weight_decay=0.05)
        for step in range(_STEPS):
            picked = rng.choice(len(bouts), _BATCH, p=weights / weights.sum())
            pace = np.minimum(np.exp(rng.normal(0, 0.1, _BATCH)), (lengths[picked] - 2) / 80)
            first = starts[picked] + rng.random(_BATCH) * (lengths[picked] - 2 - 80 * pace)
            whole, part = np.divmod(first[:, None] + pace[:, None] * np.arange(80), 1)
            before, after = frames[whole.astype(int)], frames[whole.astype(int) + 1]
            inputs = channels(
                before + part[..., None] * (after - before) + rng.normal(0, 0.15, before.shape)
            )
            gains = np.exp(
                rng.normal(0, 0.15, (_BATCH, 1, 1))
                + rng.normal(0, 0.15, (_BATCH, 4, 1)) * [[0], [1], [2], [0]]
            )
            gains[:, 1:3] *= rng.choice([-1, 1], (_BATCH, 2, 1))
            scores = classifier.network(torch.from_numpy((inputs * gains).astype(np.float32)))
            optimiser.param_groups[0]["lr"] = 5e-3 * min((step + 1) / 100, 1 - step / _STEPS)
            optimiser.zero_grad()
            torch.autograd.backward(
                nn.functional.cross_entropy(
                    scores, torch.from_numpy(labels[picked]), label_smoothing=0.05
                )
            )
            optimiser.step()
            report(step / _STEPS)
    return classifier
