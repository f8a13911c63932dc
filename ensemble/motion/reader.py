"""The one reader of recordings, which every command uses."""

import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.columns import GYRO, find_column, find_time, find_triple
from ensemble.motion.layout import APPLE_AXES, Layout, find_layout, stack
from ensemble.motion.options import ReadOptions, axes_matrix
from ensemble.motion.recording import Floats, Ints, Recording
from ensemble.motion.sources import Source, open_source
from ensemble.motion.table import Table
from ensemble.motion.times import read_times

STRONGEST = 2000.0
"""In m/s²: well past what any wearable can measure."""
_JOIN_S = 1.0


@dataclass(frozen=True, eq=False)
class Rows:
    """Every row of a file in our units, in the file's order, with NaN where a value is missing."""

    table: Table
    layout: Layout
    samples: Recording

    def recording(self, rows: Ints | None = None) -> Recording:
        """The whole samples among these rows in order of time, starting from zero."""
        rows = np.arange(len(self.samples)) if rows is None else rows
        part = self.samples[rows]
        whole = np.isfinite(part.t) & np.isfinite(part.acc).all(axis=1)
        if self.layout.source == "Physics Toolbox":
            # It writes zeros until a sensor starts, and repeats it when another one changes.
            changed = np.diff(part.acc, axis=0, prepend=0).any(axis=1)
            whole &= changed if self.table.width > 5 else part.acc.any(axis=1)
        rows, part = rows[whole], part[whole]
        if len(rows) < 2 or not np.ptp(part.t):
            raise EnsembleError(
                f"{self.table.name}: it has too few samples with a time and all three axes"
                + (f" from line {self.table.lines[rows[0]]} on." if len(rows) else ".")
                + " Check that its rows agree on their label and take, or record it again."
            )
        self._check_order(rows, part)
        part = _spread_repeats(part[np.argsort(part.t, kind="stable")])
        gyro = None if part.gyro is None else _filled(part.t, part.gyro)
        return Recording(np.round(part.t - part.t[0], 6), part.acc, gyro)

    def takes(self) -> dict[tuple[str, ...], Ints]:
        """The rows of each take, by its subject, session, label and take. Empty if there are none."""
        names = ("subject|person", "session", "label|gesture", "take")
        columns = [find_column(self.table, name) for name in names]
        if None in columns[2:]:
            return {}
        blank = [""] * len(self.samples)
        cells = [blank if column is None else self.table.texts(column) for column in columns]
        takes: dict[tuple[str, ...], list[int]] = {}
        spelling: dict[tuple[str, ...], tuple[str, ...]] = {}
        for row, typed in enumerate(zip(*cells, strict=True)):
            if typed not in spelling:
                if not typed[2] or not typed[3]:
                    raise self.table.fault(row, "its label or take is empty. Fill in every row.")
                if "\ufffd" in typed[2]:
                    raise self.table.fault(
                        row, "its label is not UTF-8. Save it so, or give --encoding."
                    )
                key = tuple(map(_plain_name, typed))
                spelling[typed] = spelling.setdefault(key, typed)
            takes.setdefault(spelling[typed], []).append(row)
        return {key: np.array(rows) for key, rows in takes.items()}

    def _check_order(self, rows: Ints, part: Recording) -> None:
        """Stray rows are sorted, but a clock that starts again would weave two recordings into one."""
        back = np.flatnonzero(np.diff(part.t) < -min(_JOIN_S, np.ptp(part.t) / 2)) + 1
        if not 0 < len(back) < len(part) / 10:
            return
        distinct = len(np.unique(np.column_stack([part.t, part.acc]), axis=0))
        runs = np.searchsorted(back, np.arange(len(part)), side="right")
        weaves = np.count_nonzero(np.diff(runs[np.argsort(part.t, kind="stable")]))
        if weaves > 4 * len(back) + 2 * (len(part) - distinct):
            raise self.table.fault(
                int(rows[back[0]]),
                "the time jumps back here. Split the file, number its takes, or give --hz.",
            )


def read_recording(path: Path | str, options: ReadOptions | None = None) -> Recording:
    """A recording in any format that we read. A file of takes is joined, end to end."""
    return joined(read_rows(Path(path), options or ReadOptions()))


def joined(rows: Rows) -> Recording:
    """The rows as one recording, in which any takes follow each other without a gap."""
    takes = [rows.recording(take) for take in rows.takes().values()]
    if not takes:
        return rows.recording()
    starts = np.cumsum([0, *(take.seconds + 1 / take.hz for take in takes)])
    return Recording.join([take.shifted(start) for take, start in zip(takes, starts, strict=False)])


def read_rows(path: Path, options: ReadOptions) -> Rows:
    """A file's rows, and how they were read."""
    return rows_of(open_source(path, options), options)


def rows_of(source: Source, options: ReadOptions) -> Rows:
    """The same, for a file that is open already."""
    table = _one_device(source.table, options)
    layout = find_layout(table, options)
    if source.apple and not options.axes:
        layout = replace(layout, axes=APPLE_AXES)
    t, acc = layout.times(table, options).seconds, layout.convert(layout.raw(table))
    if len(wild := np.flatnonzero((np.abs(acc) > STRONGEST).any(axis=1))):
        raise table.fault(int(wild[0]), "no wearable measures so much. Check it, or give --unit.")
    samples = Recording(t, acc, layout.rotation(table))
    return Rows(table, layout, _with_neighbours(samples, source, layout, options))


def _plain_name(text: str) -> str:
    """One form for a name that was typed or saved in several: `Wave ` and `wave`, `1.0` and `1`."""
    plain = " ".join(unicodedata.normalize("NFKC", text).replace("\x00", "").casefold().split())
    return re.sub(r"(?<=\d)[.,]0+$|\.$", "", plain)


def _one_device(table: Table, options: ReadOptions) -> Table:
    column = find_column(table, "devicename|设备名称")
    devices = [] if column is None else table.texts(column)
    names = sorted(set(devices))
    if len(names) < 2:
        return table
    wanted = [name for name in names if options.part and options.part in name]
    if len(wanted) != 1:
        listed = ", ".join(names)[:200]
        raise EnsembleError(f"{table.name}: it holds the devices {listed}. Choose one with --part.")
    return table.only(row for row, device in enumerate(devices) if device == wanted[0])


def _with_neighbours(
    samples: Recording, source: Source, layout: Layout, options: ReadOptions
) -> Recording:
    """Add the gravity and the rotation that an export keeps in files of their own."""

    def at_our_times(table: Table | None) -> Floats | None:
        triple = table and find_triple(table, ("(gravity)?#", *GYRO))
        if not table or not triple or (time := find_time(table)) is None or options.hz:
            return None
        return _filled(read_times(table, time, options).seconds, stack(table, triple), samples.t)

    acc, gyro, turn = samples.acc, samples.gyro, axes_matrix(layout.axes)
    if (gravity := at_our_times(source.gravity)) is not None:
        whole = np.isfinite(acc).all(axis=1) & np.isfinite(samples.t)
        if whole.any() and not samples[whole].gravity:
            acc = acc + gravity @ turn
    if (rotation := at_our_times(source.gyro)) is not None:
        gyro = np.degrees(rotation) @ turn * np.linalg.det(turn)
    return Recording(samples.t, acc, gyro)


def _filled(t: Floats, values: Floats, at: Floats | None = None) -> Floats | None:
    """Values interpolated across their missing rows, at their own times or at others."""
    known = np.flatnonzero(np.isfinite(values).all(axis=1) & np.isfinite(t))
    if not len(known):
        return None
    known = known[np.argsort(t[known], kind="stable")]
    at = t if at is None else at
    return np.column_stack([np.interp(at, t[known], axis) for axis in values[known].T])


def _spread_repeats(part: Recording) -> Recording:
    """Drop rows that were written twice, and space out those that share a coarse time stamp."""
    same_time = np.diff(part.t, prepend=-np.inf) == 0
    if not same_time.any():
        return part
    twice = same_time & ~np.diff(part.acc, axis=0, prepend=0).any(axis=1)
    if twice.sum() == same_time.sum() or same_time.mean() < 0.5:
        part = part[~twice]
    stamps, first, counts = np.unique(part.t, return_index=True, return_counts=True)
    steps = np.diff(stamps)
    room = np.minimum(np.append(steps, np.inf), np.median(steps))
    place = np.arange(len(part)) - np.repeat(first, counts)
    return Recording(part.t + place * np.repeat(room / counts, counts), part.acc, part.gyro)
