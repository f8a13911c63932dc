"""Reads a column of times, in whatever form an app wrote them."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.options import TIME_UNITS, ReadOptions
from ensemble.motion.recording import Floats
from ensemble.motion.table import Table

DAY_S = 86_400
SPREADSHEET_EPOCH_S = -25_569 * DAY_S
_STAMP = re.compile(
    r"(?:(?P<date>\d{1,4}(?:[-/.]\d\d?[-/.]|[- ][a-z]{3,9}[- ])\d{1,4})[T, ]*)?"
    r"(?:(?:(?P<h>\d\d?):)?(?P<m>\d\d?):(?P<s>\d\d?)(?:[.,](?P<part>\d+)|:(?P<ms>\d{1,3}))?)?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_UNITS = {
    "ms": r"\bms\b|milli|msec",
    "us": r"\b[uµμ]s\b|micro",
    "ns": r"\bns\b|nano",
    "min": r"\bmin",
    "s": r"\bs\b|\bsec",
}


@dataclass(frozen=True, eq=False)
class Times:
    """Seconds, with NaN where a time is missing."""

    seconds: Floats
    calendar: str | None = None
    """`utc` for Unix time, `local` for a wall clock counted as if it were UTC, none for neither."""
    offsets: Floats | None = None
    """Each time's zone in seconds east of UTC, where the file gives it."""
    unit: str | None = None
    """The unit of a column of plain numbers."""
    date_doubtful: bool = False
    """Whether day and month could be the other way round."""
    date_order: str | None = None

    @classmethod
    def of_numbers(cls, values: Floats, unit: str) -> "Times":
        """Numbers in this unit. Those that fall in our decades as Unix time are taken for that."""
        seconds = values * TIME_UNITS[unit]
        if unit == "days":
            return cls(seconds + SPREADSHEET_EPOCH_S, "local", unit=unit)
        return cls(seconds, "utc" if 3e8 < np.nanmedian(seconds) < 5e9 else None, unit=unit)


def read_times(table: Table, column: int, options: ReadOptions, *, slow: bool = False) -> Times:
    """The times in a column, as numbers in any unit, clock times or dates. Epochs are `slow`."""
    cells = table.texts(column)
    if any(":" in cell or re.match(r"\d+[-/]\d+[-/]", cell) for cell in cells[:20]):
        return _read_stamps(table, cells, options)
    values = table.numbers(column)
    if np.isnan(values).all():
        raise EnsembleError(f"{table.name}: its time column is empty. Give the rate with --hz.")
    return Times.of_numbers(values, options.time_unit or _find_unit(table, column, values, slow))


def day_number(text: str, order: str) -> int:
    """Days from 1970 to a date whose year comes first, or else is in this order."""
    first, middle, last = re.split(r"[-/. ]", text)
    a, b, c = (
        int(first),
        _MONTHS.index(middle[:3].lower()) + 1 if middle.isalpha() else int(middle),
        int(last),
    )
    # Nobody puts the month first between dots, or before its own name.
    order = "dmy" if "." in text or middle.isalpha() else order
    year, month, day = (a, b, c) if a > 31 else (c, b, a) if order == "dmy" else (c, a, b)
    return (date(year + 2000 * (year < 100), month, day) - date(1970, 1, 1)).days


def stated_date_order(table: Table, options: ReadOptions) -> str | None:
    """The order of day and month, if the user or an ActiGraph header says it."""
    stated = re.search(r"date format (\w)", table.preamble)
    return options.date_order or (stated and {"M": "mdy", "d": "dmy"}.get(stated[1])) or None


def _find_unit(table: Table, column: int, values: Floats, slow: bool) -> str:
    name = table.header[column].lower().replace("_", " ") if table.header else ""
    for unit, pattern in _NAMED_UNITS.items():
        if re.search(pattern, name):
            return unit
    middle = float(np.nanmedian(values))
    steps = np.abs(np.diff(values))
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    if 30_000 < middle < 70_000 and step < (0.05 if slow else 8e-4):
        return "days"
    for unit in ("s", "ms", "us", "ns"):
        if 9e8 < middle * TIME_UNITS[unit] < 4e9 and 4e-4 < step * TIME_UNITS[unit] <= 3600:
            return unit
    if step < 1 or (slow and step < 1000):
        return "s"
    for unit in ("ms", "us", "ns"):
        if 0.0019 < step * TIME_UNITS[unit] < 0.9:
            return unit
    raise EnsembleError(
        f"{table.name}: its times rise in steps of {step:g}, in no stated unit. "
        "Give --time-unit (s, ms, us or ns), or the rate with --hz."
    )


def _read_stamps(table: Table, cells: list[str], options: ReadOptions) -> Times:
    clock, offsets = np.full(len(cells), np.nan), np.full(len(cells), np.nan)
    dates = [""] * len(cells)
    for row, cell in enumerate(cells):
        stamp = _STAMP.fullmatch(cell)
        if not stamp:
            raise table.fault(
                row, f"{cell[:40]!r} is no time. Write it as 2024-05-31 14:30:00.250."
            )
        if cell:
            dates[row], clock[row], offsets[row] = (
                stamp["date"] or "",
                _clock_s(stamp),
                _zone(stamp),
            )
    if not any(dates):
        known = ~np.isnan(clock)
        clock[known] = np.unwrap(clock[known], period=DAY_S)
        return Times(clock)
    readings, orders = [], []
    for order in [stated] if (stated := stated_date_order(table, options)) else ["dmy", "mdy"]:
        try:
            days = {text: day_number(text, order) if text else np.nan for text in set(dates)}
        except ValueError:
            continue
        readings.append(np.array([days[text] for text in dates]) * DAY_S + clock)
        orders.append(order)
    if not readings:
        raise table.fault(
            0, "the dates from here on are not all real. Check them and --date-order."
        )
    spans = [np.nanmax(seconds) - np.nanmin(seconds) for seconds in readings]
    seconds, order = readings[int(np.argmin(spans))], orders[int(np.argmin(spans))]
    doubtful = spans[0] == spans[-1] and not np.array_equal(seconds, readings[-1], equal_nan=True)
    if np.isnan(offsets).all():
        return Times(seconds, "local", date_doubtful=doubtful, date_order=order)
    return Times(seconds - offsets, "utc", offsets, date_doubtful=doubtful, date_order=order)


def _clock_s(stamp: re.Match[str]) -> float:
    hours, minutes, seconds = (int(stamp[field] or 0) for field in "hms")
    if stamp["h"] is None and (stamp["date"] or stamp["half"]):
        hours, minutes, seconds = minutes, seconds, 0
    if stamp["half"]:
        hours = hours % 12 + 12 * (stamp["half"].upper() == "PM")
    part = float(f"0.{stamp['part']}") if stamp["part"] else int(stamp["ms"] or 0) / 1000
    return hours * 3600 + minutes * 60 + seconds + part


def _zone(stamp: re.Match[str]) -> float:
    zone = (stamp["zone"] or "").replace(":", "")
    if zone[:1] not in ("+", "-"):
        return 0 if zone else np.nan
    return int(zone[0] + "1") * (int(zone[1:3]) * 3600 + int(zone[3:] or 0) * 60)
