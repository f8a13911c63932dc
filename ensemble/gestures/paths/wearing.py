"""Teaches a set for a watch that is worn the other way round, as it usually is on the other wrist."""

import numpy as np

from ensemble.gestures.paths.examples import Lesson
from ensemble.gestures.paths.references import FAR, stages_of_take
from ensemble.gestures.paths.traces import TILT, Trace
from ensemble.motion.recording import Ints, Singles

_SHARE = 0.4
"""The share of the takes that are tried the other way round."""
_CLEARLY = 1.2


def either_way_round(
    takes: list[Trace], lesson: Lesson, rng: np.random.Generator
) -> tuple[list[Trace], Ints]:
    """The lesson's takes and labels, followed by some of them as a turned watch would sense them.

    A push on a turned watch is a pull on any other. So a turned take is left out unless it is
    clearly further from every other gesture than it, and the usual take, are from their own.
    """
    tried = np.flatnonzero(rng.random(len(takes)) < _SHARE).tolist()
    if not tried:
        return takes, lesson.labels
    turned = {n: _half_turned(takes[n]) for n in tried}
    to_its_own = {n: _distances(takes[n], n, lesson)[lesson.labels[n]] for n in tried}
    usual = np.median(list(to_its_own.values()))

    def is_unlike_the_others(n: int) -> bool:
        to_others = np.delete(_distances(turned[n], n, lesson), lesson.labels[n])
        return bool(to_others.min(initial=FAR) > _CLEARLY * max(to_its_own[n], usual))

    kept = [n for n in tried if is_unlike_the_others(n)]
    return takes + [turned[n] for n in kept], np.append(lesson.labels, lesson.labels[kept])


def _half_turned(take: Trace) -> Trace:
    return Trace(take.path * np.tile([-1, -1, 1], take.channels // 3), take.start, take.end)


def _distances(take: Trace, number: int, lesson: Lesson) -> Singles:
    """From a whole take to each gesture's nearest, by the accelerometer. It is no match for itself."""
    stages = stages_of_take(take.cut_to(TILT), lesson.clock, lesson.gravity)
    whole_to_whole = lesson.references.distances(stages)[-1, :, -1]
    return np.asarray(np.where(lesson.chosen == number, FAR, whole_to_whole).min(axis=1))
