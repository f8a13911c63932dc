"""Puts samples in order of time: strays, doubled rows, coarse stamps and clocks that start again."""

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Floats, Ints, Recording
from ensemble.motion.table import line_fault

_STRAY_S = 1.0
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)


def jumps_back(name: str, line: int) -> EnsembleError:
    """The refusal of a file whose clock starts again at this line."""
    return line_fault(
        name,
        line,
        "the time jumps back here.",
        cure="Split the file there.",
        terminal_cure="Split the file, number its takes, or give --hz.",
    )


def find_restart(samples: Recording) -> int | None:
    """The sample at which a clock starts again, so that sorting would weave two recordings into one."""
    back = np.flatnonzero(np.diff(samples.t) < -min(_STRAY_S, np.ptp(samples.t) / 2)) + 1
    if not 0 < len(back) < len(samples) / 10:
        return None
    runs = np.searchsorted(back, np.argsort(samples.t, kind="stable"), side="right")
    weaves = np.count_nonzero(runs[1:] != runs[:-1])
    del runs
    return int(back[0]) if weaves > 4 * len(back) + 2 * _count_doubled(samples) else None


def _count_doubled(samples: Recording) -> int:
    """How many rows equal an earlier one, judged by a fingerprint so that none need be copied."""
    prints = np.zeros(len(samples), np.uint64)
    for column in (samples.t, *samples.acc.T):
        prints ^= np.asarray(column, np.float64).view(np.uint64)
        prints *= _SCRAMBLE
        prints ^= prints >> np.uint64(32)
    prints.sort()
    return int(np.count_nonzero(prints[1:] == prints[:-1]))


def in_order(samples: Recording, rows: Ints) -> tuple[Ints, Floats]:
    """These rows by time, less those that were written twice, and their times.

    Rows that share a coarse stamp are spaced out.
    """
    rows = rows[np.argsort(samples.t[rows], kind="stable")]
    t = samples.t[rows]
    same_time = np.append(False, t[1:] == t[:-1])
    if not same_time.any() or not np.ptp(t):
        return rows, t
    twice = same_time.copy()
    for axis in samples.acc.T:
        twice[1:] &= np.diff(axis[rows]) == 0
    if twice.sum() == same_time.sum() or same_time.mean() < 0.5:
        rows, t, same_time = rows[~twice], t[~twice], same_time[~twice]
    return rows, _spread(t, np.flatnonzero(~same_time)) if same_time.any() else t


def _spread(t: Floats, first: Ints) -> Floats:
    """Share each stamp's time among its rows, which begin at `first`."""
    counts = np.diff(first, append=len(t))
    steps = np.diff(t[first])
    usual_step = np.median(steps)
    spacing = np.minimum(np.append(steps, np.inf), usual_step) / counts
    spread = np.arange(len(t), dtype=np.float64)
    spread -= np.repeat(first, counts)
    if len(first) > 2:
        # A recording starts and ends within a stamp, so the first and the last have fewer rows.
        spacing[[0, -1]] = np.minimum(spacing[[0, -1]], np.median(spacing[1:-1]))
        spread[: counts[0]] += max(min(steps[0], usual_step) / spacing[0] - counts[0], 0)
    spread *= np.repeat(spacing, counts)
    spread += t
    return spread


def known_in_order(t: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The rows that have a time and all their values, sorted by time."""
    known = np.flatnonzero(np.isfinite(values).all(axis=1) & np.isfinite(t))
    known = known[np.argsort(t[known], kind="stable")]
    return t[known], values[known]


def interpolated(t: Floats, values: Floats, at: Floats) -> Floats:
    """Rows that are known at the rising times `t`, at other times."""
    return np.column_stack([np.interp(at, t, axis) for axis in values.T])
