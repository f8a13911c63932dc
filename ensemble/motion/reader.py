"""Whole recordings and their takes, gathered from the reader's pieces."""

import re
import sys
import unicodedata
from array import array
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ensemble.errors import Code, EnsembleError
from ensemble.motion.columns import find_column
from ensemble.motion.content import MOST_SAMPLES, Content, too_many_samples
from ensemble.motion.formats import open_source
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.order import (
    find_restart,
    in_order,
    interpolated,
    jumps_back,
    known_in_order,
)
from ensemble.motion.pieces import Reader
from ensemble.motion.recording import Floats, Growing, Ints, Recording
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
    lines: NDArray[np.int32]
    texts: dict[str, list[str]]
    """The cells of the columns that name takes or were asked for, by the pattern of their name."""

    def fault(
        self, row: int, cause: str, *, cure: str, terminal_cure: str | None = None
    ) -> EnsembleError:
        """An error that points at a row."""
        return line_fault(
            self.head.name, int(self.lines[row]), cause, cure=cure, terminal_cure=terminal_cure
        )

    def recording(self, rows: Ints | None = None) -> Recording:
        """The whole samples among these rows in order of time, starting from zero."""
        given = self.samples if rows is None else self.samples[rows]
        lines = self.lines if rows is None else self.lines[rows]
        whole = np.isfinite(given.t) & np.isfinite(given.acc).all(axis=1)
        if rows is not None and len(rows) == 1:
            raise self.fault(
                int(rows[0]),
                "no other row has its label and take.",
                cure="Spell them alike in all a take's rows.",
            )
        if whole.sum() < 2 or not np.ptp(given.t[whole]):
            where = f" from line {lines[whole][0]} on" if whole.any() else ""
            raise EnsembleError(
                f"{self.head.name}: it has too few samples with a time and all three axes{where}. "
                "Rows of 0, 0, 0 are no samples.",
                cure="Record it again.",
                code=Code.TOO_LITTLE,
            )
        if whole.all() and (given.t[1:] > given.t[:-1]).all():
            part, t = given, given.t.copy()
        else:
            if (restart := find_restart(given if whole.all() else given[whole])) is not None:
                raise jumps_back(self.head.name, int(lines[whole][restart]))
            kept, t = in_order(given, np.flatnonzero(whole))
            part = given[kept]
        t -= t[0]
        return Recording(t.round(6, out=t), part.acc, _filled_gyro(t, part.gyro))

    def takes(self) -> dict[tuple[str, ...], Ints]:
        """The rows of each take, by its subject, session, label and take. Empty if there are none."""
        if not holds_takes(self.head):
            return {}
        cells = [self.texts.get(name, repeat("")) for name in _TAKE_NAMES]
        numbers: dict[tuple[str, ...], int] = {}  # of the takes, by every spelling of their names
        first_spellings: list[tuple[str, ...]] = []
        take_of_row = np.empty(len(self.samples), np.int32)
        for row, typed in enumerate(zip(*cells, strict=False)):
            if typed not in numbers:
                self._check_names(row, label=typed[2], take=typed[3])
                plain = tuple(map(_plain_name, typed))
                numbers[typed] = numbers.setdefault(plain, len(first_spellings))
                if numbers[typed] == len(first_spellings):
                    first_spellings.append(tuple(name.strip("\x00") for name in typed))
            take_of_row[row] = numbers[typed]
        ends = np.cumsum(np.bincount(take_of_row))
        rows = np.split(np.argsort(take_of_row, kind="stable"), ends[:-1])
        return dict(zip(first_spellings, rows, strict=False))

    def joined(self) -> Recording:
        """The rows as one recording, in which any takes follow each other without a gap."""
        if not (takes := self.takes()):
            return self.recording()
        joined, start = Growing(), 0.0
        for rows in takes.values():
            take = self.recording(rows)
            joined.add(take.shifted(start))
            start += take.seconds + 1 / take.hz
        return joined.recording()

    def _check_names(self, row: int, label: str, take: str) -> None:
        if not label or not take:
            raise self.fault(row, "its label or take is empty.", cure="Fill in every row.")
        if "\ufffd" in label:
            raise self.fault(
                row,
                "its label is not UTF-8.",
                cure="Save it so.",
                terminal_cure="Save it so, or give --encoding.",
            )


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
    samples, lines = Growing(), array("i")
    texts: dict[str, list[str]] = {name: [] for name in columns}
    for piece in reader.pieces(texts=tuple(columns.values())):
        samples.add(Recording(piece.times.seconds, piece.acc, piece.gyro))
        lines.extend(piece.table.lines)
        if len(lines) > MOST_SAMPLES:
            raise too_many_samples(source.head.name)
        for name, column in columns.items():
            texts[name].extend(map(sys.intern, piece.table.texts(column)))
    lines_array = np.frombuffer(lines, np.int32)
    return Rows(source.head, reader.layout, samples.recording(), lines_array, texts)


def holds_takes(table: Table) -> bool:
    """Whether a table has a label and a take column."""
    return find_column(table, _LABEL) is not None and find_column(table, _TAKE) is not None


def _plain_name(text: str) -> str:
    """One form for a name that was typed or saved in several: `Wave ` and `wave`, `1.0` and `1`."""
    plain = " ".join(unicodedata.normalize("NFKC", text).replace("\x00", "").casefold().split())
    return re.sub(r"(?<=\d)[.,]0+$|\.$", "", plain)


def _filled_gyro(t: Floats, gyro: Floats | None) -> Floats | None:
    """The rotation, interpolated across the rows that lack it."""
    if gyro is None or np.isfinite(gyro).all():
        return gyro
    known_t, known = known_in_order(t, gyro)
    return interpolated(known_t, known, t) if len(known_t) else None
