"""The commands for Day."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ensemble.cli.common import AsJson, Paper, progress, reads_recordings, report, say
from ensemble.errors import Code, EnsembleError, UsageError

if TYPE_CHECKING:
    from ensemble.activities.day.activities import Classifier
    from ensemble.activities.day.days import Diary
    from ensemble.motion.options import ReadOptions

app = Typer()
day = Typer(help="A day of movement as a picture or as music.", no_args_is_help=True)
app.add_typer(day, name="day")

Date = Annotated[
    datetime | None, Option(formats=["%Y-%m-%d"], help="The default is the latest full day.")
]
Zone = Annotated[str | None, Option(help="The wearer's time zone, such as Europe/Paris.")]
ClassifierFile = Annotated[Path | None, Option(help="An activity model from `day train`.")]
Plain = Annotated[
    bool, Option("--intensity-only", help="For a sensor that was not in a trouser pocket.")
]


def _classifier(model: Path | None) -> "Classifier":
    from ensemble.activities.day.classifiers import load

    return load(model)


def _read(
    file: Path,
    options: "ReadOptions",
    zone: str | None,
    model: Path | None,
    plain: bool,
    chest: Path | None = None,
) -> "Diary":
    from ensemble.activities.day.reading import Reading, read_days
    from ensemble.activities.day.wallclock import find_zone

    with progress("Reading") as done:
        classifier = None if plain or chest else lambda: _classifier(model)
        diary = read_days(file, Reading(options, find_zone(zone), classifier, done), chest)
    for note in diary.notes:
        say(note.terminal_text)
    return diary


def _said_of(diary: "Diary") -> dict[str, object]:
    """How a file was read: `notes` as the terminal says them, and `remarks` for a page."""
    return {
        "notes": [note.terminal_text for note in diary.notes],
        "remarks": [{"code": note.code, "text": note.text} for note in diary.notes],
    }


@day.command()
@reads_recordings
def activities(
    file: Path, model: ClassifierFile = None, as_json: AsJson = False, *, options: "ReadOptions"
) -> None:
    """Label each two seconds of a phone that was in a trouser pocket."""
    from collections import Counter

    from ensemble.activities.day.reading import read_activities

    with progress("Reading") as done:
        windows = read_activities(file, options, _classifier(model), done)
    counts = Counter(activity for _, activity in windows)
    lines = [f"{activity:12} {count / 30:.1f} min" for activity, count in counts.most_common()]
    report(
        {"windows": [{"t": round(t, 2), "activity": name} for t, name in windows]}, as_json, *lines
    )


@day.command()
@reads_recordings
def train(
    files: Annotated[list[Path], Argument(help="Recordings with a label column.")],
    out: Annotated[Path, Option(help="The model file to write.")],
    thesis: Annotated[bool, Option("--thesis", help="Use the life-log thesis's method.")] = False,
    activity: Annotated[str | None, Option(help="What is done in files with no labels.")] = None,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Train an activity model on your own labelled recordings."""
    from ensemble.activities.day import classifiers
    from ensemble.gestures.sets import set_files

    bouts = [
        bout
        for path in files
        for file in set_files(path)
        for bout in classifiers.labelled_bouts(file, options, activity)
    ]
    with progress("Training") as done:
        classifiers.save(classifiers.train(bouts, thesis=thesis, report=done), out)
    report({"model": str(out), "bouts": len(bouts)}, as_json, f"Wrote {out}.")


@day.command()
@reads_recordings
def picture(
    file: Path,
    out: Annotated[Path, Option(help="A .png or .svg file.")],
    date: Date = None,
    weight: Annotated[float, Option(min=10, max=300, help="Body mass in kg.")] = 70,
    theme: Annotated[str, Option(help="day or night.")] = "day",
    week: Annotated[bool, Option("--week", help="The seven days that end with the date.")] = False,
    width: Annotated[int, Option(min=300, max=8000, help="In pixels.")] = 1440,
    height: Annotated[int, Option(min=300, max=8000, help="In pixels.")] = 1440,
    zone: Zone = None,
    model: ClassifierFile = None,
    intensity_only: Plain = False,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Draw a day as a clock."""
    from ensemble.activities.day.highlights import find_highlights
    from ensemble.activities.day.picture import THEMES, draw_day, draw_week, save_figure

    if theme not in THEMES or out.suffix.lower() not in (".png", ".svg"):
        raise UsageError("--theme must be day or night, and --out a .png or .svg file.")
    diary = _read(file, options, zone, model, intensity_only)
    chosen = diary.choose(date.date() if date else None)
    draw = draw_week if week else draw_day
    save_figure(draw(diary, chosen, weight, THEMES[theme], (width, height)), out)
    reference, _ = diary.reference(chosen) or (None, None)
    result = {
        "picture": str(out),
        "date": str(chosen.date),
        "dates": [str(known.date) for known in diary.days.values() if known.coverage],
        "coverage": round(chosen.coverage, 3),
        "kcal": round(chosen.kcal(weight)),
        "events": [asdict(highlight) for highlight in find_highlights(chosen, reference, weight)],
        **_said_of(diary),
    }
    report(result, as_json, f"Wrote {out}: {chosen.date}, about {result['kcal']} kcal.")


@day.command()
@reads_recordings
def music(
    files: Annotated[list[Path], Argument(help="A recording or a segment file for each person.")],
    out: Annotated[Path, Option(help="A WAV file.")],
    date: Date = None,
    seconds: Annotated[float, Option(min=2, max=1800, help="The piece's length.")] = 60,
    typical: Annotated[bool, Option("--typical", help="The mean of all the days.")] = False,
    key: Annotated[str | None, Option(help="Such as C or F#.")] = None,
    scale: Annotated[str | None, Option(help="Such as pentatonic or minor.")] = None,
    arrangement: Annotated[
        Path | None, Option(help="Drum patterns and thresholds, in TOML.")
    ] = None,
    segments: Annotated[
        Path | None, Option(help="A CSV file for the first person's sections.")
    ] = None,
    plot: Annotated[Path | None, Option(help="A picture of how they were found.")] = None,
    chest: Annotated[
        Path | None, Option(help="A chest sensor, beside a first file from the thigh.")
    ] = None,
    zone: Zone = None,
    model: ClassifierFile = None,
    intensity_only: Plain = False,
    paper: Paper = False,
    as_json: AsJson = False,
    *,
    options: "ReadOptions",
) -> None:
    """Turn a day into a piece. Several people's days play together."""
    import numpy as np

    from ensemble.activities.day import days
    from ensemble.activities.day.piece import INSTRUMENTS, Arrangement, compose, tempo_of
    from ensemble.activities.day.segments import HOP_S, read_sections, segment
    from ensemble.files import write_whole
    from ensemble.settings import read_toml
    from ensemble.sound.render import render

    if len(files) > len(INSTRUMENTS):
        raise EnsembleError(
            f"A piece has room for {len(INSTRUMENTS)} people.",
            cure="Give fewer files.",
            code=Code.TOO_LARGE,
        )
    given = {name: value for name, value in (("key", key), ("scale", scale)) if value}
    arranged = Arrangement.checked(
        (read_toml(arrangement) if arrangement else {}) | given, str(arrangement or "")
    )
    people = []
    details: list[dict[str, object]] = []
    for file in files:
        if sections := read_sections(file):
            people.append(sections)
            middles = HOP_S * np.arange(1, sections.windows + 1)
            details.append({"boundaries": sections.boundaries(middles)})
            continue
        own_chest = None if people else chest
        diary = _read(file, options, zone, model, intensity_only, own_chest)
        chosen = diary.choose(date.date() if date else None)
        found = segment(days.typical(list(diary.days.values())) if typical else chosen, paper=paper)
        if plot and not people:
            from ensemble.activities.day.picture import save_figure
            from ensemble.activities.day.segment_plot import draw_segments

            save_figure(draw_segments(found), plot)
        people.append(found.sections)
        since = 0 if typical else days.midnight_s(chosen.date) - diary.first_s
        boundaries = {
            name: [t + since for t in times] for name, times in found.boundaries().items()
        }
        details.append(
            {
                "boundaries": boundaries,
                "date": str(chosen.date),
                "clock": found.times.tolist(),
                **_said_of(diary),
            }
        )
    if segments:
        write_whole(segments, people[0].to_csv())
    with progress("Rendering") as done:
        cues = compose(people, seconds, arranged, paper=paper)
        render(cues, seconds, out, done, fade_s=min(2, seconds / 10), mastered=False)
    bpm = tempo_of(people)
    report(
        {"piece": str(out), "bpm": bpm, **details[0]},
        as_json,
        f"Wrote {out}: {seconds:g} s at {bpm} BPM.",
    )
