"""The commands for sessions and reports."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from ensemble.activities.progress import people_commands
from ensemble.cli import common
from ensemble.cli.common import AsJson, ModelFile, Name, progress
from ensemble.errors import EnsembleError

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
        f"{s['seconds'] / 60:.0f} min  {s['notes']} note{'s' * (s['notes'] != 1)}  "
        + ", ".join(p["name"] for p in s["players"])
        for s in listed
    ]
    common.report({"sessions": listed}, as_json, *lines or ["No session has been kept yet."])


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
def summary(
    session: Annotated[str | None, Option(help="A session's id. The default is the last.")] = None,
    person: Annotated[str | None, Option(help="One person, by default in their latest.")] = None,
    as_json: AsJson = False,
) -> None:
    """Say in a few lines how a session went for each player, to paste into a record."""
    from ensemble.activities.progress.account import card, with_plain_names
    from ensemble.activities.progress.played import songs_in
    from ensemble.store.database import opened
    from ensemble.store.people import find_person
    from ensemble.store.sessions import attended, find_session, find_visit

    with opened() as db:
        if person:
            chosen = [find_visit(db, find_person(db, person), session)]
        else:
            chosen = with_plain_names(attended(db, session=find_session(db, session)))
        found = chosen[0].session if chosen else find_session(db, session)
        cards = [card(db, visit) for visit in chosen]
        own = chosen[0].wearers if person else None
        songs = [song.title for song in songs_in(db, found, own)]
    texts = [each["summary"] + (each["note"] and f"\nNote: {each['note']}") for each in cards]
    if songs and not person:
        texts.append("\n".join(f"Song {n}: {title}" for n, title in enumerate(songs, 1)))
    said = {"session": found, "visits": cards, "songs": songs}
    common.report(said, as_json, *"\n\n".join(texts).splitlines())


@app.command()
def sheet(
    name: Name,
    session: Annotated[str | None, Option(help="The default is the person's latest.")] = None,
    out: Annotated[Path, Option(help="An .html file.")] = Path("sheet.html"),
    as_json: AsJson = False,
) -> None:
    """Write one page about a session, for the player and their family."""
    from ensemble.activities.progress.family import family_sheet
    from ensemble.files import write_whole
    from ensemble.store.database import opened
    from ensemble.store.people import find_person

    with opened() as db:
        write_whole(out, family_sheet(db, find_person(db, name), session).encode())
    common.report({"sheet": str(out)}, as_json, f"Wrote {out}.")


@app.command()
def render(
    session: Session,
    out: Annotated[Path, Option(help="A .wav, an .mp3 or a .mid file.")],
    song: Annotated[int | None, Option(help="Only its first or later song, with the band.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a session's notes again, as sound or as MIDI."""
    from ensemble.activities.progress import again
    from ensemble.activities.progress.played import find_song
    from ensemble.files import write_whole
    from ensemble.store.database import opened
    from ensemble.store.sessions import find_session

    as_midi = out.suffix.lower() in (".mid", ".midi")
    if as_midi and song is not None:
        raise EnsembleError("One song is written as sound. Name an .mp3 or a .wav file.")
    with opened() as db, progress("Rendering") as done:
        found = find_session(db, session)
        if as_midi:
            write_whole(out, again.session_midi(db, found))
        elif song is None:
            again.write_sound(again.session_sound(db, found), out, done)
        else:
            again.write_sound(again.song_sound(db, find_song(db, found, song)), out, done)
    common.report({"session": found, "file": str(out)}, as_json, f"Wrote {out}.")


@app.command()
def mp3(
    recording: Path, out: Annotated[Path, Option(help="An .mp3 file.")], as_json: AsJson = False
) -> None:
    """Write a sound recording as a small file that a phone plays."""
    from ensemble.sound.mp3 import write_mp3

    if out.suffix.lower() != ".mp3" or out.resolve() == recording.resolve():
        raise EnsembleError(f"{out}: give the small file a name of its own that ends in .mp3.")
    with progress("Making a small file") as done:
        write_mp3(recording, out, done)
    common.report({"file": str(out)}, as_json, f"Wrote {out}.")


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
