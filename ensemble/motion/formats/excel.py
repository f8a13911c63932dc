"""Excel workbooks, old and new. calamine reads a sheet, which then goes the way of any table in text."""

import contextlib
import csv
import io
import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from typing import Any

from ensemble.errors import Code, EnsembleError
from ensemble.files import MB
from ensemble.motion.columns import find_acceleration, plain
from ensemble.motion.content import Content
from ensemble.motion.formats.archive import Archive
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.parts import BEST_FIRST, Parts, choose_part
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source, text_source

LARGEST_UNPACKED = 100 * MB
MOST_CELLS = 10_000_000
"""In the rectangle from a sheet's first cell to its last, all of which calamine holds."""
_XLS_START = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"[^<>/]*>')
_FIRST_DAY = datetime(1899, 12, 30)
_LONGEST_SPAN = timedelta(days=1000)


def open_xlsx(content: Content, archive: Archive, options: ReadOptions) -> Source | None:
    """The acceleration's sheet, if the zip is a workbook."""
    if not archive.has("xl/workbook.xml"):
        return None
    unpacked = sum(member.file_size for member in archive.members.values())
    if unpacked > LARGEST_UNPACKED:
        raise _too_large(content.name)
    for path in archive.members:
        if path.startswith("xl/worksheets/") and _span(archive.member(path)) > MOST_CELLS:
            raise _too_large(content.name)
    return _open_workbook(content, options)


def _open_xls(content: Content, options: ReadOptions) -> Source | None:
    return _open_workbook(content, options) if content.head.startswith(_XLS_START) else None


def _span(sheet: Content) -> int:
    """How many cells lie between the sheet's corner and its furthest row and column."""
    columns, rows = {b"A"}, 0
    for chunk, _ in sheet.chunks(lines=False):
        if cells := _FILLED_CELL.findall(chunk):
            columns.update(letters for letters, _ in cells)
            rows = max(rows, *(int(row) for _, row in cells))
    width = 0
    for letter in max(columns, key=lambda letters: (len(letters), letters)):
        width = 26 * width + letter - ord("A") + 1
    return width * rows


def _open_workbook(content: Content, options: ReadOptions) -> Source:
    from python_calamine import CalamineWorkbook

    with _named_faults(content.name):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content.whole()))

    @cache
    def source(sheet: str) -> Source:
        with _named_faults(content.name):
            cells = workbook.get_sheet_by_name(sheet)
            text = _as_text(cells.iter_rows() if cells.height else [], cells.width)
        return text_source(Content.of_bytes(text, content.name), "utf-8")

    parts: Parts = {plain(sheet): partial(source, sheet) for sheet in workbook.sheet_names}
    if (options.part and len(parts) > 1) or parts.keys() & BEST_FIRST:
        return choose_part(parts, content.name, options.part)
    return choose_part(_with_samples(parts), content.name, None)


def _with_samples(sheets: Parts) -> Parts:
    """The sheets that name acceleration, else those with any table, else the first."""
    tables = {}
    for name, source in sheets.items():
        with contextlib.suppress(EnsembleError):
            tables[name] = source().head
    named = [name for name, table in tables.items() if find_acceleration(table)]
    return {name: sheets[name] for name in named or tables or list(sheets)[:1]}


def _as_text(rows: Iterable[list[Any]], width: int) -> bytes:
    """A sheet of one column holds whole lines, as when Excel opens a CSV of another country."""
    data = io.BytesIO()
    text = io.TextIOWrapper(data, "utf-8", "replace", newline="")
    if width == 1:
        text.writelines(f"{_written(cell)}\n" for (cell,) in rows)
    else:
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            map(_written, row) for row in rows
        )
    text.flush()
    return data.getvalue()


def _written(cell: object) -> str:
    """A cell in full, whatever part of it the sheet shows."""
    match cell:
        case float():
            return repr(cell).removesuffix(".0")
        case datetime() | time():
            return cell.isoformat(timespec="milliseconds")
        case date():
            return f"{cell.isoformat()}T00:00:00.000"
        case timedelta() if cell > _LONGEST_SPAN:
            return _written(_FIRST_DAY + cell)
        case timedelta():
            return repr(cell.total_seconds())
    return str(cell)


@contextlib.contextmanager
def _named_faults(name: str) -> Iterator[None]:
    try:
        yield
    except (EnsembleError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is no `Exception`.
        raise EnsembleError(
            f"{name}: it is no workbook that can be read. It may be damaged, or have a password.",
            cure="Open it in Excel, and save it as CSV.",
            code=Code.DAMAGED,
        ) from error


def _too_large(name: str) -> EnsembleError:
    return EnsembleError(
        f"{name}: the workbook holds over {LARGEST_UNPACKED / MB:g} MB unpacked, or a sheet spans "
        f"over {MOST_CELLS:,} cells.",
        cure="Save the sheet as CSV.",
        code=Code.TOO_LARGE,
    )


FORMAT = Format(open=_open_xls)
