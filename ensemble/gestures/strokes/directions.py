"""Up, down, left and right, as the room sees them."""

import numpy as np

from ensemble.gestures.signals import DT, HZ, length
from ensemble.motion.recording import Floats

_HAND = np.array([0.0, 1.0, 0.0])
_LEVEL_SHARE = 0.65
_CLEAR_M_S = 0.025
_REST_FRAMES = 10
_STILL_ACC, _CHANGE_ACC = 0.12, 1.5
"""In m/s²: a change between two stretches that is still a rest, and one that is a new posture."""


def direction_of(acc: Floats, since_s: float, turn: Floats | None) -> str:
    """The way of a movement that has lasted `since_s`, and turns about the unit vector `turn`.

    `acc` is the last few seconds. Gravity tells most of it, however the device is worn. Only a
    turn of the forearm, or a sideways move with no gyroscope, needs to know where the hand is.
    """
    moving = min(max(round(since_s * HZ), 1), len(acc) - 1)
    rest = acc[:-moving][-_REST_FRAMES:].mean(axis=0)
    up = rest / max(length(rest), 1e-6)
    if turn is not None and abs(turn @ up) > _LEVEL_SHARE:
        return "left" if turn @ up > 0 else "right"
    weight = np.linalg.norm(acc, axis=1)
    rising = _peak(np.cumsum(weight[-moving:] - np.median(weight)) * DT)
    right = np.cross(_HAND, up)
    if turn is not None:
        tipping, sideways = float(turn @ right), float(turn @ _HAND)
        clear = abs(rising) > _CLEAR_M_S
    else:
        change = acc[-moving:] - rest
        tipping, sideways = (_peak(np.cumsum(change @ way) * DT) for way in (_HAND, right))
        clear = abs(rising) > max(_CLEAR_M_S, abs(sideways) / 2)
    if clear:
        return "up" if rising > 0 else "down"
    if abs(tipping) > abs(sideways):
        return "up" if tipping > 0 else "down"
    return "right" if sideways > 0 else "left"


def height_gained_m(acc: Floats) -> float:
    """How far the wrist rose in the last change of posture, or 0 if that cannot be told.

    The frames must end at rest. The rest before the change is looked for among them.
    """
    parts = acc[len(acc) % _REST_FRAMES :].reshape(-1, _REST_FRAMES, 3)
    postures = parts.mean(axis=1)
    away = np.linalg.norm(postures - postures[-1], axis=1)
    steps = np.linalg.norm(np.diff(postures, axis=0), axis=1)
    earlier_rests = np.flatnonzero((steps < _STILL_ACC) & (away[1:] > _CHANGE_ACC))
    if not len(earlier_rests):
        return 0.0
    first = earlier_rests[-1]
    last = min(np.flatnonzero(steps > _STILL_ACC)[-1] + 2, len(parts) - 1)
    moving = parts[first : last + 1].reshape(-1, 3)
    # A sensor weighs gravity a little differently in each posture.
    start, end = postures[first], postures[last]
    share = np.clip((moving - start) @ (end - start) / max(length(end - start) ** 2, 1e-6), 0, 1)
    lift = np.linalg.norm(moving, axis=1) - (length(start) + share * (length(end) - length(start)))
    return float(np.cumsum(lift - lift.mean()).sum() * DT**2)


def _peak(values: Floats) -> float:
    return float(values[np.abs(values).argmax()])
