"""Scores Pace beside its peers. See docs/engineers/pace.md."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from benchmarks.corpus import DATA, matched, publish, rows
from benchmarks.made_ecg import RATES_HZ, no_hearts
from ensemble import read_recording
from ensemble.activities.pace.beats import Heartbeats, PaperHeartbeats
from ensemble.activities.pace.coach import Coach, Memory, nearest_beat
from ensemble.activities.pace.exerciser import Exerciser, rehearse
from ensemble.activities.pace.library import Song
from ensemble.activities.pace.plan import SHIPPED, Workout, read_workout
from ensemble.activities.pace.steps import PaperSteps, Steps
from ensemble.activities.pace.tempo import analyse

NOISY = ("p1_armband_1", "p1_armband_2", "p3_armband_2", "p3_frontpocket_1")
PARTS = {"all": slice(None), "held out": slice(1, None, 2)}
"""Of mitbih's records in order. The settings were chosen on the first, the third and so on."""
METHODS = ("ours", "ours, second workout", "ours, own music", "paper", "shuffled")
TWO_WAVES = read_workout(SHIPPED / "two-waves.txt")
LONG_HILL = Workout("Long hill", ((900, 0.25), (1200, 0.5), (900, 0.25)))
"""As long as the paper's run, with stages that last several songs."""


def recordings(folder: str) -> list[tuple[Path, list[dict[str, str]]]]:
    """Each recording with its events."""
    files = sorted((DATA / folder).glob("*.csv.gz"))
    return [(f, rows(f.with_name(f.name.replace(".csv.gz", ".events.csv")))) for f in files]


def score_beats(detect, hz: int, part: slice = PARTS["all"]) -> float:
    """F1 within 0.15 s, at the recordings' 360 Hz or resampled."""
    right = count = 0
    for file, events in recordings("ecg/mitbih")[part]:
        ecg = signal.resample_poly(np.loadtxt(file, delimiter=",", skiprows=1)[:, 1], hz, 360)
        found, truth = list(detect(np.arange(len(ecg)) / hz, ecg)), [float(e["t"]) for e in events]
        right, count = right + 2 * len(matched(found, truth, 0.15)), count + len(found) + len(truth)
    return round(right / count, 4)


def invented(detect) -> str:
    """In how many made-up minutes without a heart any beat is found."""
    found = []
    for hz in RATES_HZ:
        t = np.arange(60 * hz) / hz
        for seed in range(3):
            kinds = no_hearts(t, np.random.default_rng([seed, hz]))
            found += [len(detect(t, values)) > 0 for values in kinds.values()]
    return f"{sum(found)} of {len(found)}"


def score_heart() -> dict[str, object]:
    """Each detector on real hearts, and on none."""
    import sleepecg

    def theirs(t, ecg):
        # It refuses a flat signal, which is the right answer.
        return t[sleepecg.detect_heartbeats(ecg, round(1 / t[1]))] if np.ptp(ecg) else []

    detectors = {
        "ours": lambda t, ecg: Heartbeats().feed(t, ecg),
        "paper": lambda t, ecg: PaperHeartbeats().feed(t, ecg),
        "sleepecg": theirs,
    }
    figures = {}
    for name, detect in detectors.items():
        for records, part in PARTS.items():
            scores = [score_beats(detect, hz, part) for hz in (360, 130)]
            figures[f"heartbeats F1 at 360 and 130 Hz, {records}, {name}"] = scores
        figures[f"made-up minutes of noise with beats, {name}"] = invented(detect)
    return figures


def score_steps(detector) -> float:
    """The mean error of the count, in percent."""
    clean = [(f, e) for f, e in recordings("steps/oxford_tuning") if not f.name.startswith(NOISY)]
    errors = [abs(len(detector().feed(read_recording(f))) / len(e) - 1) for f, e in clean]
    return round(100 * float(np.mean(errors)), 2)


def generated_piece(bpm: float, seed: int, seconds: float = 30, rate: int = 22_050) -> np.ndarray:
    """Drums and notes in one of several feels, with loose timing and some noise."""
    rng, t = np.random.default_rng(seed), np.arange(rate // 2) / rate
    wave, parts = np.zeros(round((seconds + 2) * rate)), (2, 4, 3, 2, 1)[seed % 5]
    kick, hiss = np.sin(2 * np.pi * 60 * t) * np.exp(-18 * t), rng.normal(size=len(t))
    for step in range(int(seconds * bpm / 60 * parts)):
        beat, off = divmod(step, parts)
        note = np.sin(2 * np.pi * 220 * 2 ** (rng.choice([0, 2, 4, 7, 9, 12]) / 12) * t) * np.exp(
            -7 * t
        )
        sound = 0.3 * note * (rng.random() < (0.4 if off else 0.8))
        if seed % 5 != 3:
            drum = 0 if off else 0.4 * hiss * np.exp(-25 * t) if beat % 2 else kick
            sound = sound + drum + 0.1 * np.diff(hiss, prepend=0) * np.exp(-90 * t)
        at = round((step / parts * 60 / bpm + 0.1 + rng.normal(0, 0.006)) * rate)
        wave[at : at + len(t)] += sound * rng.uniform(0.7, 1)
    return 0.4 * wave + rng.normal(0, 0.003, len(wave))


def same_tempo(found: float, true: float) -> bool:
    """Within 2%, or of half or double."""
    return any(abs(found / (true * factor) - 1) <= 0.02 for factor in (0.5, 1, 2))


def score_tempo() -> dict[str, object]:
    """Ours and librosa's, on generated pieces and on the real clips."""
    import librosa

    def theirs(path: Path) -> float:
        return round(float(librosa.feature.tempo(y=librosa.load(path)[0])[0]), 1)

    right = []
    with tempfile.TemporaryDirectory() as folder:
        for seed, bpm in enumerate(np.linspace(60, 200, 57)):
            soundfile.write(path := Path(folder) / "piece.wav", generated_piece(bpm, seed), 22_050)
            right.append((same_tempo(analyse(path).bpm, bpm), same_tempo(theirs(path), bpm)))
    clips = {
        f"tempo of {f.name}, ours and librosa": (analyse(f).bpm, theirs(f))
        for f in sorted((DATA / "music").glob("*.ogg"))
    }
    return {
        "right of 57 generated pieces, ours and librosa": np.sum(right, axis=0).tolist(),
        **clips,
    }


def closed_loop(
    people: int = 40, workout: Workout = TWO_WAVES, methods: tuple[str, ...] = METHODS
) -> dict[str, dict[str, float]]:
    """Simulated people on a workout, with 30 songs of 65 to 185 BPM."""
    scores = {}
    for seed in range(people):
        rng, memory = np.random.default_rng(seed), Memory()
        songs = [
            Song(f"{n}", rng.uniform(65, 185), seconds=rng.uniform(168, 355)) for n in range(30)
        ]
        for method in methods:
            person = Exerciser.random(np.random.default_rng(1000 + seed))
            plan = np.array(
                [
                    person.profile.bpm_at(workout.reserve_at(t))
                    for t in range(round(workout.seconds))
                ]
            )
            if method == "shuffled":
                beats = [nearest_beat(s.bpm, person.easy_cadence) for s in songs]
                heart = [
                    person.second(b)[0]
                    for b in np.repeat(beats, [round(s.seconds) for s in songs])[: len(plan)]
                ]
            else:
                known = memory if method in ("ours", "ours, second workout") else Memory()
                coach = Coach(
                    workout,
                    person.profile,
                    [] if "own" in method else songs,
                    known,
                    paper=method == "paper",
                )
                rehearse(coach, person)
                heart = [row[1] for row in coach.log]
            scores.setdefault(method, []).append(
                (np.corrcoef(plan, heart)[0, 1], np.abs(plan - heart).mean())
            )
    return {
        m: dict(
            zip(("correlation", "error_bpm"), np.mean(s, axis=0).round(3).tolist(), strict=True)
        )
        for m, s in scores.items()
    }


def main() -> None:
    """Score everything."""
    warnings.simplefilter("ignore")
    figures = score_heart()
    figures["step count error in %, ours and paper"] = [score_steps(Steps), score_steps(PaperSteps)]
    for workout in (TWO_WAVES, LONG_HILL):
        for method, found in closed_loop(workout=workout).items():
            figures[f"simulated closed loop, {workout.title}, {method}"] = found
    publish("exercise", figures | score_tempo())


if __name__ == "__main__":
    main()
