"""The CSV of Physics Toolbox."""

from dataclasses import replace

from ensemble.motion.formats.format import Format
from ensemble.motion.formats.plain_table import (
    acceleration_is_named,
    plain_layout,
)
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.table import Table

_ONE_SENSOR_WIDTH = 5


def _layout(table: Table, _: ReadOptions) -> Layout | None:
    """It writes zeros until a sensor starts, and repeats that sensor when another one changes."""
    if not acceleration_is_named(table, "gfx"):
        return None
    several_sensors = table.width > _ONE_SENSOR_WIDTH
    return replace(
        plain_layout(table),
        source="Physics Toolbox",
        writes_zeros=True,
        writes_repeats=several_sensors,
    )


FORMAT = Format(layout=_layout)
