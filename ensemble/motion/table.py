"""Finds the table in a text file: its delimiter, decimal mark, header and rows."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ensemble.errors import Code, EnsembleError
from ensemble.motion.recording import Floats

Stamps = NDArray[np.bytes_]

MOST_COLUMNS = 500
_LONGEST_STAMP = 80
_HEAD_LINES = 400
_MOST_LINES_IN_A_ROW = 20
_ROW_WITH_QUOTES = re.compile(
    r'(?:[^"\n]++|(?<![^\t;,| ])"(?:[^"]++|"")*+"(?![^\t;,| \n]))*+(?=\n|$)'
)
_DELIMITERS = ("\t", ";", ",", "|", " ")
_VALUE = re.compile(
    r"'?[-+−–]?[\d.,]*\d\.?([eE][-+]?\d+)?"
    r"|(\d{1,4}([-/.]\d\d?[-/.]|[- ][A-Za-z]{3,9}[- ])\d{1,4}[T, ]*)?\d\d?:\d\d[-+\d:.,Z APMapm]*"
    r"(\[[\w/+:-]+\])?"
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
    lines: Sequence[int]
    """Each row's line in the file."""
    preamble: str = ""
    delimiter: str = ","
    decimal: str = "."
    values: int = 0
    """How many numbers and times a row usually has."""

    @staticmethod
    def join(tables: "list[Table]") -> "Table":
        """One table from several that follow each other in a file."""
        rows = [row for table in tables for row in table.rows]
        lines = [line for table in tables for line in table.lines]
        return replace(tables[0], rows=rows, lines=lines)

    def __len__(self) -> int:
        return len(self.lines)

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

    def stamps(self, column: int) -> Stamps:
        """A column of written times, as bytes with ASCII digits."""
        return np.array([_stamp_bytes(cell) for cell in self.texts(column)], dtype=np.bytes_)

    def fault(
        self, row: int, cause: str, *, cure: str, terminal_cure: str | None = None
    ) -> EnsembleError:
        """An error that points at a row."""
        return line_fault(self.name, self.lines[row], cause, cure=cure, terminal_cure=terminal_cure)

    def only(self, rows: Sequence[int]) -> "Table":
        """The table with just these rows."""
        return replace(self, rows=[self.rows[r] for r in rows], lines=[self.lines[r] for r in rows])

    def continued(self, lines: Iterable[str], first_line: int, *, last: bool = False) -> "Table":
        """A table of the same form, whose rows are in these lines. The `last` may end in a footer."""
        rows, numbers = [], []
        for number, row in _split(lines, self.delimiter, self.name, first_line):
            starts_with_digit = row and row[0][:1].isdigit()
            if starts_with_digit or not self._is_aside(row):
                rows.append(row)
                numbers.append(number)
        if last and rows:
            first_row = (self.rows or rows)[0]
            while (
                rows and rows[-1] is not first_row and _is_footer(rows[-1], first_row, self.values)
            ):
                rows.pop()
                numbers.pop()
        table = replace(self, rows=rows, lines=numbers)
        _check_widths(table)
        return table

    def _is_aside(self, row: list[str]) -> bool:
        """Whether a row is empty, a remark, or the header again."""
        if not "".join(row).strip():
            return True
        if row[0].lstrip().startswith(("#", "//")):
            # A label such as `#1` may start a row too.
            labelled = self.header and self.header[0].lower() in ("label", "gesture")
            return not (labelled and _count_values(row) >= self.values)
        names = [name.lower() for name in self.header[:3]]
        return [cell.strip().lower() for cell in row[:3]] == names

    def _number(self, cell: str, row: int, column: int) -> float:
        if cell.lower() in _MISSING or re.fullmatch(r"#[A-Z/0]+[!?]", cell):
            return np.nan
        tidy = unicodedata.normalize("NFKC", cell).translate(_TIDY).strip('="')
        grouped = re.fullmatch(r"-?\d{1,3}(,\d{3})+\.\d*|-?\d{1,3}(,\d{3}){2,}", tidy)
        try:
            return float(tidy.replace(",", "") if grouped else tidy)
        except ValueError:
            where = repr(self.header[column]) if self.header else column + 1
            cause = f"{cell[:40]!r} in column {where} is no number."
            raise self.fault(row, cause, cure="Correct it or empty it.") from None


def line_fault(
    name: str, line: int, cause: str, *, cure: str, terminal_cure: str | None = None
) -> EnsembleError:
    """An error that points at a line of a file."""
    return EnsembleError(
        f"{name}, line {line}: {cause}", cure=cure, terminal_cure=terminal_cure, code=Code.INVALID
    )


def parse_table(text: str, name: str, *, complete: bool = True) -> Table:
    """The table in this text, less titles above it, remarks within it and totals below it.

    Text that is not `complete` is the start of a longer file, so it has no totals.
    """
    lines = text.split("\n")
    head = list(_rows_of_text([line[:20_000] for line in lines[:_HEAD_LINES]]))
    splits = {mark: [_cells(line, mark) for line in head] for mark in _DELIMITERS}
    counts = {mark: [_count_values(row) for row in rows] for mark, rows in splits.items()}
    delimiter = max(_DELIMITERS, key=lambda mark: sum(n for n in counts[mark] if n > 1))
    rows = splits[delimiter]
    commonest = Counter(n for n in counts[delimiter] if n > 1).most_common(1)
    if not commonest:
        raise EnsembleError(
            f"{name}: it holds no table of numbers.",
            cure="A recording has the columns t, ax, ay and az.",
            code=Code.WRONG_KIND,
        )
    usual = commonest[0][0]
    first = _first_data_row(rows, counts[delimiter], usual)
    if len(rows[first]) > MOST_COLUMNS:
        raise EnsembleError(
            f"{name}: it has over {MOST_COLUMNS} columns.",
            cure="Keep those that you need.",
            code=Code.TOO_LARGE,
        )
    form = Table(
        name,
        header=_find_header(rows[:first], usual),
        rows=[],
        lines=[],
        preamble="\n".join(head[:first]),
        delimiter=delimiter,
        decimal=_decimal_mark(rows[first:]),
        values=usual,
    )
    above = sum(row.count("\n") + 1 for row in head[:first])
    return form.continued(lines[above:], above + 1, last=complete)


def _rows_of_text(lines: list[str]) -> Iterator[str]:
    """The lines, joined where a quoted cell holds a line break. A stray quote joins none."""
    start = 0
    while start < len(lines):
        count = 1
        if lines[start].count('"') % 2:
            following = "\n".join(lines[start : start + _MOST_LINES_IN_A_ROW])
            if row := _ROW_WITH_QUOTES.match(following):
                count += row[0].count("\n")
        yield "\n".join(lines[start : start + count])
        start += count


def _first_data_row(rows: list[list[str]], values: list[int], usual: int) -> int:
    """The first row with the usual number of values, or one just above it that lacks some."""
    first = next(row for row, count in enumerate(values) if count >= usual)
    while first and values[first - 1] and _filled_width(rows[first - 1]) > usual / 2:
        if values[first - 1] < 2 and not _VALUE.fullmatch(rows[first - 1][0]):
            break
        first -= 1
    return first


def _decimal_mark(rows: list[list[str]]) -> str:
    cells = [cell for row in rows for cell in row if ":" not in cell]
    endings = [re.search(r"([.,])\d+([eE][-+]?\d+)?$", cell) for cell in cells]
    marks = Counter(ending[1] for ending in endings if ending)
    return "," if marks[","] > marks["."] else "."


def _stamp_bytes(cell: str) -> bytes:
    if not cell.isascii():
        cell = re.sub(r"\d", lambda digit: str(int(digit[0])), cell)
    return cell[:_LONGEST_STAMP].encode(errors="replace")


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
        raise line_fault(name, line, f"{error}.", cure="Check its quotes.") from error


def _cells(line: str, delimiter: str) -> list[str]:
    rows = _split([line.replace("\n", " ")], delimiter, "", 1)
    return [cell.strip() for _, row in rows for cell in row]


def _count_values(row: list[str]) -> int:
    return sum(len(cell) < _LONGEST_STAMP and bool(_VALUE.fullmatch(cell.strip())) for cell in row)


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
    allowed = 4 if table.header == ["X", "Y", "Z"] else table.width
    for number, row in enumerate(table.rows):
        if len(row) > allowed and _count_values(row[allowed:]):
            raise table.fault(
                number,
                f"it has {_filled_width(row)} values under {table.width} column names.",
                cure="Name every column, and use ; between numbers that have decimal commas.",
            )
