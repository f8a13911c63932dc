"""Makes many plausible performances of each take, and picks the windows to learn from."""

from dataclasses import dataclass
from typing import NamedTuple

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
"""How unevenly time runs within a gesture, and how far it may stray, as a share of its size."""
_TURN, _ROLL = 0.12, 0.24
"""Deviations of the posture in radians. The forearm rolls more freely than it turns."""
_WITH_TREMOR, _WITH_PAUSE, _IN_A_ROW = 0.3, 0.15, 0.3
"""The shares of performances that shake, that pause, and that follow another gesture at once."""

WHOLE, UNSURE, NONE = range(3)
"""What a window holds: a gesture, a gesture poorly framed that may count either way, or none."""


class _Span(NamedTuple):
    """Windows of one kind, and the ranges of their two ends. The gesture runs from 0 to 1."""

    kind: int
    begin: tuple[float, float]
    finish: tuple[float, float]
    windows: int = 1


def _table(*spans: _Span) -> Floats:
    """A row for each window: its kind, the range of its begin, and that of its finish."""
    rows = [(span.kind, *span.begin, *span.finish) for span in spans]
    return np.repeat(rows, [span.windows for span in spans], axis=0)


_TOO_EARLY = EARLIEST - 0.12
_SPANS = _table(
    _Span(WHOLE, begin=(-0.12, 0.06), finish=(EARLIEST, LATEST), windows=6),
    # Nearly right: cut a little short, begun a little late, or begun early.
    _Span(UNSURE, begin=(-0.12, 0.06), finish=(_TOO_EARLY, EARLIEST)),
    _Span(UNSURE, begin=(0.06, 0.25), finish=(EARLIEST, LATEST)),
    _Span(UNSURE, begin=(-0.5, -0.12), finish=(EARLIEST, 1.6)),
    # Only the gesture's beginning.
    _Span(NONE, begin=(-0.12, 0.1), finish=(0.15, _TOO_EARLY), windows=8),
    _Span(NONE, begin=(-1.0, 0.3), finish=(0.15, _TOO_EARLY), windows=5),
    # Only its middle or its end.
    _Span(NONE, begin=(0.25, 0.6), finish=(0.5, 1.3), windows=4),
    _Span(NONE, begin=(0.4, 0.95), finish=(0.95, 1.9), windows=5),
)
"""The windows on each performance that has no pause."""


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
    progress = _uneven(np.arange(-start, round(2.2 * frames)) / frames, rng)
    rest, motion = _split(movement, progress)
    size = np.sqrt((motion[start : start + frames] ** 2).sum(axis=1).mean())
    motion += _wobble(progress, frames, size, rng)
    motion *= np.exp(rng.normal(-0.05, _SIZE) + rng.normal(0, _AXIS, 3))

    first_begin = -1.0
    if rng.random() < _IN_A_ROW:
        length = before.frames / speed
        ended = start - rng.uniform(0, 0.4) * HZ
        motion += _earlier_motion(before, (np.arange(len(motion)) - ended) / length + 1)
        first_begin = (ended - 0.55 * length - start) / frames
    acc = rest + motion

    begins, finishes, kinds = _frame(first_begin, rng)
    if rng.random() < _WITH_PAUSE:
        acc, far, held = _pause(acc, motion, start, frames, gravity, rng)
        begins, finishes, kinds = _frame_halves((far - start) / frames, held / frames, rng)
        frames += held
    acc = _shaken(_turned(acc, gravity, rng), size, rng)

    starts = np.round(start + begins * frames).astype(np.int64)
    ends = np.maximum(np.round(start + finishes * frames).astype(np.int64), starts + 6)
    return Performance(acc, starts, np.minimum(ends, len(acc)), kinds, finishes)


def _uneven(progress: Floats, rng: np.random.Generator) -> Floats:
    """Progress that hurries and lingers within the gesture, and keeps its two ends."""
    bends = rng.normal(0, _WARP, 3) / [1, 1.5, 2]
    waves = np.sin(np.pi * np.outer(np.clip(progress, 0, 1), [1, 2, 3]))
    return np.asarray(progress + waves @ bends)


def _wobble(progress: Floats, frames: int, size: float, rng: np.random.Generator) -> Floats:
    """A smooth straying from the path, which fades in and out with the gesture."""
    during = np.sqrt(np.clip(np.sin(np.pi * np.clip(progress, 0, 1)), 0, 1))[:, None]
    straying = wander(len(progress), frames, rng, rng.uniform(2, 7))
    return np.asarray(during * straying * size * rng.uniform(0, _WOBBLE))


def _earlier_motion(before: Movement, progress: Floats) -> Floats:
    """The motion of the gesture before, up to a little past its end."""
    _, motion = _split(before, progress)
    return np.where(progress[:, None] < 1.3, motion, 0.0)


def _turned(acc: Floats, gravity: bool, rng: np.random.Generator) -> Floats:
    """The same movement in a slightly different posture."""
    turn = rng.normal(0, [_TURN, _ROLL if gravity else _TURN, _TURN])
    return np.asarray(acc @ scipy.spatial.transform.Rotation.from_rotvec(turn).as_matrix())


def _shaken(acc: Floats, size: float, rng: np.random.Generator) -> Floats:
    """The movement with a sensor's noise, and perhaps a tremor no larger than itself."""
    acc = acc + rng.normal(0, rng.uniform(0, 0.25), acc.shape)
    if rng.random() < _WITH_TREMOR:
        rms = min(np.exp(rng.normal(0.4, 0.6)), size)
        acc += tremor(len(acc), HZ, rms, rng.uniform(3.5, 8), rng)
    return acc


def _split(movement: Movement, progress: Floats) -> tuple[Floats, Floats]:
    """The resting posture, and the movement about it, at each point of progress."""
    acc = movement.acc
    frames = np.arange(len(movement.acc))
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
    # A still arm senses gravity alone, or else what it sensed at rest.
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
    whole = WHOLE if held < 0.7 else UNSURE
    way_back = (max(back - 0.25, far), back + 0.05)
    spans = _table(
        _Span(whole, begin=(-0.12, 0.06), finish=(back + 0.25, end + 0.25), windows=5),
        _Span(NONE, begin=(-0.15, 0.08), finish=(far, back), windows=8),
        _Span(NONE, begin=way_back, finish=(back + 0.35, end + 0.35), windows=10),
    )
    kinds, low, high, early, late = spans.T
    begins, finishes = rng.uniform([low, early], [high, late], (2, len(spans))) / end
    return begins, finishes, kinds.astype(np.int64)


def _frame(first: float, rng: np.random.Generator) -> tuple[Floats, Floats, Ints]:
    """Windows as (begin, finish) in units of the gesture, none beginning before `first`."""
    begins, finishes = rng.uniform(_SPANS[:, [1, 3]], _SPANS[:, [2, 4]]).T
    begins = np.minimum(np.maximum(begins, first), finishes - 0.12)
    return begins, finishes, _SPANS[:, 0].astype(np.int64)
