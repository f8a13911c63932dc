"""The time series of Oxford's accelerometer tool, where it is no ordinary table.

Its early form, which UK Biobank hands out, has its start and its step in a column's name.
"""

import re
from datetime import datetime, timedelta

from ensemble.errors import Code, EnsembleError
from ensemble.motion.content import Content
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.lines import opening_text, source_of_lines, whole_text
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source
from ensemble.motion.table import Table, line_fault

_EARLY = re.compile(
    r'"?acceleration \(mg\) - ([-\d]+ [\d:]+) - ([-\d]+ [\d:]+) - sampleRate = ([1-9]\d{0,3}) sec'
    r'[a-z"]*([,;\t]?)(.*)'
)
_UNWORN_AT_FIRST = re.compile(r"(time,acc\b.*)\n[^,\n]+,(,|\n)")


def _open(content: Content, options: ReadOptions) -> Source | None:
    opening = opening_text(content, options)
    if early := _EARLY.match(opening):
        return _early(content.name, whole_text(content, options), early)
    if unworn := _UNWORN_AT_FIRST.match(opening):
        # Hours of rows with no values would pass for a title above the table.
        form = Table(content.name, unworn[1].split(","), [], [])
        return source_of_lines(
            form, whole_text(content, options), 1, lambda line, _: line.split(",") if line else None
        )
    return None


def _early(name: str, text: str, header: re.Match[str]) -> Source:
    try:
        start = datetime.fromisoformat(header[1])
    except ValueError:
        raise EnsembleError(
            f"{name}: the start in its first line is no real date.", code=Code.INVALID
        ) from None
    step, delimiter = timedelta(seconds=int(header[3])), header[4] or ";"
    imputed = "imputed" in header[5]

    def row_of(line: str, number: int) -> list[str]:
        if "sampleRate" in line:
            raise line_fault(name, number, "another recording starts here.", cure="Split the file.")
        cells = [cell.strip('" ').replace(",", ".") for cell in line.split(delimiter)]
        return [str(start + (number - 2) * step), *cells[: 1 + imputed]]

    form = Table(name, ["time", "acc (mg)", "imputed"], [], [])
    return source_of_lines(form, text.rstrip(), 1, row_of)


FORMAT = Format(open=_open)
