"""The heartbeats and steps in a recording."""

from pathlib import Path
from typing import Any

import numpy as np

from ensemble.activities.pace.beats import Heartbeats, PaperHeartbeats
from ensemble.activities.pace.steps import PaperSteps, Steps
from ensemble.errors import EnsembleError
from ensemble.motion.columns import ACCELERATION, find_column, find_time, find_triple
from ensemble.motion.options import ReadOptions
from ensemble.motion.reader import joined, rows_of
from ensemble.motion.recording import Floats
from ensemble.motion.sources import open_source
from ensemble.motion.table import Table
from ensemble.motion.times import read_times


def measure(path: Path, options: ReadOptions, *, paper: bool = False) -> dict[str, Any]:
    """The times of both, from whichever of ECG and acceleration the file has, and their median rates."""
    source = open_source(path, options)
    ecg = find_column(source.table, "(ecg|ekg)(mv|uv)?")
    beats, steps = [], []
    if ecg is not None:
        beats = (PaperHeartbeats() if paper else Heartbeats()).feed(
            *read_ecg(source.table, ecg, options)
        )
    if ecg is None or find_triple(source.table, ACCELERATION):
        steps = (PaperSteps() if paper else Steps()).feed(joined(rows_of(source, options)))
    return {
        "beats": [round(max(t, 0), 3) for t in beats],
        "steps": [round(max(t, 0), 3) for t in steps],
        "bpm": round(60 / float(np.median(np.diff(beats))), 1) if len(beats) > 2 else None,
        "cadence": round(120 / float(np.median(np.subtract(steps[2:], steps[:-2]))), 1)
        if len(steps) > 3
        else None,
    }


def read_ecg(table: Table, column: int, options: ReadOptions) -> tuple[Floats, Floats]:
    """Times from the first sample, and the ECG in mV."""
    ecg, time = table.numbers(column), find_time(table)
    if options.hz:
        t = np.arange(len(ecg)) / options.hz
    elif time is not None:
        t = read_times(table, time, options).seconds
    else:
        raise EnsembleError(f"{table.name}: it has no time column. Give its rate with --hz.")
    whole = np.flatnonzero(np.isfinite(t) & np.isfinite(ecg))
    if len(whole) < 2:
        raise EnsembleError(f"{table.name}: it has too few ECG samples. Record it again.")
    whole = whole[np.argsort(t[whole], kind="stable")]
    t, ecg = t[whole] - t[whole[0]], ecg[whole]
    # No heart gives 30 mV or a mere 0.02, so such a span means microvolts, or volts.
    span = float(np.ptp(np.quantile(ecg, [0.005, 0.995])))
    return t, ecg * (1e-3 if span > 30 else 1e3 if span < 0.02 else 1)
