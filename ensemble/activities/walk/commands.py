"""The command for Walk."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ensemble.cli.common import AsJson, Paper, progress, reads_recordings, report, say
from ensemble.errors import EnsembleError

if TYPE_CHECKING:
    from ensemble.activities.walk.gait import Baseline
    from ensemble.motion.options import ReadOptions

app = Typer()


@app.command()
@reads_recordings
def walk(
    file: Annotated[
        Path | None, Argument(help="A lower-back recording. With none, a simulated walk.")
    ] = None,
    out: Annotated[Path | None, Option(help="A WAV file for the feedback.")] = None,
    page: Annotated[Path | None, Option(help="An HTML file for the results, with plots.")] = None,
    baseline: Annotated[
        Path | None, Option(help="A recording of the person's silent walk.")
    ] = None,
    condition: Annotated[str, Option(help="silence, tones or wind.")] = "tones",
    sound: Annotated[
        str, Option(help="fm_bass, marimba, strings, congas or woodblock.")
    ] = "fm_bass",
    lean: Annotated[bool, Option("--lean", help="Leaning to a side loses its tone.")] = False,
    bell: Annotated[bool, Option("--bell", help="Ring on leaving the balance region.")] = False,
    beat: Annotated[
        float | None, Option(help="A steady beat, this many percent above the cadence.")
    ] = None,
    paper: Paper = False,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Find the heel strikes in a recording, and make its gait feedback."""
    from ensemble.activities.walk.feedback import WalkSettings, walk_timeline
    from ensemble.activities.walk.gait import Gait
    from ensemble.activities.walk.report import walk_page
    from ensemble.activities.walk.simulator import walker
    from ensemble.files import write_whole
    from ensemble.motion.reader import read_recording
    from ensemble.sound.render import render

    chosen = {"condition": condition, "sound": sound, "lean": lean, "bell": bell}
    settings = WalkSettings.checked(
        chosen | {"beat": "off" if beat is None else "heard", "faster_pct": beat or 0}, ""
    )
    recording = read_recording(file, options) if file else walker(30)[0]
    if not recording.gravity:
        raise EnsembleError(f"{file}: gravity is not in it. Export the raw acceleration.")
    usual = _read_baseline(baseline, options) if baseline else None
    if recording.gyro is None:
        say("The recording has no gyroscope, so its angles are rough.")
    gait = Gait(usual, paper=paper)
    timeline = walk_timeline(recording, gait, settings)
    found = gait.results()
    if out:
        with progress("Rendering") as done:
            render(timeline, recording.seconds + 1, out, done)
    if page:
        write_whole(page, walk_page(file.name if file else "A simulated walk", found).encode())
    figures = {name: value for name, value in found.items() if not isinstance(value, list)}
    strikes = [
        {"t": round(s.t, 4), "decided": round(s.decided, 4), "side": s.side} for s in gait.strikes
    ]
    lines = [
        f"{name.replace('_', ' '):18} {value}"
        for name, value in figures.items()
        if value is not None
    ]
    report({"heel_strikes": strikes, **figures}, as_json, *lines)


def _read_baseline(file: Path, options: "ReadOptions") -> "Baseline":
    from ensemble.activities.walk.gait import Gait
    from ensemble.motion.reader import read_recording

    gait = Gait()
    gait.feed(read_recording(file, options))
    baseline = gait.own_baseline()
    if not baseline:
        raise EnsembleError(f"{file}: it has too few steps for a baseline. Walk for half a minute.")
    return baseline
