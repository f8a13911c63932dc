"""Sensor Logger's tables, and its JSON export. Its zip is opened as any other is."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import msgspec

from ensemble.errors import Code, EnsembleError
from ensemble.files import decode
from ensemble.motion.columns import plain
from ensemble.motion.content import BLOCK, Content, decoded
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.parts import Parts, choose_part
from ensemble.motion.formats.plain_table import (
    plain_layout,
)
from ensemble.motion.layout import APPLE_AXES, Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source
from ensemble.motion.table import Table

_Record = dict[str, object]
_LEAST_ROWS = 2000


def has_apple_signs(metadata: dict[str, str]) -> bool:
    """Whether an export's metadata, in lower case, says that an iPhone's signs were left as they are."""
    return metadata.get("platform") == "ios" and metadata.get("standardisation") != "true"


def _layout(table: Table, _: ReadOptions) -> Layout | None:
    """Only Apple's devices write g, and then with Apple's signs."""
    if "secondselapsed" not in map(plain, table.header):
        return None
    layout = plain_layout(table)
    return replace(layout, source="Sensor Logger", usual_unit="m/s2", axes_in_g=APPLE_AXES)


def _open_json(content: Content, options: ReadOptions) -> Source | None:
    start = decode(content.head, content.name, options.encoding, lenient=True)
    if not re.match(r"\s*\[\s*\{", start):
        return None
    first_records: dict[str, _Record] = {}
    for records in _records(content, options.encoding):
        for record in records:
            first_records.setdefault(_sensor(record), record)
    about = first_records.pop("metadata", {})
    metadata = {key: str(value).lower() for key, value in about.items()}
    parts: Parts = {
        plain(sensor): partial(_source, content, options.encoding, first)
        for sensor, first in first_records.items()
    }
    source = choose_part(parts, content.name, options.part)
    return replace(source, apple=has_apple_signs(metadata))


def _sensor(record: _Record) -> str:
    return str(record.get("sensor", "data")).lower()


def _records(content: Content, encoding: str | None) -> Iterator[list[_Record]]:
    """The list's records, some at a time. A cut within a record fails, and so waits for more."""
    held = ""
    for text, last in decoded(content, encoding):
        held += text
        end = len(held) if last else held.rfind("}") + 1
        listed = held[:end].lstrip("\ufeff[, \t\r\n") + ("" if last else "]")
        try:
            yield msgspec.json.decode(f"[{listed}", type=list[_Record])
            held = held[end:]
        except (msgspec.DecodeError, RecursionError) as error:
            if last or len(held) > 3 * BLOCK:
                raise EnsembleError(
                    f"{content.name}: the JSON is damaged.",
                    cure="Export it again.",
                    code=Code.DAMAGED,
                ) from error


def _source(content: Content, encoding: str | None, first: _Record) -> Source:
    """The table of the sensor that this record is the first of."""
    header, sensor = list(first), _sensor(first)
    name = f"{content.name}/{sensor[:40]}" if "sensor" in first else content.name

    def tables() -> Iterator[Table]:
        rows: list[list[str]] = []
        for records in _records(content, encoding):
            own = (record for record in records if _sensor(record) == sensor)
            rows += [[str(record.get(key, "")) for key in header] for record in own]
            if len(rows) >= _LEAST_ROWS:
                yield table(rows)
                rows = []
        if rows:
            yield table(rows)

    def table(rows: list[list[str]]) -> Table:
        return Table(name, header, rows, [1] * len(rows))

    return Source(next(tables()), lambda _: islice(tables(), 1, None))


FORMAT = Format(open=_open_json, layout=_layout)
