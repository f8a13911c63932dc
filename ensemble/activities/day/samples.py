"""A raw recording of any length as runs of samples, mended as a whole recording's are."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain, pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np

from ensemble.motion.options import ReadOptions
from ensemble.motion.order import find_restart, in_order, jumps_back
from ensemble.motion.pieces import Piece, Reader
from ensemble.motion.reader import holds_takes, read_recording
from ensemble.motion.recording import Floats, Recording
from ensemble.motion.source import Source
from ensemble.motion.times import Times

CLOCK_CHANGE_S = 60
"""A clock that goes back by more than this was set, as it is in autumn."""
_MOST_HELD = 20_000
_Part = TypeVar("_Part")


def read_samples(
    path: Path, source: Source, options: ReadOptions, seconds_of: Callable[[Times], Floats]
) -> tuple[Iterator[Recording], bool]:
    """The runs, on the clock that `seconds_of` gives, and whether the file has dates."""
    read_ahead = replace(source, rest=lambda wanted: _ahead(source.rest(wanted)))
    pieces = Reader(read_ahead, options).pieces(gyro=False)
    first = next(pieces)
    dated = first.times.calendar is not None
    if holds_takes(source.head) and not dated:
        # Each take has a clock of its own, so they are joined end to end.
        return iter([read_recording(path, options)]), dated
    runs = _whole_samples(chain([first], pieces), seconds_of, dated)
    return _ahead(map(_mended, _uncut(runs))), dated


def _ahead(parts: Iterator[_Part]) -> Iterator[_Part]:
    """The same parts, each made in another thread while the one before it is being used."""
    with ThreadPoolExecutor(1) as maker:
        coming = maker.submit(next, parts, None)
        while (part := coming.result()) is not None:
            coming = maker.submit(next, parts, None)
            yield part


def _whole_samples(
    pieces: Iterator[Piece], seconds_of: Callable[[Times], Floats], dated: bool
) -> Iterator[Recording]:
    """Leave out rows that lack a value. Only a clock with dates may go over a stretch twice."""
    opening = Recording(np.zeros(0), np.zeros((0, 3)))
    latest = -np.inf
    for piece in pieces:
        samples = Recording(seconds_of(piece.times), piece.acc)
        whole = np.isfinite(samples.t + samples.acc @ np.ones(3))
        if not whole.all():
            samples = samples[whole]
        if not len(samples):
            continue
        if not dated and (np.diff(samples.t, prepend=latest) < 0).any():
            restart = find_restart(Recording.join([opening, samples]))
            if restart is not None:
                row = np.flatnonzero(whole)[max(restart - len(opening), 0)]
                raise jumps_back(piece.table.name, piece.table.lines[int(row)])
        if not len(opening):
            opening = samples
        latest = samples.t[-1]
        yield samples


def _uncut(runs: Iterator[Recording]) -> Iterator[Recording]:
    """The same samples, cut so that rows which share a coarse time stamp stay together."""
    before = next(runs, None)
    if before is None:
        return
    for run in runs:
        goes_on = run.t == before.t[-1]
        shared = len(run) if goes_on.all() else int(goes_on.argmin())
        if 0 < shared < _MOST_HELD:
            before = Recording.join([before, run[:shared]])
            run = run[shared:]
        if len(run):
            yield before
            before = run
    yield before


def _mended(samples: Recording) -> Recording:
    """Sort strays, drop doubled rows and space out coarse stamps, between changes of the clock."""
    steps = np.diff(samples.t)
    if (steps > 0).all():
        return samples
    changes = np.flatnonzero(steps < -CLOCK_CHANGE_S) + 1
    if len(changes) > len(samples) / 100:
        changes = changes[:0]  # So many are no changes of the clock, but rows in no order.
    parts = [in_order(samples, np.arange(*ends)) for ends in pairwise([0, *changes, len(samples)])]
    return Recording.join([Recording(t, samples.acc[rows]) for rows, t in parts])
