"""The peers for single takes, which are handed each take cut out and must always name it."""

import numpy as np
from aeon.classification.convolution_based import MiniRocketClassifier
from dtaidistance import dtw_ndim

from ensemble import Take
from ensemble.gestures.bounds import find_movement


def curves(takes: list[Take], trim: bool) -> np.ndarray:
    """What the peers are given: 50 points of each take, or of its moving part."""
    result = []
    for take in takes:
        acc = take.recording.acc
        if trim:
            movement = find_movement(take.recording, gravity=True)
            acc = movement.acc[movement.start : movement.end]
        at = np.linspace(0, len(acc) - 1, 50)
        result.append([np.interp(at, np.arange(len(acc)), axis) for axis in acc.T])
    return np.array(result)


def scaled(curves: np.ndarray) -> np.ndarray:
    """Centred and scaled, as dtaidistance advises."""
    centred = curves - curves.mean(axis=2, keepdims=True)
    return centred / (centred.std(axis=(1, 2), keepdims=True) + 1e-9)


def nearest_neighbour(known: np.ndarray, labels: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """The label of the nearest known curve, by three-axis DTW."""
    series = np.ascontiguousarray(np.concatenate([asked, known]).transpose(0, 2, 1))
    block = ((0, len(asked)), (len(asked), len(series)))
    distances = dtw_ndim.distance_matrix_fast(series, block=block, compact=True, parallel=False)
    return labels[np.array(distances).reshape(len(asked), -1).argmin(axis=1)]


def mini_rocket(known: np.ndarray, labels: np.ndarray, asked: np.ndarray, seed: int) -> np.ndarray:
    """MiniRocket's labels, with the defaults that its authors advise."""
    return MiniRocketClassifier(random_state=seed).fit(known, labels).predict(asked)


def named(teach: list[Take], test: list[Take], seed: int) -> dict[str, np.ndarray]:
    """Which of the test takes each peer names rightly, from raw curves and from scaled ones."""
    trim = teach[0].recording.gravity and teach[0].recording.hz > 20
    known, asked = curves(teach, trim), curves(test, trim)
    labels, truth = np.array([t.label for t in teach]), np.array([t.label for t in test])
    right = {}
    for form, prepare in (("raw", np.asarray), ("scaled", scaled)):
        given = prepare(known), labels, prepare(asked)
        right[f"dtaidistance {form}"] = nearest_neighbour(*given) == truth
        right[f"MiniRocket {form}"] = mini_rocket(*given, seed) == truth
    return right
