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
_LEAST_TILT = 0.5
"""The least change of gravity across the wrist, in m/s², that can be a turn."""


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

    @property
    def moves(self) -> bool:
        """Whether it is a movement, in which more is better. In holding still, less is."""
        return self.least > 0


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
    if not exercise.moves or recording.seconds < 0.5:
        return []
    acc = resample(recording, HZ)
    across = gaussian_filter1d(acc[:, [0, 2]], 0.15 * HZ, axis=0)
    if exercise.key == "turn" and np.ptp(across, axis=0).max() < _LEAST_TILT:
        # An upright watch has no gravity across it, so noise alone would turn it through any angle.
        return []
    lift, turn = angles(acc)
    thrust = gaussian_filter1d(acc[:, 1], 0.08 * HZ)
    signal = {"reach": thrust, "drink": lift, "turn": turn}[exercise.key]
    return _strokes(signal, max(exercise.least, 0.35 * float(np.ptp(signal))))


def result(exercise: Exercise, recording: Recording) -> float | None:
    """The exercise's one figure, or none if too little of it was seen."""
    if recording.seconds < exercise.seconds / 2:
        return None
    if exercise.moves:
        strokes = swings(exercise, recording)
        return round(float(np.median(strokes)), 2) if len(strokes) >= 2 else None
    acc = resample(recording, HZ)[HZ:]
    shake = acc - gaussian_filter1d(acc, 0.3 * HZ, axis=0)
    return round(max(float(np.sqrt((shake**2).sum(axis=1).mean())), 0.01), 3)


def counts(results: Fields) -> bool:
    """Whether a check shows any movement. A watch on a table holds perfectly still."""
    return any(results.get(exercise.key) for exercise in EXERCISES if exercise.moves)


def compare(results: Fields, earlier: Sequence[Fields]) -> dict[str, str]:
    """For each exercise `better`, `steady`, `worse`, `early` with too few checks, or `missing`.

    A result has changed only if it lies outside the prediction interval of the recent ones, on a
    scale of ratios. A few checks say little of anybody's variation, so the three movements each
    lean halfway on their common one.
    """
    logs = {e.key: np.log(_values(e, earlier)[-_RECENT_CHECKS:]) for e in EXERCISES}
    variances = {
        key: values.var(ddof=1) for key, values in logs.items() if len(values) >= FEWEST_CHECKS
    }
    movements = [e.key for e in EXERCISES if e.moves]
    common = None
    if all(key in variances for key in movements):
        common = np.mean([variances[key] for key in movements])
    verdicts = {}
    for exercise in EXERCISES:
        key = exercise.key
        if not results.get(key):
            verdicts[key] = "missing"
        elif key not in variances:
            verdicts[key] = "early"
        else:
            change = np.log(results[key]) - logs[key].mean()
            gain = change if exercise.moves else -change
            margin = _margin(variances[key], len(logs[key]), common if exercise.moves else None)
            verdicts[key] = _verdict(gain, margin)
    return verdicts


def _margin(variance: float, count: int, common: float | None) -> float:
    """Half the prediction interval of `count` checks. A `common` variance is pooled with theirs."""
    freedom = count - 1
    if common is not None:
        variance = (variance + common) / 2
        freedom *= 2
    spread = max(np.sqrt(variance), _LEAST_VARIATION) * np.sqrt(1 + 1 / count)
    each_tail = _FALSE_ALARMS / len(EXERCISES) / 2
    return float(special.stdtrit(freedom, 1 - each_tail) * spread)


def _verdict(gain: float, margin: float) -> str:
    if abs(gain) <= margin:
        return "steady"
    return "better" if gain > 0 else "worse"


def summary(checks: Sequence[tuple[date, Fields]], goal: int) -> Fields:
    """What to tell a person after the last of these checks."""
    today, results = checks[-1]
    earlier = [check for _, check in checks[:-1]]
    verdicts = compare(results, earlier)
    days = {day for day, _ in checks}
    return {
        "exercises": [
            _row(e, results.get(e.key), _values(e, earlier), verdicts[e.key]) for e in EXERCISES
        ],
        "practise": _weakest(results, earlier, verdicts).practice,
        "streak_days": _streak(today, days),
        "this_week": sum(day.isocalendar()[:2] == today.isocalendar()[:2] for day in days),
        "goal": goal,
    }


def _values(exercise: Exercise, checks: Sequence[Fields]) -> list[float]:
    """The exercise's figure in each check that has one."""
    return [check[exercise.key] for check in checks if check.get(exercise.key)]


def _row(exercise: Exercise, value: float | None, before: list[float], verdict: str) -> Fields:
    best_of = max if exercise.moves else min
    best = best_of([*before, value] if value else before, default=value)
    return {
        "title": exercise.title,
        "value": value,
        "unit": exercise.unit,
        "verdict": verdict,
        "best": best,
        "new_best": bool(before) and best not in before,
    }


def _weakest(results: Fields, earlier: Sequence[Fields], verdicts: dict[str, str]) -> Exercise:
    """The exercise that did worst against its own median. One that has got worse comes first."""
    ratios = {}
    for exercise in EXERCISES:
        before = _values(exercise, earlier)
        if before and results.get(exercise.key):
            ratio = results[exercise.key] / np.median(before)
            ratios[exercise] = ratio if exercise.moves else 1 / ratio
    worse = [exercise for exercise in ratios if verdicts[exercise.key] == "worse"]
    return min(worse or ratios, key=lambda exercise: ratios[exercise], default=EXERCISES[0])


def _streak(today: date, days: set[date]) -> int:
    """How many days in a row, up to today, have a check."""
    streak = 0
    while today - timedelta(streak) in days:
        streak += 1
    return streak


def _strokes(signal: Floats, least: float) -> list[float]:
    """The distances between turning points that are more than `least` apart."""
    turns = [float(signal[0])]
    way = 0
    for value in signal.tolist():
        change = value - turns[-1]
        same_way = change * way > 0
        if same_way:
            turns[-1] = value
        elif abs(change) > least:
            turns.append(value)
            way = 1 if change > 0 else -1
    # The first stroke may start from the middle, and the last may be unfinished.
    return list(np.abs(np.diff(turns))[1:-1])
