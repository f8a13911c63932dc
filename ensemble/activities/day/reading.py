"""Reads any file of everyday movement as days."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path

import numpy as np

from ensemble.activities.day.activities import SLOWEST_HZ, Classifier, Labeller, named_windows
from ensemble.activities.day.epochs import add_epochs, holds_epochs
from ensemble.activities.day.tally import Tally
from ensemble.activities.day.timeline import EPOCH_S, Timeline
from ensemble.activities.day.wallclock import on_the_wall
from ensemble.errors import EnsembleError
from ensemble.files import decode, read_head
from ensemble.motion.options import ReadOptions
from ensemble.motion.pieces import is_plain_table, read_pieces
from ensemble.motion.recording import Floats, G, Recording
from ensemble.motion.sources import open_source
from ensemble.motion.table import parse_table


@dataclass(frozen=True)
class Reading:
    """How to read a file."""

    options: ReadOptions = field(default_factory=ReadOptions)
    zone: tzinfo | None = None
    classifier: Callable[[], Classifier] | None = None
    """Loads the activity model. With none, intensity alone is used."""
    report: Callable[[float], None] = lambda _: None


def read_days(path: Path, reading: Reading, chest: Path | None = None) -> Timeline:
    """The days in a file. With a `chest` sensor's file, `path` is the thigh's."""
    tally = Tally(str(path))
    if _holds_epochs(path, reading.options):
        times, wall, note = add_epochs(
            tally, open_source(path, reading.options).table, reading.options, reading.zone
        )
        first_s, dated, notes = float(np.nanmin(wall)), bool(times.calendar), [note]
    else:
        first_s, dated, notes = _add_raw(tally, path, reading)
    upper = Tally(str(chest)) if chest else None
    if chest and upper:
        _add_raw(upper, chest, Reading(reading.options, reading.zone, None, reading.report))
    if not dated:
        notes.append("The file has no dates, so its times are counted from a midnight.")
    return Timeline({day.date: day for day in tally.days(upper)}, first_s, dated, tuple(notes))


def _holds_epochs(path: Path, options: ReadOptions) -> bool:
    if not is_plain_table(path) or options.columns:
        return False
    head = read_head(path, 60_000)
    text = decode(head[: len(head) // 4 * 4], str(path), options.encoding, lenient=True)
    return holds_epochs(parse_table(text.rpartition("\n")[0] or text, str(path)))


def _add_raw(tally: Tally, path: Path, reading: Reading) -> tuple[float, bool, list[str]]:
    labeller, first_s, notes, dated = None, np.inf, [], False
    held_t, held_acc, gravity = np.zeros(0), np.zeros((0, 3)), True
    for piece in read_pieces(path, reading.options, reading.report):
        wall = on_the_wall(piece.times, reading.zone, str(path))
        whole = np.isfinite(wall) & np.isfinite(piece.acc).all(axis=1)
        if whole.sum() < 2:
            continue
        samples = Recording(wall[whole], piece.acc[whole])
        if np.isinf(first_s):
            start = samples[np.unique(samples.t, return_index=True)[1]]
            dated, gravity = bool(piece.times.calendar), start.gravity
            if reading.classifier and start.hz >= SLOWEST_HZ and gravity:
                labeller = Labeller(reading.classifier())
            elif reading.classifier:
                why = f"only {start.hz:.2g} samples a second" if gravity else "no gravity"
                notes.append(f"The file has {why}, so only its intensity is used.")
        first_s = min(first_s, float(samples.t.min()))
        if labeller:
            _vote(tally, labeller.feed(samples))
        # The last epoch may go on in the next piece, so it waits for that.
        t, acc = np.concatenate([held_t, samples.t]), np.concatenate([held_acc, samples.acc])
        open_epoch = t // EPOCH_S == t[-1] // EPOCH_S
        held_t, held_acc = t[open_epoch][-20_000:], acc[open_epoch][-20_000:]
        _add_samples(tally, t[~open_epoch], acc[~open_epoch] / G, gravity)
    if np.isinf(first_s):
        raise EnsembleError(f"{path}: it has too few samples with a time and all three axes.")
    _add_samples(tally, held_t, held_acc / G, gravity)
    if labeller:
        _vote(tally, labeller.finish())
    return first_s, dated, notes


def _vote(tally: Tally, windows: tuple[Floats, np.typing.NDArray[np.int8]]) -> None:
    starts, codes = windows
    tally.add_activities(((starts + 1) // EPOCH_S).astype(np.int64), codes)


def _add_samples(tally: Tally, t: Floats, acc: Floats, gravity: bool) -> None:
    """Add the mean amplitude deviation of each run of samples within one epoch."""
    if not len(t):
        return
    order = np.argsort(t, kind="stable") if (np.diff(t) < 0).mean() > 0.01 else slice(None)
    epochs, acc = (t[order] // EPOCH_S).astype(np.int64), acc[order]
    first = np.flatnonzero(np.diff(epochs, prepend=epochs[0] - 1))
    counts = np.diff(first, append=len(epochs))
    length = np.sqrt(np.einsum("ij,ij->i", acc, acc))
    centre = np.repeat(np.add.reduceat(length, first) / counts, counts) if gravity else 0
    mad, enough = np.add.reduceat(np.abs(length - centre), first) / counts, counts >= 3
    tally.add_intensity(epochs[first][enough], mad[enough])
    tally.add_gravity(
        epochs[first][enough], (np.add.reduceat(acc, first) / counts[:, None])[enough]
    )


def read_activities(
    path: Path, options: ReadOptions, classifier: Classifier, report: Callable[[float], None]
) -> list[tuple[float, str]]:
    """Each window's start, in seconds from the first sample, and its activity."""
    if _holds_epochs(path, options):
        raise EnsembleError(
            f"{path}: it holds epochs, which are too coarse for activities. Use raw data."
        )
    labeller, first_s, parts = Labeller(classifier), None, []
    for piece in read_pieces(path, options, report):
        whole = np.isfinite(piece.times.seconds) & np.isfinite(piece.acc).all(axis=1)
        if samples := Recording(piece.times.seconds[whole], piece.acc[whole]):
            if first_s is None:
                samples = samples[np.argsort(samples.t, kind="stable")]
                first_s = samples.t[0]
                if samples.hz < SLOWEST_HZ or not samples.gravity:
                    raise EnsembleError(
                        f"{path}: activities need gravity and {SLOWEST_HZ} samples a second, and it is "
                        "too slow or has none. `day picture` can still use its intensity."
                    )
            parts.append(labeller.feed(samples.shifted(-first_s)))
    return named_windows([*parts, labeller.finish()])
