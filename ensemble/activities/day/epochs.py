"""Tables that hold no raw samples: an intensity for each epoch, or posture events."""

import re

import numpy as np

from ensemble.activities.day.days import EPOCH_S, EPOCHS
from ensemble.activities.day.tally import MAD_POINTS, MET_POINTS, MOST_DAYS, Tally
from ensemble.errors import EnsembleError
from ensemble.motion.columns import (
    ACCELERATION,
    find_column,
    find_time,
    find_triple,
    stack,
    stated_unit,
)
from ensemble.motion.formats import actigraph
from ensemble.motion.options import UNITS, ReadOptions
from ensemble.motion.recording import Floats, G, Ints
from ensemble.motion.source import Source
from ensemble.motion.table import Table
from ensemble.motion.times import Times, column_timing

_INTENSITY = (
    "mad(g|mg)?",
    "enmo(g|mg)?",
    "acc(eleration)?(g|mg)?",
    "(activity)?counts?|cpm|vectormagnitude|vm|axis1",
)
_G_PER_COUNT_A_MINUTE = 4.5e-5
"""Puts Freedson's 1,952 counts a minute, the start of moderate activity, at about 3 MET."""
_POSTURE_WORDS = {
    "lie|lyi": (0, 1.0),
    "sed|sit|seat": (1, 1.2),
    "stand|upright": (2, 1.4),
    "step|walk|run|cycl": (3, 3.5),
}
"""For the words of a posture event, its posture and its MET if the file gives none."""


def holds_epochs(table: Table) -> bool:
    """Whether the table is one of these, and no raw recording."""
    if actigraph.epoch_s(table):
        return True
    kinds = (*_INTENSITY, "duration(s)?")
    return not find_triple(table, ACCELERATION) and find_column(table, *kinds) is not None


def add_epochs(tally: Tally, table: Table, times: Times, wall: Floats, options: ReadOptions) -> str:
    """Add rows that have these times, and these on the wall clock. Give a note on how they were read."""
    duration = find_column(table, "duration(s)?")
    label = find_column(table, "activity|posture|event")
    if duration is not None and label is not None:
        _add_postures(tally, table, wall, table.numbers(duration), table.texts(label))
        return "The file holds the device's own postures, from which intensity is estimated."
    steps = np.diff(np.unique(times.seconds[np.isfinite(times.seconds)]))
    step_s = float(np.median(steps)) if len(steps) else EPOCH_S
    mad = _intensity(table, options, step_s)
    if (invalid := find_column(table, "invalid|nonwear")) is not None:
        mad[[text.lower() in ("1", "1.0", "true", "yes") for text in table.texts(invalid)]] = np.nan
    good = np.isfinite(wall) & np.isfinite(mad)
    if step_s < EPOCH_S:
        epochs, where = np.unique((wall[good] // EPOCH_S).astype(np.int64), return_inverse=True)
        tally.add_intensity(epochs, np.bincount(where, mad[good]) / np.bincount(where))
    else:
        epochs, rows = _covered(table, wall[good], np.full(good.sum(), step_s))
        tally.add_intensity(epochs, mad[good][rows])
    return f"The file holds one figure for each {step_s:g} s, so only its intensity is used."


def epoch_times(table: Table, options: ReadOptions) -> Times:
    """The time at which each row starts."""
    if (step_s := actigraph.epoch_s(table)) and (start := actigraph.start_s(table, options)):
        return Times(start + np.arange(len(table), dtype=np.float64) * step_s, "local")
    column = find_time(table)
    if column is None:
        column = find_column(table, "start(time)?|date")
    if column is None:
        raise EnsembleError(f"{table.name}: it has no time column. Name that column 'time'.")
    return column_timing(Source(table), column, options, slow=True).read(table)


def _intensity(table: Table, options: ReadOptions, step_s: float) -> Floats:
    column = find_column(table, *_INTENSITY)
    per_minute = _G_PER_COUNT_A_MINUTE * 60 / step_s
    if column is None and actigraph.epoch_s(table):
        return np.asarray(np.linalg.norm(stack(table, (0, 1, 2)), axis=1) * per_minute)
    if column is None:
        raise EnsembleError(
            f"{table.name}: it has no column such as acc_mg, enmo_g, mad or counts."
        )
    name = table.header[column]
    values = np.maximum(table.numbers(column), 0)
    values[np.isinf(values)] = np.nan
    if column == find_column(table, _INTENSITY[-1]):
        return values * (_G_PER_COUNT_A_MINUTE if name.lower() == "cpm" else per_minute)
    unit = options.unit or stated_unit(name) or ("mg" if (values > 2).mean() > 0.05 else "g")
    return np.minimum(values * UNITS[unit] / G, 8)


def _add_postures(
    tally: Tally, table: Table, wall: Floats, seconds: Floats, labels: list[str]
) -> None:
    kinds = {}
    for label in set(labels):
        kinds[label] = next(
            (kind for words, kind in _POSTURE_WORDS.items() if re.search(words, label.lower())),
            None,
        )
        if not kinds[label] and not re.search("non|off|^$", label.lower()):
            raise table.fault(
                labels.index(label),
                f"{label[:30]!r} is no posture. Use lying, sitting, standing or stepping.",
            )
    posture, met = np.array([kinds[label] or (np.nan, np.nan) for label in labels]).T
    good = np.isfinite(wall) & (seconds > 0) & np.isfinite(posture)
    if (column := find_column(table, "meth")) is not None:
        given = table.numbers(column) * 3600 / np.where(good, seconds, 1)
        met = np.where(given > 0, np.clip(given, 0.9, 15), met)
    epochs, rows = _covered(table, wall[good], seconds[good])
    met = met[good][rows]
    tally.add_intensity(epochs, np.interp(met - 0.2, MET_POINTS, MAD_POINTS) + 0.002, met)
    tally.add_postures(epochs, posture[good][rows].astype(np.int8))


def _covered(table: Table, starts: Floats, seconds: Floats) -> tuple[Ints, Ints]:
    """The epochs whose middles lie in these stretches, and which stretch each is in."""
    first, last = (np.ceil(edge / EPOCH_S - 0.5) for edge in (starts, starts + seconds))
    if not (last - first).sum() <= MOST_DAYS * EPOCHS:
        raise EnsembleError(f"{table.name}: it spans over {MOST_DAYS} days. Split it.")
    counts = (last - first).astype(np.int64)
    rows = np.repeat(np.arange(len(counts)), counts)
    place_in_stretch = np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)
    return first.astype(np.int64)[rows] + place_in_stretch, rows
