"""The command that plays a recording as a room would."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from ensemble.cli.common import AsJson, ModelFile, reads_recordings, report

if TYPE_CHECKING:
    from ensemble.motion.options import ReadOptions

app = Typer()
Sensitivity = Annotated[
    float, Option(min=0.25, max=8, help="At 2, movements count as twice their size.")
]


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
