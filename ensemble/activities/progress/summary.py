"""Reports: one HTML file that needs nothing else, and a table for spreadsheets."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from sqlite3 import Connection

from ensemble.activities import offered
from ensemble.gestures.sets import as_text
from ensemble.reports.page import filled, page
from ensemble.reports.plots import trend
from ensemble.store import sessions
from ensemble.store.people import Person
from ensemble.store.visits import Fields, Visit

_HERE = Path(__file__).parent
_TRENDS = (
    ("Repetitions", "repetitions"),
    ("Usual reach, in degrees", "reach_usual_deg"),
    ("Minutes of movement", "active_min"),
    ("Strength of the gestures, from 0 to 1", "strength"),
    ("Range of lifting the forearm, in degrees", "lift_deg"),
    ("Spread of timing in ms: lower is steadier", "timing_sd_ms"),
    ("Share of routine steps that were right", "routine_accuracy"),
    ("Shaking at rest in m/s²", "tremor_rms"),
)


def row(visit: Visit) -> Fields:
    """A visit's measures, side by side."""
    measures = visit.measures

    def part(name: str, *keys: str) -> Fields:
        return {f"{name}_{key}": (measures[name] or {}).get(key) for key in keys}

    routine = measures["routine"]
    return {
        "session": visit.session,
        "started": f"{visit.when:%Y-%m-%d %H:%M}",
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
        **part("reach", "usual_deg", "furthest_deg", "on_target"),
    }


def to_csv(visits: Sequence[Visit]) -> bytes:
    """A line for each visit. The byte-order mark makes Excel read it as UTF-8."""
    gestures = sorted({gesture for visit in visits for gesture in visit.measures["repetitions"]})
    text = io.StringIO()
    table = csv.writer(text)
    for number, visit in enumerate(visits):
        counts = {f"count_{name}": visit.measures["repetitions"].get(name, 0) for name in gestures}
        fields = row(visit) | counts
        if number == 0:
            table.writerow(fields)
        table.writerow(as_text(v) if isinstance(v, str) else v for v in fields.values())
    return text.getvalue().encode("utf-8-sig")


def to_html(db: Connection, visits: list[Visit], person: Person | None = None) -> str:
    """The report of one person's visits over time, or with no person of one session's."""
    rows = [row(visit) for visit in visits]
    detailed = [
        {"visit": visit, "row": row(visit)} for visit in (visits[-1:] if person else visits)
    ]
    trends = _trends(visits, rows) if person else []
    sections = [
        filled(
            _HERE / "summary.html",
            over_time=bool(person),
            rows=rows,
            trends=trends,
            detailed=detailed,
        )
    ]
    for activity in offered("report"):
        if results := sessions.results(db, visits, activity.SECTION.kind):
            sections.append(activity.SECTION.write(results, person))
    if person and rows:
        sections.append(filled(_HERE / "sessions.html", rows=rows))
    return page(_title(visits, person), sections)


def _title(visits: Sequence[Visit], person: Person | None) -> str:
    if person:
        return person.name
    return f"Session of {visits[0].when:%Y-%m-%d %H:%M}" if visits else "An empty session"


def _trends(visits: Sequence[Visit], rows: Sequence[Fields]) -> list[tuple[str, str]]:
    """A heading and a plot for each measure that was taken more than once."""
    trends = []
    for heading, key in _TRENDS:
        points = [(v.when, r[key]) for v, r in zip(visits, rows, strict=True) if r[key] is not None]
        if len(points) > 1:
            trends.append((heading, trend(points)))
    return trends
