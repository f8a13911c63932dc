"""Makes many plausible performances of each take, and picks the windows to learn from."""

from dataclasses import dataclass

import numpy as np
import scipy

from ensemble.gestures.bounds import Movement
from ensemble.gestures.windows import HZ
from ensemble.motion.recording import Floats, G, Ints
from ensemble.motion.simulated.arm import tremor, wander

EARLIEST = 0.7
"""The share of a gesture that must have been seen. Half of an out-and-back stroke is too little:
the way back from one flick looks just like the way out of the opposite one."""
LATEST = 1.25
_SPEED, _SIZE, _AXIS = 0.25, 0.3, 0.12
"""Deviations of the logarithm of speed, of size, and of each axis' size."""
_WARP, _WOBBLE = 0.07, 0.3
_TURN, _ROLL = 0.12, 0.24
"""Deviations of the posture in radians. The forearm rolls more freely than it turns."""
_WITH_TREMOR, _WITH_PAUSE, _IN_A_ROW = 0.3, 0.15, 0.3

WHOLE, UNSURE, NONE = range(3)
"""What a window holds: a gesture, a gesture poorly framed that may count either way, or none."""

_SPANS = np.array(
    [
        *[(WHOLE, -0.12, 0.06, EARLIEST, LATEST)] * 6,
        (UNSURE, -0.12, 0.06, EARLIEST - 0.12, EARLIEST),
        (UNSURE, 0.06, 0.25, EARLIEST, LATEST),
        (UNSURE, -0.5, -0.12, EARLIEST, 1.6),
        *[(NONE, -0.12, 0.1, 0.15, EARLIEST - 0.12)] * 8,
        *[(NONE, -1.0, 0.3, 0.15, EARLIEST - 0.12)] * 5,
        *[(NONE, 0.25, 0.6, 0.5, 1.3)] * 4,
        *[(NONE, 0.4, 0.95, 0.95, 1.9)] * 5,
    ]
)
"""The windows on each performance: their kind, and the ranges of their begin and their finish."""


@dataclass(frozen=True, eq=False)
class Performance:
    """A varied take, and windows on it."""

    acc: Floats
    starts: Ints
    ends: Ints
    kinds: Ints
    progress: Floats
    """How much of the gesture has passed at each window's end."""


def vary(
    movement: Movement, before: Movement, gravity: bool, rng: np.random.Generator
) -> Performance:
    """The movement at another speed, size and posture, perhaps shaking or straight after `before`."""
    speed = np.exp(rng.normal(0, _SPEED))
    frames = max(round(movement.frames / speed), 10)
    start = round(1.6 * frames) + 10
    progress = np.arange(-start, round(2.2 * frames)) / frames
    bends = rng.normal(0, _WARP, 3) / [1, 1.5, 2]
    progress += np.sin(np.pi * np.outer(np.clip(progress, 0, 1), [1, 2, 3])) @ bends
    rest, motion = _split(movement, progress)
    size = np.sqrt((motion[start : start + frames] ** 2).sum(axis=1).mean())
    during = np.sqrt(np.clip(np.sin(np.pi * np.clip(progress, 0, 1)), 0, 1))[:, None]
    wobble = wander(len(motion), frames, rng, rng.uniform(2, 7))
    motion += during * wobble * size * rng.uniform(0, _WOBBLE)
    motion *= np.exp(rng.normal(-0.05, _SIZE) + rng.normal(0, _AXIS, 3))
    first = -1.0
    if rng.random() < _IN_A_ROW:
        length = before.frames / speed
        ended = start - rng.uniform(0, 0.4) * HZ
        since = (np.arange(len(motion)) - ended) / length + 1
        motion += _split(before, since)[1] * (since < 1.3)[:, None]
        first = (ended - 0.55 * length - start) / frames
    acc = rest + motion
    begins, finishes, kinds = _frame(first, rng)
    if rng.random() < _WITH_PAUSE:
        acc, far, held = _pause(acc, motion, start, frames, gravity, rng)
        begins, finishes, kinds = _frame_halves((far - start) / frames, held / frames, rng)
        frames += held
    turn = rng.normal(0, [_TURN, _ROLL if gravity else _TURN, _TURN])
    acc = acc @ scipy.spatial.transform.Rotation.from_rotvec(turn).as_matrix()
    acc += rng.normal(0, rng.uniform(0, 0.25), acc.shape)
    if rng.random() < _WITH_TREMOR:
        acc += tremor(
            len(acc), HZ, min(np.exp(rng.normal(0.4, 0.6)), size), rng.uniform(3.5, 8), rng
        )
    starts = np.round(start + begins * frames).astype(np.int64)
    ends = np.maximum(np.round(start + finishes * frames).astype(np.int64), starts + 6)
    return Performance(acc, starts, np.minimum(ends, len(acc)), kinds, finishes)


def _split(movement: Movement, progress: Floats) -> tuple[Floats, Floats]:
    """The resting posture, and the movement about it, at each point of progress."""
    acc, frames = movement.acc, np.arange(len(movement.acc))
    at = movement.start + progress * movement.frames
    curve = np.stack([np.interp(at, frames, axis) for axis in acc.T], axis=1)
    first = acc[movement.start - 10 : movement.start].mean(axis=0)
    last = acc[movement.end : movement.end + 10].mean(axis=0)
    rest = first + np.clip(progress, 0, 1)[:, None] * (last - first)
    return rest, curve - rest


def _pause(
    acc: Floats, motion: Floats, start: int, frames: int, gravity: bool, rng: np.random.Generator
) -> tuple[Floats, int, int]:
    """Hold still at the far point of the stroke. Gives where that is, and for how many frames."""
    third = start + frames // 3
    far = third + int(np.argmax((motion[third : third + frames // 3] ** 2).sum(axis=1)))
    held = acc[far] - motion[far] * rng.uniform(0.2, 1)
    held = held * G / max(float(np.linalg.norm(held)), 1.0) if gravity else acc[far] - motion[far]
    count = max(round(rng.uniform(0.15, 1.3) * min(frames, HZ)), 2)
    paused = np.insert(acc, far, np.tile(held, (count, 1)), axis=0)
    # The arm comes to rest, and sets off again, within the time that it would have taken to turn.
    away = np.maximum(far - np.arange(len(paused)), np.arange(len(paused)) - far - count)
    moving = np.clip(away / (rng.uniform(0.03, 0.12) * frames), 0, 1)[:, None]
    return held + moving * (paused - held), far, count


def _frame_halves(far: float, held: float, rng: np.random.Generator) -> tuple[Floats, Floats, Ints]:
    """Windows on a paused stroke. The whole is the gesture, and neither half alone is anything."""
    back, end = far + held, 1 + held
    spans = [
        *[(WHOLE if held < 0.7 else UNSURE, -0.12, 0.06, back + 0.25, end + 0.25)] * 5,
        *[(NONE, -0.15, 0.08, far, back)] * 8,
        *[(NONE, max(back - 0.25, far), back + 0.05, back + 0.35, end + 0.35)] * 10,
    ]
    kinds, low, high, early, late = np.array(spans).T
    begins, finishes = rng.uniform([low, early], [high, late], (2, len(spans))) / end
    return begins, finishes, kinds.astype(np.int64)


def _frame(first: float, rng: np.random.Generator) -> tuple[Floats, Floats, Ints]:
    """Windows as (begin, finish) in units of the gesture, none beginning before `first`."""
    begins, finishes = rng.uniform(_SPANS[:, [1, 3]], _SPANS[:, [2, 4]]).T
    begins = np.minimum(np.maximum(begins, first), finishes - 0.12)
    return begins, finishes, _SPANS[:, 0].astype(np.int64)
