"""Zips: a workbook, a .gt3x, or a table for each sensor, as Sensor Logger and phyphox export."""

from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from ensemble.errors import Code, EnsembleError
from ensemble.files import decode
from ensemble.motion.columns import plain
from ensemble.motion.content import Content
from ensemble.motion.formats.archive import Archive
from ensemble.motion.formats.excel import open_xlsx
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.gt3x import open_gt3x
from ensemble.motion.formats.parts import Parts, choose_part
from ensemble.motion.formats.sensor_logger import has_apple_signs
from ensemble.motion.formats.unread import refuse_unread_zip
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source, text_source


def _open(content: Content, options: ReadOptions) -> Source | None:
    if not content.head.startswith(b"PK\x03\x04"):
        return None
    archive = Archive(content)
    refuse_unread_zip(archive)
    return (
        open_xlsx(content, archive, options) or open_gt3x(archive) or _open_tables(archive, options)
    )


def _open_tables(archive: Archive, options: ReadOptions) -> Source:
    def first_lines(path: str) -> list[str]:
        text = decode(archive.member(path).head, path, options.encoding, lenient=True)
        return text.strip().lower().split("\n", 2)

    def source(path: str) -> Source:
        return text_source(archive.member(path), options.encoding)

    paths = _tables_in(archive)
    metadata = {}
    if "metadata" in paths:
        keys, values, *_ = [*first_lines(paths.pop("metadata")), ""]
        metadata = dict(zip(keys.split(","), values.split(","), strict=False))
    parts: Parts = {
        part: partial(source, path)
        for part, path in paths.items()
        if archive.members[path].file_size > 1000 or len(first_lines(path)) > 1
    }
    if not parts:
        raise EnsembleError(
            f"{archive.name}: the zip holds no table in text.",
            cure="Unpack it first.",
            code=Code.WRONG_KIND,
        )
    return replace(choose_part(parts, archive.name, options.part), apple=has_apple_signs(metadata))


def _tables_in(archive: Archive) -> dict[str, str]:
    """The tables' paths by their plain names, less hidden files and phyphox's folder of facts."""
    paths = {}
    for name in archive.members:
        path = PurePosixPath(name)
        aside = path.name.startswith(".") or path.parent.name == "meta"
        if path.suffix.lower() in (".csv", ".txt", ".tsv") and not aside:
            paths[plain(path.stem)] = name
    return paths


FORMAT = Format(open=_open)
