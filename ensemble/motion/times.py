"""Gives each row of a file its time, in whatever form an app wrote it."""

import re
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.motion.options import TIME_UNITS, ReadOptions
from ensemble.motion.quick import Wanted
from ensemble.motion.recording import Floats
from ensemble.motion.source import Source
from ensemble.motion.stamps import day_number, likely_orders, order_matters, read_stamps
from ensemble.motion.table import Table

DAY_S, _HOUR_S = 86_400, 3600
_UNDATED_DAYS = 2
"""A spreadsheet keeps a time with no date as a share of a day."""
SPREADSHEET_EPOCH_S = -25_569 * DAY_S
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
    date_doubtful: bool = False
    """Whether day and month could be the other way round."""


class Timing(Protocol):
    """Gives the times of one file's tables, which it must be shown in order."""

    wanted: Wanted

    def read(self, table: Table) -> Times:
        """The times of the next rows."""


class Counted:
    """Times for rows that have none: a rate, and perhaps the time of the first."""

    def __init__(self, hz: float, start: float | None = None, calendar: str = "local") -> None:
        self.wanted = Wanted()
        self._hz = hz
        self._start = start
        self._calendar = calendar
        self._rows_before = 0

    def read(self, table: Table) -> Times:
        """The times of the next rows."""
        seconds = (self._rows_before + np.arange(len(table))) / self._hz
        self._rows_before += len(table)
        if self._start is None:
            return Times(seconds)
        return Times(self._start + seconds, self._calendar)


class Stated:
    """Seconds in a column of a format that says what they count from."""

    def __init__(self, column: int, calendar: str) -> None:
        self.wanted = Wanted(numbers=(column,))
        self._column, self._calendar = column, calendar

    def read(self, table: Table) -> Times:
        """The times of the next rows."""
        return Times(table.numbers(self._column), self._calendar)


class _Numbered:
    """Plain numbers. Those that fall in our decades as Unix time are taken for that."""

    def __init__(self, source: Source, column: int, unit: str | None, slow: bool) -> None:
        self.wanted = Wanted(numbers=(column,))
        self._column = column
        columns = (table.numbers(column) for table in source.tables(self.wanted))
        values = next((values for values in columns if not np.isnan(values).all()), None)
        if values is None:
            raise EnsembleError(
                f"{source.head.name}: its time column is empty.",
                cure="Export it again, with the times.",
                terminal_cure="Give the rate with --hz.",
                code=Code.TOO_LITTLE,
            )
        if rounded_by_excel(source.head, column) and not slow:
            raise EnsembleError(
                f"{source.head.name}: a spreadsheet has rounded its times, as in 1.7E+12.",
                cure="Use the file as the app wrote it.",
                terminal_cure="Use the file as the app wrote it, or give the rate with --hz.",
                code=Code.DAMAGED,
            )
        self._unit = unit or _find_unit(source.head, column, values, slow)
        self._unix = 3e8 < np.nanmedian(values) * TIME_UNITS[self._unit] < 5e9
        self._dated = self._unit == "days" and not np.nanmedian(values) < _UNDATED_DAYS

    def read(self, table: Table) -> Times:
        seconds = table.numbers(self._column) * TIME_UNITS[self._unit]
        if self._dated:
            return Times(seconds + SPREADSHEET_EPOCH_S, "local")
        return Times(seconds, "utc" if self._unix else None)


class _ClockTimes:
    """Times of day with no date, which go on rising past midnight.

    A spreadsheet may have left only minutes and seconds, which go on past the hour.
    """

    def __init__(self, column: int, *, hours: bool) -> None:
        self._period_s = DAY_S if hours else _HOUR_S
        self._wraps_s = DAY_S / 2 if hours else _HOUR_S * 5 / 6
        """The least step that is the clock's going round."""
        self.wanted = Wanted(stamps=(column,))
        self._column = column
        self._latest: float | None = None
        self._rounds = 0.0

    def read(self, table: Table) -> Times:
        seconds = read_stamps(table, self._column).clock
        known = ~np.isnan(seconds)
        if known.any():
            clock = seconds[known]
            steps = np.diff(clock, prepend=clock[0] if self._latest is None else self._latest)
            rounds = self._rounds + np.cumsum(-np.sign(steps) * (np.abs(steps) > self._wraps_s))
            seconds[known] = clock + self._period_s * rounds
            self._latest, self._rounds = float(clock[-1]), float(rounds[-1])
        return Times(seconds)


class _DatedTimes:
    """Dates with times, and perhaps with zones."""

    def __init__(self, source: Source, column: int, dates: set[str], order: str | None) -> None:
        self.wanted = Wanted(stamps=(column,))
        self._column = column
        orders = [order] if order else self._find_orders(source, dates)
        self._order = orders[0] if orders else "dmy"
        self._doubtful = len(orders) > 1 and any(
            day_number(text, "dmy") != day_number(text, "mdy") for text in dates
        )

    def _find_orders(self, source: Source, dates: set[str]) -> list[str]:
        """While both orders fit, look further into the file: the next midnight settles it."""
        orders = likely_orders(dates)
        if len(orders) > 1 and any(map(order_matters, dates)):
            for table in source.rest(self.wanted):
                orders = likely_orders(dates | set(read_stamps(table, self._column).dates))
                if len(orders) < 2:
                    break
        return orders

    def read(self, table: Table) -> Times:
        written = read_stamps(table, self._column)
        try:
            seconds = written.days(self._order) * DAY_S + written.clock
        except ValueError:
            raise table.fault(
                0,
                "the dates from here on are not all real.",
                cure="Check them, and whether the day or the month comes first.",
                terminal_cure="Check them and --date-order.",
            ) from None
        if np.isnan(written.offsets).all():
            return Times(seconds, "local", date_doubtful=self._doubtful)
        return Times(seconds - written.offsets, "utc", written.offsets, self._doubtful)


def column_timing(
    source: Source, column: int, options: ReadOptions, *, slow: bool = False
) -> Timing:
    """The timing of a column of numbers in any unit, clock times or dates. Epochs are `slow`."""
    head = source.head
    first_cells = head.only(range(min(len(head), 20))).texts(column)
    if not any(":" in cell or re.match(r"\d+[-/]\d+[-/]", cell) for cell in first_cells):
        return _Numbered(source, column, options.time_unit, slow)
    if dates := set(read_stamps(head, column).dates):
        return _DatedTimes(source, column, dates, stated_date_order(head, options))
    hours = slow or any(cell.count(":") > 1 or "M" in cell.upper() for cell in first_cells)
    return _ClockTimes(column, hours=hours)


def rounded_by_excel(table: Table, column: int) -> bool:
    """Whether large times were saved as a spreadsheet shows them, with all alike."""
    cells = table.only(range(min(len(table), 20))).texts(column)
    shown = all(re.fullmatch(r"\d[.,]?\d{0,5}E\+(09|1\d)", cell) for cell in cells)
    return shown and len(set(cells)) < len(cells) / 2


def stated_date_order(table: Table, options: ReadOptions) -> str | None:
    """The order of day and month, if the user or the lines above the table say it."""
    if options.date_order:
        return options.date_order
    stated = re.search(r"date format (\w)", table.preamble)
    return {"M": "mdy", "d": "dmy"}.get(stated[1]) if stated else None


def no_time_column(table: Table) -> EnsembleError:
    """The refusal of rows that have neither times nor a rate."""
    return EnsembleError(
        f"{table.name}: it has no time column.",
        cure="Use the file just as its app or device saved it.",
        terminal_cure="Give its rate with --hz.",
        code=Code.UNCLEAR,
    )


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
    if 0 < middle < _UNDATED_DAYS and 0 < step < 2e-5:
        return "days"  # As seconds, that would be 50,000 samples in each.
    for unit in ("s", "ms", "us", "ns"):
        if 9e8 < middle * TIME_UNITS[unit] < 4e9 and 4e-4 < step * TIME_UNITS[unit] <= 3600:
            return unit
    if step < 1 or (slow and step < 1000):
        return "s"
    for unit in ("ms", "us", "ns"):
        if 0.0019 < step * TIME_UNITS[unit] < 0.9:
            return unit
    raise EnsembleError(
        f"{table.name}: its times rise in steps of {step:g}, in no stated unit.",
        cure="Add the unit to the time column's name, as in time (ms).",
        terminal_cure="Give --time-unit (s, ms, us or ns), or the rate with --hz.",
        code=Code.UNCLEAR,
    )
