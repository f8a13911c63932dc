"""The command that plays a recording as a room would."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from ensemble.cli.common import AsJson, ModelFile, reads_recordings, report
from ensemble.errors import UsageError
from ensemble.gestures.ways import FEWEST_STEPS, MOST_STEPS, USUAL_STEPS, WAYS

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
    plays: Annotated[str, Option(help="gestures, strokes or reach.")] = "gestures",
    both_ways: Annotated[
        bool, Option("--both-ways", help="A stroke's way back plays too.")
    ] = False,
    directions: Annotated[bool, Option("--directions", help="Name strokes by direction.")] = False,
    steps: Annotated[
        int, Option(min=FEWEST_STEPS, max=MOST_STEPS, help="The harp's steps, for reach.")
    ] = USUAL_STEPS,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Give the notes that a room would play for a recording."""
    from ensemble.gestures.gesture import Body, Gesture
    from ensemble.gestures.reach.listener import Reach
    from ensemble.gestures.storage import load_model
    from ensemble.gestures.strokes.listener import Strokes
    from ensemble.motion.reader import read_recording

    if plays not in WAYS:
        raise UsageError(f"--plays {plays[:40]} is unknown. Use one of: {', '.join(WAYS)}.")
    recording, body = read_recording(file, options), Body(sensitivity, mirror=mirror)
    decided: Sequence[object]
    if plays == "strokes":
        decided = Strokes(body, both_ways=both_ways, directions=directions).feed(recording)
    elif plays == "reach":
        decided = Reach(steps, sensitivity=sensitivity).feed(recording)
    else:
        decided = load_model(model).listener(body).feed(recording)
    found = [each for each in decided if isinstance(each, Gesture)]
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
