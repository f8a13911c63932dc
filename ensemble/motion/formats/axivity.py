"""Axivity's CSV from OmGui: no header, and known by the form of its times."""

import re
from dataclasses import replace

from ensemble.motion.formats.format import Format
from ensemble.motion.formats.plain_table import (
    is_unnamed_with_times,
    plain_layout,
)
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.table import Table

_TIME = re.compile(r"\d{10}\.\d{4}|[-\d]{10} [:\d]{8}\.\d{3}")


def _layout(table: Table, _: ReadOptions) -> Layout | None:
    if is_unnamed_with_times(table) and _TIME.fullmatch(table.rows[0][0]):
        return replace(plain_layout(table), source="Axivity", usual_unit="g")
    return None


FORMAT = Format(layout=_layout)
