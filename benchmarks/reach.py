"""Scores Reach on real exercises and real tremor, beside a plain baseline. See docs/engineers/reach.md."""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from benchmarks.corpus import DATA, rows
from ensemble import Recording, read_recording
from ensemble.gestures.gesture import Gesture, Place, Repetition
from ensemble.gestures.reach.listener import Reach
from ensemble.gestures.signals import HZ
from ensemble.motion.recording import Floats

GRID_S = 0.01
STRONG_RAD_S = 0.5
TUNED_ON = ("s1_", "s2_", "s01", "s02")
Line = tuple[Floats, Floats]
"""Times, and the pitch that sounds from each."""


@dataclass(frozen=True)
class Stream:
    """An exercise, with its gyroscope's angle about the main axis at the times `t`."""

    name: str
    recording: Recording
    repetitions: list[tuple[float, float]]
    t: Floats
    raw: Floats
    angle: Floats
    """Less the line through its values at the rests between repetitions, which is its drift."""


@cache
def streams(folder: str) -> list[Stream]:
    """Each stream of a set."""
    return [_stream(path) for path in sorted((DATA / "rehab" / folder / "streams").glob("*.gz"))]


def _stream(path: Path) -> Stream:
    name = path.name.removesuffix(".csv.gz")
    recording = read_recording(path)
    marks = rows(path.with_name(f"{name}.events.csv"))
    bounds = [(float(mark["start"]), float(mark["end"])) for mark in marks]
    axis = np.linalg.svd(recording.gyro, full_matrices=False)[2][0]
    t = np.arange(recording.t[0], recording.t[-1], GRID_S)
    raw = np.cumsum(np.interp(t + GRID_S / 2, recording.t, recording.gyro @ axis)) * GRID_S
    raw = np.r_[0, raw[:-1]]
    ends = np.unique(bounds)
    raw *= np.sign((raw - np.interp(t, ends, np.interp(ends, t, raw))).mean())
    near_ends = [np.flatnonzero(np.abs(t - end) < 0.5) for end in ends]
    rests = np.unique([near[raw[near].argmin()] for near in near_ends])
    return Stream(name, recording, bounds, t, raw, raw - np.interp(t, t[rests], raw[rests]))


def ours(recording: Recording) -> dict[str, Line]:
    """The harp as it is played, and the glide from when each frame was complete."""
    events = Reach().feed(recording)
    notes = [(e.decided, int(e.label)) for e in events if isinstance(e, Gesture)]
    t, share = np.array([(e.t, e.share) for e in events if isinstance(e, Place)]).T
    seen = recording.t[np.searchsorted(recording.t, t + 0.00999).clip(max=len(recording) - 1)]
    return {"harp": tuple(np.array([(-1, 1), *notes]).T), "glide": (seen, share.clip(0, 1))}


def follows(stream: Stream, line: Line, angle: Floats) -> tuple[float, float]:
    """Pearson's r with no shift, and the delay in ms at which it is highest."""
    times, values = line
    pitch = values[(np.searchsorted(times, stream.t, "right") - 1).clip(0)]
    if not np.ptp(pitch):
        return 0.0, np.nan
    shifts = np.arange(-20, 51)
    r = np.array([np.corrcoef(np.roll(pitch, -n)[50:-50], angle[50:-50])[0, 1] for n in shifts])
    return float(r[shifts == 0][0]), float(shifts[np.abs(r).argmax()] * GRID_S * 1000)


def baseline(recording: Recording) -> dict[str, Line]:
    """Gravity below 2 Hz along its main axis, between its extremes so far, in eight steps.

    It is given the whole stream's axis and the right direction, which Reach has to find.
    """
    sos = signal.butter(2, 2, fs=recording.hz, output="sos")
    gravity = signal.sosfilt(sos, recording.acc - recording.acc[0], axis=0)
    along = gravity @ np.linalg.svd(gravity - gravity.mean(axis=0), full_matrices=False)[2][0]
    low, high = np.minimum.accumulate(along), np.maximum.accumulate(along)
    share = (along - low) / np.maximum(high - low, 1.0)
    return {"harp": (recording.t, np.floor(share * 8).clip(max=7))}


def spread(values: list[float], digits: int = 3) -> str:
    """The median, then the lowest and the highest."""
    middle, low, high = np.nanquantile(values, [0.5, 0, 1])
    return f"{middle:.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def following(chosen: list[Stream]) -> dict[str, str]:
    """How well each way follows these streams, as a spread over the streams."""
    found = defaultdict(list)
    for stream in chosen:
        both, alone = stream.recording, without_gyro(stream.recording)
        for sensors, lines in (("gyroscope", ours(both)), ("no gyroscope", ours(alone))):
            for way, line in lines.items():
                found[f"{way}, {sensors}"].append(follows(stream, line, stream.angle))
            if sensors == "gyroscope":
                harp = lines["harp"]
                found["harp, linear drift out"].append(
                    follows(stream, harp, signal.detrend(stream.raw))
                )
                r, behind = follows(stream, harp, stream.angle)
                found["harp, either way up"].append((abs(r), behind))
                found["harp, drift left in"].append(follows(stream, harp, stream.raw))
        r, behind = follows(stream, baseline(alone)["harp"], stream.angle)
        found["baseline"].append((abs(r), behind))
    return {
        title: f"r {spread([r for r, _ in pairs])}, {spread([ms for _, ms in pairs], 0)} ms behind,"
        f" r below 0 in {sum(r < 0 for r, _ in pairs)} of {len(pairs)}"
        for title, pairs in found.items()
    }


def without_gyro(recording: Recording) -> Recording:
    """The accelerometer alone."""
    return Recording(recording.t, recording.acc)


def notes(events: list) -> list[float]:
    """When each note was decided."""
    return [event.decided for event in events if isinstance(event, Gesture)]


def holding(chosen: list[Stream], sensors: Callable[[Recording], Recording]) -> str:
    """Notes at the middle of any second in which the reference stays within 3°."""
    ours_count = plain_count = held_s = 0
    for stream in chosen:
        second = round(1 / GRID_S)
        highest = ndimage.maximum_filter1d(stream.angle, second)
        held = highest - ndimage.minimum_filter1d(stream.angle, second) < 3
        held_s += held.sum() * GRID_S
        times, steps = baseline(stream.recording)["harp"]
        ours_count += np.interp(
            notes(Reach().feed(sensors(stream.recording))), stream.t, held
        ).sum()
        plain_count += np.interp(times[1:][np.diff(steps) != 0], stream.t, held).sum()
    return f"{ours_count:.0f} notes in {held_s / 60:.1f} min; baseline {plain_count:.0f}"


def counting(chosen: list[Stream]) -> str:
    """Repetitions that were counted, less those that are marked."""
    counts = [sum(isinstance(e, Repetition) for e in Reach().feed(s.recording)) for s in chosen]
    return spread([n - len(s.repetitions) for n, s in zip(counts, chosen, strict=True)], 0)


def resting(people: list[dict[str, str]], sensors: Callable[[Recording], Recording]) -> dict:
    """Parkinsonian rests, alone and after a pointing task, which is joined on across a gap."""
    folder = DATA / "rehab" / "pads" / "streams"
    played = defaultdict(list)
    for person in people:
        name = person["subject"]
        task = next(
            folder.glob(f"{name}_point_finger.csv.gz"), folder / f"{name}_touch_nose.csv.gz"
        )
        pointing = sensors(read_recording(task))
        for kind in ("rest_counting", "arms_outstretched"):
            rest = sensors(read_recording(folder / f"{name}_{kind}.csv.gz"))
            reach = Reach()
            played["pointing"].append(len(notes(reach.feed(pointing))))
            after = len(notes(reach.feed(rest.shifted(pointing.t[-1] + 1))))
            for title, count in (("rests", len(notes(Reach().feed(rest)))), ("rests after", after)):
                played[title].append(count)
                if float(person["rest_tremor_rad_s"]) > STRONG_RAD_S:
                    played[f"{title}, strong tremor"].append(count)
    return {
        title: f"{counts.count(0)} of {len(counts)} silent, notes {spread(counts, 0)}"
        for title, counts in played.items()
    }


def frame_us() -> int:
    """The processor's time for one frame, over a real exercise."""
    recording = streams("uci_physio")[0].recording
    Reach().feed(recording[:50])
    began = time.process_time()
    Reach().feed(recording)
    return round((time.process_time() - began) / (recording.seconds * HZ) * 1e6)


def figures() -> dict[str, object]:
    """Every figure, apart for the people on whom the settings were chosen and for the others."""
    found: dict[str, object] = {"µs a frame": frame_us()}
    sensing = {"gyroscope": lambda recording: recording, "no gyroscope": without_gyro}
    patients = rows(DATA / "rehab" / "pads" / "index.csv")
    for group, tuned in (("others", False), ("tuning", True)):
        for folder in ("uci_physio", "spar"):
            chosen = [s for s in streams(folder) if s.name.startswith(TUNED_ON) == tuned]
            part = {**following(chosen), "repetitions counted less marked": counting(chosen)}
            if folder == "uci_physio":
                part |= {f"held, {name}": holding(chosen, use) for name, use in sensing.items()}
            found |= {f"{folder}, {group}: {title}": value for title, value in part.items()}
        for name, use in sensing.items():
            part = resting(patients[0 if tuned else 1 :: 2], use)
            found |= {f"pads, {group}, {name}: {title}": value for title, value in part.items()}
    return {f"reach, {title}": value for title, value in found.items()}
