"""The CSV of Physics Toolbox."""

import re
from dataclasses import replace

from ensemble.motion.columns import plain
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.plain_table import (
    acceleration_is_named,
    plain_layout,
)
from ensemble.motion.layout import APPLE_AXES, Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.table import Table

_ONE_SENSOR_WIDTH = 5


def _layout(table: Table, _: ReadOptions) -> Layout | None:
    """It repeats a sensor when another one changes."""
    if not acceleration_is_named(table, "gfx"):
        return None
    layout = plain_layout(table)
    several_sensors = table.width > _ONE_SENSOR_WIDTH
    return replace(
        layout,
        source="Physics Toolbox",
        axes=APPLE_AXES if _is_from_iphone(table, layout.time) else layout.axes,
        writes_repeats=several_sensors,
    )


def _is_from_iphone(table: Table, column: int | None) -> bool:
    """The iPhone's app writes dates, of which Excel may have left the minutes and seconds.

    Android's writes the seconds from the start, or the time of day with three colons.
    """
    time = "" if column is None else next(filter(None, table.texts(column)), "")
    dated = re.match(r"\d+[-/. ]\w+[-/. ]\d+[ T,]+\d+:", time)
    shortened = re.fullmatch(r"\d\d:\d\d[.,]\d", time) and "gftotal" in map(plain, table.header)
    return bool(dated or shortened)


FORMAT = Format(layout=_layout)
