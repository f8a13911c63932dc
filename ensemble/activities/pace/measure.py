"""The heartbeats and steps in a recording."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ensemble.activities.pace.beats import Heartbeats, PaperHeartbeats
from ensemble.activities.pace.quality import SILENCE_S, silences
from ensemble.activities.pace.steps import PaperSteps, Steps
from ensemble.errors import Code, EnsembleError
from ensemble.motion.columns import ACCELERATION, find_time, find_triple
from ensemble.motion.formats.one_column import ecg_column, stated_hz
from ensemble.motion.options import ReadOptions
from ensemble.motion.order import known_in_order
from ensemble.motion.pieces import read_series
from ensemble.motion.reader import gather, load
from ensemble.motion.recording import Floats
from ensemble.motion.source import Source
from ensemble.motion.table import Table
from ensemble.motion.times import Counted, Timing, column_timing, no_time_column

_SLOWEST_HZ = 20


def measure(path: Path, options: ReadOptions, *, paper: bool = False) -> dict[str, Any]:
    """The times of both, from whichever of ECG and acceleration the file has, and their median rates."""
    source = load(path, options)
    ecg = _find_ecg(source.head, options)
    beats: list[float] = []
    steps: list[float] = []
    no_signal: list[tuple[float, float]] = []
    if ecg is not None:
        beats, no_signal = _heartbeats(*read_ecg(source, ecg, options), paper=paper)
    if ecg is None or find_triple(source.head, ACCELERATION):
        step_finder = PaperSteps() if paper else Steps()
        steps = step_finder.feed(gather(source, options).joined())
    return {
        "beats": [round(max(t, 0), 3) for t in beats],
        "steps": [round(max(t, 0), 3) for t in steps],
        "bpm": _rate(beats, together=1),
        "cadence": _rate(steps, together=2),
        "no_signal": [[round(start, 1), round(end, 1)] for start, end in no_signal],
    }


def _find_ecg(head: Table, options: ReadOptions) -> int | None:
    """The column that is named so, or the last of a table that is too narrow for acceleration."""
    unnamed = not head.header and head.width <= 2 and not options.columns
    return head.width - 1 if unnamed else ecg_column(head)


def _heartbeats(
    t: Floats, ecg: Floats, *, paper: bool
) -> tuple[list[float], list[tuple[float, float]]]:
    """The beats, and the stretches with no signal. The default detector judges those for both."""
    beats = Heartbeats().feed(t, ecg)
    no_signal = silences(beats, float(t[-1]))
    if paper and beats:
        found = PaperHeartbeats().feed(t, ecg)
        beats = [at for at in found if not any(start <= at <= end for start, end in no_signal)]
    return beats, no_signal


def read_ecg(source: Source, column: int, options: ReadOptions) -> tuple[Floats, Floats]:
    """Times from the first sample, and the ECG in mV."""
    t, values = known_in_order(*read_series(source, _timing(source, options), (column,)))
    if len(t) < 2:
        raise EnsembleError(f"{source.head.name}: it has too few ECG samples. Record it again.")
    t, ecg = t - t[0], values[:, 0]
    if np.median(np.diff(t)) > 1 / _SLOWEST_HZ:
        raise EnsembleError(
            f"{source.head.name}: it has under {_SLOWEST_HZ} samples a second, which is too few "
            "for an ECG.",
            cure="Use the ECG just as its device saved it.",
            terminal_cure="Check --hz and --time-unit.",
            code=Code.TOO_LITTLE,
        )
    in_microvolts = source.head.header and re.search("[µμ]V", source.head.header[column])
    factors = [1e-3] if in_microvolts else _unit_factors(t, ecg)
    if len(factors) > 1:
        # Noise or a dead lead can pass for another unit, so take the one that shows a heart best.
        factors.sort(key=lambda factor: -len(Heartbeats().feed(t, ecg * factor)))
    return t, ecg * factors[0]


def _unit_factors(t: Floats, ecg: Floats) -> list[float]:
    """What would make mV of each two seconds, the commonest first."""
    count = int(np.clip((t[-1] - t[0]) / 2, 1, len(t)))
    spans = [span for part in np.array_split(ecg, count) if (span := np.ptp(part)) > 0]
    # No heart gives 30 mV or a mere 0.02, so such spans mean microvolts, or volts.
    factors = [1e-3 if span > 30 else 1e3 if span < 0.02 else 1.0 for span in spans]
    return sorted(set(factors) or {1.0}, key=factors.count, reverse=True)


def _timing(source: Source, options: ReadOptions) -> Timing:
    if options.hz:
        return Counted(options.hz)
    head = source.head
    time = 0 if not head.header and head.width == 2 else find_time(head)
    if time is not None:
        return column_timing(source, time, options)
    if hz := stated_hz(head):
        return Counted(hz)
    raise no_time_column(head)


def _rate(times: list[float], together: int) -> float | None:
    """The median number in a minute, timed over so many together: a left and a right step differ."""
    if len(times) < together + 2:
        return None
    spans = np.subtract(times[together:], times[:-together])
    unbroken = spans[spans < together * SILENCE_S]
    return round(60 * together / float(np.median(unbroken)), 1) if len(unbroken) else None
