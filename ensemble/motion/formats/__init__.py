"""The formats that are read. A new one is a file here, and a line in `FORMATS`."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.motion.columns import chosen_columns, other_quantity, plain, stated_unit
from ensemble.motion.content import Content
from ensemble.motion.formats import (
    actigraph,
    activpal,
    apple,
    axivity,
    bangle,
    empatica,
    excel,
    fitbit,
    geneactiv,
    microbit,
    monitors,
    one_column,
    oxford,
    physics_toolbox,
    sensor_logger,
    summaries,
    unread,
    witmotion,
    zipped,
)
from ensemble.motion.formats.plain_table import not_acceleration, plain_layout
from ensemble.motion.layout import APPLE_AXES, Layout
from ensemble.motion.options import UNITS, ReadOptions
from ensemble.motion.recording import G
from ensemble.motion.source import Source, one_device, text_source
from ensemble.motion.table import Table
from ensemble.motion.times import no_time_column
from ensemble.motion.units import ENOUGH_ROWS, shown_unit, typical_length

FORMATS = (
    zipped.FORMAT,
    excel.FORMAT,
    monitors.FORMAT,
    unread.FORMAT,
    microbit.FORMAT,
    fitbit.FORMAT,
    oxford.FORMAT,
    summaries.FORMAT,
    witmotion.FORMAT,
    actigraph.FORMAT,
    bangle.ACCELREC,
    sensor_logger.FORMAT,
    physics_toolbox.FORMAT,
    apple.FORMAT,
    empatica.FORMAT,
    bangle.ACCELLOG,
    geneactiv.FORMAT,
    axivity.FORMAT,
    activpal.FORMAT,
    one_column.FORMAT,
)
"""They are asked in this order. What none of them knows is a plain table in a text file."""
_OTHER_SENSORS = {"gyroscope": "rotation", "magnetometer": "a magnetic field"}


def open_source(content: Content, options: ReadOptions) -> Source:
    """The rows of one device in a file of any format."""
    opened = (known.open(content, options) for known in FORMATS)
    source = next(filter(None, opened), None) or text_source(content, options.encoding)
    return one_device(source, options.part)


def find_layout(source: Source, options: ReadOptions) -> Layout:
    """The layout with its unit and axes settled, or an error that names the option that would."""
    layout = _format_layout(source, options)
    if not options.unit:
        _refuse_other_sensor(source.head, layout)
    if options.hz:
        layout = replace(layout, time=None, hz=options.hz)
    if layout.time is None and not layout.hz:
        raise no_time_column(source.head)
    unit = options.unit or layout.unit or _find_unit(source, layout)
    if options.axes:
        axes = options.axes
    elif source.apple:
        axes = APPLE_AXES
    elif unit == "g" and layout.axes_in_g:
        axes = layout.axes_in_g
    else:
        axes = layout.axes
    return replace(layout, unit=unit, axes=axes)


def _format_layout(source: Source, options: ReadOptions) -> Layout:
    table = source.head
    if options.columns:
        return Layout("table", *chosen_columns(table, options.columns))
    layouts = (known.layout(table, options) for known in FORMATS)
    return source.layout or next(filter(None, layouts), None) or plain_layout(table)


def _refuse_other_sensor(table: Table, layout: Layout) -> None:
    """Some apps give every sensor the columns x, y and z, and name the sensor in the file's name."""
    column = table.header[layout.acc[0]] if table.header else "x"
    if what := other_quantity(column):
        raise not_acceleration(table.name, what)
    file = plain(PurePath(table.name).name)
    if plain(column) not in ("x", "xaxis") or stated_unit(column) or "acc" in file:
        return
    for start, what in _OTHER_SENSORS.items():
        named_alone = re.fullmatch(rf"(watch)?{start}(uncalibrated)?\d*(csv|txt)?", file)
        if named_alone or (start[:4] in file and not shown_unit(layout.raw(table))):
            raise not_acceleration(table.name, what)


def _find_unit(source: Source, layout: Layout) -> str:
    """The unit that the header states, else the one that gravity shows, else the usual one."""
    head = source.head
    column_name = head.header[layout.acc[0]] if head.header else ""
    if unit := stated_unit(column_name) or shown_unit(layout.raw(head)):
        return unit
    parts = []
    for table in source.tables(layout.wanted):
        raw = layout.raw(table)
        parts.append(raw[np.isfinite(raw).all(axis=1) & raw.any(axis=1)])
        if sum(map(len, parts)) >= ENOUGH_ROWS:
            break
    opening = np.concatenate(parts)[:ENOUGH_ROWS]
    if unit := shown_unit(opening):
        return unit
    usual = "m/s2" if plain(column_name) == "ax" else layout.usual_unit
    if usual and typical_length(opening) * UNITS[usual] < 4 * G:
        return usual
    raise EnsembleError(
        f"{head.name}: it states no unit, and gravity does not show one.",
        cure="Add the unit to the columns' names, as in ax (g) or ax (m/s2).",
        terminal_cure="Give --unit: m/s2, g, mg, or the size of one count, such as 1/256g.",
        code=Code.UNCLEAR,
    )
