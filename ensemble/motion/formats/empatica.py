"""The ACC.csv of an Empatica E4: a row with the start, one with the rate, and then counts."""

import numpy as np

from ensemble.motion.columns import stack
from ensemble.motion.formats.format import Format
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source
from ensemble.motion.table import Table
from ensemble.motion.times import column_timing


def _layout(table: Table, options: ReadOptions) -> Layout | None:
    if table.header or table.width != 3 or len(table) < 3:
        return None
    start = table.only([0])
    if ":" in start.texts(0)[0]:
        start_s = float(column_timing(Source(start), 0, options).read(start).seconds[0])
    else:
        start_s = _said_thrice(start)
    hz = _said_thrice(table.only([1])) if 1e9 < start_s < 5e9 else 0
    if not 1 <= hz <= 1000:
        return None
    return Layout(
        "Empatica E4",
        time=None,
        acc=(0, 1, 2),
        unit="1/64 g",
        hz=hz,
        start=start_s,
        calendar="utc",
        facts_rows=2,
    )


def _said_thrice(row: Table) -> float:
    """The number that a row has for each axis, or NaN if they differ."""
    values = stack(row, (0, 1, 2))[0]
    values = values[np.isfinite(values)]
    return float(values[-1]) if len(values) and np.allclose(values, values[-1]) else np.nan


FORMAT = Format(layout=_layout)
