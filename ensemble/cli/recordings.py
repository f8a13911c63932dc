"""The command that says how a file is read."""

from pathlib import Path
from typing import TYPE_CHECKING

from typer import Typer

from ensemble.cli.common import AsJson, reads_recordings, report

if TYPE_CHECKING:
    from ensemble.motion.options import ReadOptions

app = Typer()


@app.command()
@reads_recordings
def inspect(file: Path, as_json: AsJson = False, *, options: "ReadOptions") -> None:
    """Say how a recording is read."""
    from ensemble.motion.reader import read_rows

    rows = read_rows(file, options)
    recording = rows.joined()
    takes = rows.takes()
    result = {
        "samples": len(recording),
        "hz": round(recording.hz, 3),
        "seconds": round(recording.seconds, 4),
        "gravity": recording.gravity,
        "mean_acc": (recording.acc.mean(axis=0).round(4) + 0).tolist(),
        "source": rows.layout.source,
        "unit": rows.layout.unit,
        "axes": rows.layout.axes,
        "gyro": recording.gyro is not None,
        "rows_left_out": len(rows.samples) - len(recording),
        "takes": len(takes),
        "labels": sorted({key[2] for key in takes}),
    }
    report(
        result, as_json, *(f"{name.replace('_', ' '):14} {value}" for name, value in result.items())
    )
