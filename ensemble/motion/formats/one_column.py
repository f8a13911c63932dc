"""One number to a line, as an ECG often is, and as Apple Watch exports one in any language.

Apple's header holds a name and a date of birth. Nothing of it is kept but the rate, and no line is
ever quoted in a message.
"""

import re
from functools import partial

from ensemble.errors import Code, EnsembleError
from ensemble.motion.columns import ACCELERATION, find_column, find_triple
from ensemble.motion.content import Content
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.lines import opening_text, source_of_lines, whole_text
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source
from ensemble.motion.table import Table, line_fault

_DIGITS = r"(?:\d{1,3}(?:,\d{3})+\.\d+|\d{1,3}(?:\.\d{3})+,\d+|\d+[.,]?\d*|[.,]\d+)"
_NUMBER = re.compile(rf"[-+]?{_DIGITS}(?:[eE][-+]?\d+)?")
_TIDY = str.maketrans("−–٫", "--.", "\"'’=\u00a0\u202f\u200b\u200e\u200f")
_MISSING = re.compile(r'""|-?nan|null|none|#?n/?a|--?|#[a-z/0]+[!?]', re.IGNORECASE)
_WATCH = re.compile(r"Watch\d+\W{1,3}\d+.*\n+(.*)")
_APPLE_UNIT = re.compile(r"[,;\t][\" ]*(.?[µμu\ufffd]V|мкВ)\W*$", re.MULTILINE)
_RATE = re.compile(r"(\d+(?:[.,]\d+)?)\s*(?:hertz|hz)\b", re.IGNORECASE)
_MOST_HEADER_LINES = 40


def ecg_column(table: Table) -> int | None:
    """The column that is named as an ECG."""
    return find_column(table, "(ecg|ekg)(mv|uv|µv|μv)?", "(ecg|ekg)?(lead(i|ii|1|2)|mlii)")


def stated_hz(table: Table) -> float | None:
    """The sample rate that a line above the table gives."""
    lines = re.findall(r"(?im)^.*(?:sampl|\brate|\bfs\b).*$", table.preamble)
    rates = (float(rate.replace(",", ".")) for line in lines for rate in _RATE.findall(line))
    return next(filter(None, rates), None)


def _open(content: Content, options: ReadOptions) -> Source | None:
    opening = opening_text(content, options)
    lines = opening.split("\n")
    cells = [_cell(line) for line in lines]
    first = next((n for n, cell in enumerate(cells) if _NUMBER.fullmatch(cell)), len(cells))
    above = "\n".join(lines[:first])
    numbers = [cell for cell in cells[first:-1] if _NUMBER.fullmatch(cell)]
    if _is_apple(above):
        rate = _apple_rate(above)
        form = Table(content.name, ["ECG (µV)"], [], [], f"Sample rate {rate} Hz" if rate else "")
    elif first < _MOST_HEADER_LINES and _is_one_column(above, cells[first:-1], numbers):
        name = above.strip().rpartition("\n")[2].strip('" ,;\t')
        named = re.match(r"ecg|ekg", name, re.IGNORECASE) and re.search("[µμu]V", name)
        form = Table(content.name, ["ECG (µV)"] if named else [], [], [], above)
    else:
        return None
    marks = "".join(re.sub(r"[^.,]", "", number)[-1:] for number in numbers)
    row_of = partial(_row, content.name, marks.count(",") > marks.count("."))
    return source_of_lines(form, whole_text(content, options), first, row_of)


def _is_apple(header: str) -> bool:
    if header.count("\n") > _MOST_HEADER_LINES:
        return False
    signs = (_WATCH.search(header), _APPLE_UNIT.search(header), re.match(r"\W*Name\b", header))
    return sum(map(bool, signs)) >= 2


def _apple_rate(header: str) -> float | None:
    """In every language, the rate is on the line below the watch's model."""
    below = _WATCH.search(header)
    found = _RATE.search(header) or (below and re.search(r"(\d{3}(?:[.,]\d+)?)", below[1]))
    return float(found[1].replace(",", ".")) if found else None


def _is_one_column(above: str, cells: list[str], numbers: list[str]) -> bool:
    if len(numbers) < max(0.8 * sum(map(bool, cells)), 3):
        return False
    if not all(re.fullmatch(r"-?\d+,\d+", number) for number in numbers):
        return True
    # These are decimal commas, unless they stand under two names or the first column counts up.
    names = above.strip().rpartition("\n")[2].strip(",")
    wholes = [int(number.partition(",")[0]) for number in numbers]
    return "," not in names and not (wholes == sorted(wholes) and wholes[0] < wholes[-1])


def _cell(line: str) -> str:
    return line.translate(_TIDY).strip().rstrip(",;|\t ")


def _row(name: str, decimal_comma: bool, line: str, number: int) -> list[str] | None:
    if _MISSING.fullmatch(line):
        return [""]
    cell = _cell(line)
    if not cell or cell.startswith(("#", "//")):
        return None
    if not _NUMBER.fullmatch(cell):
        raise line_fault(name, number, "it is not one number.", cure="Correct it or delete it.")
    if "," in cell and (decimal_comma or not re.search(r",\d{3}(\.|$)", cell)):
        return [cell.replace(".", "").replace(",", ".")]
    return [cell.replace(",", "")]


def _refuse(table: Table, _: ReadOptions) -> None:
    if ecg_column(table) is not None and not find_triple(table, ACCELERATION):
        raise EnsembleError(
            f"{table.name}: it holds an ECG, and no acceleration.",
            cure="Use the accelerometer's file.",
            terminal_cure="`ensemble pace measure` reads it.",
            code=Code.WRONG_KIND,
        )
    if table.width == 1:
        raise EnsembleError(
            f"{table.name}: it has one column, and acceleration needs three.",
            cure="Use the accelerometer's file.",
            terminal_cure="If it is an ECG, `ensemble pace measure` reads it.",
            code=Code.WRONG_KIND,
        )


FORMAT = Format(open=_open, layout=_refuse)
