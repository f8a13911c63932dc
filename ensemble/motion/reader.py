"""Whole recordings and their takes, gathered from the reader's pieces."""

import re
import sys
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.columns import find_column
from ensemble.motion.content import Content
from ensemble.motion.formats import open_source
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.order import (
    JUMPS_BACK,
    find_restart,
    interpolated,
    known_in_order,
    spread_repeats,
)
from ensemble.motion.pieces import Reader
from ensemble.motion.recording import Floats, Ints, Recording
from ensemble.motion.source import Source
from ensemble.motion.table import Table, line_fault

_SUBJECT, _SESSION, _LABEL, _TAKE = "subject|person", "session", "label|gesture", "take"
_TAKE_NAMES = (_SUBJECT, _SESSION, _LABEL, _TAKE)


@dataclass(frozen=True, eq=False)
class Rows:
    """Every row of a file in our units, in the file's order, with NaN where a value is missing."""

    head: Table
    layout: Layout
    samples: Recording
    lines: Ints
    texts: dict[str, list[str]]
    """The cells of the columns that name takes or were asked for, by the pattern of their name."""

    def fault(self, row: int, problem: str) -> EnsembleError:
        """An error that points at a row."""
        return line_fault(self.head.name, int(self.lines[row]), problem)

    def recording(self, rows: Ints | None = None) -> Recording:
        """The whole samples among these rows in order of time, starting from zero."""
        if rows is None:
            rows = np.arange(len(self.samples))
        part = self.samples[rows]
        whole = np.isfinite(part.t) & np.isfinite(part.acc).all(axis=1)
        rows, part = rows[whole], part[whole]
        if len(rows) < 2 or not np.ptp(part.t):
            where = f" from line {self.lines[rows[0]]} on" if len(rows) else ""
            raise EnsembleError(
                f"{self.head.name}: it has too few samples with a time and all three axes{where}. "
                "Check that its rows agree on their label and take, or record it again."
            )
        if (restart := find_restart(part)) is not None:
            raise self.fault(int(rows[restart]), JUMPS_BACK)
        part = spread_repeats(part[np.argsort(part.t, kind="stable")])
        return Recording(np.round(part.t - part.t[0], 6), part.acc, _filled_gyro(part))

    def takes(self) -> dict[tuple[str, ...], Ints]:
        """The rows of each take, by its subject, session, label and take. Empty if there are none."""
        if not holds_takes(self.head):
            return {}
        blank = [""] * len(self.samples)
        cells = [self.texts.get(name, blank) for name in _TAKE_NAMES]
        takes: dict[tuple[str, ...], list[int]] = {}
        first_spelling: dict[tuple[str, ...], tuple[str, ...]] = {}
        for row, typed in enumerate(zip(*cells, strict=True)):
            if typed not in first_spelling:
                self._check_names(row, label=typed[2], take=typed[3])
                plain = tuple(map(_plain_name, typed))
                first_spelling[typed] = first_spelling.setdefault(plain, typed)
            takes.setdefault(first_spelling[typed], []).append(row)
        return {key: np.array(rows) for key, rows in takes.items()}

    def joined(self) -> Recording:
        """The rows as one recording, in which any takes follow each other without a gap."""
        takes = [self.recording(take) for take in self.takes().values()]
        if not takes:
            return self.recording()
        starts = np.cumsum([0, *(take.seconds + 1 / take.hz for take in takes[:-1])])
        return Recording.join([take.shifted(at) for take, at in zip(takes, starts, strict=True)])

    def _check_names(self, row: int, label: str, take: str) -> None:
        if not label or not take:
            raise self.fault(row, "its label or take is empty. Fill in every row.")
        if "\ufffd" in label:
            raise self.fault(row, "its label is not UTF-8. Save it so, or give --encoding.")


def read_recording(path: Path | str, options: ReadOptions | None = None) -> Recording:
    """A recording in any format that we read. A file of takes is joined, end to end."""
    return read_rows(Path(path), options or ReadOptions()).joined()


def read_rows(path: Path, options: ReadOptions, *names: str) -> Rows:
    """A file's rows and how they were read, with the text of any columns of these `names`."""
    return gather(load(path, options), options, *names)


def load(path: Path, options: ReadOptions) -> Source:
    """Open a file that is to be held whole, and so must be within the limit."""
    return open_source(Content.loaded(path), options)


def gather(source: Source, options: ReadOptions, *names: str) -> Rows:
    """All the rows of a file that is open already."""
    reader = Reader(source, options)
    if holds_takes(source.head):
        names += _TAKE_NAMES
    found = {name: find_column(source.head, name) for name in names}
    columns = {name: column for name, column in found.items() if column is not None}
    parts, lines = [], []
    texts: dict[str, list[str]] = {name: [] for name in columns}
    for piece in reader.pieces(texts=tuple(columns.values())):
        parts.append(Recording(piece.times.seconds, piece.acc, piece.gyro))
        lines.append(np.array(piece.table.lines, dtype=np.int64))
        for name, column in columns.items():
            texts[name].extend(map(sys.intern, piece.table.texts(column)))
    return Rows(source.head, reader.layout, Recording.join(parts), np.concatenate(lines), texts)


def holds_takes(table: Table) -> bool:
    """Whether a table has a label and a take column."""
    return find_column(table, _LABEL) is not None and find_column(table, _TAKE) is not None


def _plain_name(text: str) -> str:
    """One form for a name that was typed or saved in several: `Wave ` and `wave`, `1.0` and `1`."""
    plain = " ".join(unicodedata.normalize("NFKC", text).replace("\x00", "").casefold().split())
    return re.sub(r"(?<=\d)[.,]0+$|\.$", "", plain)


def _filled_gyro(samples: Recording) -> Floats | None:
    """The rotation, interpolated across the rows that lack it."""
    if samples.gyro is None:
        return None
    t, gyro = known_in_order(samples.t, samples.gyro)
    return interpolated(t, gyro, samples.t) if len(t) else None
