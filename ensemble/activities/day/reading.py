"""Reads any file of everyday movement as days."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from itertools import chain
from pathlib import Path

import numpy as np

from ensemble.activities.day.activities import SLOWEST_HZ, Classifier, Labeller, named_windows
from ensemble.activities.day.days import EPOCH_S, Codes, Diary
from ensemble.activities.day.epochs import add_epochs
from ensemble.activities.day.remarks import Remark, intensity_only
from ensemble.activities.day.samples import read_samples
from ensemble.activities.day.tally import Tally
from ensemble.activities.day.wallclock import on_the_wall
from ensemble.errors import Code, EnsembleError
from ensemble.motion.content import Content
from ensemble.motion.formats import open_source
from ensemble.motion.formats.summaries import summary_in
from ensemble.motion.options import ReadOptions
from ensemble.motion.recording import Floats, G, Recording
from ensemble.motion.source import Source

_MOST_IN_AN_EPOCH = 20_000


@dataclass(frozen=True)
class Reading:
    """How to read a file."""

    options: ReadOptions = field(default_factory=ReadOptions)
    zone: tzinfo | None = None
    classifier: Callable[[], Classifier] | None = None
    """Loads the activity model. With none, intensity alone is used."""
    report: Callable[[float], None] = lambda _: None


@dataclass(frozen=True)
class _Added:
    """What is known of a file once it is in a tally."""

    first_s: float
    dated: bool
    notes: list[Remark]


def read_days(path: Path, reading: Reading, chest: Path | None = None) -> Diary:
    """The days in a file. With a `chest` sensor's file, `path` is the thigh's."""
    tally = Tally(str(path))
    source = _open(path, reading.options, reading.report)
    if _holds_epochs(source, reading.options):
        added = _add_epochs(tally, source, reading)
    else:
        added = _add_raw(tally, path, source, reading)
    upper = None
    if chest:
        upper = Tally(str(chest))
        chest_source = _open(chest, reading.options, reading.report)
        _add_raw(upper, chest, chest_source, replace(reading, classifier=None))
    if not added.dated:
        text = "The file has no dates, so its times are counted from a midnight."
        added.notes.append(Remark("undated", text, terminal_text=text))
    days = {day.date: day for day in tally.days(upper)}
    return Diary(days, added.first_s, added.dated, tuple(added.notes))


def _open(path: Path, options: ReadOptions, report: Callable[[float], None]) -> Source:
    return open_source(Content.streamed(path, report), options)


def _holds_epochs(source: Source, options: ReadOptions) -> bool:
    return not options.columns and summary_in(source.head) is not None


def _add_epochs(tally: Tally, source: Source, reading: Reading) -> _Added:
    rows = add_epochs(tally, source, reading.options, reading.zone)
    return _Added(float(rows.wall.min()), rows.dated, rows.notes)


def _add_raw(tally: Tally, path: Path, source: Source, reading: Reading) -> _Added:
    runs, dated = read_samples(
        path, source, reading.options, lambda times: on_the_wall(times, reading.zone, str(path))
    )
    opening = _opening(runs, path)
    gravity = opening.gravity
    labeller = None
    notes = []
    if reading.classifier and opening.hz >= SLOWEST_HZ and gravity:
        labeller = Labeller(reading.classifier())
    elif reading.classifier:
        why = f"only {opening.hz:.2g} samples a second" if gravity else "no gravity"
        notes.append(intensity_only("slow" if gravity else "no_gravity", f"has {why}"))
    first_s = np.inf
    held = opening[:0]
    for samples in chain([opening], runs):
        first_s = min(first_s, float(samples.t.min()))
        if labeller:
            _vote(tally, labeller.feed(samples))
        # The last epoch may go on in the next run, so it waits for that.
        samples = Recording.join([held, samples])
        open_start = samples.t[-1] // EPOCH_S * EPOCH_S
        still_open = (samples.t >= open_start) & (samples.t < open_start + EPOCH_S)
        first_open = int(still_open.argmax())
        in_order = still_open[first_open:].all()
        held = samples[np.flatnonzero(still_open)[-_MOST_IN_AN_EPOCH:]]
        _add_samples(tally, samples[:first_open] if in_order else samples[~still_open], gravity)
    _add_samples(tally, held, gravity)
    if labeller:
        _vote(tally, labeller.finish())
    return _Added(first_s, dated, notes)


def _opening(runs: Iterator[Recording], path: Path) -> Recording:
    """The first run that is long enough to show the rate and the gravity."""
    for samples in runs:
        if np.ptp(samples.t):
            return samples
    raise EnsembleError(
        f"{path}: it has too few samples with a time and all three axes.", code=Code.TOO_LITTLE
    )


def _vote(tally: Tally, windows: tuple[Floats, Codes]) -> None:
    starts, codes = windows
    tally.add_activities(((starts + 1) // EPOCH_S).astype(np.int64), codes)


def _add_samples(tally: Tally, samples: Recording, gravity: bool) -> None:
    """Add the mean amplitude deviation of each run of samples within one epoch."""
    if not len(samples):
        return
    epochs = np.floor(samples.t / EPOCH_S).astype(np.int64)
    acc = samples.acc / G
    first = np.flatnonzero(np.diff(epochs, prepend=epochs[0] - 1))
    counts = np.diff(first, append=len(epochs))
    length = np.sqrt(np.einsum("ij,ij->i", acc, acc))
    centre = np.repeat(np.add.reduceat(length, first) / counts, counts) if gravity else 0
    mad = np.add.reduceat(np.abs(length - centre), first) / counts
    mean = np.add.reduceat(acc, first) / counts[:, None]
    enough = counts >= 3
    tally.add_intensity(epochs[first][enough], mad[enough])
    tally.add_gravity(epochs[first][enough], mean[enough])


def read_activities(
    path: Path, options: ReadOptions, classifier: Classifier, report: Callable[[float], None]
) -> list[tuple[float, str]]:
    """Each window's start, in seconds from the first sample, and its activity."""
    source = _open(path, options, report)
    if _holds_epochs(source, options):
        raise EnsembleError(
            f"{path}: it holds epochs, which are too coarse for activities.",
            cure="Use raw data.",
            code=Code.WRONG_KIND,
        )
    runs, _ = read_samples(path, source, options, lambda times: times.seconds)
    opening = _opening(runs, path)
    if opening.hz < SLOWEST_HZ or not opening.gravity:
        raise EnsembleError(
            f"{path}: activities need gravity and {SLOWEST_HZ} samples a second, and it is too "
            "slow or has none.",
            cure="The Day page can still use its intensity.",
            terminal_cure="`day picture` can still use its intensity.",
            code=Code.WRONG_KIND,
        )
    labeller = Labeller(classifier)
    parts = [labeller.feed(samples.shifted(-opening.t[0])) for samples in chain([opening], runs)]
    return named_windows([*parts, labeller.finish()])
