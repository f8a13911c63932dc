"""Tables that sum movement up, and hold no samples: posture events, epochs and steps."""

import re
from enum import Enum

from ensemble.errors import Code, EnsembleError
from ensemble.motion.columns import ACCELERATION, find_column, find_triple
from ensemble.motion.content import Content
from ensemble.motion.formats import actigraph
from ensemble.motion.formats.format import Format
from ensemble.motion.formats.lines import opening_text, whole_text
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source, text_source
from ensemble.motion.table import Table

DURATION = ("duration(s)?", "interval(s)?")
POSTURE = ("activity|posture|event", "activitycode.*|eventtype")
COUNTS = ("(activity)?counts?|cpm", "axis1", "vectormagnitude|vm")
INTENSITY = ("mad(g|mg)?", "enmo(g|mg)?", "enmotrunc", "acc(eleration)?(g|mg)?", *COUNTS)
STEPS = "steps?(count|total|value)?|totalsteps"
STEPS_OF_MINUTE = "steps{:02}"
"""Fitabase's wide tables have a row for each hour, and these columns."""


class Summary(Enum):
    """What such a table holds."""

    POSTURES = "posture events"
    INTENSITY = "epochs of activity counts or intensity"
    STEPS = "step counts"


def summary_in(table: Table) -> Summary | None:
    """What a table holds, if it is one of these."""

    def has(*patterns: str) -> bool:
        return find_column(table, *patterns) is not None

    if actigraph.epoch_s(table):
        return Summary.INTENSITY
    if find_triple(table, ACCELERATION):
        return None
    if has(*DURATION) and has(*POSTURE):
        return Summary.POSTURES
    if has(*INTENSITY):
        return Summary.INTENSITY
    return Summary.STEPS if has(STEPS, STEPS_OF_MINUTE.format(59)) else None


def _open(content: Content, options: ReadOptions) -> Source | None:
    """Early activPAL software writes a time as #2013-05-16 10:00:00#, which looks like a remark."""
    if not re.search(r"ActivityCode.*\n#\d", opening_text(content, options)):
        return None
    text = whole_text(content, options).replace("#", "")
    return text_source(Content.of_bytes(text.encode(), content.name), None)


def _refuse(table: Table, _: ReadOptions) -> None:
    if summary := summary_in(table):
        raise EnsembleError(
            f"{table.name}: it holds {summary.value}, which are not acceleration.",
            cure="The Day page reads it. For anything else, export the raw data.",
            terminal_cure="`ensemble day picture` and `day music` read it. For anything else, "
            "export the raw data.",
            code=Code.WRONG_KIND,
        )


FORMAT = Format(open=_open, layout=_refuse)
