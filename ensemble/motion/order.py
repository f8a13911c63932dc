"""Puts samples in order of time: strays, doubled rows, coarse stamps and clocks that start again."""

import numpy as np

from ensemble.motion.recording import Floats, Recording

JUMPS_BACK = "the time jumps back here. Split the file, number its takes, or give --hz."
_STRAY_S = 1.0


def find_restart(samples: Recording) -> int | None:
    """The sample at which a clock starts again, so that sorting would weave two recordings into one."""
    back = np.flatnonzero(np.diff(samples.t) < -min(_STRAY_S, np.ptp(samples.t) / 2)) + 1
    if not 0 < len(back) < len(samples) / 10:
        return None
    doubled = len(samples) - len(np.unique(np.column_stack([samples.t, samples.acc]), axis=0))
    runs = np.searchsorted(back, np.arange(len(samples)), side="right")
    weaves = np.count_nonzero(np.diff(runs[np.argsort(samples.t, kind="stable")]))
    return int(back[0]) if weaves > 4 * len(back) + 2 * doubled else None


def spread_repeats(samples: Recording) -> Recording:
    """Drop sorted rows that were written twice, and space out those that share a coarse stamp."""
    same_time = np.diff(samples.t, prepend=-np.inf) == 0
    if not same_time.any() or not np.ptp(samples.t):
        return samples
    twice = same_time & ~np.diff(samples.acc, axis=0, prepend=0).any(axis=1)
    if twice.sum() == same_time.sum() or same_time.mean() < 0.5:
        samples = samples[~twice]
    stamps, first, counts = np.unique(samples.t, return_index=True, return_counts=True)
    steps = np.diff(stamps)
    room = np.minimum(np.append(steps, np.inf), np.median(steps))
    place = np.arange(len(samples)) - np.repeat(first, counts)
    t = samples.t + place * np.repeat(room / counts, counts)
    return Recording(t, samples.acc, samples.gyro)


def known_in_order(t: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The rows that have a time and all their values, sorted by time."""
    known = np.flatnonzero(np.isfinite(values).all(axis=1) & np.isfinite(t))
    known = known[np.argsort(t[known], kind="stable")]
    return t[known], values[known]


def interpolated(t: Floats, values: Floats, at: Floats) -> Floats:
    """Rows that are known at the rising times `t`, at other times."""
    return np.column_stack([np.interp(at, t, axis) for axis in values.T])
