"""Walks in a report."""

from collections.abc import Sequence
from pathlib import Path

from ensemble.reports.page import Section, filled, page, table_rows
from ensemble.store.events import WalkEvent
from ensemble.store.people import Person
from ensemble.store.visits import Fields, Result

_TEMPLATE = Path(__file__).with_suffix(".html")


def walk_page(title: str, results: Fields) -> str:
    """The report of one recorded walk."""
    walk = results | {
        "name": "",
        "started": "",
        "plotted": True,
        "is_baseline": False,
        "beat": None,
    }
    return page(title, [filled(_TEMPLATE, walks=[walk])])


def _write(results: Sequence[Result[WalkEvent]], _: Person | None) -> str:
    return filled(_TEMPLATE, walks=table_rows(results))


SECTION = Section(WalkEvent, _write, on_the_arm=False)
