"""A table of no particular maker, as ours and phyphox's are. Other formats start from its layout."""

from dataclasses import replace

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion import columns
from ensemble.motion.columns import find_triple, plain, stack
from ensemble.motion.layout import Layout
from ensemble.motion.table import Table
from ensemble.motion.units import typical_length


def plain_layout(table: Table) -> Layout:
    """The layout that the names of the columns give, or else their number."""
    return _named(table) if table.header else _unnamed(table)


def acceleration_is_named(table: Table, name: str) -> bool:
    """Whether the x column of the table's acceleration has this plain name."""
    acc = find_triple(table, columns.ACCELERATION)
    return acc is not None and plain(table.header[acc[0]]) == name


def is_unnamed_with_times(table: Table) -> bool:
    """Whether a table has no header, and the width of a time, acceleration and perhaps rotation."""
    return not table.header and table.width in (4, 7)


def _named(table: Table) -> Layout:
    acc = find_triple(table, columns.ACCELERATION)
    if not acc:
        raise EnsembleError(
            f"{table.name}: its columns ({', '.join(table.header)[:120]}) do not include ax, ay "
            "and az. Name the time, x, y and z columns with --columns."
        )
    layout = Layout("table", columns.find_time(table), acc, gyro=find_triple(table, columns.GYRO))
    if layout.gyro:
        name = table.header[layout.gyro[0]].lower()
        if "rad" in name or plain(name) in ("rotationratex", "wx"):
            layout = replace(layout, gyro_scale=180 / np.pi)
    if gravity := find_triple(table, columns.GRAVITY):
        kept_apart = typical_length(stack(table, acc)) < 0.7 * typical_length(stack(table, gravity))
        if kept_apart:
            layout = replace(layout, gravity=gravity)
    return layout


def _unnamed(table: Table) -> Layout:
    if table.width == 3:
        return Layout("table", None, (0, 1, 2))
    if not is_unnamed_with_times(table):
        raise EnsembleError(
            f"{table.name}: it has {table.width} columns and no header. "
            "Number the time, x, y and z columns with --columns, as in 1,2,3,4."
        )
    return Layout("table", 0, (1, 2, 3), gyro=(4, 5, 6) if table.width == 7 else None)
