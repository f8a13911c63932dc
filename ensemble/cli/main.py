"""The `ensemble` command."""

import io
import json
import os
import sys

from typer import Typer

from ensemble import log
from ensemble.activities import offered
from ensemble.cli import backups, devices, launch, perform, recordings, rooms
from ensemble.cli.common import is_job, say
from ensemble.errors import EnsembleError

app = Typer(
    help="Turns the movement of wearables into music. Start with `ensemble demo`.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for module in (rooms, perform, launch, devices, recordings, backups, *offered("commands")):
    app.add_typer(module.app)


def main() -> None:
    """Run a command, and give a user's error as one line."""
    # Small matrices gain nothing from threads, whose idle spinning would take time from the sound.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    log.start()
    try:
        app(prog_name="ensemble")
    except EnsembleError as error:
        say(f"error {json.dumps(error.packed())}" if is_job() else f"ensemble: {error}")
        sys.exit(1)
