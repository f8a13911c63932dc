"""Reports: one HTML file that needs nothing else, and a table for spreadsheets."""

import csv
import io
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ensemble.gestures.sets import as_text
from ensemble.progress.history import Fields, Visit
from ensemble.progress.plots import plot
from ensemble.progress.selfcheck import EXERCISES, summary

_TRENDS = (
    ("Repetitions", "repetitions"),
    ("Minutes of movement", "active_min"),
    ("Strength of the gestures, from 0 to 1", "strength"),
    ("Range of lifting the forearm, in degrees", "lift_deg"),
    ("Spread of timing in ms: lower is steadier", "timing_sd_ms"),
    ("Share of routine steps that were right", "routine_accuracy"),
    ("Shaking at rest in m/s²", "tremor_rms"),
)
_ACTIVITIES_SHOWN = 3


def when(visit: Visit) -> datetime:
    """The visit's start on the wall clock of its place."""
    return datetime.fromtimestamp(visit.started, UTC).replace(tzinfo=None) + timedelta(
        0, visit.zone_s
    )


def row(visit: Visit) -> Fields:
    """A visit's measures, side by side."""
    measures = visit.measures

    def part(name: str, *keys: str) -> Fields:
        return {f"{name}_{key}": (measures[name] or {}).get(key) for key in keys}

    routine = measures["routine"]
    return {
        "session": visit.session,
        "started": f"{when(visit):%Y-%m-%d %H:%M}",
        "name": visit.name,
        "repetitions": sum(measures["repetitions"].values()),
        "unrecognised": measures["unrecognised"],
        "worn_min": round(measures["worn_s"] / 60, 1),
        "active_min": round(measures["active_s"] / 60, 1),
        "strength": measures["strength"],
        **(measures["tilt"] or {"lift_deg": None, "turn_deg": None}),
        **part("timing", "n", "mean_ms", "sd_ms", "vector_length", "clock_ms"),
        "routine_accuracy": routine and round(routine["right"] / max(routine["steps"], 1), 2),
        **part("together", "n", "apart_ms"),
        **part("tremor", "rms", "hz"),
        "smoothness": measures["smoothness"],
    }


def to_csv(visits: Sequence[Visit]) -> bytes:
    """A line for each visit. The byte-order mark makes Excel read it as UTF-8."""
    gestures = sorted({gesture for visit in visits for gesture in visit.measures["repetitions"]})
    text = io.StringIO()
    table = csv.writer(text)
    for number, visit in enumerate(visits):
        counts = {f"count_{name}": visit.measures["repetitions"].get(name, 0) for name in gestures}
        fields = row(visit) | counts
        table.writerows([fields] if number == 0 else [])
        table.writerow(as_text(v) if isinstance(v, str) else v for v in fields.values())
    return text.getvalue().encode("utf-8-sig")


def check_summary(visits: Sequence[Visit], goal: int) -> Fields | None:
    """What the latest self-check among these visits says."""
    checks = [(when(v).date(), found) for v in visits for found in _activities([v], "check")]
    return summary(checks, goal) if checks else None


def to_html(title: str, visits: Sequence[Visit], *, over_time: bool, goal: int = 0) -> str:
    """The report of one session's visits, or of one person's over time."""
    rows, trends = [row(visit) for visit in visits], []
    for heading, key in _TRENDS if over_time else ():
        points = [
            (when(v), r[key]) for v, r in zip(visits, rows, strict=True) if r[key] is not None
        ]
        if len(points) > 1:
            trends.append((heading, _trend(points)))
    checks = [(when(v), found) for v in visits for found in _activities([v], "check")]
    for exercise in EXERCISES if over_time else ():
        points = [(time, found[exercise.key]) for time, found in checks if found.get(exercise.key)]
        if len(points) > 1:
            heading = f"Self-check: {exercise.title.lower()}, in {exercise.unit}"
            trends.append((heading, _trend(points)))
    detailed: list[dict[str, Any]] = [
        {"visit": visit, "row": row(visit), "checks": _activities([visit], "check")}
        for visit in (visits[-1:] if over_time else visits)
    ]
    return _page(
        title=title,
        over_time=over_time,
        rows=rows,
        trends=trends,
        detailed=detailed,
        check=check_summary(visits, goal) if over_time else None,
        walks=_dated(visits, "walk"),
        workouts=_dated(visits, "pace"),
    )


def walk_html(title: str, results: Fields) -> str:
    """The report of one recorded walk."""
    walks = [results | {"name": "", "started": "", "plotted": True}]
    return _page(
        title=title,
        over_time=False,
        rows=[],
        trends=[],
        detailed=[],
        check=None,
        walks=walks,
        workouts=[],
    )


def _page(**parts: object) -> str:
    pages = Environment(
        loader=PackageLoader("ensemble.progress", "."), autoescape=True, undefined=StrictUndefined
    )
    return pages.get_template("report.html").render(exercises=EXERCISES, plot=plot, **parts)


def _trend(points: list[tuple[datetime, float]]) -> str:
    return plot(
        [("", [time for time, _ in points], [value for _, value in points])], from_zero=True
    )


def _activities(visits: Sequence[Visit], kind: str) -> list[Fields]:
    return [found for visit in visits for what, found in visit.activities if what == kind]


def _dated(visits: Sequence[Visit], kind: str) -> list[Fields]:
    """Each walk or workout with whose it was and when. The latest few are plotted."""
    found = [
        fields | {"name": visit.name, "started": f"{when(visit):%Y-%m-%d %H:%M}"}
        for visit in visits
        for fields in _activities([visit], kind)
    ]
    return [f | {"plotted": n >= len(found) - _ACTIVITIES_SHOWN} for n, f in enumerate(found)]
