"""Posture events, in words or in activPAL's codes."""

import re

import numpy as np

from ensemble.motion.columns import find_column
from ensemble.motion.formats.summaries import DURATION, POSTURE
from ensemble.motion.quick import Wanted
from ensemble.motion.recording import Floats
from ensemble.motion.table import Table

_LYING, _SITTING, _UPRIGHT, _STEPPING = (0, 1.0), (1, 1.2), (2, 1.4), (3, 3.5)
"""Each posture's place in `POSTURES`, and its MET if the file gives none."""
_UNKNOWN = (np.nan, np.nan)
_WORDS = {
    "lie|lyi": _LYING,
    "sed|sit|seat": _SITTING,
    "stand|upright": _UPRIGHT,
    "step|walk|run|cycl": _STEPPING,
    "non|off|^$": _UNKNOWN,
}
_ACTIVPAL_CODES = {
    0: _SITTING,
    1: _UPRIGHT,
    2: _STEPPING,
    2.1: _STEPPING,  # cycling
    3: _LYING,
    3.1: _LYING,  # the night's
    3.2: _LYING,
    4: _UNKNOWN,  # not worn
    5: _SITTING,  # in a vehicle
    -1: _UNKNOWN,  # a fault in the data
}


class Events:
    """Reads the events of one file."""

    def __init__(self, head: Table) -> None:
        duration, label = find_column(head, *DURATION), find_column(head, *POSTURE)
        assert duration is not None and label is not None
        self._duration, self._label = duration, label
        self._coded = label == find_column(head, POSTURE[-1])
        self._met_hours = find_column(head, "meth", "activityscore(meth)?")
        energy = () if self._met_hours is None else (self._met_hours,)
        self.wanted = Wanted(numbers=(duration, *energy), texts=(label,))

    def figures(self, table: Table) -> Floats:
        """Each event's seconds, posture and MET."""
        labels = table.texts(self._label)
        kinds = {label: self._kind(label) for label in dict.fromkeys(labels)}
        for label, kind in kinds.items():
            if kind is None:
                raise table.fault(
                    labels.index(label),
                    f"{label[:30]!r} is no posture.",
                    cure="Use lying, sitting, standing or stepping.",
                )
        posture, met = np.array([kinds[label] for label in labels], float).reshape(-1, 2).T
        seconds = table.numbers(self._duration)
        if self._met_hours is not None:
            given = table.numbers(self._met_hours) * 3600 / np.where(seconds > 0, seconds, 1)
            met = np.where(given > 0, np.clip(given, 0.9, 15), met)
        return np.column_stack([seconds, posture, met])

    def _kind(self, label: str) -> tuple[float, float] | None:
        if self._coded and re.fullmatch(r"-?\d+([.,]\d+)?", label):
            return _ACTIVPAL_CODES.get(float(label.replace(",", ".")))
        fitting = (kind for words, kind in _WORDS.items() if re.search(words, label.lower()))
        return next(fitting, None)
