"""Reads clean lines in bulk, to the values that `Table` would give many times more slowly."""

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

LONG_FILE_LINES = 3_000_000
"""From here on a file is read by Arrow, which is quicker than numpy but large to load."""
_LONGEST_STAMP, _LONGEST_LINE = 40, 20_000
_NUMBER, _STAMP, _TEXT = "f8", f"S{_LONGEST_STAMP}", "O"
_REMARK = re.compile(r'^[ \t"]*(#|//)', re.MULTILINE)
_Key = tuple[int, str]
"""A column, and the type that it is read as."""
_Columns = dict[_Key, NDArray[Any]]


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

    columns: _Columns = field(default_factory=dict)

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


def read_quickly(head: Table, text: str, lines: range, wanted: Wanted) -> QuickTable | None:
    """These `lines`, which go on from `head`, or none if anything in them needs reading with care."""
    if not _starts_regularly(head, text):
        return None
    columns = None
    if lines.start > LONG_FILE_LINES and not wanted.texts:
        columns = _by_arrow(head, text, wanted)
    columns = columns or _by_numpy(head, text, wanted)
    if columns is None or any(len(cells) != len(lines) for cells in columns.values()):
        return None  # Some lines are empty, or share a row.
    return QuickTable(head.name, head.header, [], lines, columns=columns)


def _starts_regularly(head: Table, text: str) -> bool:
    """Whether the lines hold no remark, and the first one fits the header."""
    may_have_remark = "#" in text or ("/" in text and "//" in text)
    if may_have_remark and _REMARK.search(text):
        return False
    try:
        head.continued(text[:_LONGEST_LINE].split("\n", 1)[:1], 1)
    except EnsembleError:
        return False
    return True


def _by_arrow(head: Table, text: str, wanted: Wanted) -> _Columns | None:
    from ensemble.motion.arrow import read_columns

    found = read_columns(text, head.delimiter, head.decimal, wanted.numbers, wanted.stamps)
    if found is None:
        return None
    return {
        (column, _STAMP if column in wanted.stamps else _NUMBER): cells
        for column, cells in found.items()
    }


def _by_numpy(head: Table, text: str, wanted: Wanted) -> _Columns | None:
    lines = text.split("\n")
    wider_than_first = text.count(head.delimiter) > len(lines) * lines[0].count(head.delimiter)
    if wider_than_first and head.header and head.delimiter != " ":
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
    return columns


def _load(lines: list[str], delimiter: str, keys: list[_Key]) -> _Columns:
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
    columns = {key: np.ascontiguousarray(rows[str(place)]) for place, key in enumerate(keys)}
    for (_, kind), cells in columns.items():
        if kind == _STAMP and cells.view(np.uint8)[_LONGEST_STAMP - 1 :: _LONGEST_STAMP].any():
            raise ValueError("A time may have been cut short.")
    return columns
