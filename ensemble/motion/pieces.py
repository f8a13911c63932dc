"""Reads a long recording a piece at a time, so that its length does not matter to memory."""

import codecs
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.files import MB, find_encoding, read_head, unpacked
from ensemble.motion.layout import Layout, find_layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.reader import STRONGEST, read_rows
from ensemble.motion.recording import Floats
from ensemble.motion.table import Table, parse_table
from ensemble.motion.times import Times

_PIECE = 6 * MB
_FIRST_PIECE = MB
_EVERY = 50
"""Written times are slow to read, so where they run evenly only one in this many is."""


@dataclass(frozen=True, eq=False)
class Piece:
    """Rows in the file's order, with NaN where a value is missing."""

    times: Times
    acc: Floats


def line_pieces(
    path: Path, options: ReadOptions, report: Callable[[float], None]
) -> Iterator[list[str]]:
    """A text file's lines, some megabytes at a time."""
    head = read_head(path, _FIRST_PIECE)
    try:
        decoder = codecs.getincrementaldecoder(
            options.encoding or find_encoding(head.rpartition(b"\n")[0] or head)
        )("replace")
        with path.open("rb") as raw:
            file = unpacked(raw)
            rest, size = "", _FIRST_PIECE
            while data := file.read(size):
                text = rest + decoder.decode(data).replace("\ufeff", "")
                *lines, rest = (
                    text.replace("\r", "") if "\n" in text else text.replace("\r", "\n")
                ).split("\n")
                if len(rest) > MB or file.tell() > 300 * raw.tell() + 20 * MB:
                    raise EnsembleError(
                        f"{path}: it is no table of samples. Export it again as CSV."
                    )
                report(raw.tell() / max(path.stat().st_size, 1))
                yield [*lines, rest] if len(data) < size else lines
                rest, size = rest * (len(data) == size), _PIECE
            if rest:
                yield [rest]
    except (OSError, EOFError, zlib.error, LookupError, UnicodeError) as error:
        raise EnsembleError(f"{path}: it cannot be read ({error}). Copy it again.") from error


def is_plain_table(path: Path) -> bool:
    """Whether the file is text that can be read line by line, and no zip, JSON or card file."""
    head = read_head(path, 2000)
    return not head.lstrip(b"\xef\xbb\xbf \r\n").startswith(
        (b"PK\x03\x04", b"[", b"Ua", b"UP", b"UQ")
    )


def read_pieces(
    path: Path, options: ReadOptions, report: Callable[[float], None]
) -> Iterator[Piece]:
    """The samples of any recording. The first megabyte settles how the rest is read."""
    if options.part or not is_plain_table(path):
        rows = read_rows(path, options)
        yield Piece(rows.layout.times(rows.table, options), rows.samples.acc)
        return
    texts = line_pieces(path, options, report)
    lines = next(texts, [])
    table = parse_table("\n".join(lines), str(path))
    layout = find_layout(table, options)
    times = layout.times(table, options)
    options = replace(options, time_unit=times.unit, date_order=times.date_order)
    yield _checked(table, Piece(times, layout.convert(layout.raw(table))))
    line, count = len(lines) + 1, len(table.rows)
    for lines in texts:
        try:
            piece = _quickly(table, layout, options, lines, count)
        except (ValueError, EnsembleError):
            part = table.continued(lines, line).without_footer(table.width)
            if not part.rows:
                continue
            piece = Piece(layout.times(part, options, count), layout.convert(layout.raw(part)))
        line, count = line + len(lines), count + len(piece.acc)
        yield _checked(table, piece)


def _checked(table: Table, piece: Piece) -> Piece:
    if (np.abs(piece.acc) > STRONGEST).any():
        raise EnsembleError(
            f"{table.name}: no wearable measures so much. Check it, or give --unit."
        )
    return piece


def _quickly(
    table: Table, layout: Layout, options: ReadOptions, lines: list[str], before: int
) -> Piece:
    """Read clean lines with numpy. Anything odd raises, and is then read with care."""
    numeric = options.time_unit is not None and layout.time is not None
    columns = [*layout.acc, *(layout.gravity or ()), *([layout.time or 0] if numeric else [])]
    plain = (
        [line.replace(",", ".") for line in lines]
        if table.decimal == "," != table.delimiter
        else lines
    )
    with warnings.catch_warnings(action="ignore"):
        values = np.loadtxt(
            plain,
            delimiter=table.delimiter.strip(" ") or None,
            usecols=columns,
            quotechar='"',
            ndmin=2,
        )
    if len(values) != len(lines) or not lines:
        raise ValueError
    acc = layout.convert(values[:, :3] - layout.zero + (values[:, 3:6] if layout.gravity else 0))
    if numeric:
        return Piece(Times.of_numbers(values[:, -1], options.time_unit or "s"), acc)
    if layout.time is None:
        return Piece(layout.counted(before, len(lines)), acc)

    def times_of(rows: np.typing.NDArray[np.int64]) -> Times:
        return layout.times(table.continued((lines[row] for row in rows), 1), options)

    known = np.unique([*range(0, len(lines), _EVERY), len(lines) - 1])
    pace = np.diff(times_of(known).seconds) / np.diff(known)
    uneven = (
        np.flatnonzero(~(np.abs(pace / np.median(pace) - 1) < 0.05))
        if len(pace) and np.median(pace)
        else np.arange(len(pace))
    )
    known = np.unique(np.concatenate([known, *(np.arange(known[n], known[n + 1]) for n in uneven)]))
    times, rows = times_of(known), np.arange(len(lines))
    offsets = None if times.offsets is None else times.offsets[np.searchsorted(known, rows)]
    return Piece(
        replace(times, seconds=np.interp(rows, known, times.seconds), offsets=offsets), acc
    )
