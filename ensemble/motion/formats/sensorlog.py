"""The CSV of SensorLog, an app for Apple's devices."""

from dataclasses import replace

from ensemble.motion.formats.format import Format
from ensemble.motion.formats.plain_table import (
    acceleration_is_named,
    plain_layout,
)
from ensemble.motion.layout import APPLE_AXES, Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.table import Table


def _layout(table: Table, _: ReadOptions) -> Layout | None:
    if acceleration_is_named(table, "accelerometeraccelerationx"):
        return replace(plain_layout(table), source="SensorLog", axes=APPLE_AXES)
    return None


FORMAT = Format(layout=_layout)
