"""Scores Walk beside mobgap, on real walks. See docs/engineers/walk.md."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from scipy import signal
from scipy.spatial.transform import Rotation

from benchmarks.corpus import DATA, matched, publish, rows
from ensemble import Recording, read_recording
from ensemble.activities.walk.gait import Baseline, Gait
from ensemble.activities.walk.strikes import HeelStrike, TurningPoints
from ensemble.activities.walk.trunk import Trunk

CHOSEN_ON = {
    "voisard": ("s01", "s02", "s03", "s04", "s05", "s06", "s07"),
    "stroke": ("s01", "s02", "s03"),
    "daphnet": ("s01", "s02"),
}
"""The people on whom the settings were chosen. The others are held out."""
WITHIN_S = 0.25
WINDOW_S, NEAR_S = 4, 10
MOVING = 0.4
"""The least SD of the acceleration's size, in m/s²."""
Detector = Callable[[Recording], list[HeelStrike]]


@dataclass(frozen=True)
class Walk:
    """A recording with its marks: heel strikes, or in daphnet freezes."""

    name: str
    recording: Recording
    starts: np.ndarray
    ends: np.ndarray
    labels: list[str]
    stated_end: float


@cache
def walks(folder: str, person: str) -> list[Walk]:
    """One person's walks. Voisard's s09_t4 is left out, as it repeats s09_t3."""
    index = rows(DATA / "gait/voisard/index.csv") if folder == "voisard" else []
    stated_ends = {row["recording"]: float(row["walk_end"]) for row in index}
    found = []
    for file in sorted((DATA / "gait" / folder).glob(f"{person}*.csv.gz")):
        name = file.name.removesuffix(".csv.gz")
        events = rows(file.with_name(f"{name}.events.csv"))
        starts, ends = (
            np.array([float(e.get(key) or e["t"]) for e in events]) for key in ("start", "end")
        )
        labels = [e.get("label") or e["side"] for e in events]
        if name != "s09_t4":
            end = stated_ends.get(name, np.inf)
            found.append(Walk(name, read_recording(file), starts, ends, labels, end))
    return found


def people(folder: str) -> list[str]:
    """Everybody in a set."""
    return sorted({file.name[:3] for file in (DATA / "gait" / folder).glob("*.csv.gz")})


def ours(
    recording: Recording, baseline: Baseline | None = None, *, paper: bool = False
) -> list[HeelStrike]:
    """As heard live, with no future samples."""
    gait = Gait(baseline, paper=paper)
    gait.feed(recording)
    return gait.strikes


def baseline_of(walk: Walk) -> Baseline | None:
    """From the first half minute of marked steps, or of plain walking where none are marked."""
    start = plain_walking(walk)[0, 0] if "freeze" in walk.labels else walk.starts[0] - 2
    t, gait = walk.recording.t, Gait()
    gait.feed(walk.recording[(t >= start) & (t < start + 30)])
    return gait.own_baseline()


def turned(recording: Recording) -> list[HeelStrike]:
    """With the sensor at a random angle."""
    turn = Rotation.random(random_state=len(recording))
    gyro = None if recording.gyro is None else turn.apply(recording.gyro)
    return ours(Recording(recording.t, turn.apply(recording.acc), gyro))


def paper_forward(recording: Recording) -> list[HeelStrike]:
    """The paper's detector on the forward lean, which is the other reading of its words."""
    detector = TurningPoints()
    cues = (detector.feed(replace(m, side_lean=m.lean)) for m in Trunk().feed(recording))
    return [cue for cue in cues if cue]


def mobgap(recording: Recording, *, impaired: bool) -> list[HeelStrike]:
    """The first stages of one of its two pipelines: gait sequences, contacts in each, and sides.

    It is offline, and is given the sensor's axes.
    """
    import pandas as pd
    from mobgap.pipeline import GenericMobilisedPipeline, iter_gs

    presets = GenericMobilisedPipeline.PredefinedParameters
    stages = presets.impaired_walking if impaired else presets.regular_walking
    t = np.arange(recording.t[0], recording.t[-1], 0.01)
    gyro = np.zeros_like(recording.acc) if recording.gyro is None else recording.gyro
    acc = recording.acc
    if np.median(acc[:, 1]) > np.median(acc[:, 0]):
        acc = acc[:, [1, 2, 0]] * [1, 1, -1]  # Daphnet's axes are forward, up and sideways.
    both = np.hstack([acc * [1, -1, -1], gyro * [1, -1, -1]])
    names = [f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in ("is", "ml", "pa")]
    data = pd.DataFrame(
        {n: np.interp(t, recording.t, v) for n, v in zip(names, both.T, strict=True)}
    )
    sequences = stages["gait_sequence_detection"].clone().detect(data, sampling_rate_hz=100)
    found = []
    for sequence, part in iter_gs(data, sequences.gs_list_):
        contacts = stages["initial_contact_detection"].clone().detect(part, sampling_rate_hz=100)
        sides = stages["laterality_classification"].clone()
        sided = sides.predict(part, contacts.ic_list_, sampling_rate_hz=100).ic_lr_list_
        found += [
            HeelStrike(t[sequence.start + ic], np.nan, side)
            for ic, side in zip(sided["ic"], sided["lr_label"], strict=True)
        ]
    return found


def score_strikes(heard: list[tuple[Walk, list[HeelStrike]]]) -> dict[str, float]:
    """From the first marked strike to the last, and for `f1_to_end` to the walk's stated end."""

    def between(strikes: list[HeelStrike], truth: np.ndarray) -> list[HeelStrike]:
        return [s for s in strikes if truth[0] - WITHIN_S <= s.t <= truth[-1] + WITHIN_S]

    pairs, count, right_to_end, count_to_end = [], 0, 0, 0
    for walk, strikes in heard:
        truth, found = walk.starts, between(strikes, walk.starts)
        count += len(found) + len(truth)
        pairs += [
            (
                abs(found[i].t - truth[j]),
                found[i].decided - truth[j],
                found[i].side == walk.labels[j],
            )
            for i, j in matched([s.t for s in found], list(truth), WITHIN_S)
        ]
        truth = truth[truth <= walk.stated_end]
        found = between(strikes, truth)
        right_to_end += len(matched([s.t for s in found], list(truth), WITHIN_S))
        count_to_end += len(found) + len(truth)
    errors, delays, sides = np.array(pairs or [(np.nan,) * 3]).T
    figures = {
        "f1": 2 * len(pairs) / count,
        "f1_to_end": 2 * right_to_end / count_to_end,
        "error_ms": np.round(1000 * errors.mean()),
        "decided_ms": np.round(1000 * np.median(delays)),
        "side": sides.mean(),
    }
    return {name: round(float(value), 3) for name, value in figures.items()}


def plain_walking(walk: Walk) -> np.ndarray:
    """The start, end and number of steps of each window of plain walking outside the freezes.

    Daphnet marks no steps. They are counted from the rhythm of the acceleration's size, where
    that repeats clearly, with no part of any detector.
    """
    t, hz = walk.recording.t, walk.recording.hz
    size = np.linalg.norm(walk.recording.acc, axis=1)
    size = signal.sosfiltfilt(signal.butter(4, 3, fs=hz, output="sos"), size)
    lags, found = np.arange(1, round(1.55 * hz)), []
    for start in np.arange(t[0], t[-1] - WINDOW_S, WINDOW_S):
        end = start + WINDOW_S
        part = size[(t >= start) & (t < end)]
        if part.std() < MOVING or ((walk.starts < end) & (walk.ends > start)).any():
            continue
        likeness = np.array([np.corrcoef(part[:-lag], part[lag:])[0, 1] for lag in lags])
        repeats_s = lags[signal.find_peaks(likeness, height=0.3)[0]] / hz
        strides = likeness[lags > 0.75 * hz].max() > 0.7
        if strides and len(repeats_s) and 0.38 < repeats_s[0] < 0.8:
            found.append((start, end, WINDOW_S / repeats_s[0]))
    return np.array(found)


def moving_near_freezes(walk: Walk) -> list[float]:
    """The seconds near a freeze, but in none, in which the person moves, shuffles and turns too."""
    t, size = walk.recording.t, np.linalg.norm(walk.recording.acc, axis=1)

    def within(second: float, reach_s: float) -> bool:
        return ((walk.starts < second + 1 + reach_s) & (walk.ends > second - reach_s)).any()

    near = [s for s in np.arange(t[0], t[-1] - 1) if within(s, NEAR_S) and not within(s, 0)]
    return [s for s in near if size[(t >= s) & (t < s + 1)].std() > MOVING]


def score_freezes(heard: list[tuple[Walk, list[HeelStrike]]]) -> dict[str, float]:
    """Strikes a minute in freezes and around them, and strikes for each step of plain walking."""
    frozen, around, walking, waits = [], [], [], []
    for walk, strikes in heard:
        t = np.array([*(strike.t for strike in strikes), np.inf])
        for start, end in zip(walk.starts, walk.ends, strict=True):
            frozen.append((np.sum((t >= start) & (t < end)), (end - start) / 60))
            waits.append(t[t >= end][0] - end)
        around += [(np.sum((t >= s) & (t < s + 1)), 1 / 60) for s in moving_near_freezes(walk)]
        for start, end, steps in plain_walking(walk):
            walking.append((np.sum((t >= start) & (t < end)), steps))
    figures = {
        "in_freezes_a_minute": np.divide(*np.sum(frozen, axis=0)),
        "around_a_minute": np.divide(*np.sum(around, axis=0)),
        "plain_walking": np.divide(*np.sum(walking, axis=0)),
        "first_after_s": np.median(waits),
    }
    return {name: round(float(value), 2) for name, value in figures.items()}


def score_set(folder: str, detector_for: Callable[[list[Walk]], Detector]) -> dict[str, object]:
    """Everybody, the held-out people, and each person's main figures."""
    score, heard = score_freezes if folder == "daphnet" else score_strikes, {}
    for person in people(folder):
        detect = detector_for(own := walks(folder, person))
        heard[person] = [(walk, detect(walk.recording)) for walk in own]
    held_out = [pair for p, pairs in heard.items() if p not in CHOSEN_ON[folder] for pair in pairs]
    each = [score(pairs) for pairs in heard.values()]
    return {
        "all": score([pair for pairs in heard.values() for pair in pairs]),
        "held out": score(held_out) if held_out else None,
        "each": {name: [own[name] for own in each] for name in list(each[0])[:3]},
    }


DETECTORS: dict[str, Callable[[list[Walk]], Detector]] = {
    "ours": lambda _: ours,
    "with a baseline": lambda own: partial(ours, baseline=baseline_of(own[0])),
    "sensor turned": lambda _: turned,
    "no gyroscope": lambda _: lambda recording: ours(Recording(recording.t, recording.acc)),
    "paper": lambda _: partial(ours, paper=True),
    "paper, with a baseline": lambda own: partial(ours, baseline=baseline_of(own[0]), paper=True),
    "paper, forward": lambda _: paper_forward,
    "mobgap, regular": lambda _: partial(mobgap, impaired=False),
    "mobgap, impaired": lambda _: partial(mobgap, impaired=True),
}
"""Each gives a detector for a person's walks."""


def main() -> None:
    """Score every detector, or those whose names begin with an argument."""
    warnings.simplefilter("ignore")
    chosen = {
        name: d for name, d in DETECTORS.items() if name.startswith(tuple(sys.argv[1:] or [""]))
    }
    figures = {
        f"{folder}, {name}, {who}": found
        for folder in CHOSEN_ON
        for name, detector_for in chosen.items()
        for who, found in score_set(folder, detector_for).items()
    }
    publish("walk", figures)


if __name__ == "__main__":
    main()
