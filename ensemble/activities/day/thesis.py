"""The life-log thesis's classifier: six features, the nearest neighbour, and two rules.

Departures: the thesis names no number of neighbours and no scaling. Here one neighbour decides, and
each feature is divided by its deviation. Windows are resampled to 20 Hz, and padded to four times
their length for the spectrum. The thesis teaches every activity for equally long, and here all
windows are kept. It always teaches standing. For a model that was not taught it, a still window
that neither rule takes is standing.
"""

import numpy as np
from scipy.spatial import KDTree

from ensemble.activities.day.activities import HZ, MOVING, WINDOW, spans_of
from ensemble.activities.day.days import ACTIVITIES
from ensemble.gestures.gesture import Arrays
from ensemble.motion.recording import Floats, Ints

_CUT_OFF_HZ = 3
_LONG_AXIS, _FACE_AXIS = 1, 2
_STILL, _TILTED, _FLAT = 1.0, 5.0, 0.5
"""The rules' limits in m/s²: one on the second feature, and two on the first."""
_REST, _SIT, _STAND = (ACTIVITIES.index(name) for name in ("rest", "sit", "stand"))


def features(spans: Floats, axis: int = _FACE_AXIS) -> Floats:
    """Six for each window.

    They are how far the mean along the phone's z axis falls short of the vertical one; the deviation
    of the acceleration's length; and of that length's spectrum, the 95th percentile above 3 Hz, the
    share above 3 Hz, the strongest frequency, and the peak of 0.5 to 1.2 Hz against that of 1.2 to 3.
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
            np.linalg.norm(mean, axis=1) - np.abs(mean[:, axis]),
            length.std(axis=1),
            np.quantile(spectrum[:, high], 0.95, axis=1),
            spectrum[:, high].sum(axis=1) / spectrum.sum(axis=1),
            hz[np.where(hz > 0.5, spectrum, 0).argmax(axis=1)],
            spectrum[:, slow].max(axis=1) / spectrum[:, steps].max(axis=1),
        ]
    )


class _Neighbours:
    """Known windows, with their labels."""

    smooth = False

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        self._labels = arrays["labels"].astype(int)
        self._scale = arrays["features"].std(axis=0) + 1e-6
        self._tree = KDTree(arrays["features"] / self._scale)

    def stored(self) -> Arrays:
        """The known windows."""
        return self._arrays

    def _nearest(self, table: Floats) -> Ints:
        return np.asarray(self._labels[self._tree.query(table / self._scale)[1]])


class ThesisClassifier(_Neighbours):
    """Implements `Classifier`. Its labels are places in `ACTIVITIES`."""

    method = "life-log"
    names_still = True

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        if not np.isin(self._labels, range(len(ACTIVITIES))).all():
            raise ValueError("its labels are no activities")

    def chances(self, spans: Floats) -> Floats:
        """Certainty of the nearest window's label, unless the phone is still and tilted, or flat."""
        table = features(spans)
        labels = self._nearest(table)
        off_flat, still = table[:, 0], table[:, 1] < _STILL
        if _STAND not in self._labels:
            labels[still] = _STAND
        labels[still & (off_flat < _TILTED)] = _SIT
        labels[off_flat < _FLAT] = _REST
        return np.asarray(np.eye(len(ACTIVITIES))[labels])


class FirstThesisClassifier(_Neighbours):
    """Implements `Classifier` for the first release's models, which give the answers that they gave.

    Their first feature took the y axis for the thesis's z, and they left still states to `Labeller`.
    """

    method = "thesis"
    names_still = False

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        if not np.isin(self._labels, range(1 + len(MOVING))).all():
            raise ValueError("its labels are no activities")

    def chances(self, spans: Floats) -> Floats:
        """Certainty of the nearest window's label."""
        return np.asarray(np.eye(1 + len(MOVING))[self._nearest(features(spans, _LONG_AXIS))])


def fit_thesis(bouts: list[tuple[str, Floats]]) -> ThesisClassifier:
    """Remember every window of these bouts, each of which is one of `ACTIVITIES`."""
    tables = [features(spans_of(frames)) for _, frames in bouts]
    labels = [ACTIVITIES.index(label) for label, _ in bouts]
    answers = np.repeat(labels, [len(table) for table in tables])
    return ThesisClassifier(
        {
            "features": np.concatenate(tables).astype(np.float32),
            "labels": answers.astype(np.float32),
        }
    )
