"""The heartbeats and steps in a recording."""

from pathlib import Path
from typing import Any

import numpy as np

from ensemble.activities.pace.beats import Heartbeats, PaperHeartbeats
from ensemble.activities.pace.steps import PaperSteps, Steps
from ensemble.errors import EnsembleError
from ensemble.motion.columns import ACCELERATION, find_column, find_time, find_triple
from ensemble.motion.options import ReadOptions
from ensemble.motion.order import known_in_order
from ensemble.motion.pieces import read_series
from ensemble.motion.reader import gather, load
from ensemble.motion.recording import Floats
from ensemble.motion.source import Source
from ensemble.motion.times import Counted, Timing, column_timing, no_time_column


def measure(path: Path, options: ReadOptions, *, paper: bool = False) -> dict[str, Any]:
    """The times of both, from whichever of ECG and acceleration the file has, and their median rates."""
    source = load(path, options)
    ecg = find_column(source.head, "(ecg|ekg)(mv|uv)?")
    beats, steps = [], []
    if ecg is not None:
        beat_finder = PaperHeartbeats() if paper else Heartbeats()
        beats = beat_finder.feed(*read_ecg(source, ecg, options))
    if ecg is None or find_triple(source.head, ACCELERATION):
        step_finder = PaperSteps() if paper else Steps()
        steps = step_finder.feed(gather(source, options).joined())
    return {
        "beats": [round(max(t, 0), 3) for t in beats],
        "steps": [round(max(t, 0), 3) for t in steps],
        "bpm": _rate(beats, together=1),
        "cadence": _rate(steps, together=2),
    }


def read_ecg(source: Source, column: int, options: ReadOptions) -> tuple[Floats, Floats]:
    """Times from the first sample, and the ECG in mV."""
    t, values = known_in_order(*read_series(source, _timing(source, options), (column,)))
    if len(t) < 2:
        raise EnsembleError(f"{source.head.name}: it has too few ECG samples. Record it again.")
    ecg = values[:, 0]
    # No heart gives 30 mV or a mere 0.02, so such a span means microvolts, or volts.
    span = float(np.ptp(np.quantile(ecg, [0.005, 0.995])))
    if span > 30:
        ecg = ecg * 1e-3
    elif span < 0.02:
        ecg = ecg * 1e3
    return t - t[0], ecg


def _timing(source: Source, options: ReadOptions) -> Timing:
    if options.hz:
        return Counted(options.hz)
    time = find_time(source.head)
    if time is None:
        raise no_time_column(source.head)
    return column_timing(source, time, options)


def _rate(times: list[float], together: int) -> float | None:
    """The median number in a minute, timed over so many together: a left and a right step differ."""
    if len(times) < together + 2:
        return None
    spans = np.subtract(times[together:], times[:-together])
    return round(60 * together / float(np.median(spans)), 1)
