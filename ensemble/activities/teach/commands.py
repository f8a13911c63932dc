"""The commands for gesture sets and their models."""

from collections.abc import Awaitable, Callable, Iterable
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
from ensemble.errors import EnsembleError, UsageError

if TYPE_CHECKING:
    from ensemble.console.context import Console
    from ensemble.gestures.vetting import SetAside
    from ensemble.motion.options import ReadOptions
    from ensemble.room.server import Options

app = Typer()
Sets = Annotated[list[Path], Argument(help="Files of takes, or folders of them.")]
Folder = Annotated[Path, Argument(help="The set's folder, which is made or added to.")]
Rest = Annotated[bool, Option("--rest", help="Also record ten seconds of rest.")]
Watch = Annotated[str | None, Option(help="The watch. The default is the first to join.")]
Out = Annotated[Path | None, Option(help="The model. The default is in the folder.")]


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
        raise UsageError(f"--out {out} is a folder or one of the takes. Name a file for the model.")
    takes = read_takes(*sets, options=options)
    if rest:
        takes.append(Take(REST, read_recording(rest, options)))
    with progress("Training") as done:
        from ensemble.gestures import training
        from ensemble.gestures.advice import advise
        from ensemble.gestures.storage import save_model
        from ensemble.gestures.vetting import vet

        model = training.train(takes, paper=paper, report=done)
        save_model(model, out)
        advice, (kept, aside) = advise(takes, model), vet(takes)
    result = {
        "model": str(out),
        "method": model.method,
        "gestures": model.labels,
        "takes": len(takes),
        "delay_s": model.delay_s,
        "advice": advice,
        "set_aside": _listed(aside),
    }
    summary = f"Wrote {out}: {len(model.labels)} gestures from {len(kept)} takes."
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
        f"Played live, {found.played:.1%} of {found.takes} takes sound the right note, "
        f"{found.wrong:.1%} a wrong one, and {found.silent:.1%} none."
    )
    named = f"Made to name every take, it is right about {found.accuracy:.1%}:"
    report(asdict(found), as_json, summary, named, *rows)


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
@reads_recordings
def cut(
    file: Annotated[Path, Argument(help="A recording of one movement, made several times.")],
    gesture: Annotated[str, Argument(help="The movement's name.")],
    out: Annotated[Path, Option(help="The set's folder, which is made or added to.")],
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Cut a recording of a repeated movement into takes."""
    from ensemble.gestures import cutting
    from ensemble.gestures.folder import SetFolder, checked_label, set_aside_among
    from ensemble.gestures.sets import Take
    from ensemble.motion.reader import read_recording

    label, folder = checked_label(gesture), SetFolder(out)
    if not (pieces := cutting.cut(read_recording(file, options))):
        raise EnsembleError(f"{file}: it shows no whole repetition, out and back. Check its unit.")
    added = folder.merge([Take(label, piece) for piece in pieces])
    aside = [
        found for found in set_aside_among(folder.takes()).values() if found.take.label == label
    ]
    result = {
        "set": str(out),
        "repetitions": [{"start": float(p.t[0]), "end": float(p.t[-1])} for p in pieces],
        "added": added,
        "set_aside": _listed(aside),
    }
    summary = f"Found {len(pieces)} repetitions, and added {added} takes to {out}."
    report(result, as_json, summary, *map(str, aside))


@app.command()
def teach(
    folder: Folder,
    gestures: Annotated[list[str], Argument(help="Any names.")],
    rest: Rest = False,
    device: Watch = None,
    out: Out = None,
    room: RoomName = "main",
    broker: Broker = None,
    mqtt_port: MqttPort = 1883,
    lan: Lan = False,
    audio: Audio = "auto",
) -> None:
    """Teach gestures by doing each five times, and train their model."""
    from ensemble.activities.teach.lesson import lead_runs
    from ensemble.gestures.folder import SetFolder, checked_label
    from ensemble.gestures.sets import REST
    from ensemble.room.server import Options

    wanted = [*map(checked_label, gestures), *([REST] if rest else [])]
    kept, model = SetFolder(folder), out or folder / "model.safetensors"
    _host_lesson(
        Options(room, broker, mqtt_port, lan, audio, spare_recording=False),
        lambda console: lead_runs(console, kept, wanted, device, model),
    )


@app.command()
def record(
    folder: Folder,
    gestures: Annotated[
        list[str] | None, Argument(help="Any names. The default is the nine.")
    ] = None,
    takes: Annotated[int, Option(min=1, max=50, help="New takes of each gesture.")] = 3,
    rest: Rest = False,
    device: Watch = None,
    out: Out = None,
    room: RoomName = "main",
    broker: Broker = None,
    mqtt_port: MqttPort = 1883,
    lan: Lan = False,
    audio: Audio = "auto",
) -> None:
    """Be led through the takes of a gesture set one by one, and train its model."""
    from ensemble.activities.teach.lesson import lead
    from ensemble.gestures.folder import SetFolder, checked_label
    from ensemble.gestures.sets import REST
    from ensemble.motion.simulated.wrist import GESTURES
    from ensemble.room.server import Options

    wanted = [checked_label(name) for name in gestures or GESTURES for _ in range(takes)]
    if rest:
        wanted.append(REST)
    kept, model = SetFolder(folder), out or folder / "model.safetensors"
    _host_lesson(
        Options(room, broker, mqtt_port, lan, audio, spare_recording=False),
        lambda console: lead(console, kept, wanted, device, model),
    )


def _host_lesson(options: "Options", lesson: "Callable[[Console], Awaitable[None]]") -> None:
    """Give a lesson in a room that plays no gestures and keeps no history."""
    from ensemble.cli.hosting import host
    from ensemble.console.serving import Doors
    from ensemble.room.setup import Setup

    silent = Setup.checked({"mode": "free", "players": [{"mute": True}] * 5}, "")
    host(silent, options, Doors(history=False), lesson)


def _listed(aside: "Iterable[SetAside]") -> list[dict[str, str]]:
    return [
        {"gesture": a.take.label, "take": a.take.take, "fault": a.fault, "reason": a.reason}
        for a in aside
    ]
