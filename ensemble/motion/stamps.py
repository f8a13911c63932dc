"""Reads written dates and clock times, all those of one shape at once."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ensemble.motion.recording import Floats, Ints
from ensemble.motion.table import Table

_STAMP = re.compile(
    r"(?:(?P<date>\d{1,4}(?:[-/.]\d\d?[-/.]|[- ][a-z]{3,9}[- ])\d{1,4})[T, ]*)?"
    r"(?:(?:(?P<h>\d\d?):)?(?P<m>\d\d?):(?P<s>\d\d?)(?:[.,](?P<part>\d+)|:(?P<ms>\d{1,3}))?)?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?)?"
    r"(?(zone)(?: ?\[[\w/+:-]+\])?)",  # Java names the zone as well, as in +0100 [Europe/London]
    re.IGNORECASE,
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_EXACT_DIGITS = 15
_Characters = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Written:
    """The parts of each row's written time, with NaN for those that it lacks."""

    clock: Floats
    """Seconds from midnight."""
    offsets: Floats
    """The zone, in seconds east of UTC."""
    dates: list[str]
    """Each different date, as it was written."""
    date_places: Ints
    """Where each row's date is among those, or -1."""

    def days(self, order: str) -> Floats:
        """Each row's days from 1970. A date that is not real raises `ValueError`."""
        numbers = [day_number(text, order) for text in self.dates]
        return np.array([*numbers, np.nan])[self.date_places]


def read_stamps(table: Table, column: int) -> Written:
    """A column of written times. Rows that differ only in their digits have one shape."""
    stamps = table.stamps(column)
    characters = stamps.view(np.uint8).reshape(len(stamps), -1)
    zeroed = stamps.tobytes().translate(_DIGITS_AS_ZEROS)
    shapes = np.frombuffer(zeroed, stamps.dtype)
    all_alike = zeroed.startswith(memoryview(zeroed)[stamps.itemsize :])
    clock = np.full(len(stamps), np.nan)
    offsets = np.full(len(stamps), np.nan)
    date_places = np.full(len(stamps), -1)
    dates: dict[str, int] = {}
    unread = np.arange(len(stamps))
    while len(unread):
        shape = shapes[0].decode("latin-1")
        if all_alike:
            rows, unread = unread, unread[:0]
        else:
            alike = shapes == shapes[0]
            rows, unread, shapes = unread[alike], unread[~alike], shapes[~alike]
        if not shape.strip():
            continue
        parts = _STAMP.fullmatch(shape, len(shape) - len(shape.lstrip()), len(shape.rstrip()))
        if not parts:
            cell = stamps[rows[0]].decode(errors="replace").strip()
            raise table.fault(
                int(rows[0]),
                f"{cell[:40]!r} is no time.",
                cure="Write it as 2024-05-31 14:30:00.250.",
            )
        own = characters if len(rows) == len(stamps) else characters[rows]
        clock[rows] = _clock_s(own, parts)
        offsets[rows] = _offset_s(own, parts)
        if parts["date"]:
            date_places[rows] = _date_places(own[:, slice(*parts.span("date"))], dates)
    return Written(clock, offsets, list(dates), date_places)


def day_number(text: str, order: str) -> int:
    """Days from 1970 to a date whose year comes first, or else is in this order."""
    first, middle, last = re.split(r"[-/. ]", text)
    named_month = middle.isalpha()
    second = _MONTHS.index(middle[:3].lower()) + 1 if named_month else int(middle)
    if int(first) > 31:
        year, month, day = int(first), second, int(last)
    elif order == "dmy" or "." in text or named_month:
        # Nobody puts the month first between dots, or before its own name.
        year, month, day = int(last), second, int(first)
    else:
        year, month, day = int(last), int(first), second
    if year < 100:
        year += 2000
    return (date(year, month, day) - date(1970, 1, 1)).days


def likely_orders(dates: set[str]) -> list[str]:
    """The orders of day and month in which these dates are real and lie closest together."""
    spans = {}
    for order in ("dmy", "mdy"):
        try:
            spans[order] = np.ptp([day_number(text, order) for text in dates])
        except ValueError:
            continue
    return [order for order, span in spans.items() if span == min(spans.values())]


def order_matters(text: str) -> bool:
    """Whether a date is of a form that some write day first and others month first."""
    start = re.match(r"(\d+)[-/]\d+[-/]", text)
    return start is not None and int(start[1]) <= 31


def _number(characters: _Characters, start: int, end: int) -> Floats:
    """The number that each row has between these places, which is 0 if they are the same."""
    number = np.zeros(len(characters), np.int64)
    for place in range(start, end):
        number *= 10
        number += characters[:, place] - ord("0")
    return number.astype(np.float64)


def _clock_s(characters: _Characters, parts: re.Match[str]) -> Floats:
    hours, minutes, seconds = (_number(characters, *parts.span(name)) for name in "hms")
    if parts["h"] is None and (parts["date"] or parts["half"]):
        # Beside a date, AM or PM, two numbers are the hour and the minute.
        hours = minutes
        minutes = seconds
        seconds = np.zeros(len(characters))
    if parts["half"]:
        hours %= 12
        if parts["half"].upper() == "PM":
            hours += 12
    if parts["part"]:
        digits = min(len(parts["part"]), _EXACT_DIGITS)
        start = parts.start("part")
        fraction = _number(characters, start, start + digits) / 10.0**digits
    else:
        fraction = _number(characters, *parts.span("ms")) / 1000
    return np.asarray(hours * 3600 + minutes * 60 + seconds + fraction)


def _offset_s(characters: _Characters, parts: re.Match[str]) -> Floats | float:
    zone = parts["zone"]
    if not zone:
        return np.nan
    if zone.isalpha():
        return 0.0
    start, end = parts.span("zone")
    seconds = 3600 * _number(characters, start + 1, start + 3)
    if len(zone) > 3:
        seconds += 60 * _number(characters, end - 2, end)
    return -seconds if zone.startswith("-") else seconds


def _date_places(characters: _Characters, dates: dict[str, int]) -> Ints:
    """Each row's place in `dates`, to which new ones are added. Only a change of date is decoded."""
    texts = np.ascontiguousarray(characters).view(f"S{characters.shape[1]}")[:, 0]
    starts = np.flatnonzero(np.append(True, texts[1:] != texts[:-1]))
    places = [dates.setdefault(text.decode(), len(dates)) for text in texts[starts].tolist()]
    return np.repeat(places, np.diff(starts, append=len(texts)))
