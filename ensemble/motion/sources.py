"""Opens a file, whatever wraps it, as the tables that it holds."""

import io
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

import msgspec

from ensemble.errors import EnsembleError
from ensemble.files import MB, decode, read_bytes, read_limited
from ensemble.motion import witmotion
from ensemble.motion.columns import plain
from ensemble.motion.options import ReadOptions
from ensemble.motion.table import Table, parse_table

LARGEST = 100 * MB
_MOST_MEMBERS = 1000
_BEST_FIRST = (
    "wristmotion",
    "watchaccelerometeruncalibrated",
    "totalacceleration",
    "accelerometer",
    "rawdata",
    "accelerometeruncalibrated",
    "linearacceleration",
    "linearaccelerometer",
)
_Parts = dict[str, Callable[[], Table]]


@dataclass(frozen=True)
class Source:
    """The table of acceleration, and those that an export keeps beside it."""

    table: Table
    gravity: Table | None = None
    gyro: Table | None = None
    apple: bool = False
    """Whether the export says that it has Apple's signs."""


def open_source(path: Path, options: ReadOptions) -> Source:
    """The tables in a text file, a gzip, a zip, a JSON export or a WitMotion card file."""
    data = read_bytes(path, LARGEST)
    if data.startswith(b"PK\x03\x04"):
        return _open_zip(data, str(path), options)
    if table := _card_table(data, str(path)):
        return Source(table)
    text = decode(data, str(path), options.encoding, lenient=True)
    if text.lstrip().startswith("[") and text.lstrip()[1:].lstrip().startswith("{"):
        return _open_json(text, str(path), options)
    return Source(parse_table(text, str(path)))


def _open_zip(data: bytes, name: str, options: ReadOptions) -> Source:
    def text(member: zipfile.ZipInfo) -> str:
        with archive.open(member) as file:
            where = f"{name}/{member.filename}"
            return decode(read_limited(file, LARGEST, where), where, options.encoding, lenient=True)

    def table(member: zipfile.ZipInfo) -> Table:
        return parse_table(text(member), f"{name}/{member.filename}")

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if len(archive.filelist) > _MOST_MEMBERS:
            raise EnsembleError(f"{name}: it holds over {_MOST_MEMBERS} files. Unpack it first.")
        if "xl/workbook.xml" in archive.namelist():
            raise EnsembleError(f"{name}: it is an Excel workbook. Save it as CSV.")
        members = {
            plain(path.stem): member
            for member in archive.filelist
            if (path := PurePosixPath(member.filename)).suffix.lower() in (".csv", ".txt", ".tsv")
            and not path.name.startswith(".")
            and path.parent.name != "meta"
        }
        about = text(members.pop("metadata")).lower().split("\n") if "metadata" in members else []
        facts = dict(zip(*(line.split(",") for line in about[:2]), strict=False)) if about else {}
        parts: _Parts = {
            part: partial(table, member)
            for part, member in members.items()
            if member.file_size > 1000 or "\n" in text(member).strip()
        }
        return _choose(parts, facts, name, options)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise EnsembleError(f"{name}: the zip is damaged or locked. Export it again.") from error


def _open_json(text: str, name: str, options: ReadOptions) -> Source:
    try:
        records = msgspec.json.decode(text, type=list[dict[str, object]])
    except (msgspec.DecodeError, RecursionError) as error:
        raise EnsembleError(f"{name}: the JSON is damaged ({error}). Export it again.") from error
    sensors: dict[str, list[dict[str, object]]] = {}
    for record in records:
        sensors.setdefault(plain(str(record.get("sensor", "data"))), []).append(record)

    def table(rows: list[dict[str, object]]) -> Table:
        header = list(rows[0])
        cells = [[str(row.get(key, "")) for key in header] for row in rows]
        return Table(name, header, cells, [1] * len(rows))

    facts = {key: str(value).lower() for key, value in sensors.pop("metadata", [{}])[0].items()}
    return _choose(
        {key: partial(table, rows) for key, rows in sensors.items()}, facts, name, options
    )


def _choose(parts: _Parts, facts: dict[str, str], name: str, options: ReadOptions) -> Source:
    wanted = [plain(options.part.removesuffix(".csv"))] if options.part else _BEST_FIRST
    only = next(iter(parts)) if len(parts) == 1 else None
    chosen = next((part for part in wanted if part in parts), only)
    if chosen is None:
        known = ", ".join(parts)[:200] or "nothing"
        raise EnsembleError(f"{name}: it holds {known}. Name the acceleration with --part.")
    phone = not chosen.startswith(("wrist", "watch"))
    gravity = parts.get("gravity") if chosen.startswith(("accelerometer", "linear")) else None
    gyro = parts.get("gyroscope") if phone else None
    apple = facts.get("platform") == "ios" and facts.get("standardisation") != "true"
    return Source(parts[chosen](), gravity() if gravity else None, gyro() if gyro else None, apple)


def _card_table(data: bytes, name: str) -> Table | None:
    """A WitMotion card file as a table, if that is what the data is."""
    head = data[:2000]
    if b"\x00" not in head and head.isascii():
        return None
    if len(witmotion.Decoder().feed(head, last=True)) < max(len(head) / 80, 1):
        return None
    rows: list[list[str]] = []
    time = ""
    for frame in witmotion.Decoder().feed(data, last=True):
        time = frame.time.replace(tzinfo=None).isoformat() if frame.time else time
        if frame.acc:
            rows.append([time, *map(str, frame.acc)])
        if frame.gyro and rows:
            rows[-1][4:] = map(str, frame.gyro)
    header = ["time" if time else "", "ax (m/s2)", "ay", "az", "gx", "gy", "gz"]
    return Table(name, header, rows, [1] * len(rows)) if rows else None
