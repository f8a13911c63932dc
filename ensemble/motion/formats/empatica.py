"""The ACC.csv of an Empatica E4: a row with the start, one with the rate, and then counts."""

from ensemble.motion.formats.format import Format
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source
from ensemble.motion.table import Table
from ensemble.motion.times import column_timing


def _layout(table: Table, options: ReadOptions) -> Layout | None:
    if table.header or table.width != 3 or len(table) < 3:
        return None
    if any(len({cell.strip() for cell in row[:3]}) > 1 for row in table.rows[:2]):
        return None
    start, rate = table.only([0]), table.only([1])
    if ":" in start.texts(0)[0]:
        start_s = float(column_timing(Source(start), 0, options).read(start).seconds[0])
    else:
        start_s = float(start.numbers(0)[0])
    hz = float(rate.numbers(0)[0])
    if not (1e9 < start_s < 5e9 and 1 <= hz <= 1000):
        return None
    return Layout(
        "Empatica E4",
        time=None,
        acc=(0, 1, 2),
        unit="1/64 g",
        hz=hz,
        start=start_s,
        calendar="utc",
        facts_rows=2,
    )


FORMAT = Format(layout=_layout)
