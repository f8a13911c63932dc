"""The self-check: four seated movements, each compared with the person's own earlier checks."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from scipy import special
from scipy.ndimage import gaussian_filter1d

from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import resample
from ensemble.motion.tilt import HZ, angles
from ensemble.store.visits import Fields

FEWEST_CHECKS, _RECENT_CHECKS = 4, 12
_FALSE_ALARMS = 0.035
"""The share of checks in which somebody who has not changed is told that anything has."""
_LEAST_VARIATION = 0.03


@dataclass(frozen=True)
class Exercise:
    """One part of the check."""

    key: str
    title: str
    instruction: str
    practice: str
    unit: str
    seconds: float
    least: float = 0.0
    """The smallest swing that counts as a repetition. Holding still has none."""


EXERCISES = (
    Exercise(
        "reach",
        "Reaching",
        "Reach forward briskly, as if for a cup, and come back. Keep going.",
        "reaching for things on the table",
        "m/s²",
        12,
        0.5,
    ),
    Exercise(
        "drink",
        "Drinking",
        "Bring your hand up to your mouth, and down again. Keep going.",
        "lifting an empty cup to your mouth",
        "°",
        14,
        10,
    ),
    Exercise(
        "turn",
        "Turning",
        "Turn your palm up, then down, as far as is comfortable. Keep going.",
        "turning over playing cards",
        "°",
        12,
        15,
    ),
    Exercise(
        "still",
        "Holding still",
        "Hold your hand out in front of you, as still as you can.",
        "holding a half-full cup steady",
        "m/s²",
        8,
    ),
)


def swings(exercise: Exercise, recording: Recording) -> list[float]:
    """The size of each stroke so far: from one turning point to the next."""
    if not exercise.least or recording.seconds < 0.5:
        return []
    acc = resample(recording, HZ)
    lift, turn = angles(acc)
    thrust = gaussian_filter1d(acc[:, 1], 0.08 * HZ)
    signal = {"reach": thrust, "drink": lift, "turn": turn}[exercise.key]
    return _strokes(signal, max(exercise.least, 0.35 * float(np.ptp(signal))))


def result(exercise: Exercise, recording: Recording) -> float | None:
    """The exercise's one figure, or none if too little of it was seen."""
    if recording.seconds < exercise.seconds / 2:
        return None
    if exercise.least:
        strokes = swings(exercise, recording)
        return round(float(np.median(strokes)), 2) if len(strokes) >= 2 else None
    acc = resample(recording, HZ)[HZ:]
    shake = acc - gaussian_filter1d(acc, 0.3 * HZ, axis=0)
    return round(max(float(np.sqrt((shake**2).sum(axis=1).mean())), 0.01), 3)


def compare(results: Fields, earlier: Sequence[Fields]) -> dict[str, str]:
    """For each exercise `better`, `steady`, `worse`, `early` with too few checks, or `missing`.

    A result has changed only if it lies outside the prediction interval of the recent ones, on a
    scale of ratios. A few checks say little of anybody's variation, so the three movements each
    lean halfway on their common one.
    """
    logs = {
        e.key: np.log([check[e.key] for check in earlier if check.get(e.key)][-_RECENT_CHECKS:])
        for e in EXERCISES
    }
    known = {
        key: values.var(ddof=1) for key, values in logs.items() if len(values) >= FEWEST_CHECKS
    }
    moving = [known[e.key] for e in EXERCISES if e.least and e.key in known]
    verdicts = {}
    for exercise in EXERCISES:
        key, count = exercise.key, len(logs[exercise.key])
        if not results.get(key) or key not in known:
            verdicts[key] = "early" if results.get(key) else "missing"
            continue
        pooled = bool(exercise.least) and len(moving) == 3
        variance = (known[key] + np.mean(moving)) / 2 if pooled else known[key]
        spread = max(np.sqrt(variance), _LEAST_VARIATION) * np.sqrt(1 + 1 / count)
        limit = special.stdtrit((count - 1) * (1 + pooled), 1 - _FALSE_ALARMS / len(EXERCISES) / 2)
        gain = (np.log(results[key]) - logs[key].mean()) * (1 if exercise.least else -1)
        verdicts[key] = (
            "steady" if abs(gain) <= limit * spread else "better" if gain > 0 else "worse"
        )
    return verdicts


def summary(checks: Sequence[tuple[date, Fields]], goal: int) -> Fields:
    """What to tell a person after the last of these checks."""
    today, results = checks[-1]
    earlier = [check for _, check in checks[:-1]]
    verdicts, rows, ratios = compare(results, earlier), [], {}
    for exercise in EXERCISES:
        value, way = results.get(exercise.key), 1 if exercise.least else -1
        before = [check[exercise.key] for check in earlier if check.get(exercise.key)]
        best = way * max(way * v for v in [*before, value or before[0]]) if before else value
        if value and before:
            ratios[exercise] = (
                verdicts[exercise.key] != "worse",
                (value / np.median(before)) ** way,
            )
        rows.append(
            {
                "title": exercise.title,
                "value": value,
                "unit": exercise.unit,
                "verdict": verdicts[exercise.key],
                "best": best,
                "new_best": bool(before) and best not in before,
            }
        )
    days = {day for day, _ in checks}
    weakest = min(ratios, key=lambda exercise: ratios[exercise], default=EXERCISES[0])
    return {
        "exercises": rows,
        "practise": weakest.practice,
        "streak_days": next(n for n in range(len(days) + 1) if today - timedelta(n) not in days),
        "this_week": sum(day.isocalendar()[:2] == today.isocalendar()[:2] for day in days),
        "goal": goal,
    }


def _strokes(signal: Floats, least: float) -> list[float]:
    turns, way = [float(signal[0])], 0
    for value in signal.tolist():
        change = value - turns[-1]
        if change * way > 0:
            turns[-1] = value
        elif abs(change) > least:
            turns.append(value)
            way = 1 if change > 0 else -1
    # The first stroke may start from the middle, and the last may be unfinished.
    return list(np.abs(np.diff(turns))[1:-1])
