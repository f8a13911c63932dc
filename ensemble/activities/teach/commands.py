"""The commands for gesture sets and their models."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ensemble.cli.common import (
    AsJson,
    Audio,
    Broker,
    Lan,
    ModelFile,
    MqttPort,
    RoomName,
    progress,
    reads_recordings,
    report,
)
from ensemble.errors import EnsembleError

if TYPE_CHECKING:
    from ensemble.motion.options import ReadOptions

app = Typer()
Sets = Annotated[list[Path], Argument(help="Files of takes, or folders of them.")]


@app.command()
@reads_recordings
def train(
    sets: Sets,
    out: Annotated[Path, Option(help="The model file to write.")],
    paper: Annotated[bool, Option("--paper", help="Use the MIMES paper's method.")] = False,
    rest: Annotated[Path | None, Option(help="A recording of the player at rest.")] = None,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Train a gesture model on a set of takes."""
    from ensemble.gestures.sets import REST, Take, read_takes, set_files
    from ensemble.motion.reader import read_recording

    paths = [*sets, rest] if rest else sets
    inputs = [file for path in paths for file in set_files(path)]
    if out.is_dir() or out.resolve() in (file.resolve() for file in inputs):
        raise EnsembleError(
            f"--out {out} is a folder or one of the takes. Name a file for the model."
        )
    takes = read_takes(*sets, options=options)
    if rest:
        takes.append(Take(REST, read_recording(rest, options)))
    with progress("Training") as done:
        from ensemble.gestures import training
        from ensemble.gestures.advice import advise
        from ensemble.gestures.storage import save_model

        model = training.train(takes, paper=paper, report=done)
        save_model(model, out)
        advice = advise(takes, model)
    result = {
        "model": str(out),
        "method": model.method,
        "gestures": model.labels,
        "takes": len(takes),
        "delay_s": model.delay_s,
        "advice": advice,
    }
    summary = f"Wrote {out}: {len(model.labels)} gestures from {len(takes)} takes."
    report(result, as_json, summary, *advice)


@app.command()
@reads_recordings
def evaluate(
    sets: Sets, model: ModelFile = None, as_json: AsJson = False, *, options: "ReadOptions"
) -> None:
    """Score a model on takes that it has not seen."""
    from ensemble.gestures import scoring
    from ensemble.gestures.sets import read_takes
    from ensemble.gestures.storage import load_model

    takes = read_takes(*sets, options=options)
    with progress("Scoring") as done:
        found = scoring.evaluate(takes, load_model(model), report=done)
    rows = [
        f"  {label}: " + ", ".join(f"{n} {best}" for best, n in row.items() if n)
        for label, row in found.confusion.items()
    ]
    summary = (
        f"{found.takes} takes: {found.accuracy:.1%} right, {found.played:.1%} right and played."
    )
    report(asdict(found), as_json, summary, *rows)


@app.command()
@reads_recordings
def merge(
    sets: Sets,
    out: Annotated[Path, Option(help="The set's folder, which is made or added to.")],
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Gather the takes of several sets into one."""
    from ensemble.gestures.folder import SetFolder
    from ensemble.gestures.sets import read_takes

    added = SetFolder(out).merge(read_takes(*sets, options=options))
    report({"set": str(out), "added": added}, as_json, f"Added {added} takes to {out}.")


@app.command()
def record(
    folder: Annotated[Path, Argument(help="The set's folder, which is made or added to.")],
    gestures: Annotated[
        list[str] | None, Argument(help="Any names. The default is the nine.")
    ] = None,
    takes: Annotated[int, Option(min=1, max=50, help="New takes of each gesture.")] = 3,
    rest: Annotated[bool, Option("--rest", help="Also record ten seconds of rest.")] = False,
    device: Annotated[
        str | None, Option(help="The watch. The default is the first to join.")
    ] = None,
    out: Annotated[Path | None, Option(help="The model. The default is in the folder.")] = None,
    room: RoomName = "main",
    broker: Broker = None,
    mqtt_port: MqttPort = 1883,
    lan: Lan = False,
    audio: Audio = "auto",
) -> None:
    """Be led through the takes of a gesture set, and train its model."""
    from ensemble.activities.teach.lesson import lead
    from ensemble.cli.hosting import host
    from ensemble.console.serving import Doors
    from ensemble.gestures.folder import SetFolder
    from ensemble.gestures.sets import LONGEST_LABEL, REST, tidy_label
    from ensemble.motion.simulated.wrist import GESTURES
    from ensemble.room.server import Options
    from ensemble.room.setup import Setup

    names = [tidy_label(name) for name in gestures or GESTURES]
    if not all(0 < len(name) <= LONGEST_LABEL for name in names):
        raise EnsembleError(f"A gesture's name needs 1 to {LONGEST_LABEL} letters.")
    wanted = [name for name in names for _ in range(takes)]
    if rest:
        wanted.append(REST)
    kept = SetFolder(folder)
    host(
        Setup.checked({"mode": "free", "players": [{"mute": True}] * 5}, ""),
        Options(room, broker, mqtt_port, lan, audio, spare_recording=False),
        Doors(history=False),
        lambda console: lead(console, kept, wanted, device, out or folder / "model.safetensors"),
    )
