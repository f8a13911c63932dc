"""Gesture sets: named takes, in files and folders."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.files import decode, read_head, write_whole
from ensemble.motion.formats import microbit
from ensemble.motion.options import ReadOptions
from ensemble.motion.reader import read_rows
from ensemble.motion.recording import Recording
from ensemble.motion.simulated.wrist import GESTURES

FORMAT = 1
REST = "no_gesture"
"""The label of takes that hold no gesture, such as the player at rest."""
MOST_GESTURES = 50
LONGEST_LABEL = 60
_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".zip")
_FORMULA = ("=", "+", "-", "@")


@dataclass(frozen=True, eq=False)
class Take:
    """One performance of one gesture."""

    label: str
    recording: Recording
    take: str = "1"
    subject: str = ""
    session: str = ""


def tidy_label(label: str) -> str:
    """A gesture's name as typed, less stray spaces. `Flick Up` is our own `flick_up`."""
    ours = re.sub(r"[\s_-]+", "_", label.strip().lower())
    return ours if ours in (*GESTURES, REST) else " ".join(label.split())


def read_takes(*paths: Path | str, options: ReadOptions | None = None) -> list[Take]:
    """The takes in these files and folders. Labels that differ only in case are one."""
    files = [file for path in paths for file in set_files(Path(path))]
    takes = [
        take for file in dict.fromkeys(files) for take in _read(file, options or ReadOptions())
    ]
    spelling: dict[str, str] = {}
    return [replace(t, label=spelling.setdefault(t.label.casefold(), t.label)) for t in takes]


def set_files(path: Path) -> list[Path]:
    """The file itself, or the tables that lie directly in the folder."""
    if not path.is_dir():
        return [path]
    files = sorted(
        file
        for file in path.iterdir()
        if (file.suffix.lower() in _SUFFIXES or _is_microbit_set(file))
        and not re.match(r"[.~]|readme|licen[cs]e|notes", file.name, re.IGNORECASE)
    )
    if not files:
        raise EnsembleError(
            f"{path}: it holds no files of takes.",
            cure="Record some under Teach.",
            terminal_cure="Make some with `ensemble record`.",
            code=Code.TOO_LITTLE,
        )
    return files


def _is_microbit_set(file: Path) -> bool:
    if file.suffix.lower() != ".json" or not file.is_file():
        return False
    return microbit.is_set(decode(read_head(file, 2000), str(file), lenient=True))


def write_takes(path: Path, takes: Iterable[Take]) -> None:
    """Save takes as one file, in which no name can be a spreadsheet formula.

    If any take has a gyroscope, the file has its columns, and the other takes leave them empty.
    """
    takes = list(takes)
    turning = ["gx", "gy", "gz"] if any(t.recording.gyro is not None for t in takes) else []
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(
        ["subject", "session", "label", "take", "t", "ax", "ay", "az", *turning, "format"]
    )
    for take in takes:
        names = [as_text(name) for name in (take.subject, take.session, take.label, take.take)]
        samples = take.recording
        columns = [(samples.t - samples.t[0]).round(4), samples.acc.round(3)]
        if samples.gyro is not None:
            columns.append(samples.gyro.round(2))
        empty = [""] * len(turning) if samples.gyro is None else []
        table.writerows([*names, *row, *empty, FORMAT] for row in np.column_stack(columns).tolist())
    write_whole(path, text.getvalue().encode())


def as_text(cell: str) -> str:
    """A cell that a spreadsheet shows as text, whatever it starts with."""
    return f"'{cell}" if cell.lstrip("' \t\r\n").startswith(_FORMULA) else cell


def _as_typed(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and as_text(cell) != cell else cell


def _read(path: Path, options: ReadOptions) -> list[Take]:
    rows = read_rows(path, options)
    if "format" in rows.head.header:
        version = rows.head.texts(rows.head.header.index("format"))[0]
        if version.isdecimal() and int(version) > FORMAT:
            raise EnsembleError(
                f"{path}: a newer Ensemble wrote it.", cure="Upgrade this one.", code=Code.TOO_NEW
            )
    takes = []
    for key, own in rows.takes().items():
        subject, session, label, take = map(_as_typed, key)
        takes.append(Take(tidy_label(label), rows.recording(own), take, subject, session))
    if not takes:
        raise EnsembleError(
            f"{path}: it has no label and take columns.",
            cure="Add both to make a set.",
            code=Code.UNCLEAR,
        )
    return takes
