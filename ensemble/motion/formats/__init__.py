"""The formats that are read. A new one is a file here, and a line in `FORMATS`."""

from dataclasses import replace

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.columns import chosen_columns, plain, stated_unit
from ensemble.motion.content import Content
from ensemble.motion.formats import (
    actigraph,
    activpal,
    axivity,
    bangle,
    geneactiv,
    physics_toolbox,
    sensor_logger,
    sensorlog,
    witmotion,
    zipped,
)
from ensemble.motion.formats.plain_table import plain_layout
from ensemble.motion.layout import APPLE_AXES, Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.recording import G
from ensemble.motion.source import Source, one_device, text_source
from ensemble.motion.table import Table
from ensemble.motion.times import no_time_column
from ensemble.motion.units import ENOUGH_ROWS, shown_unit, typical_length

FORMATS = (
    zipped.FORMAT,
    witmotion.FORMAT,
    actigraph.FORMAT,
    bangle.ACCELREC,
    sensor_logger.FORMAT,
    sensorlog.FORMAT,
    physics_toolbox.FORMAT,
    bangle.ACCELLOG,
    geneactiv.FORMAT,
    axivity.FORMAT,
    activpal.FORMAT,
)
"""They are asked in this order. What none of them knows is a plain table in a text file."""


def open_source(content: Content, options: ReadOptions) -> Source:
    """The rows of one device in a file of any format."""
    opened = (known.open(content, options) for known in FORMATS)
    source = next(filter(None, opened), None) or text_source(content, options.encoding)
    return one_device(source, options.part)


def find_layout(source: Source, options: ReadOptions) -> Layout:
    """The layout with its unit and axes settled, or an error that names the option that would."""
    layout = _format_layout(source.head, options)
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


def _format_layout(table: Table, options: ReadOptions) -> Layout:
    if options.columns:
        return Layout("table", *chosen_columns(table, options.columns))
    layouts = (known.layout(table, options) for known in FORMATS)
    return next(filter(None, layouts), None) or plain_layout(table)


def _find_unit(source: Source, layout: Layout) -> str:
    """The unit that the header states, else the one that gravity shows, else the usual one."""
    head = source.head
    column_name = head.header[layout.acc[0]] if head.header else ""
    if unit := stated_unit(column_name) or shown_unit(layout.raw(head)):
        return unit
    parts = []
    for table in source.tables(layout.wanted):
        raw = layout.raw(table)
        parts.append(raw[np.isfinite(raw).all(axis=1)])
        if sum(map(len, parts)) >= ENOUGH_ROWS:
            break
    opening = np.concatenate(parts)[:ENOUGH_ROWS]
    if unit := shown_unit(opening):
        return unit
    usual = "m/s2" if plain(column_name) == "ax" else layout.usual_unit
    too_strong = usual == "m/s2" and not typical_length(opening) < 4 * G
    if usual and not too_strong:
        return usual
    raise EnsembleError(
        f"{head.name}: it states no unit, and gravity does not show one. "
        "Give --unit (m/s2, g or mg)."
    )
