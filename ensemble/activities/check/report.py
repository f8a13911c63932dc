"""Self-checks in a report."""

from collections.abc import Sequence
from pathlib import Path

from ensemble.activities.check.exercises import EXERCISES, summary
from ensemble.reports.page import Section, filled
from ensemble.reports.plots import trend
from ensemble.store.people import Person
from ensemble.store.visits import Fields, Result

_TEMPLATE = Path(__file__).with_suffix(".html")


def latest(results: Sequence[Result], person: Person) -> Fields:
    """What the last of a person's checks says."""
    return summary([(result.when.date(), result.fields) for result in results], person.goal)


def _write(results: Sequence[Result], person: Person | None) -> str:
    if not person:
        return filled(_TEMPLATE, check=None, results=results, exercises=EXERCISES)
    trends = []
    for exercise in EXERCISES:
        key = exercise.key
        points = [(result.when, result.fields[key]) for result in results if result.fields.get(key)]
        if len(points) > 1:
            trends.append((f"{exercise.title}, in {exercise.unit}", trend(points)))
    return filled(_TEMPLATE, check=latest(results, person), trends=trends)


SECTION = Section("check", _write)
