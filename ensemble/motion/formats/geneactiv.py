"""GENEActiv's CSV: a hundred lines of facts, then rows with no header."""

from ensemble.motion.formats.format import Format
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.table import Table


def _layout(table: Table, _: ReadOptions) -> Layout | None:
    if not table.header and "GENEActiv" in table.preamble:
        return Layout("GENEActiv", 0, (1, 2, 3), unit="g")
    return None


FORMAT = Format(layout=_layout)
