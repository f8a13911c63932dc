"""Days of movement, five seconds at a time, on the wall clock."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from ensemble.activities.day.remarks import Remark
from ensemble.errors import Code, EnsembleError
from ensemble.motion.recording import Floats
from ensemble.motion.times import DAY_S

EPOCH_S = 5
EPOCHS = DAY_S // EPOCH_S
ACTIVITIES = ("rest", "sit", "stand", "walk", "run", "stairs_up", "stairs_down", "cycle")
POSTURES = ("lying", "sitting", "upright", "walking")
UNKNOWN = -1
Codes = NDArray[np.int8]
_FULL = 0.9
_FIRST_DATE = date(1970, 1, 1)


@dataclass(frozen=True, eq=False)
class Day:
    """One day from midnight to midnight. What is missing is NaN or `UNKNOWN`, and never rest."""

    date: date
    mad: Floats
    """The intensity in g: the mean amplitude deviation, or the nearest that the file gives."""
    met: Floats
    """The energy spent, in multiples of rest. The hour that a clock change repeats holds both."""
    activity: Codes
    posture: Codes

    @property
    def coverage(self) -> float:
        """The share of the day that is known."""
        return float(np.isfinite(self.mad).mean())

    def kcal(self, weight_kg: float) -> float:
        """The energy of the known part: MET times body mass times hours."""
        return float(np.nansum(self.met)) * weight_kg * EPOCH_S / 3600


@dataclass(frozen=True, eq=False)
class Diary:
    """The days of one recording, and what should be said of how they were read."""

    days: dict[date, Day]
    first_s: float
    """The first sample's time on the wall clock, counted as Unix time is."""
    dated: bool
    notes: tuple[Remark, ...] = ()

    def choose(self, wanted: date | None = None) -> Day:
        """The day asked for; else the latest full one; else the best covered."""
        known = [day for day in self.days.values() if day.coverage]
        if not known:
            raise EnsembleError(
                "The sensor was not worn at any time in this recording.", code=Code.TOO_LITTLE
            )
        if wanted and wanted not in [day.date for day in known]:
            raise EnsembleError(
                f"Nothing is known of {wanted}.",
                cure=f"Choose a day from {known[0].date} to {known[-1].date}.",
                terminal_cure=f"Give a --date from {known[0].date} to {known[-1].date}.",
                code=Code.NOT_FOUND,
            )
        if wanted:
            return self.days[wanted]
        full = [day for day in known if day.coverage >= _FULL]
        return full[-1] if full else max(known, key=lambda day: day.coverage)

    def reference(self, day: Day) -> tuple[Day, str] | None:
        """What to compare a day with, and its name: the same weekday before, else the typical day."""
        known = np.isfinite(day.mad)
        others = [other for other in self.days.values() if other is not day and other.coverage]
        week_before = self.days.get(day.date - timedelta(7))

        def covers_enough(other: Day) -> bool:
            return bool(np.isfinite(other.mad[known]).mean() >= 0.5)

        if week_before and covers_enough(week_before):
            return week_before, f"last {day.date:%A}" if self.dated else "a week before"
        if others and covers_enough(usual := typical(others)):
            return usual, "the typical day"
        return None


def typical(days: list[Day]) -> Day:
    """The mean of several days, with each moment's commonest activity and posture."""

    def commonest(rows: list[Codes], kinds: int) -> Codes:
        return winners(
            np.column_stack([(np.array(rows) == kind).sum(axis=0) for kind in range(kinds)])
        )

    return Day(
        days[-1].date,
        known_mean(np.array([day.mad for day in days]), axis=0),
        known_mean(np.array([day.met for day in days]), axis=0),
        commonest([day.activity for day in days], len(ACTIVITIES)),
        commonest([day.posture for day in days], len(POSTURES)),
    )


def known_mean(values: Floats, axis: int) -> Floats:
    """The mean of what is not missing. Where all is, so is the mean, with no warning."""
    counts = np.isfinite(values).sum(axis=axis)
    return np.asarray(np.nansum(values, axis=axis) / np.where(counts, counts, np.nan))


def winners(votes: NDArray[np.number]) -> Codes:
    """For each row the column with most votes, or `UNKNOWN` if it has none."""
    return np.where(votes.any(axis=1), votes.argmax(axis=1), UNKNOWN).astype(np.int8)


def date_of(day_number: int) -> date:
    """The date of a day counted from 1970."""
    return _FIRST_DATE + timedelta(day_number)


def midnight_s(day: date) -> int:
    """The start of a date, counted as Unix time is."""
    return (day - _FIRST_DATE).days * DAY_S
