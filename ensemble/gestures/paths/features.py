"""Describes windows of steps, in a way that depends little on pace, size and posture."""

from typing import NamedTuple

import numpy as np
from numba import njit

from ensemble.motion.recording import Floats, G, Ints, Singles

POINTS = 16
"""A window is drawn with this many points, however long it is."""
_LEAD = 8
"""The points before the window, which tell a gesture's start from another's way back."""
_PARTS = 6
"""The lead-in and the window together fall into this many parts for measuring roughness."""
_TIMED = (2, _LEAD - 2, _LEAD + 2, _LEAD + 6, _LEAD + 11)
"""The time between these points is measured, which shows where the arm was still."""
_SMALLEST = 0.15
"""Added to a size, in m/s², before dividing by it, so that stillness is not magnified."""

UP, BEGAN, SIZE, LOG_SIZE, LOG_STEPS, FACTS = 0, 3, 6, 7, 8, 9
"""The places of a window's facts. `UP` is gravity's direction over it, and `BEGAN` at its start."""
_FOR_EACH_SENSOR = (
    3 * POINTS  # the shape
    + 3 * _LEAD // 2  # the lead-in
    + 3 * 4  # each axis' mean, deviation, minimum and maximum
    + 1  # the size
)
_FOR_THE_WINDOW = (
    3 * _PARTS  # the roughness
    + POINTS // 2  # the length of the acceleration, which tells thrust from tilt
    + 2 * 3  # the two postures
    + 2  # the length, in steps and in seconds
    + len(_TIMED)
    - 1
)


def feature_count(channels: int) -> int:
    """How many features a window has."""
    return channels // 3 * _FOR_EACH_SENSOR + _FOR_THE_WINDOW


class Windows(NamedTuple):
    """One row for each window."""

    features: Singles
    shapes: Singles
    """As (windows, points, channels), on the watch's own axes. Each sensor's has a size near 1."""
    facts: Singles

    @property
    def sizes(self) -> Singles:
        """The root mean square of each path, in m/s²."""
        return self.facts[:, SIZE]

    def only(self, rows: Ints) -> "Windows":
        """Some of the windows."""
        return Windows(self.features[rows], self.shapes[rows], self.facts[rows])


def describe(steps: Floats, starts: Ints, ends: Ints, gravity: bool, gain: float = 1.0) -> Windows:
    """The windows `steps[start:end]`. `gain` multiplies their size."""
    count, channels = len(starts), steps.shape[1] - 1
    windows = Windows(
        np.zeros((count, feature_count(channels)), np.float32),
        np.zeros((count, POINTS, channels), np.float32),
        np.zeros((count, FACTS), np.float32),
    )
    _describe(steps, starts, ends, gravity, float(gain), *windows)
    return windows


@njit(cache=True, fastmath=True, nogil=True)
def _describe(
    steps: Floats,
    starts: Ints,
    ends: Ints,
    gravity: bool,
    gain: float,
    features: Singles,
    shapes: Singles,
    facts: Singles,
) -> None:
    """Plain loops over arrays that are made once, as it runs for every window of every player."""
    channels = steps.shape[1] - 1
    curve, rough = np.zeros((_LEAD + POINTS, channels + 1)), np.zeros((_PARTS, 3))
    centre, turn = np.zeros(channels), np.zeros((3, 3))
    level = np.zeros((_LEAD + POINTS, 3))
    for w in range(len(starts)):
        _draw(steps, starts[w], ends[w], curve, rough)
        _find_centre(curve, gravity, centre)
        _find_postures(curve, centre, gravity, facts[w])
        _upright(facts[w, UP : UP + 3], turn)

        power, acc_scale = 0.0, 1.0
        for first in range(0, channels, 3):
            own = _level(curve, centre, first, turn, level)
            if first == 0:
                own += 0.1 * rough[_PARTS // 3 :].sum() / (_PARTS - _PARTS // 3)
            power += own
            size = np.sqrt(own) * gain
            scale = gain / (size + _SMALLEST)
            acc_scale = scale if first == 0 else acc_scale
            for p in range(POINTS):
                for c in range(first, first + 3):
                    shapes[w, p, c] = (curve[_LEAD + p, c] - centre[c]) * scale
            _of_a_sensor(level, scale, size, features[w, first // 3 * _FOR_EACH_SENSOR :])

        facts[w, SIZE] = np.sqrt(power) * gain
        facts[w, LOG_SIZE] = np.log(facts[w, SIZE] + 0.05)
        facts[w, LOG_STEPS] = np.log(ends[w] - starts[w])
        out = features[w, channels // 3 * _FOR_EACH_SENSOR :]
        _of_the_window(curve, rough, acc_scale, gravity, facts[w], out)


@njit(cache=True, fastmath=True, nogil=True)
def _draw(steps: Floats, start: int, end: int, curve: Floats, rough: Floats) -> None:
    """Smooth the lead-in and the window down to points, and keep the power that this takes out."""
    stride = (end - start) / POINTS
    reach = max(1.3 * stride, 1.0)
    curve[:] = 0
    rough[:] = 0
    for p in range(len(curve)):
        middle = (p - _LEAD + 0.5) * stride - 0.5
        total = xx = yy = zz = 0.0
        stop = min(int(np.floor(middle + reach)) + 1, end - start)
        for i in range(int(np.ceil(middle - reach)), stop):
            weight, at = 1 - abs(i - middle) / reach, max(start + i, 0)
            total += weight
            for c in range(curve.shape[1]):
                curve[p, c] += weight * steps[at, c]
            xx += weight * steps[at, 0] ** 2
            yy += weight * steps[at, 1] ** 2
            zz += weight * steps[at, 2] ** 2
        for c in range(curve.shape[1]):
            curve[p, c] /= total
        for axis, squares in enumerate((xx, yy, zz)):
            lost = max(squares / total - curve[p, axis] ** 2, 0.0)
            rough[p * _PARTS // len(curve), axis] += lost * _PARTS / len(curve)


@njit(cache=True, fastmath=True, nogil=True)
def _find_centre(curve: Floats, gravity: bool, centre: Floats) -> None:
    """The window's mean. With no gravity the mean is movement too, so its first point stands in."""
    for c in range(len(centre)):
        centre[c] = curve[_LEAD:, c].mean() if gravity or c >= 3 else curve[_LEAD - 1, c]


@njit(cache=True, fastmath=True, nogil=True)
def _find_postures(curve: Floats, centre: Floats, gravity: bool, facts: Singles) -> None:
    if not gravity:
        # Gravity in a stream, where the takes had none, counts as another posture.
        facts[UP + 2] = 1
        for axis in range(3):
            facts[BEGAN + axis] = 0.7 * centre[axis] / max(np.abs(centre[:3]).max(), G)
        return
    for place, acc in ((UP, centre), (BEGAN, curve[_LEAD])):
        length = np.sqrt(acc[0] ** 2 + acc[1] ** 2 + acc[2] ** 2) + 1e-9
        for axis in range(3):
            facts[place + axis] = acc[axis] / length


@njit(cache=True, fastmath=True, nogil=True)
def _upright(up: Singles, turn: Floats) -> None:
    """Fill `turn` with the rotation that undoes roll and then pitch."""
    roll, pitch = np.arctan2(up[0], up[2]), np.arctan2(up[1], np.hypot(up[0], up[2]))
    cr, sr, cp, sp = np.cos(roll), np.sin(roll), np.cos(pitch), np.sin(pitch)
    turn[0, 0], turn[0, 1], turn[0, 2] = cr, 0.0, -sr
    turn[1, 0], turn[1, 1], turn[1, 2] = -sp * sr, cp, -sp * cr
    turn[2, 0], turn[2, 1], turn[2, 2] = cp * sr, sp, cp * cr


@njit(cache=True, fastmath=True, nogil=True)
def _level(curve: Floats, centre: Floats, first: int, turn: Floats, level: Floats) -> float:
    """Fill `level` with one sensor's curve, centred and upright. Gives its power in the window."""
    power = 0.0
    for p in range(len(curve)):
        for axis in range(3):
            level[p, axis] = 0
            for k in range(3):
                level[p, axis] += turn[axis, k] * (curve[p, first + k] - centre[first + k])
            if p >= _LEAD:
                power += level[p, axis] ** 2 / POINTS
    return power


@njit(cache=True, fastmath=True, nogil=True)
def _of_a_sensor(level: Floats, scale: float, size: float, out: Singles) -> None:
    n = 0
    for axis in range(3):
        mean, squares, low, high = 0.0, 0.0, 1e9, -1e9
        for p in range(POINTS):
            out[n] = value = level[_LEAD + p, axis] * scale
            mean, squares = mean + value / POINTS, squares + value**2 / POINTS
            low, high = min(low, value), max(high, value)
            n += 1
        out[n], out[n + 1] = mean, np.sqrt(max(squares - mean**2, 0.0))
        out[n + 2], out[n + 3] = low, high
        n += 4
        # The lead-in has two points to a feature, and is squashed where it is large.
        for p in range(0, _LEAD, 2):
            lead = (level[p, axis] + level[p + 1, axis]) / 2 * scale
            out[n] = lead / (1 + 0.2 * abs(lead))
            n += 1
    out[n] = 2 * np.log(size + _SMALLEST) - 2


@njit(cache=True, fastmath=True, nogil=True)
def _of_the_window(
    curve: Floats, rough: Floats, scale: float, gravity: bool, facts: Singles, out: Singles
) -> None:
    n = 0
    for part in range(_PARTS):
        for axis in range(3):
            out[n] = np.log1p(2 * np.sqrt(rough[part, axis]) * scale)
            n += 1

    if gravity:
        for p in range(POINTS):
            acc = curve[_LEAD + p]
            thrust = np.sqrt(acc[0] ** 2 + acc[1] ** 2 + acc[2] ** 2) - G
            out[n + p // 2] += min(max(thrust * scale / 2, -1.5), 1.5)
        for k in range(2 * 3):
            out[n + POINTS // 2 + k] = 3 * facts[UP + k]
    n += POINTS // 2 + 2 * 3

    t = curve[:, -1]
    seconds = max(t[-1] - t[_LEAD + 2], 0.0) + 0.02
    out[n], out[n + 1] = 2 * (facts[LOG_STEPS] - np.log(30)), 2 * np.log(seconds)
    for k in range(len(_TIMED) - 1):
        between = max(t[_TIMED[k + 1]] - t[_TIMED[k]], 0.0)
        out[n + 2 + k] = min(np.log(4 * between / seconds + 0.3), 2.0)
