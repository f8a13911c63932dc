"""Sets aside the takes that would spoil a model: the motionless, the overlong and the botched.

A take is judged by the path that its signal traces, whatever its pace, size, rests and holds, and
only against the same person's other takes of the same gesture. In doubt it is kept.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ensemble.gestures.outlines import Outline, Path, apart
from ensemble.gestures.sets import REST, Take
from ensemble.motion.recording import Recording
from ensemble.motion.resample import resample

LONGEST_S = 20
"""The longest that a gesture may last."""

_HZ = 25.0
_SMOOTH_S = 0.06
_STILL, _STILL_DEGREES = 0.15, 3.0
"""A smaller movement than these, in m/s² and in degrees about its mean, is none."""
_FAINT = 1 / 8
"""Nor is one below this share of its gesture's usual size."""
_FAR_LONGER = 5.0
_MORE_PATH, _MORE_TIME = 1.7, 1.6
"""A take holds several repetitions if it has this many times the others' path and time."""
_UNLIKE, _TIMES_FURTHER = 0.8, 2.0
"""A botched take is this far from the nearest other, and this many times further than they are."""
_MOST_COMPARED = 200

Fault = Literal["motionless", "overlong", "botched"]


@dataclass(frozen=True)
class SetAside:
    """A take that is not learnt from, and why."""

    take: Take
    fault: Fault
    reason: str
    """In a therapist's words, to follow "it" or the take's name."""

    def __str__(self) -> str:
        whose = f" by {self.take.subject}" if self.take.subject else ""
        name = f"Example {self.take.take} of {self.take.label.replace('_', ' ')}{whose}"
        return f"{name} {self.reason}, and was left out."


def vet(takes: Sequence[Take]) -> tuple[list[Take], list[SetAside]]:
    """The takes to learn from and those that are set aside, each in the order given."""
    groups: dict[tuple[str, str], list[Take]] = defaultdict(list)
    for take in takes:
        if take.label != REST:
            groups[take.subject, take.label].append(take)
    aside = {found.take: found for group in groups.values() for found in _faults(group)}
    return [t for t in takes if t not in aside], [aside[t] for t in takes if t in aside]


@dataclass(frozen=True, eq=False)
class _Traced:
    """A take, with the paths of its acceleration and, given a gyroscope, of its turning."""

    take: Take
    acc: Path
    turn: Path | None

    @classmethod
    def of(cls, take: Take, smooth_s: float = _SMOOTH_S) -> "_Traced":
        samples, turn = take.recording, None
        if samples.gyro is not None:
            degrees = np.cumsum(resample(Recording(samples.t, samples.gyro), _HZ), axis=0) / _HZ
            # A movement comes back, so what is left at its end is the sensor's drift.
            degrees -= np.linspace(0, degrees[-1], len(degrees))
            turn = Outline(degrees, _HZ, smooth_s).path()
        return cls(take, Outline(resample(samples, _HZ), _HZ, smooth_s).path(), turn)

    @property
    def clearest(self) -> Path:
        """The turning where there is enough of it, as pace does not change its path."""
        return self.turn if self.turn and self.turn.size >= _STILL_DEGREES else self.acc


def _faults(takes: list[Take]) -> Iterator[SetAside]:
    """What is wrong among one person's takes of one gesture."""
    traced = [_Traced.of(take) for take in takes]
    usual_size = float(np.median([each.acc.size for each in traced]))
    moving = []
    for each in traced:
        if each.clearest is each.acc and each.acc.size < max(_STILL, _FAINT * usual_size):
            yield SetAside(each.take, "motionless", "shows no movement")
        elif each.clearest.seconds > LONGEST_S:
            yield SetAside(each.take, "overlong", f"moves for over {LONGEST_S} seconds")
        else:
            moving.append(each)
    if len(moving) < 2:
        return

    # A slow gesture is smoothed more, so that its wobbles do not count as its shape.
    smooth_s = float(np.median([each.clearest.moving_s for each in moving])) / 25
    if smooth_s > 1.5 * _SMOOTH_S:
        moving = [_Traced.of(each.take, smooth_s) for each in moving]
    turning = all(each.clearest is each.turn for each in moving)
    ran_on = _ran_on([each.clearest if turning else each.acc for each in moving])
    for index, reason in ran_on.items():
        yield SetAside(moving[index].take, "overlong", reason)

    single = [each for index, each in enumerate(moving) if index not in ran_on]
    unlike = _unlike([each.acc for each in single])
    if turning:
        unlike &= _unlike([each.clearest for each in single])
    for index in unlike:
        yield SetAside(single[index].take, "botched", "is unlike the others")


def _ran_on(paths: list[Path]) -> dict[int, str]:
    """Which paths go on for much longer than the usual one, and how."""
    measures = np.array([(path.seconds, path.moving_s, path.length) for path in paths])
    usual = np.quantile(measures, 0.5, axis=0, method="lower")
    found = {}
    for index, (seconds, moving, length) in enumerate(measures / np.maximum(usual, 1e-9)):
        if length > _MORE_PATH and min(seconds, moving) > _MORE_TIME:
            found[index] = "ran on for more than one repetition"
        elif min(seconds, moving) > _FAR_LONGER:
            found[index] = "ran on far longer than the others"
    return found


def _unlike(paths: list[Path]) -> set[int]:
    """Which paths are like no other, while most of the others are like one another."""
    if len(paths) < 3:
        return set()
    compared = np.arange(0, len(paths), len(paths) // _MOST_COMPARED + 1)
    distances = apart(paths, [paths[index] for index in compared])
    distances[compared, np.arange(len(compared))] = np.inf
    nearest = distances.min(axis=1)
    limit = max(_UNLIKE, _TIMES_FURTHER * float(np.median(nearest)))
    return set(np.flatnonzero(nearest > limit).tolist())
