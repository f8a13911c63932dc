"""Adds up what a recording says of each five seconds, and makes days of it."""

import numpy as np
from scipy import ndimage

from ensemble.activities.day.days import (
    ACTIVITIES,
    EPOCH_S,
    EPOCHS,
    POSTURES,
    UNKNOWN,
    Codes,
    Day,
    date_of,
    winners,
)
from ensemble.errors import Code, EnsembleError
from ensemble.motion.recording import Floats, Ints

MOST_DAYS = 120
METS = dict(zip(ACTIVITIES, (1.0, 1.0, 2.0, 3.2, 8.0, 4.7, 3.0, 4.8), strict=True))
"""From the life-log thesis's table."""
MAD_POINTS, MET_POINTS = (0, 0.0225, 0.091, 0.414, 1.0), (1, 1.5, 3, 6, 12)
"""Intensity in g against MET, where the activity is not known."""
_POSTURE_OF = np.array([UNKNOWN, 1, 2, 3, 3, 3, 3, 3, UNKNOWN], np.int8)
_UNWORN_EPOCHS = 90 * 60 // EPOCH_S
_WALKING_MAD = 0.06
# The columns of the sums.
_COUNT, _MAD, _MET = range(3)
_UP = slice(3, 6)
_VOTES = slice(_UP.stop, _UP.stop + len(ACTIVITIES))
_POSTURES = slice(_VOTES.stop, _VOTES.stop + len(POSTURES))


class Tally:
    """Sums by epoch, so that rows may come in any order, and an hour may come twice."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._sums: dict[int, np.typing.NDArray[np.float32]] = {}

    def add_intensity(self, epochs: Ints, mad: Floats, met: Floats | None = None) -> None:
        """Add each epoch's intensity in g, and its MET if the file gives one."""
        if met is None:
            met = np.interp(mad, MAD_POINTS, MET_POINTS)
        self._add(epochs, slice(0, 3), np.column_stack([np.ones(len(mad)), mad, met]))

    def add_gravity(self, epochs: Ints, up: Floats) -> None:
        """Add each epoch's mean acceleration in g."""
        self._add(epochs, _UP, up)

    def add_activities(self, epochs: Ints, codes: Codes) -> None:
        """Add a vote for an activity."""
        self._add(epochs, _VOTES, np.eye(len(ACTIVITIES))[codes])

    def add_postures(self, epochs: Ints, codes: Codes) -> None:
        """Add a vote for a posture."""
        self._add(epochs, _POSTURES, np.eye(len(POSTURES))[codes])

    def days(self, chest: "Tally | None" = None) -> list[Day]:
        """The days. With a chest sensor's tally, this one is the thigh's, and postures come from both."""
        if not self._sums:
            raise EnsembleError(
                f"{self._name}: it has no whole five seconds of data.", code=Code.TOO_LITTLE
            )
        numbers = sorted(self._sums)
        sums = self._joined(numbers)
        count = np.where(sums[:, _COUNT] > 0, sums[:, _COUNT], np.nan).astype(np.float64)
        mad = sums[:, _MAD] / count
        met = sums[:, _MET].astype(np.float64)
        votes = sums[:, _VOTES]
        activity = winners(votes)
        known = activity != UNKNOWN
        met[known] = count[known] * (votes[known] @ list(METS.values())) / votes[known].sum(axis=1)
        posture = np.where(known, _POSTURE_OF[activity], winners(sums[:, _POSTURES]))
        if chest:
            posture = _postures(mad, sums[:, _UP], chest._joined(numbers)[:, _UP])
        missing = np.isnan(mad) | _unworn(mad, sums[:, _UP] / count[:, None]) | (activity == 0)
        mad[missing] = met[missing] = np.nan
        activity[missing] = posture[missing] = UNKNOWN
        parts = (np.split(column, len(numbers)) for column in (mad, met, activity, posture))
        return [
            Day(date_of(number), *columns) for number, *columns in zip(numbers, *parts, strict=True)
        ]

    def _joined(self, numbers: list[int]) -> np.typing.NDArray[np.float32]:
        empty = np.zeros((EPOCHS, _POSTURES.stop), np.float32)
        return np.concatenate([self._sums.get(number, empty) for number in numbers])

    def _add(self, epochs: Ints, columns: slice, values: Floats) -> None:
        days, within = np.divmod(epochs, EPOCHS)
        for day in np.unique(days).tolist():
            if day not in self._sums:
                if len(self._sums) >= MOST_DAYS:
                    raise EnsembleError(
                        f"{self._name}: it spans over {MOST_DAYS} days.",
                        cure="Split it.",
                        code=Code.TOO_LARGE,
                    )
                self._sums[day] = np.zeros((EPOCHS, _POSTURES.stop), np.float32)
            np.add.at(
                self._sums[day][:, columns],
                within[days == day],
                values[days == day].astype(np.float32),
            )


def _unworn(mad: Floats, up: Floats) -> np.typing.NDArray[np.bool_]:
    """Stretches of 90 minutes or more in which nothing moved or turned. Sleepers stir sooner."""

    def span(values: Floats) -> Floats:
        values = np.nan_to_num(values)
        size = _UNWORN_EPOCHS + 1
        return np.asarray(
            ndimage.maximum_filter1d(values, size, 0) - ndimage.minimum_filter1d(values, size, 0)
        )

    raw = np.nan_to_num(up).any()
    highest = ndimage.maximum_filter1d(np.nan_to_num(mad), _UNWORN_EPOCHS + 1)
    still = (highest <= (0.012 if raw else 0)) & np.isfinite(mad) & (span(up).max(axis=1) < 0.05)
    return np.asarray(ndimage.maximum_filter1d(still, _UNWORN_EPOCHS + 1))


def _postures(
    mad: Floats, thigh: np.typing.NDArray[np.float32], chest: np.typing.NDArray[np.float32]
) -> Codes:
    """Each sensor's tilt from where it is while walking, after Vähä-Ypyä and others (2018)."""
    walking = mad > 2 * _WALKING_MAD
    if not (walking & chest.any(axis=1)).any():
        raise EnsembleError(
            "The two sensors share no walking, so upright is not known.",
            cure="Use the thigh's file alone.",
            terminal_cure="Leave out --chest.",
            code=Code.TOO_LITTLE,
        )

    def tilt_deg(up: np.typing.NDArray[np.float32]) -> Floats:
        upright = up[walking].sum(axis=0)
        return np.asarray(
            np.degrees(np.arctan2(np.linalg.norm(np.cross(up, upright), axis=1), up @ upright))
        )

    legs_down = tilt_deg(thigh) > 45
    trunk_down = tilt_deg(chest) > 60
    lying, sitting, upright, stepping = range(len(POSTURES))
    cases = [legs_down & trunk_down, legs_down, mad > _WALKING_MAD]
    return np.select(cases, [lying, sitting, stepping], upright).astype(np.int8)
