"""Self-checks in a report."""

from collections.abc import Sequence
from pathlib import Path

from ensemble.activities.check.exercises import EXERCISES, Exercise, counts, summary
from ensemble.reports.page import Section, filled
from ensemble.reports.plots import trend
from ensemble.reports.words import counted, points
from ensemble.store.events import CheckEvent
from ensemble.store.people import Person
from ensemble.store.visits import Fields, Result

_TEMPLATE = Path(__file__).with_suffix(".html")
_MEANINGS = {
    "reach": "A score for how briskly the hand went forward and back. Higher is brisker.",
    "drink": "How far the forearm rose toward the mouth.",
    "turn": "How far the palm turned over.",
    "still": "A score for how much the outstretched hand shook. Lower is steadier.",
}


def latest(results: Sequence[Result[CheckEvent]], person: Person) -> Fields:
    """What the last of a person's checks says. At least one of them must count."""
    checks = [(result.when.date(), result.event.fields()) for result in _counted(results)]
    return summary(checks, person.goal)


def _counted(results: Sequence[Result[CheckEvent]]) -> list[Result[CheckEvent]]:
    """Releases also stored the checks of watches that never moved."""
    return [result for result in results if counts(result.event.fields())]


def _write(results: Sequence[Result[CheckEvent]], person: Person | None) -> str:
    if not (results := _counted(results)):
        return ""
    parts = {"exercises": EXERCISES, "meanings": _MEANINGS, "worded": _worded}
    if not person:
        return filled(_TEMPLATE, check=None, results=results, **parts)
    trends = []
    for exercise in EXERCISES:
        taken = [(r.when, value) for r in results if (value := r.event.fields()[exercise.key])]
        if len(taken) > 1:
            plotted = trend([(when, _shown(exercise, value)) for when, value in taken])
            unit = "degrees" if exercise.unit == "°" else "points"
            trends.append((f"{exercise.title}, in {unit}", plotted))
    return filled(_TEMPLATE, check=latest(results, person), trends=trends, **parts)


def _shown(exercise: Exercise, value: float) -> float:
    return round(value) if exercise.unit == "°" else points(value)


def _worded(exercise: Exercise, value: float | None) -> str | None:
    if not value:
        return None
    shown = _shown(exercise, value)
    return f"{shown}°" if exercise.unit == "°" else counted(shown, "point")


SECTION = Section(CheckEvent, _write)
