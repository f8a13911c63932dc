"""Strokes on real exercises and real tremor, beside a plain baseline. See docs/engineers/strokes.md."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.signal import butter, lfilter

from benchmarks.corpus import DATA, rows
from ensemble import Gesture, Recording, read_recording
from ensemble.gestures.strokes.listener import Strokes

SLACK_S = 0.3
HELD_OUT = {"uci_physio": ("s3",), "spar": ("s04", "s05")}
"""The people who were left out of the search for the thresholds."""
Finder = Callable[[Recording], np.ndarray]


@dataclass(frozen=True)
class Stream:
    """One recording, with the start, the end and the manner of each repetition."""

    name: str
    recording: Recording
    repetitions: list[tuple[float, float, str]]

    def sensed(self, gyroscope: bool) -> Recording:
        """The recording, with or without its gyroscope."""
        return self.recording if gyroscope else Recording(self.recording.t, self.recording.acc)

    def arrival(self, start: float, end: float) -> float:
        """When a repetition has made 90% of its furthest turn about the stream's main axis."""
        t, gyro = self.recording.t, self.recording.gyro
        axis = np.linalg.eigh(gyro.T @ gyro)[1][:, -1]
        during = (t >= start) & (t <= end)
        turned = np.abs(np.cumsum(gyro[during] @ axis))
        return float(t[during][np.argmax(turned >= 0.9 * turned.max())])


@cache
def streams(folder: str) -> list[Stream]:
    """The streams of one of the rehabilitation sets."""
    found = []
    for path in sorted((DATA / "rehab" / folder / "streams").glob("*.csv.gz")):
        name = path.name.removesuffix(".csv.gz")
        marks = rows(path.with_name(f"{name}.events.csv"))
        repetitions = [(float(m["start"]), float(m["end"]), m.get("manner", "")) for m in marks]
        found.append(Stream(name, read_recording(path), repetitions))
    return found


def ours(recording: Recording) -> np.ndarray:
    """When each stroke is decided."""
    return np.array([s.decided for s in Strokes().feed(recording) if isinstance(s, Gesture)])


def baseline(recording: Recording) -> np.ndarray:
    """A 2 Hz low-pass, a running main axis, and a note on passing 40% of the recent swing."""
    hz, turns = recording.hz, recording.gyro is not None
    values = recording.gyro if turns else recording.acc - recording.acc[0]
    smooth = lfilter(*butter(2, 2, fs=hz), values, axis=0)
    if not turns:
        smooth -= lfilter([1 / (3 * hz)], [1, 1 / (3 * hz) - 1], smooth, axis=0)
    floor = 20.0 if turns else 0.8
    spread, axis, swing, armed, notes = np.zeros((3, 3)), None, 0.0, True, []
    for t, value in zip(recording.t, smooth, strict=True):
        spread = spread * (1 - 1 / (8 * hz)) + np.outer(value, value)
        if axis is None and np.linalg.norm(value) < floor:
            continue
        axis = spread @ (value if axis is None else axis)
        axis /= np.linalg.norm(axis)
        along = value @ axis
        swing = max(swing * (1 - 1 / (8 * hz)), abs(along))
        level = max(0.4 * swing, floor)
        if armed and along > level:
            notes.append(t)
        armed = along < -level / 2 or (armed and along <= level)
    return np.array(notes)


def score(played: list[tuple[Stream, np.ndarray]], manner: str | None = None) -> dict[str, float]:
    """F1 and timing. With a manner, only the stretch that holds its repetitions counts."""
    right = truths = notes = 0
    delays, to_arrival, changes = [], [], []
    for stream, times in played:
        repetitions = [r for r in stream.repetitions if manner in (None, r[2])]
        if manner:
            times = times[(times >= repetitions[0][0] - SLACK_S) & (times < repetitions[-1][1] + 1)]
        own = []
        for start, end, _ in repetitions:
            within = times[(times >= start - SLACK_S) & (times < end - SLACK_S)]
            own.append(within[0] - start if len(within) else np.nan)
            if len(within):
                to_arrival.append(within[0] - stream.arrival(start, end))
        right += np.isfinite(own).sum()
        truths, notes = truths + len(repetitions), notes + len(times)
        delays += own
        changes += np.abs(np.diff(own)).tolist()
    return {
        "f1": round(2 * float(right) / (truths + notes), 3),
        "after_start_s": round(float(np.nanmedian(delays)), 2),
        "after_arrival_s": round(float(np.median(to_arrival)), 2),
        "change_ms": round(1000 * float(np.nanmedian(changes))),
    }


def exercises(folder: str, find: Finder, gyroscope: bool) -> dict[str, object]:
    """The whole set's score, then each manner's, each person's and the held-out people's."""
    played = [(stream, find(stream.sensed(gyroscope))) for stream in streams(folder)]
    people = sorted({stream.name.split("_")[0].rstrip("LR") for stream, _ in played})
    each = [score([p for p in played if p[0].name.startswith(who)])["f1"] for who in people]
    manners = sorted({manner for stream, _ in played for *_, manner in stream.repetitions} - {""})
    return {
        **score(played),
        **{f"f1 {manner}": score(played, manner)["f1"] for manner in manners},
        "f1 by person": (min(each), max(each)),
        "f1 held out": score([p for p in played if p[0].name.startswith(HELD_OUT[folder])])["f1"],
    }


def parkinsons(find: Finder, gyroscope: bool) -> dict[str, object]:
    """How many rests are silent, and how much of the same people's pointing plays."""
    index = rows(DATA / "rehab/pads/index.csv")
    strong = tuple(row["subject"] for row in index if float(row["rest_tremor_rad_s"]) > 0.5)
    played = [(stream, find(stream.sensed(gyroscope))) for stream in streams("pads")]
    silent = {stream.name: not len(times) for stream, times in played if not stream.repetitions}
    shaking = [quiet for name, quiet in silent.items() if name.startswith(strong)]
    pointing = [pair for pair in played if pair[0].repetitions]
    return {
        "silent rests": (sum(silent.values()), len(silent)),
        "with strong tremor": (sum(shaking), len(shaking)),
        "pointing f1": score(pointing)["f1"],
        "with strong tremor, f1": score([p for p in pointing if p[0].name.startswith(strong)])[
            "f1"
        ],
    }


def figures() -> dict[str, object]:
    """Both finders, on every set, with and without the gyroscope."""
    found: dict[str, object] = {}
    for gyroscope, sensor in ((True, "gyroscope"), (False, "accelerometer")):
        for name, find in (("strokes", ours), ("baseline", baseline)):
            for folder in HELD_OUT:
                found[f"{folder}, {sensor}, {name}"] = exercises(folder, find, gyroscope)
            found[f"pads, {sensor}, {name}"] = parkinsons(find, gyroscope)
    return found
