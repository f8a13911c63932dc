"""The commands for recordings, gesture sets and models."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ensemble.cli.common import AsJson, ModelFile, progress, reads_recordings, report
from ensemble.errors import EnsembleError

if TYPE_CHECKING:
    from ensemble.motion.options import ReadOptions

app = Typer()
Sets = Annotated[list[Path], Argument(help="Files of takes, or folders of them.")]
Sensitivity = Annotated[
    float, Option(min=0.25, max=8, help="At 2, movements count as twice their size.")
]


@app.command()
@reads_recordings
def inspect(file: Path, as_json: AsJson = False, *, options: "ReadOptions") -> None:
    """Say how a recording is read."""
    from ensemble.motion.reader import joined, read_rows

    rows = read_rows(file, options)
    recording, layout, takes = joined(rows), rows.layout, rows.takes()
    result = {
        "samples": len(recording),
        "hz": round(recording.hz, 3),
        "seconds": round(recording.seconds, 4),
        "gravity": recording.gravity,
        "mean_acc": (recording.acc.mean(axis=0).round(4) + 0).tolist(),
        "source": layout.source,
        "unit": layout.unit,
        "axes": layout.axes,
        "gyro": recording.gyro is not None,
        "rows_left_out": len(rows.samples) - len(recording),
        "takes": len(takes),
        "labels": sorted({key[2] for key in takes}),
    }
    report(
        result, as_json, *(f"{name.replace('_', ' '):14} {value}" for name, value in result.items())
    )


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

    inputs = [file for path in (*sets, *filter(None, [rest])) for file in set_files(path)]
    if out.is_dir() or out.resolve() in (file.resolve() for file in inputs):
        raise EnsembleError(
            f"--out {out} is a folder or one of the takes. Name a file for the model."
        )
    takes = read_takes(*sets, options=options)
    takes += [Take(REST, read_recording(rest, options))] if rest else []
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
def recognize(
    file: Path,
    model: ModelFile = None,
    sensitivity: Sensitivity = 1.0,
    mirror: Annotated[bool, Option("--mirror", help="Swap left and right.")] = False,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Run the live recogniser over a recording."""
    from ensemble.gestures import gesture
    from ensemble.gestures.storage import load_model
    from ensemble.motion.reader import read_recording

    recording = read_recording(file, options)
    found = gesture.recognize(
        recording, load_model(model), gesture.Body(sensitivity, mirror=mirror)
    )
    rounded = [
        {name: round(v, 4) if isinstance(v, float) else v for name, v in asdict(g).items()}
        for g in found
    ]
    lines = [
        f"{g.accent:8.2f} s  {g.label}  {g.confidence:.0%}, strength {g.strength:.2f}"
        for g in found
    ]
    report(
        {"gestures": rounded},
        as_json,
        *lines,
        f"{len(found)} gestures in {recording.seconds:.1f} s.",
    )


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
