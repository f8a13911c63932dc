"""The commands for sessions and reports."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ensemble.activities.progress import people_commands
from ensemble.cli import common
from ensemble.cli.common import (
    AsJson,
    ModelFile,
    progress,
)

if TYPE_CHECKING:
    pass

app = Typer()
app.add_typer(people_commands.app)
Session = Annotated[str, Argument(help="A session's id, or last.")]


@app.command()
def sessions(as_json: AsJson = False) -> None:
    """List the sessions that were kept, the newest first."""
    from ensemble.store.database import opened
    from ensemble.store.sessions import list_sessions

    with opened() as db:
        listed = list_sessions(db)
    lines = [
        f"{s['id']}  {datetime.fromtimestamp(s['started']).astimezone():%Y-%m-%d %H:%M}  "
        f"{s['seconds'] / 60:.0f} min  {s['notes']} notes  "
        + ", ".join(p["name"] for p in s["players"])
        for s in listed
    ]
    common.report({"sessions": listed}, as_json, *lines or ["No session has been kept yet."])


@app.command()
def assign(
    session: Session,
    device: str,
    name: Annotated[str | None, Argument()] = None,
    as_json: AsJson = False,
) -> None:
    """Say who wore a device in a session. With no name, it was a guest."""
    from ensemble.store.database import opened
    from ensemble.store.people import find_person
    from ensemble.store.sessions import find_session, reassign

    with opened() as db:
        found = find_session(db, session)
        reassign(db, found, device, find_person(db, name, create=True).id if name else None)
    common.report(
        {"session": found, "name": name}, as_json, f"{device} was worn by {name or 'a guest'}."
    )


@app.command()
def report(
    session: Annotated[str | None, Option(help="A session's id. The default is the last.")] = None,
    person: Annotated[str | None, Option(help="A person, over all their sessions.")] = None,
    out: Annotated[Path, Option(help="An .html file, or a .csv file for spreadsheets.")] = Path(
        "report.html"
    ),
    as_json: AsJson = False,
) -> None:
    """Write a report of one session, or of one person over time."""
    from ensemble.activities.progress.measuring import measured_visits
    from ensemble.activities.progress.summary import row, to_csv, to_html
    from ensemble.files import write_whole
    from ensemble.store.database import opened
    from ensemble.store.people import find_person
    from ensemble.store.sessions import find_session

    with opened() as db:
        who = find_person(db, person) if person else None
        if who:
            found = measured_visits(db, person=who.id)
        else:
            found = measured_visits(db, session=find_session(db, session))
        as_table = out.suffix.lower() == ".csv"
        write_whole(out, to_csv(found) if as_table else to_html(db, found, who).encode())
    common.report(
        {"report": str(out), "rows": [row(visit) for visit in found]}, as_json, f"Wrote {out}."
    )


@app.command()
def render(
    session: Session,
    out: Annotated[Path, Option(help="A .wav or a .mid file.")],
    as_json: AsJson = False,
) -> None:
    """Write a session's notes again, as sound or as MIDI."""
    from ensemble.activities.progress.again import session_midi, session_sound
    from ensemble.files import write_whole
    from ensemble.sound.render import render
    from ensemble.store.database import opened
    from ensemble.store.sessions import find_session

    with opened() as db, progress("Rendering") as done:
        found = find_session(db, session)
        if out.suffix.lower() in (".mid", ".midi"):
            write_whole(out, session_midi(db, found))
        else:
            timeline = session_sound(db, found)
            render(timeline, max((at for at, _ in timeline), default=0) + 3, out, done)
    common.report({"session": found, "file": str(out)}, as_json, f"Wrote {out}.")


@app.command()
def rescore(session: Session, model: ModelFile = None, as_json: AsJson = False) -> None:
    """Recognise a session's motion again with another model. The session stays as it is."""
    from ensemble.activities.progress.again import recognise_again
    from ensemble.gestures.storage import load_model
    from ensemble.store.database import opened
    from ensemble.store.sessions import find_session

    with opened() as db:
        players = recognise_again(db, find_session(db, session), load_model(model))
    lines = [f"{p['name']}: played {dict(p['played'])}, now {dict(p['found'])}" for p in players]
    common.report({"players": players}, as_json, *lines)
