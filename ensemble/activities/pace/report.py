"""Workouts in a report."""

from collections.abc import Sequence
from pathlib import Path

from ensemble.reports.page import Section, filled, table_rows
from ensemble.store.events import PaceEvent
from ensemble.store.people import Person
from ensemble.store.visits import Result

_TEMPLATE = Path(__file__).with_suffix(".html")


def _write(results: Sequence[Result[PaceEvent]], _: Person | None) -> str:
    return filled(_TEMPLATE, workouts=table_rows(results))


SECTION = Section(PaceEvent, _write, on_the_arm=False)
