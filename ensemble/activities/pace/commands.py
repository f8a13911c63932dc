"""The commands for Pace."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ensemble.cli.common import AsJson, Paper, progress, reads_recordings, report, say
from ensemble.errors import UsageError

if TYPE_CHECKING:
    from ensemble.motion.options import ReadOptions

app = Typer()
pace = Typer(help="Heartbeats, steps, songs and workouts.", no_args_is_help=True)
app.add_typer(pace, name="pace")


@pace.command()
@reads_recordings
def measure(
    file: Path, paper: Paper = False, as_json: AsJson = False, *, options: "ReadOptions"
) -> None:
    """Find the heartbeats or the steps in a recording."""
    from ensemble.activities.pace.measure import measure

    found = measure(file, options, paper=paper)
    lines = []
    if found["bpm"]:
        lines.append(f"{len(found['beats'])} heartbeats, {found['bpm']} a minute")
    if found["no_signal"] and not found["beats"]:
        lines.append("No signal: the ECG shows no heartbeat. Check the electrodes.")
    else:
        lines += [f"No signal from {start} to {end} s" for start, end in found["no_signal"]]
    if found["cadence"]:
        lines.append(f"{len(found['steps'])} steps, {found['cadence']} a minute")
    report(found, as_json, *lines or ["No heartbeats or steps were found."])


@pace.command()
def library(
    folder: Path,
    by_hand: Annotated[
        list[str] | None, Option("--set", help="A song's true tempo, as NAME=BPM.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Measure the tempo and energy of the songs in a folder."""
    from ensemble.activities.pace.library import scan

    tempos = {}
    try:
        for item in by_hand or ():
            name, _, bpm = item.rpartition("=")
            tempos[name] = float(bpm)
    except ValueError:
        raise UsageError("--set needs a song and its tempo, as in --set walk.mp3=112.") from None
    with progress("Listening") as done:
        songs, skipped = scan(folder, tempos, done)
    for reason in skipped:
        say(f"Skipped {reason}")
    lines = [f"{song.bpm:6.1f} BPM  energy {song.energy:.2f}  {song.file}" for song in songs]
    report(
        {"songs": [asdict(song) for song in songs], "skipped": skipped},
        as_json,
        *lines or ["No songs."],
    )


@pace.command()
def simulate(
    workout: Annotated[
        Path | None, Argument(help="A workout file. The default is Gentle hill.")
    ] = None,
    profile: Annotated[Path | None, Option(help="A profile, in TOML.")] = None,
    songs: Annotated[Path | None, Option(help="A folder of songs.")] = None,
    paper: Paper = False,
    as_json: AsJson = False,
) -> None:
    """Run a workout with a simulated person, to see what the music would do."""
    import numpy as np

    from ensemble.activities.pace.coach import Coach, Memory
    from ensemble.activities.pace.exerciser import Exerciser, rehearse
    from ensemble.activities.pace.library import scan
    from ensemble.activities.pace.plan import SHIPPED, Profile, read_workout
    from ensemble.settings import read_toml

    person = Profile.checked(read_toml(profile) if profile else {}, str(profile))
    plan = read_workout(workout or SHIPPED / "gentle-hill.txt")
    coach = Coach(plan, person, scan(songs)[0] if songs else [], Memory(), paper=paper)
    rehearse(coach, Exerciser(person, np.random.default_rng(0)))
    found = coach.results()
    # The results have a point for each ten seconds.
    minutes = list(zip(found["minute"], found["plan"], found["actual"], strict=True))[::6]
    lines = [
        f"{minute:4.0f} min  plan {aim}  simulated heart {bpm}" for minute, aim, bpm in minutes
    ]
    report(
        found, as_json, *lines, f"Off the plan by {found['error_bpm']} beats a minute on average."
    )
