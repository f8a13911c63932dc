"""The commands for Walk and Pace."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ensemble.cli.common import AsJson, progress, reads_recordings, report, say
from ensemble.errors import EnsembleError

if TYPE_CHECKING:
    from ensemble.motion.options import ReadOptions

app = Typer()
pace = Typer(help="Heartbeats, steps, songs and workouts.", no_args_is_help=True)
app.add_typer(pace, name="pace")
Paper = Annotated[bool, Option("--paper", help="Use the paper's method.")]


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
    from ensemble.files import write_whole
    from ensemble.motion.reader import read_recording
    from ensemble.progress.report import walk_html
    from ensemble.room.walking import WalkSettings, walk_timeline
    from ensemble.sound.render import render
    from ensemble.walk.gait import Gait
    from ensemble.walk.walker import walker

    chosen = {"condition": condition, "sound": sound, "lean": lean, "bell": bell}
    settings = WalkSettings.checked(
        chosen | {"beat": "off" if beat is None else "heard", "faster_pct": beat or 0}, ""
    )
    recording, silent = read_recording(file, options) if file else walker(30)[0], Gait()
    if not recording.gravity:
        raise EnsembleError(f"{file}: gravity is not in it. Export the raw acceleration.")
    if baseline and not (silent.feed(read_recording(baseline, options)) and silent.own_baseline()):
        raise EnsembleError(
            f"{baseline}: it has too few steps for a baseline. Walk for half a minute."
        )
    if recording.gyro is None:
        say("The recording has no gyroscope, so its angles are rough.")
    gait = Gait(silent.own_baseline(), paper=paper)
    timeline, found = walk_timeline(recording, gait, settings), gait.results()
    if out:
        with progress("Rendering") as done:
            render(timeline, recording.seconds + 1, out, done)
    if page:
        write_whole(page, walk_html(file.name if file else "A simulated walk", found).encode())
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


@pace.command()
@reads_recordings
def measure(
    file: Path, paper: Paper = False, as_json: AsJson = False, *, options: "ReadOptions"
) -> None:
    """Find the heartbeats or the steps in a recording."""
    from ensemble.pace.measure import measure

    found = measure(file, options, paper=paper)
    counts = (("beats", "bpm", "heartbeats"), ("steps", "cadence", "steps"))
    lines = [
        f"{len(found[key])} {name}, {found[rate]} a minute"
        for key, rate, name in counts
        if found[rate]
    ]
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
    from ensemble.pace.library import scan

    try:
        tempos = {
            name: float(bpm) for name, _, bpm in (item.rpartition("=") for item in by_hand or ())
        }
    except ValueError:
        raise EnsembleError("--set needs a song and its tempo, as in --set walk.mp3=112.") from None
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

    from ensemble.pace.coach import Coach, Memory
    from ensemble.pace.exerciser import Exerciser, rehearse
    from ensemble.pace.library import scan
    from ensemble.pace.plan import SHIPPED, Profile, read_workout
    from ensemble.settings import read_toml

    person = Profile.checked(read_toml(profile) if profile else {}, str(profile))
    plan = read_workout(workout or SHIPPED / "gentle-hill.txt")
    coach = Coach(plan, person, scan(songs)[0] if songs else [], Memory(), paper=paper)
    rehearse(coach, Exerciser(person, np.random.default_rng(0)))
    found = coach.results()
    minutes = list(zip(found["minute"], found["plan"], found["actual"], strict=True))[::6]
    lines = [
        f"{minute:4.0f} min  plan {aim}  simulated heart {bpm}" for minute, aim, bpm in minutes
    ]
    report(
        found, as_json, *lines, f"Off the plan by {found['error_bpm']} beats a minute on average."
    )
