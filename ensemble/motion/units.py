"""Tells the unit of acceleration from the length of gravity."""

import numpy as np

from ensemble.motion.options import UNITS
from ensemble.motion.recording import Floats, G

ENOUGH_ROWS = 500_000
"""No more than so many are looked at."""
_COUNTS_TOLERANCE = 0.1


def shown_unit(values: Floats) -> str | None:
    """The unit in which gravity has its known length, if there is one."""
    slow = typical_length(values)
    whole = np.median(_lengths(values, 1))
    for unit, scale in UNITS.items():
        fits = 0.6 < slow * scale / G < 1.3 and 0.85 < whole * scale / G < 1.9
        if fits and (unit != "g" or _is_steady(values)):
            return unit
    return _counted_unit(values)


def _counted_unit(values: Floats) -> str | None:
    """A chip's raw counts are whole numbers, with a power of two of them in one g."""
    values = _samples(values)
    length = float(np.median(_lengths(values, 100)))
    if not 50 < length < 20_000 or (values % 1).any() or not _is_steady(values):
        return None
    counts = 2 ** round(np.log2(length))
    return f"1/{counts} g" if abs(length / counts - 1) < _COUNTS_TOLERANCE else None


def _samples(values: Floats) -> Floats:
    """The rows that are whole, and not just zeros."""
    return np.asarray(values[np.isfinite(values).all(axis=1) & values.any(axis=1)][:ENOUGH_ROWS])


def _lengths(values: Floats, rows: int) -> Floats:
    """The length of the mean of each so many whole rows."""
    values = _samples(values)
    if not len(values):
        return np.zeros(1)
    rows = min(rows, len(values))
    means = values[: len(values) // rows * rows].reshape(-1, rows, 3).mean(axis=1)
    return np.asarray(np.linalg.norm(means, axis=1))


def typical_length(values: Floats) -> float:
    """The usual length of the slow part of a signal, which is gravity where that is in it."""
    return float(np.median(_lengths(values, 25)))


def _is_steady(values: Floats) -> bool:
    """Whether the length holds as gravity's does. Movement alone, in m/s², can average 1 too."""

    def spread(rows: int) -> float:
        low, middle, high = np.quantile(_lengths(values, rows), [0.25, 0.5, 0.75])
        return float((high - low) / middle)

    running = len(values) >= 200 and spread(1) < 1.3 and spread(25) < 0.45
    lasts = np.median(_lengths(values, 100)) > 0.45 * typical_length(values)
    return bool(lasts) and (spread(1) < 0.7 or running)
