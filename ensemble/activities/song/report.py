"""Songs in a report."""

from collections.abc import Sequence
from pathlib import Path

from ensemble.reports.page import Section, filled, table_rows
from ensemble.store.events import SongEvent
from ensemble.store.people import Person
from ensemble.store.visits import Result


def _write(results: Sequence[Result[SongEvent]], _: Person | None) -> str:
    return filled(Path(__file__).with_suffix(".html"), songs=table_rows(results))


SECTION = Section(SongEvent, _write)
