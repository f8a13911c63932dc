"""The one reader: any file's samples, a piece at a time, so that length does not matter to memory."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ensemble.motion.columns import GYRO, find_time, find_triple, stack
from ensemble.motion.formats import find_layout
from ensemble.motion.options import ReadOptions, axes_matrix
from ensemble.motion.order import interpolated, known_in_order
from ensemble.motion.quick import Wanted
from ensemble.motion.recording import Floats, Recording
from ensemble.motion.source import Source
from ensemble.motion.table import Table
from ensemble.motion.times import Counted, Stated, Times, Timing, column_timing

STRONGEST = 2000.0
"""In m/s²: well past what any wearable can measure."""


@dataclass(frozen=True, eq=False)
class Piece:
    """Rows in our units and in the file's order, with NaN where a value is missing."""

    table: Table
    times: Times
    acc: Floats
    gyro: Floats | None


class Reader:
    """Reads the samples of an open file. Its first rows settle how all are read."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.layout = find_layout(source, options)
        self._source = source
        self._options = options

    def pieces(self, *, texts: tuple[int, ...] = (), gyro: bool = True) -> Iterator[Piece]:
        """The pieces, whose tables also hold the columns in `texts`. Leaving out `gyro` saves time."""
        layout = self.layout
        timing = self._timing()
        own_gyro = layout.gyro if gyro else None
        wanted = layout.wanted | timing.wanted | Wanted(numbers=own_gyro or (), texts=texts)
        gravity = self._beside(self._source.gravity)
        rotation = self._beside(self._source.gyro) if gyro else None
        needs_gravity = None
        zeros = _Zeros()
        row_before = np.zeros((1, 3))
        for table in self._source.tables(wanted):
            if table is self._source.head and layout.facts_rows:
                table = table.only(range(layout.facts_rows, len(table)))
            times = timing.read(table)
            acc = layout.acceleration(table)
            _check_strength(table, acc)
            if gravity:
                if needs_gravity is None:
                    needs_gravity = _lacks_gravity(times.seconds, acc)
                if needs_gravity:
                    acc = acc + interpolated(*gravity, times.seconds) @ axes_matrix(layout.axes)
            turning = None
            if rotation:
                turning = layout.turned(np.degrees(interpolated(*rotation, times.seconds)))
            elif own_gyro:
                turning = layout.turned(stack(table, own_gyro)) * layout.gyro_scale
            fresh = _without_repeats(acc, row_before) if layout.writes_repeats else acc
            yield Piece(table, times, zeros.left_out(times.seconds, fresh), turning)
            row_before = acc[-1:]

    def _timing(self) -> Timing:
        layout = self.layout
        if layout.time is None:
            assert layout.hz
            return Counted(layout.hz, layout.start, layout.calendar or "local")
        if layout.calendar:
            return Stated(layout.time, layout.calendar)
        return column_timing(self._source, layout.time, self._options)

    def _beside(self, source: Source | None) -> tuple[Floats, Floats] | None:
        """The times and values of gravity or rotation that an export keeps in a file of its own."""
        if source is None or self._options.hz:
            return None
        triple = find_triple(source.head, ("(gravity)?#", *GYRO))
        time = find_time(source.head)
        if triple is None or time is None:
            return None
        t, values = read_series(source, column_timing(source, time, self._options), triple)
        t, values = known_in_order(t, values)
        return (t, values) if len(t) else None


def read_series(source: Source, timing: Timing, columns: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Every row's time, and its numbers in these columns as they are written."""
    times, values = [], []
    for table in source.tables(timing.wanted | Wanted(numbers=columns)):
        times.append(timing.read(table).seconds)
        values.append(np.column_stack([table.numbers(column) for column in columns]))
    return np.concatenate(times), np.concatenate(values)


def _check_strength(table: Table, acc: Floats) -> None:
    wild = np.abs(acc) > STRONGEST
    if wild.any():
        row = int(wild.any(axis=1).argmax())
        raise table.fault(
            row,
            "no wearable measures so much.",
            cure="Check it.",
            terminal_cure="Check it, or give --unit.",
        )


def _lacks_gravity(t: Floats, acc: Floats) -> bool | None:
    """None if these rows hold no sample to tell by."""
    whole = np.isfinite(t) & np.isfinite(acc).all(axis=1)
    return not Recording(t[whole], acc[whole]).gravity if whole.any() else None


def _without_repeats(acc: Floats, row_before: Floats) -> Floats:
    """The rows, with NaN in those that an app wrote although it had no new sample."""
    fresh = np.diff(acc, axis=0, prepend=row_before).any(axis=1, keepdims=True)
    return np.where(fresh, acc, np.nan)


class _Zeros:
    """Programs fill gaps with rows of 0, 0, 0, which gravity never lets a sensor measure.

    In a signal that has had its gravity taken out, they are stillness and are kept.
    """

    def __init__(self) -> None:
        self._are_still: bool | None = None

    def left_out(self, t: Floats, acc: Floats) -> Floats:
        zero = (acc[:, 0] == 0) & (acc[:, 1] == 0) & (acc[:, 2] == 0)
        if self._are_still is None:
            self._are_still = _lacks_gravity(t[~zero], acc[~zero])
        if self._are_still or not zero.any():
            return acc
        return np.where(zero[:, None], np.nan, acc)
