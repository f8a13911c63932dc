"""The life-log thesis's classifier: six features and the nearest neighbour."""

import numpy as np
from scipy.spatial import KDTree

from ensemble.activities.day.activities import HZ, MOVING, WINDOW, spans_of
from ensemble.gestures.gesture import Arrays
from ensemble.motion.recording import Floats, Ints

_CUT_OFF_HZ = 3


def features(spans: Floats) -> Floats:
    """Six for each window.

    They are how far the phone's long axis falls short of the vertical; the deviation of the
    acceleration's length; and of that length's spectrum, the 95th percentile above 3 Hz, the share
    above 3 Hz, the strongest frequency, and the peak of 0.5 to 1.2 Hz against that of 1.2 to 3 Hz.
    """
    windows = spans[:, WINDOW // 2 : -WINDOW // 2]
    mean = windows.mean(axis=1)
    length = np.linalg.norm(windows, axis=2)
    spectrum = np.abs(np.fft.rfft(length - length.mean(axis=1, keepdims=True), 4 * WINDOW)) + 1e-9
    hz = np.fft.rfftfreq(4 * WINDOW, 1 / HZ)
    high = hz > _CUT_OFF_HZ
    slow = (hz > 0.5) & (hz <= 1.2)
    steps = (hz > 1.2) & (hz <= 3)
    return np.column_stack(
        [
            np.linalg.norm(mean, axis=1) - np.abs(mean[:, 1]),
            length.std(axis=1),
            np.quantile(spectrum[:, high], 0.95, axis=1),
            spectrum[:, high].sum(axis=1) / spectrum.sum(axis=1),
            hz[np.where(hz > 0.5, spectrum, 0).argmax(axis=1)],
            spectrum[:, slow].max(axis=1) / spectrum[:, steps].max(axis=1),
        ]
    )


class ThesisClassifier:
    """Implements `Classifier`. As in the thesis, rules and not neighbours decide the still states."""

    method = "thesis"
    smooth = False

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        self._scale = arrays["features"].std(axis=0) + 1e-6
        self._tree = KDTree(arrays["features"] / self._scale)
        self._answers = np.eye(1 + len(MOVING))[arrays["labels"].astype(int)]

    def chances(self, spans: Floats) -> Floats:
        """Certainty of the nearest known window's label."""
        return np.asarray(self._answers[self._tree.query(features(spans) / self._scale)[1]])

    def stored(self) -> Arrays:
        """The known windows."""
        return self._arrays


def fit_thesis(bouts: list[Floats], labels: Ints) -> ThesisClassifier:
    """Remember every window of these bouts."""
    tables = [features(spans_of(bout)) for bout in bouts]
    answers = np.repeat(labels, [len(table) for table in tables])
    return ThesisClassifier(
        {
            "features": np.concatenate(tables).astype(np.float32),
            "labels": answers.astype(np.float32),
        }
    )
