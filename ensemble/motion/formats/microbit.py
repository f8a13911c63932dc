"""Gesture sets from micro:bit CreateAI and ML-Machine: their JSON, and CreateAI's .hex project."""

import json
import lzma
import re
from collections import Counter
from typing import Any

import numpy as np

from ensemble.errors import Code, EnsembleError
from ensemble.motion.content import Content
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.lines import (
    LARGEST_JSON,
    opening_text,
    source_of_rows,
    whole_json,
    whole_text,
)
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.recording import Floats
from ensemble.motion.source import Source
from ensemble.motion.table import Table

_NAME = "micro:bit"
_HEADER = ["label", "take", "t (s)", "x", "y", "z"]
_LONG_S, _SHORT_S = 1.8, 0.99
"""A take has no times, but a set length: the long one in ML-Machine and in early CreateAI."""
_FEWEST_IN_LONG = 80
"""CreateAI tells its two lengths apart by this number of samples."""
_RESTS = ("still", "idle", "rest", "nothing", "none")
"""The apps must name every moment, so most sets have an action for the lack of one."""
_SOURCE_MARK = "41140E2FB82FA2BB"
"""MakeCode keeps a project's files in its .hex, after this."""


def is_set(opening: str) -> bool:
    """Whether a file that starts so is the JSON of such a set."""
    return bool(re.match(r'\s*(\{\s*"data"\s*:\s*)?\[\s*\{(?s:.*)"recordings"\s*:', opening))


def _open(content: Content, options: ReadOptions) -> Source | None:
    opening = opening_text(content, options)
    if is_set(opening):
        actions = whole_json(content, options)
    elif re.match(r"(:[0-9A-Fa-f]{10,}\n){2}", opening):
        actions = _from_hex(whole_text(content, options), content.name)
    else:
        return None
    try:
        rows = _rows(actions["data"] if isinstance(actions, dict) else actions)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise EnsembleError(
            f"{content.name}: not every action of this micro:bit set has recordings of x, y and z.",
            cure="Download the data samples again.",
            code=Code.DAMAGED,
        ) from error
    if not rows:
        raise EnsembleError(
            f"{content.name}: this micro:bit set has no recordings.",
            cure="Record some.",
            code=Code.TOO_LITTLE,
        )
    return source_of_rows(Table(content.name, _HEADER, [], [], _NAME), rows)


def _rows(actions: list[dict[str, Any]]) -> list[list[str]]:
    takes = []
    for number, action in enumerate(actions, 1):
        label = _label(action, number)
        if label.casefold() in _RESTS:
            label = "no_gesture"
        takes += [(label, _samples(recording)) for recording in action["recordings"]]
    if not takes:
        return []
    from_ml_machine = any(
        "output" in action or any("samples" in recording for recording in action["recordings"])
        for action in actions
    )
    long = from_ml_machine or np.median([len(acc) for _, acc in takes]) >= _FEWEST_IN_LONG
    numbers: Counter[str] = Counter()
    rows = []
    for label, acc in takes:
        numbers[label.casefold()] += 1
        t = np.linspace(0, _LONG_S if long else _SHORT_S, len(acc), endpoint=False)
        # Both apps divide the micro:bit's own numbers by 1000.
        values = np.column_stack([t, acc * 1000]).round(6).tolist()
        rows += [[label, str(numbers[label.casefold()]), *map(str, row)] for row in values]
    return rows


def _label(action: dict[str, Any], number: int) -> str:
    """Its name, with JavaScript's halves of a character joined. CreateAI also saves one with none."""
    name = (
        str(action.get("name") or "").encode("utf-16", "surrogatepass").decode("utf-16", "ignore")
    )
    return " ".join(re.sub(r"[\x00-\x1f]", " ", name).split()) or f"action {number}"


def _samples(recording: dict[str, Any]) -> Floats:
    if "samples" in recording:
        vectors = [sample["vector"] for sample in recording["samples"]]
        return np.array(vectors, dtype=np.float64).reshape(len(vectors), 3)
    return np.column_stack([np.array(recording["data"][axis], dtype=np.float64) for axis in "xyz"])


def _from_hex(text: str, name: str) -> Any:
    """The mark is followed by two lengths, some facts in JSON, and the project in LZMA."""
    try:
        start = text.rindex(":", 0, text.upper().rindex(_SOURCE_MARK))
        records = re.findall(r":\w{6}0[0Ee](\w*)\w\w", text[start:])
        data = bytes.fromhex("".join(records)).partition(bytes.fromhex(_SOURCE_MARK))[2]
        facts_end = 8 + int.from_bytes(data[:2], "little")
        facts = json.loads(data[8:facts_end])
        packed = data[facts_end : facts_end + int.from_bytes(data[2:6], "little")]
        if facts.get("compression"):
            packed = lzma.LZMADecompressor(memlimit=10 * LARGEST_JSON).decompress(
                packed, LARGEST_JSON
            )
        project = packed.decode("utf-8", "surrogatepass")
        files = json.loads(project[facts.get("headerSize", 0) :])
        return json.loads(files["dataset.json"])
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        RecursionError,
        lzma.LZMAError,
    ) as error:
        raise EnsembleError(
            f"{name}: it is a .hex program in which no data samples are found.",
            cure='In CreateAI, choose "Download all data samples", and use that .json file.',
            code=Code.WRONG_KIND,
        ) from error


def _layout(table: Table, _: ReadOptions) -> Layout | None:
    if table.preamble != _NAME or table.header != _HEADER:
        return None
    return Layout(_NAME, 2, (3, 4, 5), unit="1/1024 g", axes="-x,y,-z")


FORMAT = Format(open=_open, layout=_layout)
