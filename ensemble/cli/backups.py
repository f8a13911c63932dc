"""The commands that back up and restore the whole home folder."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from ensemble.cli.common import AsJson, progress, report
from ensemble.errors import UsageError

app = Typer()


@app.command()
def backup(
    file: Annotated[Path, Argument(help="A new file, or the folder to make one in.")],
    as_json: AsJson = False,
) -> None:
    """Write everything that Ensemble keeps to one file, even while a room runs."""
    from ensemble.store.backup.making import back_up, usual_name

    file = file / usual_name() if file.is_dir() else file
    with progress("Backing up") as told:
        made = back_up(file, told)
    others = [f"Left out, since it is not Ensemble's: {name}" for name in made["left_out"]]
    lines = [f"Backed up to {file}. It is not encrypted, so keep it safe.", *others]
    report({"file": str(file), **made}, as_json, *lines)


@app.command()
def restore(
    file: Annotated[Path | None, Argument(help="The backup.")] = None,
    last: Annotated[bool, Option("--last", help="Use the last backup that was made here.")] = False,
    empty: Annotated[
        bool, Option("--empty", help="With no backup, put an empty store in a damaged one's place.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Put a backup in place of what is here, which is kept aside."""
    from ensemble.store.backup import restoring
    from ensemble.store.backup.latest import last_backups_file

    if (file is not None) + last + empty != 1:
        raise UsageError("Give one of a backup's file, --last and --empty.")
    if empty:
        restoring.stage_empty_store()
        found = {"people": 0, "sessions": 0}
    else:
        with progress("Restoring") as told:
            found = restoring.stage(file or last_backups_file(), told)
    news = restoring.finish()
    waits = "A room is running. Stop it, and the backup is restored at the next start."
    report({**found, "restored": bool(news), "says": news or waits}, as_json, news or waits)
