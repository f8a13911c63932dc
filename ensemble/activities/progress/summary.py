"""Reports: one HTML file that needs nothing else, and a table for spreadsheets."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from sqlite3 import Connection

from ensemble.activities import offered
from ensemble.activities.progress.account import account_of, with_plain_names
from ensemble.activities.progress.goals import standing
from ensemble.activities.progress.wording import MEANINGS, lines
from ensemble.gestures.sets import as_text
from ensemble.reports.page import filled, page
from ensemble.reports.plots import trend
from ensemble.reports.words import day, moment, points
from ensemble.store import sessions
from ensemble.store.people import Person
from ensemble.store.visits import Fields, Visit

_HERE = Path(__file__).parent
_TRENDS: tuple[tuple[str, str, str, float], ...] = (
    ("Repetitions", "", "repetitions", 1),
    ("Reach", ": the usual angle, in degrees", "reach_usual_deg", 1),
    ("Time moving", ", in minutes", "active_min", 1),
    ("Vigour", ", out of 100", "strength", 100),
    ("Forearm range", ": lifting, in degrees", "lift_deg", 1),
    ("Keeping the beat", ": give or take, in seconds", "timing_sd_ms", 0.001),
    ("Routines", ": cues answered, out of 100", "routine_accuracy", 100),
    ("Shaking at rest", ", in points", "tremor_rms", points(1)),
)
"""A measure, the rest of its heading, its column, and what turns that into the heading's unit."""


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
    visits = with_plain_names(visits)
    accounts, rows = [account_of(db, visit) for visit in visits], [row(visit) for visit in visits]
    detailed = [(account, lines(account)) for account in (accounts[-1:] if person else accounts)]
    trends = _trends(visits, rows) if person else {}
    # One visit has room for each meaning beside its result. Any other is explained at the end.
    shown = {line.name for _, its_lines in detailed for line in its_lines}
    unexplained = trends.keys() - shown if len(detailed) == 1 else shown
    sections = [
        filled(
            _HERE / "summary.html",
            over_time=bool(person),
            rows=rows,
            first=visits and day(visits[0].when),
            last=visits and day(visits[-1].when),
            active_s=sum(account.achieved.active_s for account in accounts),
            trends=list(trends.values()),
            detailed=detailed,
            meanings=MEANINGS,
            unexplained=[name for name in MEANINGS if name in unexplained],
        )
    ]
    for activity in offered("report"):
        if results := sessions.results(db, visits, activity.SECTION.event):
            sections.append(activity.SECTION.write(results, person))
    if person and len(rows) > 1:
        sections.append(filled(_HERE / "sessions.html", accounts=accounts, standing=standing))
    return page(_title(visits, person), sections)


def _title(visits: Sequence[Visit], person: Person | None) -> str:
    if person:
        return person.name
    return f"Session of {moment(visits[0].when)}" if visits else "An empty session"


def _trends(visits: Sequence[Visit], rows: Sequence[Fields]) -> dict[str, tuple[str, str]]:
    """A heading and a plot for each measure that was taken more than once."""
    trends = {}
    for name, unit, key, scale in _TRENDS:
        taken = [(v.when, r[key]) for v, r in zip(visits, rows, strict=True) if r[key] is not None]
        if len(taken) > 1:
            trends[name] = name + unit, trend([(when, scale * value) for when, value in taken])
    return trends
