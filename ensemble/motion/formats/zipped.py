"""A zip with a table for each sensor, as Sensor Logger and phyphox export."""

import io
import zipfile
import zlib
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from ensemble.errors import EnsembleError
from ensemble.files import decode, read_limited
from ensemble.motion.columns import plain
from ensemble.motion.content import LARGEST, Content
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.parts import Parts, choose_part
from ensemble.motion.formats.sensor_logger import has_apple_signs
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source, text_source

_MOST_MEMBERS = 1000


def _open(content: Content, options: ReadOptions) -> Source | None:
    if not content.head.startswith(b"PK\x03\x04"):
        return None
    try:
        return _open_archive(zipfile.ZipFile(io.BytesIO(content.whole())), content.name, options)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise EnsembleError(
            f"{content.name}: the zip is damaged or locked. Export it again."
        ) from error


def _open_archive(archive: zipfile.ZipFile, name: str, options: ReadOptions) -> Source:
    def unpacked(member: zipfile.ZipInfo) -> Content:
        where = f"{name}/{member.filename}"
        with archive.open(member) as file:
            return Content.of_bytes(read_limited(file, LARGEST, where), where)

    def lines(member: zipfile.ZipInfo) -> list[str]:
        content = unpacked(member)
        text = decode(content.whole(), content.name, options.encoding, lenient=True)
        return text.strip().lower().split("\n", 2)

    def source(member: zipfile.ZipInfo) -> Source:
        return text_source(unpacked(member), options.encoding)

    if len(archive.filelist) > _MOST_MEMBERS:
        raise EnsembleError(f"{name}: it holds over {_MOST_MEMBERS} files. Unpack it first.")
    if "xl/workbook.xml" in archive.namelist():
        raise EnsembleError(f"{name}: it is an Excel workbook. Save it as CSV.")
    members = _tables_in(archive)
    metadata = {}
    if "metadata" in members:
        keys, values, *_ = [*lines(members.pop("metadata")), ""]
        metadata = dict(zip(keys.split(","), values.split(","), strict=False))
    parts: Parts = {}
    for part, member in members.items():
        has_rows = member.file_size > 1000 or len(lines(member)) > 1
        if has_rows:
            parts[part] = partial(source, member)
    return replace(choose_part(parts, name, options.part), apple=has_apple_signs(metadata))


def _tables_in(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The tables by their plain names, less hidden files and phyphox's folder of facts."""
    members = {}
    for member in archive.filelist:
        path = PurePosixPath(member.filename)
        aside = path.name.startswith(".") or path.parent.name == "meta"
        if path.suffix.lower() in (".csv", ".txt", ".tsv") and not aside:
            members[plain(path.stem)] = member
    return members


FORMAT = Format(open=_open)
