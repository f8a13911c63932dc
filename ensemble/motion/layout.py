"""Works out how a table holds its samples, and applies that. docs/recordings.md lists the apps."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion import columns
from ensemble.motion.columns import Triple, find_triple, plain
from ensemble.motion.options import UNITS, ReadOptions, axes_matrix
from ensemble.motion.recording import Floats, G
from ensemble.motion.table import Table
from ensemble.motion.times import DAY_S, Times, day_number, read_times, stated_date_order

APPLE_AXES = "-x,-y,-z"
"""Apple's devices report the pull of gravity, where the standard is the push against it."""
_SCALES = {**UNITS, "1/8192 g": G / 8192, "1/64 g": G / 64}
_ACCELREC_ROWS = 500


@dataclass(frozen=True)
class Layout:
    """Where a table's samples are, and how they become ours."""

    source: str
    time: int | None
    acc: Triple
    gravity: Triple | None = None
    gyro: Triple | None = None
    unit: str | None = None
    zero: float = 0.0
    gyro_scale: float = 1.0
    axes: str = "x,y,z"
    hz: float | None = None
    start: float | None = None
    """The wall-clock time of the first row, for a table with no time column."""

    def times(self, table: Table, options: ReadOptions, rows_before: int = 0) -> Times:
        """Each row's time."""
        if self.time is not None:
            return read_times(table, self.time, options)
        return self.counted(rows_before, len(table.rows))

    def counted(self, rows_before: int, rows: int) -> Times:
        """The times of rows that have none of their own."""
        assert self.hz
        seconds = (rows_before + np.arange(rows)) / self.hz
        return Times(seconds) if self.start is None else Times(self.start + seconds, "local")

    def raw(self, table: Table) -> Floats:
        """Each row's acceleration in the file's unit, with any separate gravity added."""
        values = stack(table, self.acc) - self.zero
        return values + stack(table, self.gravity) if self.gravity else values

    def convert(self, raw: Floats) -> Floats:
        """Raw values in m/s² on our axes. A row with an infinite one comes out as missing."""
        with np.errstate(invalid="ignore", over="ignore"):
            return np.asarray(raw @ (axes_matrix(self.axes) * _SCALES[self.unit or "m/s2"]))

    def rotation(self, table: Table) -> Floats | None:
        """Each row's rate of turn in °/s, if there is one."""
        if not self.gyro:
            return None
        turn = axes_matrix(self.axes)
        return np.asarray(stack(table, self.gyro) @ turn * np.linalg.det(turn) * self.gyro_scale)


def stack(table: Table, triple: Triple) -> Floats:
    """Three columns side by side."""
    return np.column_stack([table.numbers(column) for column in triple])


def find_layout(table: Table, options: ReadOptions) -> Layout:
    """The table's layout, or an error that names the option that would settle it."""
    if options.columns:
        layout = Layout("table", *columns.chosen_columns(table, options.columns))
    elif "ActiGraph" in table.preamble:
        layout = _actigraph(table, options)
    elif _is_accelrec(table):
        x = max(map(len, table.rows)) - 3
        layout = Layout("Bangle.js accelrec", None, (x, x + 1, x + 2), unit="g", hz=100)
        layout = replace(layout, axes="x,y,-z")
    else:
        layout = _named(table) if table.header else _unnamed(table)
    if options.hz:
        layout = replace(layout, time=None, hz=options.hz)
    if layout.time is None and not layout.hz:
        raise EnsembleError(f"{table.name}: it has no time column. Give its rate with --hz.")
    stated = columns.stated_unit(table.header[layout.acc[0]]) if table.header else None
    unit = options.unit or layout.unit or stated or _find_unit(table, layout)
    if layout.source == "Sensor Logger" and unit == "g":
        layout = replace(layout, axes=APPLE_AXES)
    return replace(layout, unit=unit, axes=options.axes or layout.axes)


def _named(table: Table) -> Layout:
    acc = find_triple(table, columns.ACCELERATION)
    if not acc:
        raise EnsembleError(
            f"{table.name}: its columns ({', '.join(table.header)[:120]}) do not include ax, ay "
            "and az. Name the time, x, y and z columns with --columns."
        )
    names, first = {plain(name) for name in table.header}, plain(table.header[acc[0]])
    layout = Layout("table", columns.find_time(table), acc, gyro=find_triple(table, columns.GYRO))
    if layout.gyro:
        name = table.header[layout.gyro[0]].lower()
        radians = "rad" in name or plain(name) in ("rotationratex", "wx")
        layout = replace(layout, gyro_scale=180 / np.pi if radians else 1.0)
    gravity = find_triple(table, columns.GRAVITY)
    if gravity and _typical_length(stack(table, acc)) < 0.7 * _typical_length(
        stack(table, gravity)
    ):
        layout = replace(layout, gravity=gravity)
    if "secondselapsed" in names:
        return replace(layout, source="Sensor Logger")
    if first == "accelerometeraccelerationx":
        return replace(layout, source="SensorLog", axes=APPLE_AXES)
    if first == "gfx":
        return replace(layout, source="Physics Toolbox")
    if table.header[:2] == ["Time (ms)", "X"] and _typical_length(stack(table, acc)) > 4000:
        return replace(layout, source="Bangle.js accellog", unit="1/8192 g", axes="x,-y,-z")
    return layout


def _unnamed(table: Table) -> Layout:
    if "GENEActiv" in table.preamble:
        return Layout("GENEActiv", 0, (1, 2, 3), unit="g")
    if table.width == 3:
        return Layout("table", None, (0, 1, 2))
    if table.width not in (4, 7):
        raise EnsembleError(
            f"{table.name}: it has {table.width} columns and no header. "
            "Number the time, x, y and z columns with --columns, as in 1,2,3,4."
        )
    layout = Layout("table", 0, (1, 2, 3), gyro=(4, 5, 6) if table.width == 7 else None)
    if re.fullmatch(r"\d{10}\.\d{4}|[-\d]{10} [:\d]{8}\.\d{3}", table.rows[0][0]):
        return replace(layout, source="Axivity")
    values = stack(table, layout.acc)
    if np.isin(values, np.arange(256)).all() and 50 < _typical_length(values - 127) < 80:
        return replace(layout, source="activPAL", unit="1/64 g", zero=127)
    return layout


def _actigraph(table: Table, options: ReadOptions) -> Layout:
    epoch = re.search(r"Epoch Period \S+ ([\d:]+)", table.preamble)
    rate = re.search(r"at (\d+) Hz", table.preamble)
    if not rate or (epoch and epoch[1].strip("0:")):
        raise EnsembleError(
            f"{table.name}: it holds ActiGraph activity counts, which are not acceleration. "
            "Export the raw data from ActiLife instead."
        )
    layout = _named(table) if table.header else _unnamed(table)
    start = actigraph_start(table, options)
    return replace(layout, source="ActiGraph", unit="g", hz=float(rate[1]), start=start)


def actigraph_start(table: Table, options: ReadOptions) -> float | None:
    """The wall-clock start in an ActiGraph header."""
    clock = re.search(r"Start Time (\d+):(\d+):(\d+)", table.preamble)
    day = re.search(r"Start Date (\d+[-/.]\d+[-/.]\d+)", table.preamble)
    if not clock or not day:
        return None
    try:
        days = day_number(day[1], stated_date_order(table, options) or "mdy")
    except ValueError:
        return None
    return float(days * DAY_S + int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3]))


def _is_accelrec(table: Table) -> bool:
    if len(table.rows) != _ACCELREC_ROWS and "accelrec" not in table.name.lower():
        return False
    counted = len(table.rows[0]) == 4 and table.texts(0)[:3] in (["0", "1", "2"], ["1", "2", "3"])
    return table.header == ["X", "Y", "Z"] or (counted and not table.header)


def _lengths(values: Floats, rows: int) -> Floats:
    """The length of the mean of each so many whole rows."""
    values = values[np.isfinite(values).all(axis=1)][:500_000]
    if not len(values):
        return np.zeros(1)
    rows = min(rows, len(values))
    means = values[: len(values) // rows * rows].reshape(-1, rows, 3).mean(axis=1)
    return np.asarray(np.linalg.norm(means, axis=1))


def _typical_length(values: Floats) -> float:
    """The usual length of the slow part of a signal, which is gravity where that is in it."""
    return float(np.median(_lengths(values, 25)))


def _is_steady(values: Floats) -> bool:
    """Whether the length holds as gravity's does. Movement alone, in m/s², can average 1 too."""

    def spread(rows: int) -> float:
        low, middle, high = np.quantile(_lengths(values, rows), [0.25, 0.5, 0.75])
        return float((high - low) / middle)

    running = len(values) >= 200 and spread(1) < 1.3 and spread(25) < 0.45
    lasts = np.median(_lengths(values, 100)) > 0.45 * _typical_length(values)
    return bool(lasts) and (spread(1) < 0.7 or running)


def _find_unit(table: Table, layout: Layout) -> str:
    """The unit in which gravity has its known length, or the format's own if there is none."""
    raw = layout.raw(table)
    length, whole = _typical_length(raw), np.median(_lengths(raw, 1))
    for unit, scale in UNITS.items():
        fits = 0.6 < length * scale / G < 1.3 and 0.85 < whole * scale / G < 1.9
        if fits and (unit != "g" or _is_steady(raw)):
            return unit
    if layout.source == "Axivity":
        return "g"
    ours = bool(table.header) and plain(table.header[layout.acc[0]]) == "ax"
    if (ours or layout.source == "Sensor Logger") and length < 4 * G:
        return "m/s2"
    raise EnsembleError(
        f"{table.name}: it states no unit, and gravity does not show one. "
        "Give --unit (m/s2, g or mg)."
    )
