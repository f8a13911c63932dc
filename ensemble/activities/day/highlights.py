"""The stretches of a day that stand out from another day."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ensemble.activities.day.days import ACTIVITIES, EPOCH_S, EPOCHS, POSTURES, Day, known_mean
from ensemble.motion.recording import Floats

POINTS = 720
_PER_POINT = EPOCHS // POINTS
_DOING = {
    "sit": "sitting",
    "stand": "standing",
    "walk": "walking",
    "run": "running",
    "cycle": "cycling",
}


@dataclass(frozen=True)
class Highlight:
    """The stretch that is furthest above or below the reference."""

    start_s: int
    minutes: int
    activity: str
    kcal: int
    """The difference from the reference."""


def find_highlights(day: Day, reference: Day | None, weight_kg: float) -> list[Highlight]:
    """The stretch furthest above and the one furthest below. With no reference, the day's own mean is one."""
    difference = in_points(day.met - (reference.met if reference else np.nanmean(day.met)))
    smooth = np.nan_to_num(smoothed(difference, 7))
    highlights = []
    for way in (1, -1):
        stands_out = way * smooth > 0.03
        edges = np.flatnonzero(np.diff(stands_out, prepend=False, append=False)).reshape(-1, 2)
        sums = [
            way * np.nansum(difference[a:b]) * weight_kg * _PER_POINT * EPOCH_S / 3600
            for a, b in edges
        ]
        if sums and max(sums) >= 1:
            first, last = (edges[np.argmax(sums)] * _PER_POINT).tolist()
            doing = _main_activity(day, slice(first, last))
            minutes = (last - first) * EPOCH_S // 60
            highlights.append(Highlight(first * EPOCH_S, minutes, doing, round(way * max(sums))))
    return highlights


def _main_activity(day: Day, part: slice) -> str:
    for codes, names in ((day.activity[part], ACTIVITIES), (day.posture[part], POSTURES)):
        known = codes >= 0
        if known.any():
            energy = np.bincount(codes[known], np.nan_to_num(day.met[part])[known])
            name = names[energy.argmax()]
            return "mostly " + _DOING.get(name, name.replace("_", " "))
    met = np.nanmean(day.met[part])
    if met < 1.5:
        return "mostly still"
    return "light activity" if met < 3 else "brisk activity"


def in_points(values: Floats) -> Floats:
    """A day's epochs as the mean of each two minutes."""
    return known_mean(values.reshape(POINTS, -1), axis=1)


def smoothed(points: Floats, width: float) -> Floats:
    """Smoothed among the known points, with the missing ones left missing."""
    known = np.isfinite(points)
    total = gaussian_filter1d(np.nan_to_num(points), width)
    weight = gaussian_filter1d(known.astype(float), width)
    return np.where(known, total / np.maximum(weight, 1e-9), np.nan)
