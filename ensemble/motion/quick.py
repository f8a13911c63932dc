"""Reads clean lines with numpy, to the values that `Table` would give many times more slowly."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Floats
from ensemble.motion.table import Stamps, Table

_LONGEST_STAMP = 40
_NUMBER, _STAMP, _TEXT = "f8", f"S{_LONGEST_STAMP}", "O"
_REMARK = re.compile(r'^[ \t"]*(#|//)', re.MULTILINE)
_Key = tuple[int, str]
"""A column, and the type that it is read as."""


@dataclass(frozen=True)
class Wanted:
    """The columns that will be asked of a table, by the method that will ask."""

    numbers: tuple[int, ...] = ()
    stamps: tuple[int, ...] = ()
    texts: tuple[int, ...] = ()

    def __or__(self, other: "Wanted") -> "Wanted":
        return Wanted(
            self.numbers + other.numbers, self.stamps + other.stamps, self.texts + other.texts
        )


@dataclass(frozen=True)
class QuickTable(Table):
    """A table that has the wanted columns as arrays, and no cells."""

    columns: dict[_Key, NDArray[Any]] = field(default_factory=dict)

    def texts(self, column: int) -> list[str]:
        """A column's cells, trimmed."""
        return list(map(str.strip, self.columns[column, _TEXT].tolist()))

    def numbers(self, column: int) -> Floats:
        """A column's values."""
        return self.columns[column, _NUMBER]

    def stamps(self, column: int) -> Stamps:
        """A column of written times."""
        return self.columns[column, _STAMP]

    def only(self, rows: Sequence[int]) -> "QuickTable":
        """The table with just these rows."""
        columns = {key: values[list(rows)] for key, values in self.columns.items()}
        return replace(self, lines=[self.lines[row] for row in rows], columns=columns)


def read_quickly(head: Table, text: str, first_line: int, wanted: Wanted) -> QuickTable | None:
    """The lines that go on from `head`, or none if anything in them needs reading with care."""
    lines = text.split("\n")
    if not _is_regular(head, text, lines):
        return None
    values = [(column, _NUMBER) for column in wanted.numbers]
    values += [(column, _STAMP) for column in wanted.stamps]
    texts = [(column, _TEXT) for column in wanted.texts]
    try:
        if head.decimal == "," and head.delimiter != ",":
            with_points = text.replace(",", ".").split("\n")
            columns = _load(with_points, head.delimiter, values)
            columns |= _load(lines, head.delimiter, texts)
        else:
            columns = _load(lines, head.delimiter, values + texts)
    except ValueError:
        return None
    if '"' in text and any('"' in cell for key in texts for cell in set(columns[key])):
        return None
    numbers = range(first_line, first_line + len(lines))
    return QuickTable(head.name, head.header, [], numbers, columns=columns)


def _is_regular(head: Table, text: str, lines: list[str]) -> bool:
    """Whether the lines hold no remark, and are as wide as a first one that fits the header."""
    may_have_remark = "#" in text or ("/" in text and "//" in text)
    if may_have_remark and _REMARK.search(text):
        return False
    try:
        head.continued(lines[:1], 1)
    except EnsembleError:
        return False
    if not head.header or head.delimiter == " ":
        return True
    return text.count(head.delimiter) <= len(lines) * lines[0].count(head.delimiter)


def _load(lines: list[str], delimiter: str, keys: list[_Key]) -> dict[_Key, NDArray[Any]]:
    if not keys:
        return {}
    with warnings.catch_warnings(action="ignore"):
        rows = np.loadtxt(
            lines,
            dtype=[(str(place), kind) for place, (_, kind) in enumerate(keys)],
            comments=None,
            delimiter=None if delimiter == " " else delimiter,
            usecols=[column for column, _ in keys],
            quotechar='"',
            ndmin=1,
        )
    if len(rows) != len(lines):
        raise ValueError("Some lines are empty, or share a row.")
    columns = {key: np.ascontiguousarray(rows[str(place)]) for place, key in enumerate(keys)}
    for (_, kind), cells in columns.items():
        if kind == _STAMP and cells.view(np.uint8)[_LONGEST_STAMP - 1 :: _LONGEST_STAMP].any():
            raise ValueError("A time may have been cut short.")
    return columns
