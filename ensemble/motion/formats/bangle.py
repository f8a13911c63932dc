"""The CSV files of two Bangle.js apps, accelrec and accellog."""

from dataclasses import replace

from ensemble.motion.columns import stack
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.plain_table import (
    plain_layout,
)
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.table import Table
from ensemble.motion.units import typical_length

_ACCELREC_ROWS = 500


def _accelrec(table: Table, _: ReadOptions) -> Layout | None:
    """Five seconds at 100 Hz. One revision starts each row with a count."""
    if len(table) != _ACCELREC_ROWS and "accelrec" not in table.name.lower():
        return None
    counted = len(table.rows[0]) == 4 and table.texts(0)[:3] in (["0", "1", "2"], ["1", "2", "3"])
    if table.header == ["X", "Y", "Z"] or (counted and not table.header):
        x = max(map(len, table.rows)) - 3
        return Layout(
            "Bangle.js accelrec", None, (x, x + 1, x + 2), unit="g", hz=100, axes="x,y,-z"
        )
    return None


def _accellog(table: Table, _: ReadOptions) -> Layout | None:
    if table.header[:2] != ["Time (ms)", "X"]:
        return None
    layout = plain_layout(table)
    if typical_length(stack(table, layout.acc)) > 4000:
        return replace(layout, source="Bangle.js accellog", unit="1/8192 g", axes="x,-y,-z")
    return None


ACCELREC = Format(layout=_accelrec)
ACCELLOG = Format(layout=_accellog)
