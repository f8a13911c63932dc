"""Finds the table in a text file: its delimiter, decimal mark, header and rows."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Floats

MOST_COLUMNS = 500
_HEAD_LINES = 400
_DELIMITERS = ("\t", ";", ",", "|", " ")
_VALUE = re.compile(
    r"'?[-+−–]?[\d.,]*\d[.,]?([eE][-+]?\d+)?"
    r"|(\d{1,4}([-/.]\d\d?[-/.]|[- ][A-Za-z]{3,9}[- ])\d{1,4}[T, ]*)?\d\d?:\d\d[-+\d:.,Z APMapm]*"
)
_UNIT = re.compile(r"[(\[]?(|-|s|sec|ms|g|mg|mv|m/s.{1,2}|(°|deg|rad)/s)[)\]]?", re.IGNORECASE)
_MISSING = {"", "nan", "-nan", "null", "none", "na", "n/a", "#n/a", "-", "--"}
_TIDY = str.maketrans("−–", "--", " \u00a0\u202f'’\u200b")


@dataclass(frozen=True)
class Table:
    """Rows of text cells, with what is needed to read them and to point at a wrong one."""

    name: str
    header: list[str]
    """Empty if the file has none."""
    rows: list[list[str]]
    lines: list[int]
    """Each row's line in the file."""
    preamble: str = ""
    delimiter: str = ","
    decimal: str = "."

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.header) or max(map(_filled_width, self.rows[:50]), default=0)

    def texts(self, column: int) -> list[str]:
        """A column's cells, trimmed."""
        return [row[column].strip() if column < len(row) else "" for row in self.rows]

    def numbers(self, column: int) -> Floats:
        """A column's values, with NaN where one is missing."""
        cells = self.texts(column)
        if self.decimal == ",":
            cells = [c.replace(".", "").replace(",", ".") if "," in c else c for c in cells]
        try:
            return np.array(cells, dtype=np.float64)
        except ValueError:
            return np.array([self._number(cell, row, column) for row, cell in enumerate(cells)])

    def fault(self, row: int, problem: str) -> EnsembleError:
        """An error that points at a row."""
        return EnsembleError(f"{self.name}, line {self.lines[row]}: {problem}")

    def only(self, rows: Iterable[int]) -> "Table":
        """The table with just these rows."""
        kept = list(rows)
        return replace(self, rows=[self.rows[r] for r in kept], lines=[self.lines[r] for r in kept])

    def continued(self, lines: Iterable[str], first_line: int) -> "Table":
        """A table of the same form, whose rows are in these lines."""
        rows, numbers = [], []
        header = [name.lower() for name in self.header[:3]]
        for number, row in _split(lines, self.delimiter, self.name, first_line):
            if not row or not row[0][:1].isdigit():
                repeat = header and [cell.strip().lower() for cell in row[:3]] == header
                if repeat or not "".join(row).strip() or row[0].lstrip().startswith(("#", "//")):
                    continue
            rows.append(row)
            numbers.append(number)
        return replace(self, rows=rows, lines=numbers)

    def without_footer(self, values: int) -> "Table":
        """The table less any last rows that are totals or remarks, or have fewer values."""
        count = len(self.rows)
        while count > 1 and _is_footer(self.rows[count - 1], self.rows[0], values):
            count -= 1
        return replace(self, rows=self.rows[:count], lines=self.lines[:count])

    def _number(self, cell: str, row: int, column: int) -> float:
        if cell.lower() in _MISSING or re.fullmatch(r"#[A-Z/0]+[!?]", cell):
            return np.nan
        tidy = unicodedata.normalize("NFKC", cell).translate(_TIDY).strip('="')
        grouped = re.fullmatch(r"-?\d{1,3}(,\d{3})+\.\d*|-?\d{1,3}(,\d{3}){2,}", tidy)
        try:
            return float(tidy.replace(",", "") if grouped else tidy)
        except ValueError:
            where = repr(self.header[column]) if self.header else column + 1
            problem = f"{cell[:40]!r} in column {where} is no number. Correct it or empty it."
            raise self.fault(row, problem) from None


def parse_table(text: str, name: str) -> Table:
    """The table in this text, less titles above it, remarks within it and totals below it."""
    lines = text.split("\n")
    head = [line[:20_000] for line in lines[:_HEAD_LINES]]
    splits = {mark: [_cells(line, mark) for line in head] for mark in _DELIMITERS}
    counts = {mark: [_count_values(row) for row in rows] for mark, rows in splits.items()}
    delimiter = max(_DELIMITERS, key=lambda mark: sum(n for n in counts[mark] if n > 1))
    rows, values = splits[delimiter], counts[delimiter]
    usual = Counter(n for n in values if n > 1).most_common(1)
    if not usual:
        raise EnsembleError(
            f"{name}: it holds no table of numbers. A recording has the columns t, ax, ay and az."
        )
    first = next(i for i, n in enumerate(values) if n >= usual[0][0])
    while first and values[first - 1] and _filled_width(rows[first - 1]) > usual[0][0] / 2:
        if values[first - 1] < 2 and not _VALUE.fullmatch(rows[first - 1][0]):
            break
        first -= 1
    if len(rows[first]) > MOST_COLUMNS:
        raise EnsembleError(
            f"{name}: it has over {MOST_COLUMNS} columns. Keep those that you need."
        )
    data = [cell for row in rows[first:] for cell in row if ":" not in cell]
    marks = Counter(m[1] for cell in data if (m := re.search(r"([.,])\d+([eE][-+]?\d+)?$", cell)))
    decimal = "," if marks[","] > marks["."] else "."
    header = _find_header(rows[:first], usual[0][0])
    form = Table(name, header, [], [], "\n".join(head[:first]), delimiter, decimal)
    table = form.continued(lines[first:], first + 1).without_footer(usual[0][0])
    _check_widths(table)
    return table


def _split(
    lines: Iterable[str], delimiter: str, name: str, first_line: int
) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield first_line + reader.line_num - 1, row
    except csv.Error as error:
        line = first_line + reader.line_num - 1
        raise EnsembleError(f"{name}, line {line}: {error}. Check its quotes.") from error


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for _, row in _split([line], delimiter, "", 1) for cell in row]


def _count_values(row: list[str]) -> int:
    return sum(len(cell) < 60 and bool(_VALUE.fullmatch(cell.strip())) for cell in row)


def _filled_width(row: list[str]) -> int:
    return max((n for n, cell in enumerate(row, 1) if cell.strip()), default=0)


def _find_header(above: list[list[str]], values: int) -> list[str]:
    """The nearest row above the data that is wide enough, with any row of units beneath it."""
    wide = [row for row in above[-5:] if sum(map(bool, row)) >= min(values, 3)]
    if not wide:
        return []
    header = wide[-1]
    if len(wide) > 1 and all(_UNIT.fullmatch(cell) for cell in header):
        units = [f" ({unit.strip('()[]')})" if unit else "" for unit in header]
        header = [name + unit for name, unit in zip(wide[-2], units + [""] * 50, strict=False)]
    return [name.lstrip("#").strip() for name in header[: _filled_width(header)]]


def _is_footer(row: list[str], first: list[str], values: int) -> bool:
    """Whether a last row is a total, a remark, or cut short."""
    total = re.match(r"(grand )?total\b|sum\b|mean\b|average\b", row[0].strip(), re.IGNORECASE)
    return bool(total and row[0] != first[0]) or _count_values(row) < min(values, 4)


def _check_widths(table: Table) -> None:
    """Refuse rows whose cells have slipped, as a decimal comma between commas makes them."""
    if not table.header:
        return
    # One revision of Bangle.js' accelrec writes a time column that its header leaves out.
    allowed = table.width + (table.header == ["X", "Y", "Z"])
    for number, row in enumerate(table.rows):
        if len(row) > allowed and _count_values(row[allowed:]):
            raise table.fault(
                number,
                f"it has {_filled_width(row)} values under {table.width} column names. "
                "Name every column, and use ; between numbers that have decimal commas.",
            )
