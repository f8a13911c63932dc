"""Cuts a day into sections within sections, after Mendoza and others (2022).

The paper's sizes of 2 to 32 windows are the deviations of the kernel's taper, and so they are with
`paper`. The default takes them as how far the kernel reaches, with a deviation of 0.6 of that, and
so finds shorter sections.

Departures in both: the paper takes every peak of novelty, and here one must stand out of the noise.
It names no distance, and ours is Euclidean. Its postures are counts of epochs, and ours are shares,
so that they do not drown the score. It picks its medium level for variety, and ours is the one whose
number of boundaries is nearest to the geometric mean of the other two.
"""

import csv
import io
import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import ndimage, signal
from scipy.spatial.distance import cdist

from ensemble.activities.day.days import EPOCH_S, POSTURES, Day
from ensemble.errors import Code, EnsembleError
from ensemble.files import MB, decode, read_bytes
from ensemble.motion.recording import Floats, Ints

WINDOW, HOP = 120, 60
"""In epochs: ten minutes, half overlapping."""
HOP_S = HOP * EPOCH_S
LEVELS = ("fine", "medium", "coarse")
_WIDTHS = range(2, 33, 2)
_LEAST_NOVELTY, _MOST_NEEDED = 0.15, 0.3
_STANDARD_ERRORS = 5
"""A boundary must stand this far out of the scores' own noise, within the two limits above."""


@dataclass(frozen=True)
class Sections:
    """For each level, every section's length in windows and its activity score."""

    levels: tuple[tuple[tuple[int, float], ...], ...]

    @property
    def windows(self) -> int:
        """The whole length."""
        return sum(length for length, _ in self.levels[0])

    def scores(self) -> Floats:
        """Each window's score at each level."""
        return np.array(
            [[score for length, score in level for _ in range(length)] for level in self.levels]
        )

    def starts(self, level: int) -> list[int]:
        """The window with which each section of a level starts."""
        return list(np.cumsum([0, *(length for length, _ in self.levels[level][:-1])]).tolist())

    def boundaries(self, times: Floats | Ints) -> dict[str, list[float]]:
        """For each level, the times of the windows at which one section gives way to the next."""
        return {name: times[self.starts(n)[1:]].tolist() for n, name in enumerate(LEVELS)}

    def to_csv(self) -> bytes:
        """The paper's file: a line of totals, then a line for each fine section."""
        scores = self.scores()
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        table.writerow(
            [self.windows, round(scores.sum(), 4), round(scores.mean(), 4), len(self.levels)]
        )
        starting = [
            dict(zip(self.starts(n), level, strict=True)) for n, level in enumerate(self.levels)
        ]
        table.writerows(
            [cell for level in starting for cell in level.get(start, ())]
            for start in self.starts(0)
        )
        return text.getvalue().encode()


@dataclass(frozen=True, eq=False)
class Segmentation:
    """A day's sections, with what they were found from."""

    sections: Sections
    times: Floats
    """The middle of each window that is known, in seconds from midnight."""
    scores: Floats
    distances: Floats
    raw: list[list[int]]
    """The boundaries of each kernel width, before they were aligned."""

    def boundaries(self) -> dict[str, list[float]]:
        """For each level, the seconds from midnight at which one section gives way to the next."""
        return self.sections.boundaries(self.times)


def segment(day: Day, *, paper: bool = False) -> Segmentation:
    """Windows that are mostly missing are left out, so they neither sound as rest nor make sections."""
    windows = np.lib.stride_tricks.sliding_window_view(np.arange(len(day.mad)), WINDOW)[::HOP]
    windows = windows[np.isfinite(day.mad[windows]).mean(axis=1) > 0.5]
    if len(windows) < 3:
        raise EnsembleError(
            "That day has under 20 minutes of data, which is too little for a piece.",
            code=Code.TOO_LITTLE,
        )
    sums = np.nanmean(day.mad[windows], axis=1) * WINDOW
    scores = np.log1p(sums) / math.log(3)
    noise = np.nanstd(day.mad[windows], axis=1) * math.sqrt(WINDOW) / (1 + sums) / math.log(3)
    least = np.clip(_STANDARD_ERRORS * noise, _LEAST_NOVELTY, _MOST_NEEDED)
    shares = [(day.posture[windows] == posture).mean(axis=1) for posture in range(len(POSTURES))]
    features = np.column_stack([scores, *shares])
    distances = cdist(features, features)
    raw = [_boundaries(distances, width, least, paper=paper) for width in _WIDTHS]
    finest = np.array(raw[0] or [min(found) for found in raw if found][:1])
    aligned = [sorted({int(finest[np.abs(finest - b).argmin()]) for b in found}) for found in raw]
    fine = finest.tolist()
    coarse = next((found for found in aligned[::-1] if found), [])
    middle = math.sqrt(len(fine) * len(coarse))
    medium = min(
        (sorted({*found, *coarse}) for found in aligned), key=lambda found: abs(len(found) - middle)
    )
    levels = tuple(
        tuple(
            (b - a, round(float(np.median(scores[a:b])), 4))
            for a, b in pairwise([0, *found, len(scores)])
        )
        for found in (fine, medium, coarse)
    )
    return Segmentation(
        Sections(levels), (windows[:, 0] + HOP) * float(EPOCH_S), scores, distances, raw
    )


def checkerboard(width: int, *, paper: bool = False) -> Floats:
    """Foote's kernel, with a normal taper. The paper's is cut off at three deviations."""
    deviation, reach = (width, 3 * width) if paper else (0.6 * width, width)
    side = np.arange(-reach, reach + 1)
    half = np.sign(side) * np.exp(-((side / deviation) ** 2) / 2)
    return np.asarray(-np.outer(half, half) / (np.abs(half).sum() ** 2 / 2))


def _boundaries(distances: Floats, width: int, least: Floats, *, paper: bool) -> list[int]:
    """The peaks of Foote's novelty: the checkerboard, moved along the diagonal."""
    kernel = checkerboard(width, paper=paper)
    padded = np.pad(distances, len(kernel) // 2, mode="symmetric")
    size = len(kernel)
    novelty = [(padded[n : n + size, n : n + size] * kernel).sum() for n in range(len(distances))]
    smooth = ndimage.gaussian_filter1d(novelty, 0.2 * width)
    return list(signal.find_peaks(smooth, least, prominence=_LEAST_NOVELTY / 2)[0].tolist())


def read_sections(path: Path) -> Sections | None:
    """The sections in a segment file, or none if the file is of another kind."""
    if path.suffix.lower() != ".csv" or not path.is_file() or path.stat().st_size > MB:
        return None
    text = decode(read_bytes(path, MB), str(path), lenient=True)
    text = text.replace(",", ".").replace(";", ",") if ";" in text else text.replace("\t", ",")
    try:
        rows = [[float(c) for c in row if c.strip(" -")] for row in csv.reader(text.split("\n"))]
        (windows, _, _, count), *rows = [row for row in rows if row]
        levels = tuple(
            tuple((int(r[2 * n]), r[2 * n + 1]) for r in rows if len(r) > 2 * n) for n in range(3)
        )
    except (ValueError, IndexError, OverflowError, csv.Error):
        return None
    if count != len(LEVELS) or not rows or len(rows[0]) != 2 * len(LEVELS):
        return None
    sound = all(length > 0 and 0 <= score < 20 for level in levels for length, score in level)
    totals = {sum(length for length, _ in level) for level in levels}
    if not (sound and windows < 100_000 and totals == {windows}):
        raise EnsembleError(
            f"{path}: its sections do not add up to {windows:g} windows.",
            cure="Write it again.",
            code=Code.DAMAGED,
        )
    return Sections(levels)
