"""Fitbit's steps by the minute in JSON: from an account's export, or from its web interface."""

import re
from pathlib import PurePath
from typing import Any

from ensemble.errors import Code, EnsembleError
from ensemble.motion.content import Content
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.lines import opening_text, source_of_rows, whole_json
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source
from ensemble.motion.table import Table

_EXPORT = re.compile(r'\s*\[\s*\{\s*("value"[^{}]*)?"dateTime"\s*:')
_OTHER_MEASURE = re.compile(r"calories|distance|altitude|\w*heart_rate|\w+_minutes")
"""The export has a file of the same form for each of these, which only its name tells apart."""
_MONTH_FIRST = re.compile(r"(\d\d)/(\d\d)/(\d\d) ([\d:]+)")


def _open(content: Content, options: ReadOptions) -> Source | None:
    opening = opening_text(content, options)
    if _EXPORT.match(opening):
        rows_of = _exported
    elif re.match(r'\s*\{\s*"activities-', opening):
        rows_of = _from_the_web
    else:
        return None
    no_steps = EnsembleError(
        f"{content.name}: it is from Fitbit, but holds no steps by the minute.",
        cure="Use one of the export's steps-DATE.json files.",
        code=Code.WRONG_KIND,
    )
    if _OTHER_MEASURE.match(PurePath(content.name).name):
        raise no_steps
    try:
        rows = rows_of(whole_json(content, options))
    except (KeyError, TypeError, IndexError) as error:
        raise no_steps from error
    if not rows or not all(re.fullmatch(r"\d*(\.0)?|None", steps) for _, steps in rows):
        raise no_steps
    return source_of_rows(Table(content.name, ["time", "steps"], [], []), rows)


def _exported(answer: Any) -> list[list[str]]:
    """The export's times are in UTC, and have the month first in every country."""
    return [
        [_MONTH_FIRST.sub(r"20\3-\1-\2 \4Z", minute["dateTime"]), str(minute["value"]).strip()]
        for minute in answer
    ]


def _from_the_web(answer: Any) -> list[list[str]]:
    """One day, on the wearer's own clock."""
    date = answer["activities-steps"][0]["dateTime"]
    minutes = answer["activities-steps-intraday"]["dataset"]
    return [[f"{date} {minute['time']}", str(minute["value"])] for minute in minutes]


FORMAT = Format(open=_open)
