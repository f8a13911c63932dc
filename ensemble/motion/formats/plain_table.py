"""A table of no particular maker, as ours and phyphox's are. Other formats start from its layout."""

from dataclasses import replace

import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.motion import columns
from ensemble.motion.columns import find_acceleration, find_triple, other_quantity, plain, stack
from ensemble.motion.layout import Layout
from ensemble.motion.table import Table
from ensemble.motion.times import rounded_by_excel
from ensemble.motion.units import typical_length


def plain_layout(table: Table) -> Layout:
    """The layout that the names of the columns give, or else their number."""
    return _named(table) if table.header else _unnamed(table)


def acceleration_is_named(table: Table, name: str) -> bool:
    """Whether the x column of the table's acceleration has this plain name."""
    acc = find_acceleration(table)
    return acc is not None and plain(table.header[acc[0]]) == name


def is_unnamed_with_times(table: Table) -> bool:
    """Whether a table has no header, and the width of a time, acceleration and perhaps rotation."""
    return not table.header and table.width in (4, 7)


def _named(table: Table) -> Layout:
    acc = find_acceleration(table)
    if not acc:
        raise _no_acceleration(table)
    layout = Layout("table", _best_time(table), acc, gyro=find_triple(table, columns.GYRO))
    if layout.gyro:
        name = table.header[layout.gyro[0]].lower()
        if "rad" in name or plain(name) in ("rotationratex", "wx"):
            layout = replace(layout, gyro_scale=180 / np.pi)
    if gravity := find_triple(table, columns.GRAVITY):
        kept_apart = typical_length(stack(table, acc)) < 0.7 * typical_length(stack(table, gravity))
        if kept_apart:
            layout = replace(layout, gravity=gravity)
    return layout


def _best_time(table: Table) -> int | None:
    """The usual column of times, or the seconds beside it where Excel has rounded that away."""
    time = columns.find_time(table)
    if time is not None and rounded_by_excel(table, time):
        elapsed = columns.find_column(table, "secondselapsed", "elapsed(time)?", "seconds?")
        return time if elapsed is None else elapsed
    return time


def _no_acceleration(table: Table) -> EnsembleError:
    """The row that was taken for the header is not shown, as it may be one with a person's name."""
    if what := next(filter(None, map(other_quantity, table.header)), None):
        return not_acceleration(table.name, what)
    return EnsembleError(
        f"{table.name}: its {table.width} columns do not include ax, ay and az.",
        cure="Give it a first row that names the columns time, ax, ay and az.",
        terminal_cure="Name or number the time, x, y and z columns with --columns.",
        code=Code.UNCLEAR,
    )


def not_acceleration(name: str, what: str) -> EnsembleError:
    """The refusal of another sensor's file."""
    return EnsembleError(
        f"{name}: it holds {what}, not acceleration.",
        cure="Use the accelerometer's file.",
        code=Code.WRONG_KIND,
    )


def _unnamed(table: Table) -> Layout:
    if table.width == 3:
        return Layout("table", None, (0, 1, 2))
    if not is_unnamed_with_times(table):
        raise EnsembleError(
            f"{table.name}: it has {table.width} columns and no header.",
            cure="Give it a first row that names the columns time, ax, ay and az.",
            terminal_cure="Number the time, x, y and z columns with --columns, as in 1,2,3,4.",
            code=Code.UNCLEAR,
        )
    return Layout("table", 0, (1, 2, 3), gyro=(4, 5, 6) if table.width == 7 else None)
