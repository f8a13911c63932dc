"""Sensor Logger's tables, and its JSON export. Its zip is opened as any other is."""

import re
from dataclasses import replace
from functools import partial

import msgspec

from ensemble.errors import EnsembleError
from ensemble.files import decode
from ensemble.motion.columns import plain
from ensemble.motion.content import Content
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
    text = decode(content.whole(), content.name, options.encoding, lenient=True)
    try:
        records = msgspec.json.decode(text, type=list[_Record])
    except (msgspec.DecodeError, RecursionError) as error:
        raise EnsembleError(
            f"{content.name}: the JSON is damaged ({error}). Export it again."
        ) from error
    sensors: dict[str, list[_Record]] = {}
    for record in records:
        sensors.setdefault(plain(str(record.get("sensor", "data"))), []).append(record)
    about = sensors.pop("metadata", [{}])[0]
    metadata = {key: str(value).lower() for key, value in about.items()}
    parts: Parts = {name: partial(_source, own, content.name) for name, own in sensors.items()}
    source = choose_part(parts, content.name, options.part)
    return replace(source, apple=has_apple_signs(metadata))


def _source(records: list[_Record], name: str) -> Source:
    header = list(records[0])
    cells = [[str(record.get(key, "")) for key in header] for record in records]
    return Source(Table(name, header, cells, [1] * len(records)))


FORMAT = Format(open=_open_json, layout=_layout)
