"""Tables that hold no raw samples: an intensity or steps for each epoch, or posture events."""

from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from ensemble.activities.day.days import EPOCH_S, EPOCHS
from ensemble.activities.day.epoch_rows import EpochRows, read_rows
from ensemble.activities.day.postures import Events
from ensemble.activities.day.remarks import each, estimated, intensity_only
from ensemble.activities.day.tally import MAD_POINTS, MET_POINTS, MOST_DAYS, Tally
from ensemble.errors import Code, EnsembleError
from ensemble.motion.columns import find_column, plain, stated_unit
from ensemble.motion.formats import actigraph
from ensemble.motion.formats.summaries import (
    COUNTS,
    INTENSITY,
    STEPS,
    STEPS_OF_MINUTE,
    Summary,
    summary_in,
)
from ensemble.motion.options import ReadOptions, unit_scale
from ensemble.motion.quick import Wanted
from ensemble.motion.recording import Floats, G, Ints
from ensemble.motion.source import Source
from ensemble.motion.table import Table

_G_PER_COUNT_A_MINUTE = 4.5e-5
"""Puts Freedson's 1,952 counts a minute, the start of moderate activity, at about 3 MET."""
_CADENCES, _METS_OF_CADENCE = (0, 100, 130, 180), (1, 3, 6, 10)
"""Tudor-Locke and others put 3 MET at 100 steps a minute, and 6 at 130."""
_HIGHEST_CADENCE = 400
_STIR_G = 0.002
"""Marks an epoch that the device took for worn, so that stillness is not taken for non-wear."""
_NOT_MEASURED = "invalid|nonwear(time)?|imputed|missing"
_Read = Callable[[Wanted, Callable[[Table], Floats]], EpochRows]


def add_epochs(
    tally: Tally, source: Source, options: ReadOptions, zone: tzinfo | None
) -> EpochRows:
    """Add such a table. Give its rows, with notes on how they were read."""
    head = source.head

    def read(wanted: Wanted, figures_of: Callable[[Table], Floats]) -> EpochRows:
        return read_rows(source, wanted, figures_of, options, zone)

    summary = summary_in(head)
    if summary is Summary.POSTURES:
        rows = _add_postures(tally, head, read)
        note = estimated("postures", "the device's own postures")
    elif summary is Summary.STEPS:
        rows, step_s = _add_steps(tally, head, read)
        note = estimated("steps", f"the steps of {each(step_s)}", f"the steps of each {step_s:g} s")
    else:
        rows, step_s = _add_intensity(tally, head, read, options)
        rate = "a minute" if round(step_s, 3) == 60 else f"for {each(step_s)}"
        note = intensity_only(
            "epochs", f"holds one figure {rate}", f"holds one figure for each {step_s:g} s"
        )
    return replace(rows, notes=[note, *rows.notes])


def _add_postures(tally: Tally, head: Table, read: _Read) -> EpochRows:
    events = Events(head)
    rows = read(events.wanted, events.figures)
    good = (rows.figures[:, 0] > 0) & np.isfinite(rows.figures[:, 1])
    seconds, posture, met = rows.figures[good].T
    epochs, within = _covered(head, rows.wall[good], seconds)
    met = met[within]
    tally.add_intensity(epochs, np.interp(met - 0.2, MET_POINTS, MAD_POINTS) + _STIR_G, met)
    tally.add_postures(epochs, posture[within].astype(np.int8))
    return rows


def _add_steps(tally: Tally, head: Table, read: _Read) -> tuple[EpochRows, float]:
    minutes = [find_column(head, STEPS_OF_MINUTE.format(minute)) for minute in range(60)]
    wide = None not in minutes
    columns = minutes if wide else [find_column(head, STEPS)]
    rows = _measured(head, read, tuple(column for column in columns if column is not None))
    if wide:
        wall, step_s = (rows.wall[:, None] + 60 * np.arange(60)).ravel(), 60.0
    else:
        # Exports leave out the minutes with no data, so the usual step may be several epochs.
        steps_s = rows.steps_s()
        whole_minutes = (np.abs(steps_s - 60 * np.round(steps_s / 60)) < 1).all()
        step_s = float(np.round(steps_s.min()) if whole_minutes else np.median(steps_s))
        wall, step_s = _spread(rows, step_s)
    if step_s > 3600:
        raise EnsembleError(
            f"{head.name}: its steps are totals of over an hour.",
            cure="Export them by the minute.",
            code=Code.WRONG_KIND,
        )
    cadence = rows.figures.ravel() * 60 / step_s
    if (cadence > _HIGHEST_CADENCE).mean() > 0.02:
        raise EnsembleError(
            f"{head.name}: nobody takes over {_HIGHEST_CADENCE} steps a minute, so it holds "
            "running totals or another measure.",
            cure="Export the steps of each minute.",
            code=Code.WRONG_KIND,
        )
    mad = np.interp(np.interp(cadence, _CADENCES, _METS_OF_CADENCE), MET_POINTS, MAD_POINTS)
    _add(tally, head, wall, mad + _STIR_G / 2, step_s)
    return rows, step_s


def _add_intensity(
    tally: Tally, head: Table, read: _Read, options: ReadOptions
) -> tuple[EpochRows, float]:
    column = find_column(head, *INTENSITY)
    unnamed_axes = (0, 1, 2) if head.width >= 3 else (0,)
    rows = _measured(head, read, unnamed_axes if column is None else (column,))
    wall, step_s = _spread(rows, float(np.median(rows.steps_s())))
    values = np.linalg.norm(rows.figures, axis=1)
    name = "counts" if column is None else head.header[column]
    if column is None or column == find_column(head, *COUNTS):
        counted_s = 60 if plain(name) == "cpm" else actigraph.epoch_s(head) or step_s
        mad = values * _G_PER_COUNT_A_MINUTE * 60 / counted_s
    else:
        unit = options.unit or stated_unit(name) or _unstated_unit(name, values)
        mad = np.minimum(values * (unit_scale(unit) or 1.0) / G, 8)
    _add(tally, head, wall, mad, step_s)
    return rows, step_s


def _unstated_unit(name: str, values: Floats) -> str:
    """Oxford's tool writes `enmoTrunc` in g. Nobody averages over 2 g for long."""
    known = values[np.isfinite(values)]
    in_mg = plain(name) != "enmotrunc" and (known > 2).sum() > 0.05 * len(known)
    return "mg" if in_mg else "g"


def _measured(head: Table, read: _Read, columns: tuple[int, ...]) -> EpochRows:
    """The rows with these columns, which are missing where the file says that it made them up."""
    flag = find_column(head, _NOT_MEASURED)

    def figures_of(table: Table) -> Floats:
        values = np.maximum(np.column_stack([table.numbers(column) for column in columns]), 0)
        values[np.isinf(values)] = np.nan
        if flag is not None:
            values[np.array([_is_set(text) for text in table.texts(flag)], bool)] = np.nan
        return values

    rows = read(Wanted(numbers=columns, texts=() if flag is None else (flag,)), figures_of)
    if np.isnan(rows.figures).all():
        raise EnsembleError(
            f"{head.name}: every epoch's figure is empty, or is marked as not worn.",
            cure="Export it again.",
            code=Code.TOO_LITTLE,
        )
    return rows


def _is_set(flag: str) -> bool:
    return flag.lower() in ("true", "yes") or "1" <= flag[:1] <= "9"


def _spread(rows: EpochRows, step_s: float) -> tuple[Floats, float]:
    """The rows' starts and their true step, where a spreadsheet has dropped the times' seconds."""
    first = np.flatnonzero(np.diff(rows.seconds, prepend=-np.inf))
    counts = np.diff(first, append=len(rows.seconds))
    sharing = int(np.median(counts))
    if sharing == 1:
        return rows.wall, float(f"{step_s:.4g}")
    place = np.arange(len(rows.seconds)) - np.repeat(first, counts)
    return rows.wall + place * step_s / sharing, step_s / sharing


def _add(tally: Tally, head: Table, wall: Floats, mad: Floats, step_s: float) -> None:
    good = np.isfinite(mad)
    if step_s < EPOCH_S:
        epochs, where = np.unique((wall[good] // EPOCH_S).astype(np.int64), return_inverse=True)
        tally.add_intensity(epochs, np.bincount(where, mad[good]) / np.bincount(where))
    else:
        epochs, within = _covered(head, wall[good], np.full(good.sum(), step_s))
        tally.add_intensity(epochs, mad[good][within])


def _covered(table: Table, starts: Floats, seconds: Floats) -> tuple[Ints, Ints]:
    """The epochs whose middles lie in these stretches, and which stretch each is in."""
    # Times in days are not exact, and neighbours must agree on their edge.
    first, last = (np.ceil(edge.round(2) / EPOCH_S - 0.5) for edge in (starts, starts + seconds))
    if not (last - first).sum() <= MOST_DAYS * EPOCHS:
        raise EnsembleError(
            f"{table.name}: it spans over {MOST_DAYS} days.", cure="Split it.", code=Code.TOO_LARGE
        )
    counts = (last - first).astype(np.int64)
    rows = np.repeat(np.arange(len(counts)), counts)
    place_in_stretch = np.arange(len(rows)) - np.repeat(counts.cumsum() - counts, counts)
    return first.astype(np.int64)[rows] + place_in_stretch, rows
