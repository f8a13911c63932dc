"""Runs a network that torch has fitted. A room so needs neither torch's memory nor its time to load."""

from itertools import pairwise

import numpy as np
from numba import njit

from ensemble.gestures.gesture import Arrays
from ensemble.gestures.paths.references import STAGES
from ensemble.motion.recording import Singles

HIDDEN = 128
BY_DISTANCE = 2.5
"""How strongly a gesture's own distances reach its score."""
_LAYERS = ("net.body.0", "net.body.2", "net.body.4")
_STAGE_ARRAYS = ("net.stage_weights", "net.stage_offsets")


def nearness(distances: Singles) -> Singles:
    """Distances on a scale where higher is nearer, and zero is as near as two takes often are."""
    return np.asarray(-1.4 - 2 * np.log(distances + 0.1), np.float32)


class Fitted:
    """The weights of a `network.Network`, which give the same answers here."""

    def __init__(self, weights: Arrays) -> None:
        self.weights = weights
        self._matrices = tuple(np.array(weights[f"{name}.weight"].T, order="C") for name in _LAYERS)
        self._biases = tuple(np.array(weights[f"{name}.bias"]) for name in _LAYERS)
        self._by_stage = tuple(np.array(weights[name]) for name in _STAGE_ARRAYS)

    def fits(self, features: int, gestures: int) -> bool:
        """Whether its arrays have the shapes for this many features and gestures."""
        widths = (features + gestures * len(STAGES), HIDDEN, HIDDEN, gestures + 2)
        wanted = [*pairwise(widths), *zip(widths[1:]), *[STAGES.shape] * 2]
        return [a.shape for a in (*self._matrices, *self._biases, *self._by_stage)] == wanted

    def ask(self, features: Singles, distances: Singles) -> tuple[Singles, Singles]:
        """Each window's chance for each gesture and for none, and its progress."""
        near = nearness(distances)
        return _forward(features, near, self._matrices, self._biases, *self._by_stage)


@njit(cache=True, fastmath=True, nogil=True)
def _forward(
    features: Singles,
    near: Singles,
    matrices: tuple[Singles, ...],
    biases: tuple[Singles, ...],
    stage_weights: Singles,
    stage_offsets: Singles,
) -> tuple[Singles, Singles]:
    windows, gestures, stages = near.shape
    values = np.concatenate((features, near.reshape(windows, gestures * stages)), axis=1)
    for layer in range(len(matrices)):
        values = _linear(values, matrices[layer], biases[layer])
        if layer < len(matrices) - 1:
            values /= np.float32(1) + np.exp(np.minimum(-values, np.float32(80)))

    chances = values[:, :-1].copy()
    for w in range(windows):
        for g in range(gestures):
            best = -1e9
            for stage in range(stages):
                best = max(best, near[w, g, stage] * stage_weights[stage] + stage_offsets[stage])
            chances[w, g] += BY_DISTANCE * best
        chances[w] = np.exp(chances[w] - chances[w].max())
        chances[w] /= chances[w].sum()
    return chances, values[:, -1] / np.float32(4) + np.float32(0.6)


@njit(cache=True, fastmath=True, nogil=True)
def _linear(values: Singles, matrix: Singles, bias: Singles) -> Singles:
    out = np.empty((len(values), len(bias)), np.float32)
    for w in range(len(values)):
        out[w] = bias
    # Each row of the matrix is read once for all the windows, as it is seldom still in the cache.
    for i in range(len(matrix)):
        for w in range(len(values)):
            value = values[w, i]
            for j in range(len(bias)):
                out[w, j] += value * matrix[i, j]
    return out
