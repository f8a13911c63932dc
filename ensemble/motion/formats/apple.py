"""Tables from apps that pass Core Motion's values on as they are, and so have Apple's signs."""

import re
from dataclasses import replace

import numpy as np

from ensemble.motion.columns import find_acceleration, find_column, plain
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.plain_table import acceleration_is_named, plain_layout
from ensemble.motion.layout import APPLE_AXES, Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.table import Table

_SENSORLOG = ("accelerometeraccelerationx", "motionuseraccelerationx")
_CORE_MOTION = {"useraccelerationx", "attituderoll"}
_UP = {"faceup": (0, 0, 1), "facedown": (0, 0, -1), "portrait": (0, 1, 0)}
"""Which of a phone's axes points up, for the names that iOS has for how it is held."""
_HELD = {*_UP, "portraitupsidedown", "landscapeleft", "landscaperight"}


def _layout(table: Table, _: ReadOptions) -> Layout | None:
    if any(acceleration_is_named(table, name) for name in _SENSORLOG):
        return replace(plain_layout(table), source="SensorLog", axes=APPLE_AXES)
    if not find_acceleration(table):
        return None
    named = re.search(r"\b(iPhone|iPad|iOS|Apple Watch)", table.preamble)
    held = _ways_held(table)
    if not (named or _HELD & set(held) or _CORE_MOTION.intersection(map(plain, table.header))):
        return None
    layout = replace(plain_layout(table), source="iPhone")
    up = np.array([_UP.get(way, (0, 0, 0)) for way in held]).reshape(-1, 3)
    if up.any():
        # The file shows which way is up, and so whether its app has turned the signs already.
        return replace(layout, axes=APPLE_AXES) if np.nansum(up * layout.raw(table)) < 0 else layout
    # An app that turns the signs turns the g into m/s² too.
    return replace(layout, axes_in_g=APPLE_AXES)


def _ways_held(table: Table) -> list[str]:
    column = find_column(table, "(device)?orientation")
    return [] if column is None else [plain(way) for way in table.texts(column)]


FORMAT = Format(layout=_layout)
