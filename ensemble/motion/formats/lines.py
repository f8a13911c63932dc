"""For formats that are no ordinary table, and so make their own rows from a file's text."""

import io
import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from ensemble.errors import Code, EnsembleError
from ensemble.files import MB, decode
from ensemble.motion.content import Content
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source
from ensemble.motion.table import Table

LARGEST_JSON = 20 * MB
_LINES_AT_ONCE = 20_000


def opening_text(content: Content, options: ReadOptions) -> str:
    """The start of a file as text, by which a format knows its own."""
    return decode(content.head, content.name, options.encoding, lenient=True)


def whole_text(content: Content, options: ReadOptions) -> str:
    """All of a file as text."""
    return decode(content.whole(), content.name, options.encoding, lenient=True)


def whole_json(content: Content, options: ReadOptions) -> Any:
    """What a JSON file holds."""
    data = content.whole()
    if len(data) > LARGEST_JSON:
        raise EnsembleError(
            f"{content.name}: it holds over {LARGEST_JSON // MB} MB.",
            cure="Split it.",
            code=Code.TOO_LARGE,
        )
    try:
        return json.loads(decode(data, content.name, options.encoding))
    except (ValueError, RecursionError) as error:
        raise EnsembleError(
            f"{content.name}: its JSON is damaged or cut short.",
            cure="Export it again.",
            code=Code.DAMAGED,
        ) from error


def source_of_lines(
    form: Table, text: str, skipped: int, row_of: Callable[[str, int], list[str] | None]
) -> Source:
    """The rows that `row_of` makes of each line and its number, after the lines that are skipped."""

    def tables() -> Iterator[Table]:
        lines = islice(enumerate(io.StringIO(text), 1), skipped, None)
        while some := list(islice(lines, _LINES_AT_ONCE)):
            rows = {n: row for n, line in some if (row := row_of(line.strip(), n))}
            if rows:
                yield replace(form, rows=list(rows.values()), lines=list(rows))

    if (head := next(tables(), None)) is None:
        raise EnsembleError(
            f"{form.name}: it has a header and no data.",
            cure="Export it again.",
            code=Code.TOO_LITTLE,
        )
    return Source(head, lambda _: islice(tables(), 1, None))


def source_of_rows(form: Table, rows: list[list[str]]) -> Source:
    """These rows, counted from 1."""
    return Source(replace(form, rows=rows, lines=range(1, len(rows) + 1)))
