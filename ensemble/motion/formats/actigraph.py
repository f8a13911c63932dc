"""ActiGraph's CSV from ActiLife: raw samples or activity counts, under a header of facts."""

import re
from collections.abc import Iterable
from dataclasses import replace

from ensemble.errors import Code, EnsembleError
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.plain_table import (
    plain_layout,
)
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.stamps import day_number
from ensemble.motion.table import Table
from ensemble.motion.times import DAY_S, stated_date_order


def epoch_s(table: Table) -> int:
    """The seconds that each row of counts stands for. It is 0 in any other table."""
    period = re.search(r"Epoch Period \S+ (\d+):(\d+):(\d+)", table.preamble)
    return _seconds(period) if period else 0


def start_s(table: Table, options: ReadOptions) -> float | None:
    """The wall-clock start that the header states.

    The header can name one order of day and month and use the other, which its dates then show.
    """
    clock = re.search(r"Start Time (\d+):(\d+):(\d+)", table.preamble)
    dates = dict(re.findall(r"(Start|Download) Date (\d+[-/.]\d+[-/.]\d+)", table.preamble))
    if not clock or "Start" not in dates:
        return None
    order = stated_date_order(table, options) or "mdy"
    if not options.date_order:
        real = [one for one in (order, "mdy", "dmy") if _are_real(dates.values(), one)]
        order = real[0] if real else order
    if not _are_real([dates["Start"]], order):
        return None
    return float(day_number(dates["Start"], order) * DAY_S + _seconds(clock))


def _are_real(dates: Iterable[str], order: str) -> bool:
    try:
        for text in dates:
            day_number(text, order)
    except ValueError:
        return False
    return True


def _seconds(clock: re.Match[str]) -> int:
    hours, minutes, seconds = map(int, clock.groups())
    return hours * 3600 + minutes * 60 + seconds


def _layout(table: Table, options: ReadOptions) -> Layout | None:
    if "ActiGraph" not in table.preamble:
        return None
    period = re.search(r"Epoch Period \S+ ([\d:]+)", table.preamble)
    rate = re.search(r"at (\d+) Hz", table.preamble)
    if not rate or (period and period[1].strip("0:")):
        raise EnsembleError(
            f"{table.name}: it holds ActiGraph activity counts, which are not acceleration.",
            cure="Export the raw data from ActiLife instead.",
            code=Code.WRONG_KIND,
        )
    start = start_s(table, options)
    return replace(
        plain_layout(table), source="ActiGraph", unit="g", hz=float(rate[1]), start=start
    )


FORMAT = Format(layout=_layout)
