"""activPAL's raw CSV: no header, and a byte for each axis."""

from dataclasses import replace

import numpy as np

from ensemble.motion.columns import stack
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.plain_table import (
    is_unnamed_with_times,
    plain_layout,
)
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.table import Table
from ensemble.motion.units import typical_length

_ZERO = 127


def _layout(table: Table, _: ReadOptions) -> Layout | None:
    if not is_unnamed_with_times(table):
        return None
    layout = plain_layout(table)
    values = stack(table, layout.acc)
    are_bytes = np.isin(values, np.arange(256)).all()
    if are_bytes and 50 < typical_length(values - _ZERO) < 80:
        return replace(layout, source="activPAL", unit="1/64 g", zero=_ZERO)
    return None


FORMAT = Format(layout=_layout)
